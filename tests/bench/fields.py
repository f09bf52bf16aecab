"""Fields of each kind on grids of n and 4n points a side, and the condensate on 128³."""

import sys

from applications import DISC, FIELDS, SQUARE
from harness import flags
from timing import conclude, heading, measure, row

NEMATIC = FIELDS["nematic BD 30"][0]
SCALAR = dict(potential="-u^4/4", length="pi", start="1.2*sin(x)*sin(y)")
TRAP = dict(constraint="norm", origin=-8, length=16, start="x*exp(-(x^2+2*y^2+3*z^2)/4)")
TRAP |= dict(potential="(x^2+4*y^2+9*z^2)*u^2/2 + 25*u^4", dim=3)
QUASILINEAR = dict(density="(1+u^2/4)*(u_x^2+u_y^2)/2", kappa=0, potential="-u^6/6", length="pi")
KINDS = {
    "nematic square": ("field", NEMATIC, 255),
    "disc": ("field", DISC, 255),
    "Swift-Hohenberg squares": ("field", SQUARE | dict(start="0.4*(cos(x)+cos(y))"), 128),
    "density": ("field", QUASILINEAR | dict(start="1.5*sin(x)*sin(y)"), 255),
    "skyrmion's collapse": ("spins", {}, 256),
    "condensate in 3D": ("field", TRAP, 32),
}


def search(problem, parameters, n):
    """The best of several runs, since the first to touch much memory can take twice as long."""
    words = "--problem", problem, *flags("-P", parameters | dict(n=n)), "--index", 1
    return measure(*words, seconds=12)


def main():
    verdicts = {}
    heading("field", "n", "steps", "solves", "seconds", "µs an unknown", "ratio")
    for name, (problem, parameters, n) in KINDS.items():
        sizes = n, 4 * n + 3 * (n % 2)
        results = [search(problem, parameters, size) for size in sizes]
        steps = [result["steps"] for result in results]
        solves = [result["counts"]["metric_solves"] for result in results]
        each = [1e6 * result["wall"] / result["unknowns"] for result in results]
        columns = sizes, steps, solves, [f"{r['wall']:.2g}" for r in results]
        pairs = [", ".join(map(str, pair)) for pair in (*columns, [f"{t:.1f}" for t in each])]
        row(name, *pairs, f"{each[1] / each[0]:.2f}")
        verdicts[f"{name}: at most a step and 30% of solves more, and 50% of time an unknown"] = (
            steps[1] <= steps[0] + 1 and solves[1] <= 1.3 * solves[0] and each[1] <= 1.5 * each[0]
        )
    two, one = (search("field", parameters, 512)["wall"] for parameters in (NEMATIC, SCALAR))
    print(f"\nOn 512² the nematic square takes {two:.2f} s, {two / one:.1f} times Lane-Emden's.")
    verdicts["two components take at most three times the time of one"] = two <= 3 * one
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main())
