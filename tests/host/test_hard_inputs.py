"""Inputs that mislead saddle searchers, through the command line.

The rest of their kinds are tested where they arise: faulty gradients in unit/core, singular metrics
in metrics, resuming in test_resume.py, and rigid motions in atoms.
"""

import classic
import energies
import numpy as np
import pytest
from harness import assert_refused, flags, run, solve

METRICS = ["cholmod_shift", "laplacian", "identity"]


def formula(energy, start, *arguments):
    return solve("--problem", "formula", "-P", f"energy={energy}", f"--x0={start}", *arguments)


@pytest.mark.parametrize("metric", ["auto", *METRICS])
@pytest.mark.parametrize("energy", ["exp(x)+y^2", "-exp(x)+y^2", "atan(x)+y^2", "x+y^2"])
def test_a_slope_that_never_vanishes_is_no_saddle(energy, metric):
    assert formula(energy, "0,1", "--precond", metric)["exit"] in (1, 3)


@pytest.mark.parametrize("metric", ["auto", *METRICS])
def test_an_exact_minimum_is_left(metric):
    result = formula("(x^2-1)^2 + y^2", "1,0", "--precond", metric)
    assert (result["exit"], result["index"]) == (0, 1)
    assert result["x"] == pytest.approx([0, 0], abs=1e-6)


def test_equal_eigenvalues_of_a_ring_all_count():
    energy = "+".join(f"0.995*x{i}^2 - x{i}*x{i % 100 + 1}" for i in range(1, 101))
    result = formula(energy, ",".join("0" * 100), "--index", 3)
    assert (result["exit"], result["index"]) == (0, 3)
    expected = 1.99 - 2 * np.cos(2 * np.pi * np.array([0, 1, 1, 2]) / 100)
    assert result["eigenvalues"] == pytest.approx(expected)


@pytest.mark.parametrize("n", range(1, 9))
def test_quadratics_of_every_index(n):
    for index in range(n + 1):
        energy = "+".join(f"({-i if i <= index else i})*x{i}^2" for i in range(1, n + 1))
        result = formula(energy, ",".join("1" * n), "--index", index)
        assert (result["exit"], result["index"]) == (0, index)
        assert result["x"] == pytest.approx([0] * n, abs=1e-6)
    done = run("--problem", "formula", "-P", f"energy={energy}", "--index", n + 1)
    assert_refused(done, f"index {n + 1}")


def test_a_stiff_unknown_far_from_its_start_does_not_hide_a_soft_one():
    result = formula("1e8*(x-1000)^2 - 1e-3*(y-5)^2", "0,0")
    assert (result["exit"], result["index"]) == (0, 1), result["message"]
    assert result["x"] == pytest.approx([1000, 5])


def test_a_ring_of_saddles_has_a_zero_mode():
    result = formula("(x^2+y^2-4)^2 - 3*z^2", "1.5,1,0.3")
    assert (result["exit"], result["index"], result["zero_modes"]) == (0, 1, 1)


def test_a_tolerance_below_rounding_stalls_and_keeps_the_best_state(tmp_path):
    main_job = ("--problem", "allen_cahn", "--precond", "cholmod_shift")
    result = solve(*main_job, "--tol", 1e-30, "--out", tmp_path)
    assert (result["exit"], result["status"]) == (1, "stalled")
    assert "rounding floor" in result["message"]
    assert result["steps"] < 30
    x = np.load(tmp_path / "x.npy").ravel()
    assert np.linalg.norm(energies.allen_cahn().gradient(x)) < 1e-8


def test_without_steps_the_start_is_judged():
    elsewhere = formula("(x^2-1)^2 + y^2", "0,3", "--max-iter", 0)
    assert (elsewhere["exit"], elsewhere["residual"], elsewhere["index"]) == (1, 6, None)
    minimum = formula("(x^2-1)^2 + y^2", "1,0", "--max-iter", 0)
    assert (minimum["exit"], minimum["index"]) == (3, 0)


@pytest.mark.parametrize("metric", METRICS)
def test_allen_cahn_from_twenty_seeds(metric):
    for seed in range(20):
        result = solve("--problem", "allen_cahn", "--precond", metric, "--seed", seed)
        assert (result["status"], result["index"]) == ("converged", 1), (seed, result["message"])
        assert result["energy"] == pytest.approx(85075.69465, abs=1e-3)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(
    ("n", "xi", "dim"),
    [(200, 0.07, 1), (30, 0.1, 2), (51, 0.15, 2), (64, 0.06, 2), (120, 0.08, 2), (20, 0.12, 3)],
)
def test_allen_cahn_of_other_sizes_and_widths(n, xi, dim, metric, tmp_path):
    parameters = flags("-P", {"n": n, "xi": xi, "dim": dim})
    result = solve("--problem", "allen_cahn", *parameters, "--precond", metric, "--out", tmp_path)
    assert (result["status"], result["index"]) == ("converged", 1), result["message"]
    energy, x = energies.allen_cahn(n, xi, dim), np.load(tmp_path / "x.npy").ravel()
    assert np.linalg.norm(energy.gradient(x)) < 1.05e-6
    values = classic.lowest_eigenvalues(energy.hessian(x), 2)
    assert values[0] < 0 < values[1]
    assert result["eigenvalues"] == pytest.approx(values, rel=1e-3)


@pytest.mark.parametrize("metric", METRICS)
def test_a_mode_too_flat_for_doubles_is_degenerate(metric):
    """A front's eigenvalue falls as exp(-sqrt(2) / xi), here to about 1e-26."""
    parameters = flags("-P", {"n": 400, "xi": 0.02, "dim": 1})
    result = solve("--problem", "allen_cahn", *parameters, "--precond", metric)
    assert (result["exit"], result["status"]) == (3, "degenerate")
    assert "rounding" in result["message"]


def scaled_field(scale):
    parameters = {"potential": f"-{scale}*u^4/4", "kappa": scale, "length": "pi", "n": 24}
    return ["--problem", "field", *flags("-P", parameters | {"start": "1.2*sin(x)*sin(y)"})]


def scaled_chain(scale):
    wells = "+".join(f"(x{i}^2-1)^2 + {i}*(x{i}-x{i + 1})^2" for i in range(1, 30))
    start = ",".join(f"{np.tanh(i - 14.3):.3f}" for i in range(30))
    return ["--problem", "formula", "-P", f"energy={scale}*({wells})", f"--x0={start}"]


@pytest.mark.parametrize("metric", ["auto", "jacobi", "spectral", "incomplete_cholesky", *METRICS])
@pytest.mark.parametrize("problem", [scaled_field, scaled_chain])
def test_the_energys_unit_changes_neither_answer_nor_steps(problem, metric, tmp_path):
    steps, states = [], []
    for scale in (1, 1e6, 1e-6):
        out = tmp_path / str(scale)
        result = solve(*problem(scale), "--precond", metric, "--tol", 1e-6 * scale, "--out", out)
        assert (result["status"], result["index"]) == ("converged", 1), result["message"]
        steps.append(result["steps"])
        states.append(np.load(out / "x.npy"))
    assert max(steps) - min(steps) <= 2
    assert states[1:] == [pytest.approx(states[0], abs=1e-4)] * 2
