"""Paths between two random minima of seeded energies, each judged by SciPy.

A transition is false unless Newton's method confirms its saddle, and LSODA's steepest descent from
that ends at its two minima. The energies give a gradient and no value.
"""

import argparse
import sys
from collections import Counter

import numpy as np
import phisd
from random_energies import HELD_OUT, KINDS, Case
from scipy.integrate import solve_ivp

MOST_UNKNOWNS = 30


def settled(energy, x):
    """The end of steepest descent."""
    flow = solve_ivp(
        lambda t, y: -energy.gradient(y),
        (0, 1e5),
        x,
        "LSODA",
        jac=lambda t, y: -energy.hessian(y),
        rtol=1e-8,
        atol=1e-10,
    )
    return flow.y[:, -1]


def is_true(case, result, transition):
    case.index = 1
    if not case.is_saddle(result.points[transition["saddle"]].x):
        return False
    saddle, *minima = (
        case.in_plain_units(result.points[i].x)
        for i in (transition["saddle"], *transition["minima"])
    )
    mode = np.linalg.eigh(case.plain.hessian(saddle))[1][:, 0]
    ends = [settled(case.plain, saddle + offset * mode) for offset in (1e-3, -1e-3)]
    return any(np.abs(np.subtract(minima, pair)).max() < 0.01 for pair in (ends, ends[::-1]))


def outcome(kind, seed, units):
    """None if the seed gives no two isolated minima."""
    case = Case(kind, seed, units)
    energy, rng = case.plain, np.random.default_rng(seed)
    if energy.start.size > MOST_UNKNOWNS or energy.zero_modes > 0:
        return None
    ends = [settled(energy, energy.start + rng.normal(size=energy.start.size)) for _ in range(2)]
    if not np.isfinite(ends).all():
        return None
    softest = min(np.linalg.eigvalsh(energy.hessian(x))[0] for x in ends)
    if np.abs(ends[0] - ends[1]).max() < 0.01 or softest < 1e-3:
        return None
    x0, x1 = (case.origin + case.scale * x for x in ends)
    hessian = case.hessian if seed % 2 else None
    result = phisd.path(case.gradient, x0, x1, hessian=hessian, tol=case.tolerance)
    transitions = result.transitions if result.success else []
    return Counter(
        paths=1,
        joined=result.success,
        transitions=len(transitions),
        false=sum(not is_true(case, result, each) for each in transitions),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seeds", type=int, default=20)
    options = parser.parse_args()
    np.seterr(all="ignore")
    columns = ("paths", "joined", "transitions", "false")
    print(f"{'units':10}" + "".join(f"{name:>13}" for name in columns))
    for units in "plain", "SI", "large", "shifted":
        total = Counter()
        for kind in KINDS + HELD_OUT:
            for seed in range(options.first_seed, options.first_seed + options.seeds):
                total.update(outcome(kind, seed, units))
        print(f"{units:10}" + "".join(f"{total[name]:13}" for name in columns), flush=True)


if __name__ == "__main__":
    sys.exit(main())
