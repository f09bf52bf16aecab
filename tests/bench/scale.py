"""How time and memory grow with the unknowns, the threads and the index, with the metric `auto`.

Usage: scale.py [PART ...]. `huge` runs only if it is named. It exits with 1 on a missed target.
"""

import sys

from harness import flags
from timing import conclude, heading, measure, row, shares


def show(name, problem, parameters, *arguments, threads=1, seconds=8):
    result = measure(
        "--problem", problem, *flags("-P", parameters), *arguments, threads=threads, seconds=seconds
    )
    row(
        *(name, f"{result['unknowns']:,}", threads, result["index"], result["steps"]),
        *(result["counts"]["metric_solves"], f"{result['wall']:.3g}"),
        *(f"{result['peak'] / 1e6:.0f}", f"{result['peak'] / result['unknowns']:.0f}"),
        shares(result),
    )
    return result


def mesh():
    coarse, fine = (show(f"Lane–Emden {n}²", "lane_emden", {"n": n}) for n in (255, 1023))
    two = show("Lane–Emden 1023²", "lane_emden", {"n": 1023}, threads=2)
    growth, speedup = fine["wall"] / coarse["wall"], fine["wall"] / two["wall"]
    driver = fine["time_shares"]["driver"]
    return {
        "the same steps within 2": abs(fine["steps"] - coarse["steps"]) <= 2,
        f"16 times the unknowns take {growth:.1f} times as long (at most 25)": growth <= 25,
        "at most 400 bytes an unknown": fine["peak"] <= 400 * fine["unknowns"],
        f"the driver has {driver:.0%} of the time (under 40%)": driver < 0.4,
        f"two threads are {speedup:.2f} times as fast as one (at least 1.5)": speedup >= 1.5,
    }


def cube():
    result = show("Allen–Cahn 128³", "allen_cahn", {"n": 128, "dim": 3}, threads=2)
    return {"Allen–Cahn 128³ in under 1.5 GB": result["peak"] < 1.5e9}


def huge():
    show("Allen–Cahn 256³", "allen_cahn", {"n": 256, "dim": 3}, threads=2)
    return {}


def index():
    """The uniform state of a double well has an unstable mode for each i² + j² below 1 / kappa."""
    per_step = {}
    for k, level in ((4, 9), (10, 19), (20, 33)):
        parameters = {"potential": "(1-u^2)^2/4", "kappa": 1 / level, "length": "pi", "n": 256}
        parameters["start"] = "0.1*sin(x)*sin(y) + 0.05*noise"
        result = show("double well 256²", "field", parameters, "--index", k)
        per_step[k + 1] = result["seconds"] / result["steps"]
    growth, allowed = per_step[21] / per_step[5], (21 / 5) ** 2
    claim = f"from index 4 to 20 a step takes {growth:.1f} times as long (k² allows {allowed:.1f})"
    return {claim: growth <= allowed}


PARTS = {"mesh": mesh, "cube": cube, "index": index, "huge": huge}


def main(names):
    heading(
        *("case", "unknowns", "threads", "index", "steps", "solves", "seconds", "MB"),
        *("bytes an unknown", "% problem / metric / driver"),
    )
    return conclude({claim: holds for name in names for claim, holds in PARTS[name]().items()})


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["mesh", "cube", "index"]))
