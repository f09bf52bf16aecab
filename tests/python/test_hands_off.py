"""Searches that are given no option: a part of `make bench BENCH=robustness`, and its causes."""

import numpy as np
import phisd
import pytest
import scipy.sparse as sp
from bench import robustness
from random_energies import KINDS, UNITS, Case, Chain, SoftSpins, Wells

# The peak of the positive solution of -u'' = u^3 on (0, 1) is 2 K(1/2).
LANE_EMDEN_PEAK = 2 * 1.8540746773013719


def formula(energy, start, index, **options):
    return phisd.find_saddle("formula", start, index, parameters={"energy": energy}, **options)


def laplacian(n):
    return sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n), format="csr") * (n + 1) ** 2


def sine(n):
    return np.sin(np.pi * np.arange(1, n + 1) / (n + 1))


def test_random_energies():
    outcomes = [
        robustness.outcome(kind, seed, units)
        for kind in KINDS
        for seed in range(6)
        for units in UNITS
    ]
    assert [each for each in outcomes if each.status == "false"] == []
    assert robustness.rate(outcomes) >= 99


def test_the_oracle_refuses_another_index_and_a_point_nearby():
    case = Case(Wells, 2, "SI")
    x = robustness.search(case, "matrix").x
    assert case.is_saddle(x) and not case.is_saddle(x + 1e-13)
    case.index += 1
    assert not case.is_saddle(x)


def test_an_undeclared_zero_mode_is_not_climbed():
    result = formula("-cos(x-y)", [0.3, 0], 1)
    assert result.success and result.zero_modes == 1
    assert result.fun == pytest.approx(1)


def test_nor_is_a_rotation():
    def gradient(s):
        a, b = s
        return 4 * s * ((s**2).sum(1, keepdims=True) - 1) + 0.5 * np.array([a - b, b - a])

    result = phisd.find_saddle(gradient, [[1, 0.1], [1, -0.1]], 1)
    assert result.success and result.zero_modes == 1
    # The spins are opposite, with 4 (r^2 - 1) + 1 = 0.
    assert result.x[0] @ result.x[1] == pytest.approx(-0.75, abs=1e-5)


@pytest.mark.parametrize("start", [[1, 1], [1.1, 1.1]])
def test_a_maximum_between_walls(start):
    result = formula("(x^2-1)^2+(y^2-1)^2+0.3*(x-y)^2", start, 2)
    assert result.success and result.x == pytest.approx([0, 0], abs=1e-6)


def test_the_softest_mode_may_lead_nowhere():
    result = formula("(x^2-1)^2+y^2", [0.8, 0.3], 1)
    assert result.success and result.x == pytest.approx([0, 0], abs=1e-6)
    assert result.nit <= 12


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_start_near_a_saddle_ends_there(kind, units):
    case = Case(kind, 7, units)
    saddle = robustness.search(case, "matrix").x
    assert case.is_saddle(saddle)
    offset = 1e-3 * np.random.default_rng(0).normal(size=saddle.size)
    case.start = saddle + case.scale * offset
    result = robustness.search(case, "gradient")
    assert result.success
    assert np.abs((result.x - saddle) / case.scale).max() < 0.02


def test_eigenvalues_and_gradients_are_in_the_users_units():
    case = Case(Wells, 2, "mixed")
    seen = []
    result = robustness.search(case, "matrix", callback=lambda step: seen.append(step))
    values = np.linalg.eigvalsh(case.hessian(result.x))[: len(result.eigenvalues)]
    assert result.success and result.eigenvalues == pytest.approx(values, rel=1e-3)
    modes = np.asarray(result.modes)
    assert modes @ modes.T == pytest.approx(np.eye(len(modes)), abs=1e-8)
    assert seen[0].residual == pytest.approx(np.linalg.norm(case.gradient(case.start)))
    assert result.residual == pytest.approx(np.linalg.norm(case.gradient(result.x)))
    assert phisd.verify(case.gradient, result.x, case.index).success


@pytest.mark.parametrize("rounded", ["input", "output"])
def test_rounding_is_not_taken_for_a_short_length(rounded):
    def gradient(x):
        x = x.astype(np.float32).astype(float) if rounded == "input" else x
        g = np.array([4 * x[0] * (x[0] ** 2 - 1) + 0.1 * x[1], 2 * x[1] + 0.1 * x[0]])
        return g if rounded == "input" else np.array([float(f"{each:.5e}") for each in g])

    for seed in range(10):
        result = phisd.find_saddle(gradient, [0.3, -0.015], seed=seed)
        assert result.success and result.nit <= 10


def test_nor_is_a_ripple():
    def gradient(x):
        return np.array([4 * x[0] * (x[0] ** 2 - 1), 2 * x[1]]) + 1e-6 * np.sin(3e6 * x)

    result = phisd.find_saddle(gradient, [0.3, 0.2], tol=1e-4)
    assert result.success and result.nit <= 10


@pytest.mark.parametrize("x", [3, 4, 5, 6, 7, 8, 10, 12])
def test_a_fading_slope_is_not_scaled_into_a_minimum(x):
    result = formula("-exp(-x^2)+y^2", [x, 0.2], 0)
    assert not result.success or result.fun == pytest.approx(-1)


@pytest.mark.parametrize("unit", [1, 1e-10])
def test_a_stiff_problem_with_a_gradient_alone(unit):
    a = laplacian(3000)
    result = phisd.find_saddle(lambda u: a @ (u / unit) - (u / unit) ** 3, 3 * unit * sine(3000))
    assert result.success and result.njev <= 500
    assert result.x.max() / unit == pytest.approx(LANE_EMDEN_PEAK, rel=1e-5)


def test_a_sparse_hessian_is_found_in_any_order():
    order = np.random.default_rng(0).permutation(50 * 50)
    a = sp.kronsum(laplacian(50), laplacian(50)).tocsr()[order][:, order]
    start = 5 * np.outer(sine(50), sine(50)).ravel()[order]
    probed = phisd.find_saddle(lambda u: a @ u - u**3, start)
    given = phisd.find_saddle(
        lambda u: a @ u - u**3, start, hessian=lambda u: a - sp.diags(3 * u**2)
    )
    assert probed.success and probed.x == pytest.approx(given.x, abs=1e-6)
    assert probed.counts["metric_solves"] <= 1.5 * given.counts["metric_solves"]
    assert probed.njev < 1000


def test_a_failure_says_what_was_tried_and_what_to_do():
    result = formula("x^2+y^2+x", [1, 1], 1)
    assert not result.success
    for words in "17 attempts", "perturbed starts", "try another start or index":
        assert words in result.message
    assert (
        "raise the limit"
        in robustness.search(Case(Chain, 5, "plain"), "matrix", max_iter=2).message
    )


def test_a_seed_repeats_its_restarts():
    case = Case(SoftSpins, 12, "mixed")
    first, second = (robustness.search(case, "matrix") for _ in range(2))
    assert first.success and np.array_equal(first.x, second.x)
