"""Bratu's branch on 511 x 511 points, through its fold, against one search on the same grid."""

import json
import resource
import sys
import time

from harness import flags, run
from timing import conclude, heading, row

GRID = {"potential": "-lam*exp(u)", "n": 511}
SADDLE = GRID | {"lam": 5, "start": "2.8*sin(pi*x)*sin(pi*y)"}
FOLLOW = ["follow", "--vary", "lam", "--to", 7]
# The first is the measure: the search for the saddle, from a good start and a coarser grid.
RUNS = {
    "one search: the saddle at lam = 5": (SADDLE, ["--index", 1]),
    "the same with --no-coarse": (SADDLE, ["--index", 1, "--no-coarse"]),
    "the same from u = 0": (GRID | {"lam": 5}, ["--index", 1]),
    "the minimum at lam = 5": (GRID | {"lam": 5}, ["--index", 0]),
    "follow from 5, round the fold and back": (GRID | {"lam": 5}, [*FOLLOW, "--index", 0]),
    "follow from 0, until it runs off": (GRID | {"lam": 0}, FOLLOW),
}
FOLD = 6.808124423  # Of the equation itself; the grid's is 6e-6 lower.
REPEATS = 5


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(parameters, options):
    """The least CPU time and wall time of the whole process, and its result."""
    words = [*options, "--problem", "field", *flags("-P", parameters), "--threads", 1, "--json"]
    times = []
    for _ in range(REPEATS):
        cpu, wall = cpu_seconds(), time.perf_counter()
        done = run(*words, "--quiet")
        times.append((cpu_seconds() - cpu, time.perf_counter() - wall))
        if done.returncode != 0:
            sys.exit(done.stdout + done.stderr)
    return *map(min, zip(*times, strict=True)), json.loads(done.stdout)


def main():
    heading("run", "CPU s", "wall s", "searches, by CPU", "by wall", "solves", "points", "fold")
    verdicts, unit = {}, None
    for name, given in RUNS.items():
        cpu, wall, result = measure(*given)
        unit = unit or (cpu, wall)
        cells = [f"{cpu:.2f}", f"{wall:.2f}", f"{cpu / unit[0]:.1f}", f"{wall / unit[1]:.1f}"]
        branch = ["", ""]
        if "events" in result:
            fold = result["events"][0]["value"]
            branch = [len(result["points"]), f"{fold:.8f}"]
            verdicts[f"{name}: under 30 searches"] = cpu < 30 * unit[0] and abs(fold - FOLD) < 1e-5
        row(name, *cells, result["counts"]["metric_solves"], *branch)
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main())
