"""How time and memory grow with the unknowns, the threads and the index, with the metric `auto`.

Usage: scale.py [PART ...]. `huge` runs only if it is named. It exits with 1 on a missed target.
"""

import sys

from harness import flags
from timing import conclude, heading, measure, row, shares


def problem(name, **parameters):
    return ["--problem", name, *flags("-P", parameters)]


def double_well(index):
    """The uniform state has an unstable mode for each i² + j² below 1 / kappa."""
    kappa = 1 / {4: 9, 10: 19, 20: 33}[index]
    start = "0.1*sin(x)*sin(y) + 0.05*noise"
    field = problem("field", potential="(1-u^2)^2/4", kappa=kappa, length="pi", n=256, start=start)
    return [*field, "--index", index]


def show(name, arguments, threads=1):
    result = measure(*arguments, threads=threads, seconds=8)
    row(
        *(name, f"{result['unknowns']:,}", threads, result["index"], result["steps"]),
        *(result["counts"]["metric_solves"], f"{result['wall']:.3g}"),
        *(f"{result['peak'] / 1e6:.0f}", f"{result['peak'] / result['unknowns']:.0f}"),
        shares(result),
    )
    return result


def mesh():
    small, fine = (show(f"Lane–Emden {n}²", problem("lane_emden", n=n)) for n in (255, 1023))
    two = show("Lane–Emden 1023²", problem("lane_emden", n=1023), threads=2)
    show("the same, `--no-coarse`", [*problem("lane_emden", n=1023), "--no-coarse"])
    growth, speedup = fine["wall"] / small["wall"], fine["wall"] / two["wall"]
    return {
        "the same steps within 2": abs(fine["steps"] - small["steps"]) <= 2,
        f"16 times the unknowns take {growth:.1f} times as long (at most 25)": growth <= 25,
        "1023² in at most 200 bytes an unknown": fine["peak"] <= 200 * fine["unknowns"],
        f"two threads are {speedup:.2f} times as fast as one (at least 1.6)": speedup >= 1.6,
    }


def cube(n=128):
    result = show(f"Allen–Cahn {n}³", problem("allen_cahn", n=n, dim=3), threads=2)
    return {f"{n}³ in at most 200 bytes an unknown": result["peak"] <= 200 * result["unknowns"]}


def huge():
    return cube(384)


def index():
    seconds = {k: show("double well 256²", double_well(k))["seconds"] for k in (4, 10, 20)}
    growth, allowed = seconds[20] / seconds[4], (21 / 5) ** 2
    claim = f"index 20 takes {growth:.1f} times as long as index 4 (k² allows {allowed:.1f})"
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
