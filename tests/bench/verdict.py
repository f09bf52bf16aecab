"""Verdicts on seeded degenerate, noisy, kinked and non-symmetric cases, judged by the oracle.

It fails on any false `converged`. A refusal is a point of the index sought that ends `degenerate`.
"""

import argparse
import sys
from collections import Counter
from multiprocessing import Pool

import numpy as np
import phisd
from scipy.sparse.linalg import aslinearoperator
from verdicts import KINDS, Case


def attempt(seed):
    """The case, the index sought, the tolerance and the result, by one of the ways in."""
    case = Case(seed)
    rng = np.random.default_rng([seed, 1])
    ways = ["hessian"] if case.kind == "wrong_hessian" else ["hessian", "differences", "costly"]
    case.way = rng.choice(ways)
    options = dict(costly_gradient=case.way == "costly", precond="identity", seed=seed)
    options["length"] = 1 if case.way == "costly" else rng.choice([None, 1])
    if case.way == "hessian":
        options["hessian"] = lambda x: aslinearoperator(case.hessian(x))
    index = int(np.clip(case.index + rng.choice([0, -1, 1], p=[0.6, 0.3, 0.1]), 0, case.n))
    tolerance = max(1e-6, 5 * case.noise())
    if rng.random() < 0.5:
        result = phisd.verify(case.gradient, case.centre, index, **options)
    else:
        start = case.centre + 0.02 * rng.normal(size=case.n)
        limits = dict(tol=tolerance, max_iter=5 if case.kind == "skew" else 40, max_calls=10_000)
        result = phisd.find_saddle(case.gradient, start, index, **limits, **options)
    return case, index, tolerance, result


def outcome(seed):
    with np.errstate(all="ignore"):
        case, index, tolerance, result = attempt(seed)
    if result.success:
        true = case.has_index(result.x, index, result.zero_modes, tolerance)
        word = "true" if true else "false"
    elif index == case.truth and np.abs(result.x - case.centre).max() < 0.02:
        word = "refused" if result.status in ("degenerate", "wrong_index") else "other"
    else:
        word = "other"
    return case.kind, case.noise_kind != "none", word


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.cases)
    with Pool() as pool:
        outcomes = pool.map(outcome, seeds, 20)
    counts = Counter(outcomes)
    words = "true", "false", "refused", "other"
    print(f"{'kind':15}{'noise':6}" + "".join(f"{word:>9}" for word in words))
    for kind in KINDS:
        for noisy in False, True:
            row = "".join(f"{counts[kind, noisy, word]:9}" for word in words)
            print(f"{kind:15}{'yes' if noisy else 'no':6}{row}")
    false = [seed for seed, found in zip(seeds, outcomes, strict=True) if found[2] == "false"]
    print(f"{len(false)} false in {len(seeds)}", *false)
    return len(false) > 0


if __name__ == "__main__":
    sys.exit(main())
