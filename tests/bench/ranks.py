"""A cubic field on 1, 2 and 4 MPI ranks: the saddle, the steps, and two ranks against one.

Usage: ranks.py [POINTS_PER_SIDE ...]. It needs two idle cores, and exits with 1 on a miss.
"""

import json
import sys
import tempfile
from pathlib import Path

from harness import HOST, solve
from launch import CUBE, HAS_MPI, HAS_PETSC, launch, serial, spread
from timing import conclude, heading, row

# Stands between the launcher and a rank, and leaves that rank's peak memory in a file.
WATCHER = """
import os, resource, subprocess, sys
code = subprocess.run(sys.argv[2:], close_fds=False).returncode
with open(os.path.join(sys.argv[1], str(os.getpid())), "w") as file:
    print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=file)
sys.exit(code)
"""


def measure(n, ranks):
    """The result, with the peak memory of the largest rank in MB."""
    with tempfile.TemporaryDirectory() as folder:
        watched = [sys.executable, "-S", "-c", WATCHER, folder, HOST]
        done = launch("-n", ranks, *watched, *spread(CUBE | {"n": n}), "--threads", 1, "--json")
        if done.returncode != 0:
            sys.exit(done.stdout + done.stderr)
        kilobytes = max(int(file.read_text()) for file in Path(folder).iterdir())
    return json.loads(done.stdout) | {"memory": kilobytes * 1024 / 1e6}


def main():
    if not (HAS_MPI and HAS_PETSC):
        sys.exit("this build has no MPI or no PETSc")
    sizes = [int(word) for word in sys.argv[1:]] or [32, 64, 96]
    heading("grid", "ranks", "steps", "solves", "index", "energy error", "seconds", "MB per rank")
    runs, agree = {}, True
    for n in sizes:
        expected = solve(*serial(CUBE | {"n": n}))
        for ranks in (1, 2, 4):
            run = runs[n, ranks] = measure(n, ranks)
            error = abs(run["energy"] / expected["energy"] - 1)
            agree &= error <= 1e-9 and run["index"] == expected["index"]
            row(
                *(f"{n}³", ranks, run["steps"], run["counts"]["metric_solves"], run["index"]),
                *(f"{error:.0e}", f"{run['seconds']:.2f}", f"{run['memory']:.0f}"),
            )
    steps = [run["steps"] for run in runs.values()]
    one, two = runs[sizes[-1], 1], runs[sizes[-1], 2]
    # Taking turns spreads the machine's changes of pace over both.
    times = [(one["seconds"], two["seconds"])]
    times += [[measure(sizes[-1], ranks)["seconds"] for ranks in (1, 2)] for _ in range(2)]
    print("\nSeconds on one rank and on two:", "; ".join(f"{a:.1f}, {b:.1f}" for a, b in times))
    speedup = min(a for a, _ in times) / min(b for _, b in times)
    share = two["memory"] / one["memory"]
    verdicts = {
        "the serial energy to 1e-9, and its index": agree,
        f"{min(steps)} to {max(steps)} steps (within 2)": max(steps) - min(steps) <= 2,
        f"two ranks are {speedup:.2f} times as fast as one (at least 1.5)": speedup >= 1.5,
        f"each has {share:.2f} of its memory (at most 0.6)": share <= 0.6,
    }
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main())
