"""Searches with no option but the index and the tolerance, on seeded energies in five units.

It fails on any false success, or if a rate misses its target.
"""

import argparse
import sys
from multiprocessing import Pool
from statistics import median
from typing import NamedTuple

import numpy as np
import phisd
from bench.timing import conclude, heading, row
from random_energies import HELD_OUT, KINDS, UNITS, Case
from scipy.sparse.linalg import aslinearoperator

WAYS = ("matrix", "products", "gradient")


class Outcome(NamedTuple):
    kind: str
    seed: int
    units: str
    way: str
    status: str  # "converged" only if the oracle agrees; else "false".
    steps: int


def search(case, way, **options):
    hessian = {"matrix": case.hessian, "products": lambda x: aslinearoperator(case.hessian(x))}
    with np.errstate(all="ignore"):
        return phisd.find_saddle(
            case.gradient,
            case.start,
            case.index,
            hessian=hessian.get(way),
            tol=case.tolerance,
            **options,
        )


def outcome(kind, seed, units):
    case, way = Case(kind, seed, units), WAYS[seed % len(WAYS)]
    result = search(case, way)
    status = "false" if result.success and not case.is_saddle(result.x) else result.status
    return Outcome(kind.__name__, seed, units, way, status, result.nit)


def rate(outcomes):
    return 100 * sum(each.status == "converged" for each in outcomes) / len(outcomes)


def report(title, outcomes):
    heading(title, "searches", "% found", "false", "steps, median")
    groups = {"all": outcomes}
    for field in "kind", "units", "way":
        for each in outcomes:
            groups.setdefault(getattr(each, field), []).append(each)
    for name, group in groups.items():
        false = sum(each.status == "false" for each in group)
        row(name, len(group), f"{rate(group):.1f}", false, median(each.steps for each in group))
    for each in outcomes:
        if each.status != "converged":
            print(*each)
    return {
        f"{title}: no false success": all(each.status != "false" for each in outcomes),
        f"{title}: at least 99%": rate(outcomes) >= 99,
        f"{title}: at least 97% with mixed scales": rate(groups["mixed"]) >= 97,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=90, help="for each kind")
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    verdicts = {}
    with Pool() as pool:
        for title, kinds in ("seen", KINDS), ("held out", HELD_OUT):
            tasks = [(kind, seed, units) for kind in kinds for seed in seeds for units in UNITS]
            verdicts |= report(title, pool.starmap(outcome, tasks, 5))
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main())
