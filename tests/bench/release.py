"""Today's host beside that of release 0.1.0, which is built from git's history. One thread each.

It exits with 1 on a missed target.
"""

import subprocess
import sys

from harness import BUILD, ROOT, flags
from scale import double_well
from timing import conclude, heading, measure, row

RELEASE = "0e6400a"

# The arguments, and how many times faster today's host is to be.
CASES = {
    "Allen–Cahn 128³": (["--problem", "allen_cahn", *flags("-P", {"n": 128, "dim": 3})], 4),
    "Double well 256², index 20": (double_well(20), 2.5),
    "Lane–Emden 1023²": (["--problem", "lane_emden", "-P", "n=1023"], None),
}


def build_release():
    folder = BUILD / f"release-{RELEASE}"
    if not folder.exists():
        tree = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        folder.mkdir()
        subprocess.run(["tar", "-x"], input=tree, cwd=folder, check=True)
    # That release takes a failed search for MPI as a success.
    command = ["make", "build", "CMAKE_FLAGS=-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON"]
    subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return folder / "build" / "bin" / "phisd-host"


def main():
    host = build_release()
    heading("case", "seconds", "bytes an unknown", "release: seconds", "bytes", "ratio")
    verdicts = {}
    for name, (arguments, target) in CASES.items():
        new, old = measure(*arguments, seconds=8), measure(*arguments, seconds=8, host=host)
        if abs(new["energy"] / old["energy"] - 1) > 1e-9:
            sys.exit(f"{name}: the energies are {new['energy']} and {old['energy']}")
        ratio = old["wall"] / new["wall"]
        cells = [(f"{r['wall']:.3g}", f"{r['peak'] / r['unknowns']:.0f}") for r in (new, old)]
        row(name, *cells[0], *cells[1], f"{ratio:.1f}")
        if target:
            verdicts[f"{name}: at least {target} times the release"] = ratio >= target
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main())
