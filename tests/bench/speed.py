"""phisd beside the published method in SciPy and beside plain Newton, one thread each.

phisd is timed as a whole process, with its index check; the baselines as their searches alone.
Usage: speed.py [CASE ...]. It exits with 1 if a ratio misses its target.
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import classic
import energies
import numpy as np
import scipy.sparse as sp
from classic import Stage
from harness import DATA
from scipy.sparse.linalg import splu
from timing import best_of, conclude, heading, measure, row, shares


@dataclass
class Case:
    arguments: list
    energy: energies.Energy
    start: np.ndarray
    published: dict  # By the metric's name: the stages. The fastest is the baseline.
    tau: float
    target: float  # How many times faster than the published method.
    newton_target: float | None = None
    most_megabytes: float | None = None


def allen_cahn(metric):
    def plateau(residuals):
        return len(residuals) > 21 and residuals[-1] > 0.9 * residuals[-10]

    stages = [
        Stage(classic.laplacian(2 / 0.07**2), 0.2, until=plateau),
        Stage(classic.cholmod_shift(1, 0.1), 1),
    ]
    start = np.load(DATA / "starts" / "allen_cahn.npy").ravel()
    arguments = ["--problem", "allen_cahn.so", "--precond", metric]
    target = 20 if metric == "auto" else 60
    published = {"two stages": stages}
    return Case(arguments, energies.allen_cahn(), start, published, 0.01, target, 8, 60)


def lane_emden():
    energy = energies.lane_emden(256)
    published = {"laplacian": [Stage(classic.laplacian(1), 0.5)]}
    arguments = ["--problem", "lane_emden", "-P", "n=256"]
    return Case(arguments, energy, energy.start, published, 1e-4, 20, 8)


def rosenbrock():
    published = {
        "spectral": [Stage(classic.spectral(0.01), 0.2)],
        "block_jacobi": [Stage(classic.block_jacobi(20, 0.01), 0.2)],
    }
    start = np.load(DATA / "starts" / "rosenbrock.npy")
    return Case(["--problem", "rosenbrock"], energies.rosenbrock(), start, published, 1e-5, 10)


def semilinear_1d():
    published = {
        metric.__name__: [
            Stage(metric(0.01), 0.25, until=lambda residuals: residuals[-1] <= 0.3),
            Stage(metric(0.01), 1.5),
        ]
        for metric in (classic.spectral, classic.laplacian_reaction)
    }
    energy = energies.semilinear_1d()
    return Case(["--problem", "semilinear_1d"], energy, energy.start, published, 0.01, 10)


CASES = {
    "main-job": lambda: allen_cahn("cholmod_shift.so"),
    "allen-cahn-auto": lambda: allen_cahn("auto"),
    "lane-emden-256": lane_emden,
    "rosenbrock": rosenbrock,
    "semilinear-1d": semilinear_1d,
}


def published_method(case):
    """The fastest metric's seconds, name and steps."""
    runs = []
    for name, stages in case.published.items():
        seconds, (_, residuals) = best_of(
            lambda stages=stages: classic.search(case.energy, case.start, stages, case.tau)
        )
        if residuals[-1] > 1e-6:
            sys.exit(f"the published method did not converge with {name}")
        runs.append((seconds, name, len(residuals) - 1))
    return min(runs)


def newton(energy, x, most_steps=100):
    """The end point, or None, and the steps. Each is one sparse LU with SciPy's defaults."""
    for steps in range(most_steps):
        gradient = energy.gradient(x)
        if energy.weight * np.linalg.norm(gradient) <= 1e-6:
            return x, steps
        x = x - splu(sp.csc_matrix(energy.hessian(x))).solve(gradient)
    return None, most_steps


def newton_verdict(energy, x):
    if x is None:
        return "no convergence"
    index = (classic.lowest_eigenvalues(energy.hessian(x), energy.index + 6) < 0).sum()
    return f"index {index}" + ("" if index == energy.index else f", not {energy.index}")


def compare(name, case, folder):
    np.save(folder / "start.npy", case.start)
    ours = measure(*case.arguments, "--x0", folder / "start.npy")
    seconds, metric, steps = published_method(case)
    newton_seconds, (x, newton_steps) = best_of(lambda: newton(case.energy, case.start))
    ratio, newton_ratio = seconds / ours["wall"], newton_seconds / ours["wall"]
    megabytes = ours["peak"] / 1e6
    row(
        *(name, f"{1e3 * ours['wall']:.1f}", ours["steps"], ours["counts"]["metric_solves"]),
        *(f"{megabytes:.0f}", shares(ours)),
        *(f"{1e3 * seconds:.0f} ({metric}, {steps})", f"{ratio:.1f}"),
        f"{1e3 * newton_seconds:.1f} ({newton_steps}, {newton_verdict(case.energy, x)})",
        f"{newton_ratio:.1f}",
    )
    verdicts = {f"{name}: at least {case.target} times the published method": ratio >= case.target}
    if case.newton_target:
        claim = f"{name}: at least {case.newton_target} times Newton"
        verdicts[claim] = newton_ratio >= case.newton_target
    if case.most_megabytes:
        verdicts[f"{name}: under {case.most_megabytes} MB"] = megabytes < case.most_megabytes
    return verdicts


def main(names):
    heading(
        *("case", "ms", "steps", "solves", "MB", "% problem / metric / driver"),
        *("published: ms (metric, steps)", "ratio", "Newton: ms (steps, end)", "ratio"),
    )
    verdicts = {}
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            verdicts |= compare(name, CASES[name](), Path(folder))
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or CASES))
