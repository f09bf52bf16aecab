"""Whole landscape commands on two threads. Usage: landscape.py [release | complete | large ...].

`large` is LJ13, and runs only on request. It exits with 1 on a missed target.
"""

import sys

import numpy as np
from applications import NEMATIC
from harness import flags, solve
from release import build_release
from timing import conclude, heading, measure, row

UNLIMITED = ["--max-points", 10**6, "--max-searches", 10**8]


def phase_field(kappa, index):
    parameters = dict(potential="(1-u^2)^2/4", boundary="periodic", dim=2, n=64, start=0)
    return ["--problem", "field", *flags("-P", parameters | {"kappa": kappa}), "--index", index]


def cluster(n, index=1):
    return ["--problem", "atoms", "-P", f"n={n}", "--index", index, *UNLIMITED]


def nematic(mu, index):
    parameters = NEMATIC | dict(mu=mu, start="0,0")
    return ["--problem", "field", *flags("-P", parameters), "--index", index]


BESIDE_RELEASE = {
    "LJ8": cluster(8),
    "LJ9": cluster(9),
    "Phase field, κ = 0.02": phase_field(0.02, 5),
    "Phase field, κ = 0.01": phase_field(0.01, 9),
}
# The command, the least count of each index, and the most seconds.
KNOWN = {
    "Nematic square, μ = 100": (nematic(100, 4), [6, 8, 6, 4, 1], None),
    "Nematic square, μ = 200": (nematic(200, 8), [6, 16, 22, 24, 16, 4, 4, 4, 1], 20),
    "LJ6": (cluster(6, 3), [2, 3, 13, 24], None),
    "LJ7, index 2": (cluster(7, 2), [4, 12, 44], None),
    "LJ7, index 4": (cluster(7, 4), [4, 12, 44, 98, 167], None),
    "LJ10": (cluster(10), [64, 627], None),
}


def census(result):
    return np.bincount([point["index"] for point in result["points"]]).tolist()


def cells(result):
    return f"{result['wall']:.3g}", f"{result['searches']:,}", ", ".join(map(str, census(result)))


def beside_release():
    host = build_release()
    heading("case", "seconds", "searches", "by index", "release", "searches", "by index", "ratio")
    for name, arguments in BESIDE_RELEASE.items():
        new = measure("landscape", *arguments, threads=2, seconds=8)
        old = measure("landscape", *arguments, threads=2, seconds=8, host=host)
        ratio = old["wall"] / new["wall"]
        row(name, *cells(new), *cells(old), f"{ratio:.1f}")
        yield f"{name}: ten times the release", ratio >= 10


def complete():
    heading("case", "seconds", "searches", "by index")
    for name, (arguments, known, seconds) in KNOWN.items():
        result = measure("landscape", *arguments, threads=2)
        row(name, *cells(result))
        found = census(result)
        yield f"{name}: {known}", len(found) == len(known) and min(np.subtract(found, known)) >= 0
        if seconds:
            yield f"{name} within {seconds} s", result["wall"] <= seconds


def gradient_seconds(n):
    """From the published method with steps too short to arrive."""
    crawl = ["--method", "classic", "--precond", "identity", "--eta", 1e-9, "--max-iter", 100000]
    runs = [solve("--problem", "atoms", "-P", f"n={n}", "--index", 0, *crawl) for _ in range(5)]
    return min(r["seconds"] * r["time_shares"]["problem"] / r["counts"]["gradients"] for r in runs)


def large():
    heading("case", "seconds", "searches", "by index", "ms a point", "µs a gradient")
    costs = []
    for n in (9, 13):
        result = measure("landscape", *cluster(n), threads=2, seconds=8)
        costs.append(np.array([result["wall"] / len(result["points"]), gradient_seconds(n)]))
        row(f"LJ{n}", *cells(result), *(f"{cost:.3g}" for cost in costs[-1] * [1e3, 1e6]))
    point, gradient = costs[1] / costs[0]
    yield "LJ13: 1,400 minima in half an hour", census(result)[0] >= 1400 and result["wall"] < 1800
    yield f"a point's cost grows {point:.2f} times, a gradient's {gradient:.2f}", point <= gradient


PARTS = {"release": beside_release, "complete": complete, "large": large}

if __name__ == "__main__":
    names = sys.argv[1:] or ["release", "complete"]
    sys.exit(conclude(dict(verdict for name in names for verdict in PARTS[name]())))
