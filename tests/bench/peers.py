"""phisd beside Newton–Krylov in SciPy, one thread each, from the same starts.

phisd is timed as a whole process, with its index check; the script without Python's start-up.
Usage: peers.py [POINTS ...], for Lane–Emden at those sizes alone. It exits with 1 on a miss.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import energies
import newton_krylov
import numpy as np
from harness import flags
from launch import CUBE
from timing import best_of, conclude, heading, measure, row, shares

TARGET = 6


def compare(name, arguments, script):
    ours = measure(*arguments, seconds=4)
    seconds, (energy, _, solves) = best_of(script, seconds=4)
    if abs(energy / ours["energy"] - 1) > 1e-9:
        sys.exit(f"{name}: the energies are {energy} and {ours['energy']}")
    ratio = seconds / ours["wall"]
    row(
        *(name, f"{ours['wall']:.3g}", ours["steps"], ours["counts"]["metric_solves"]),
        *(shares(ours), f"{seconds:.3g}", solves, f"{ratio:.1f}"),
    )
    return ratio


def other_problems(folder):
    for n in (256, 1024):
        np.save(folder / "front.npy", energies.allen_cahn(n).start)
        arguments = ["--problem", "allen_cahn", "-P", f"n={n}", "--x0", folder / "front.npy"]
        compare(f"Allen–Cahn {n}²", arguments, partial(newton_krylov.allen_cahn, n))
    arguments = ["--problem", "field", *flags("-P", CUBE | {"n": 127})]
    compare("Lane–Emden 127³", arguments, partial(newton_krylov.lane_emden, 127, dim=3))


def main(sizes):
    heading("case", "seconds", "steps", "solves", "shares", "script: seconds", "solves", "ratio")
    verdicts = {}
    for n in sizes or (255, 300, 399, 500, 600, 767, 899, 1023):
        arguments = ["--problem", "lane_emden", "-P", f"n={n}"]
        ratio = compare(f"Lane–Emden {n}²", arguments, partial(newton_krylov.lane_emden, n))
        verdicts[f"Lane–Emden {n}²: at least {TARGET} times the script"] = ratio >= TARGET
    if not sizes:
        with tempfile.TemporaryDirectory() as folder:
            other_problems(Path(folder))
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main([int(word) for word in sys.argv[1:]]))
