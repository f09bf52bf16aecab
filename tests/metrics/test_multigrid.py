"""`multigrid` on matrices that are large enough to have levels, and when `auto` chooses it."""

import numpy as np
import pytest
import scipy.sparse as sp
import scipy.sparse.linalg as sla
from harness import BUILD, flags, run, solve

VARYING = ("--problem", BUILD / "tests/lib/varying_field.so")


def varying(*words, **parameters):
    return (*VARYING, *flags("-P", parameters), "--no-coarse", *words)


def stiffness(n, contrast):
    """That of tests/plugins/varying_field.cpp, in two dimensions."""
    h = np.pi / (n + 1)
    difference = sp.diags([1.0, -1.0], [0, -1], shape=(n + 1, n)) / h
    points, bonds = (np.sin(2 * h * at) for at in (np.arange(1, n + 1), np.arange(n + 1) + 0.5))
    along = [
        (sp.kron(sp.eye(n), difference), np.outer(points, bonds)),
        (sp.kron(difference, sp.eye(n)), np.outer(bonds, points)),
    ]
    return sum(d.T @ sp.diags(contrast ** (wave.ravel() / 2)) @ d for d, wave in along)


@pytest.mark.parametrize("without", ["", "phisd.grid phisd.sparse_hessian"])
def test_the_saddle_is_verified_by_scipy(without, tmp_path):
    result = solve(*varying("--precond", "multigrid", n=90, without=without), "--out", tmp_path)
    u, a = np.load(tmp_path / "x.npy").ravel(), stiffness(90, 10)
    assert result["status"] == "converged"
    assert np.pi / 91 * np.linalg.norm(a @ u - u**3) < 1.05e-6
    values = sla.eigsh(sp.csc_matrix(a - sp.diags(3 * u**2)), 2, sigma=-50)[0]
    assert result["eigenvalues"] == pytest.approx(np.sort(values), rel=1e-4)


def test_the_solves_hardly_grow_with_the_grid():
    """Without coarse levels they would grow as the side, sixfold."""
    small, large = (solve(*varying("--precond", "multigrid", n=n)) for n in (50, 300))
    assert small["status"] == large["status"] == "converged"
    assert large["counts"]["metric_solves"] < 2 * small["counts"]["metric_solves"]


@pytest.mark.parametrize(
    "problem",
    [
        (*VARYING, "-P", "n=130"),
        (*VARYING, "-P", "n=24", "-P", "dim=3"),
        ("--problem", "allen_cahn"),
        ("--problem", "rosenbrock", "-P", "n=4000"),
        ("--problem", "quadratic", "-P", "n=2000"),
    ],
)
def test_a_cycle_is_a_metric(problem):
    """Linear, symmetric, positive and the inverse of `apply`, whether or not H suits it."""
    done = run("check", "multigrid", *problem)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    "parameters, choice",
    [
        ({"n": 230}, "multigrid"),
        ({"n": 230, "contrast": 1}, "fft"),
        ({"n": 230, "contrast": 1, "without": "phisd.grid"}, "multigrid"),
        ({"n": 230, "without": "phisd.grid phisd.sparse_hessian"}, "multigrid"),
        ({"n": 60}, "cholmod_shift"),
        ({"n": 40, "dim": 3}, "incomplete_cholesky"),
    ],
)
def test_auto_chooses_it_on_a_large_mesh_that_transforms_do_not_fit(parameters, choice):
    assert f"using {choice}:" in run(*varying("--max-iter", 1, **parameters)).stderr


@pytest.mark.parametrize("conserve", ["true", "false"])
def test_auto_keeps_transforms_under_a_strong_reaction(conserve):
    field = {"potential": "(1-u^2)^2/4", "kappa": 1e-4, "start": "sin(9*x)", "conserve": conserve}
    assert "using fft:" in run("--problem", "field", *flags("-P", field), "--max-iter", 1).stderr
