"""How often a search that begins on a coarse grid ends where one with --no-coarse does.

Usage: coarse.py [FIRST_SEED [COUNT]]. The fields, their ends and their starts are seeded.
"""

import sys

import numpy as np
from harness import flags, solve

# With the values of kappa.
POTENTIALS = [
    ("(1-u^2)^2/4", [0.2, 0.08, 0.03, 0.01]),
    ("u^2/2 - u^4/4", [1, 0.2, 0.05]),
    ("(1-u^2)^2/4 + 0.1*u*cos(2*x)*sin(2*y)", [0.2, 0.08, 0.03]),
    ("-cos(3*u)/3 + 0.05*u^2", [0.3, 0.1]),
    ("u^2/2 - (1 + 0.3*sin(2*x))*u^4/4", [1, 0.3]),
]
ENDS = {"dirichlet": ("sin", 1), "neumann": ("cos", 1), "periodic": ("sin", 2)}


def case(seed):
    """Up to three long waves and some noise, at an index from 0 to 3."""
    rng = np.random.default_rng(seed)
    potential, kappas = POTENTIALS[seed % len(POTENTIALS)]
    ends = rng.choice(list(ENDS))
    wave, turns = ENDS[ends]
    terms = [f"{rng.choice([0, 0.02, 0.2])}*noise"]
    for i, j in turns * rng.integers(1, 4, (rng.integers(1, 4), 2)):
        terms.append(f"({0.7 * rng.normal():.3f})*{wave}({i}*x)*{wave}({j}*y)")
    field = {"potential": potential, "kappa": rng.choice(kappas), "start": "+".join(terms)}
    field |= {"length": "pi", "n": 192 - (ends == "dirichlet"), "boundary": ends}
    return ["--problem", "field", *flags("-P", field), "--index", rng.choice([0, 1, 1, 1, 2, 3])]


def main(first=1000, count=300):
    refined = differing = 0
    for seed in range(first, first + count):
        result = solve(*case(seed), "--max-iter", 14)
        if result["coarse_shape"] and result["status"] == "converged":
            plain = solve(*case(seed), "--no-coarse")
            refined += 1
            if not np.isclose(result["energy"], plain["energy"], 1e-6, 1e-6):
                differing += 1
                print(f"seed {seed}: --no-coarse is {plain['status']} in {plain['steps']} steps")
    print(f"{refined} of {count} were refined from a coarse grid, and {differing} ended elsewhere")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
