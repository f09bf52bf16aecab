"""The secant model, which `costly_gradient` turns on."""

import numpy as np
import phisd
import pytest


def search_calls(result):
    return result.counts["gradients"] - result.check_counts["gradients"]


def quartic(n, index, scale=1.0):
    """A turned quadratic of that index at 0, with a quartic term; its spectrum; and a start."""
    rng = np.random.default_rng(10 * n + index)
    values = np.sort(np.geomspace(1, 20, n) * np.where(np.arange(n) < index, -1, 1))
    axes = np.linalg.qr(rng.normal(size=(n, n)))[0]
    matrix = axes * values @ axes.T
    return lambda x: scale * (matrix @ x + x**3), scale * values, rng.normal(0, 0.1, n)


@pytest.mark.parametrize(
    ("n", "index"), [(1, 1), (2, 0), (2, 2), (5, 3), (40, 0), (40, 1), (40, 3)]
)
def test_any_index_with_fewer_calls(n, index):
    gradient, values, start = quartic(n, index)
    options = dict(index=index, length=1, precond="identity")
    result = phisd.find_saddle(gradient, start, costly_gradient=True, **options)
    assert result.success, result.message
    assert np.abs(result.x).max() < 1e-5
    assert result.eigenvalues == pytest.approx(values[: index + 1], rel=1e-4)
    if n > 5:
        assert 2 * search_calls(result) < search_calls(
            phisd.find_saddle(gradient, start, **options)
        )


def test_units_do_not_matter():
    calls = []
    for energy, length in [(1, 1), (1e6, 1), (1e-6, 1e-3)]:
        gradient, _, start = quartic(40, 1, energy / length)
        result = phisd.find_saddle(
            lambda x, gradient=gradient, length=length: gradient(x / length),
            length * start,
            tol=1e-6 * energy / length,
            length=length,
            costly_gradient=True,
        )
        assert result.success, result.message
        calls.append(search_calls(result))
    assert max(calls) - min(calls) <= 2


def test_leaves_an_exact_minimum():
    def well(x):
        return [4 * x[0] * (x[0] ** 2 - 1), 20 * x[1]]

    result = phisd.find_saddle(well, [1, 0], costly_gradient=True)
    assert result.success and result.x == pytest.approx([0, 0], abs=1e-6)


def test_a_fading_gradient_is_no_saddle():
    def fading(x):
        return [np.exp(min(x[0], 500)), 2 * x[1]]

    assert not phisd.find_saddle(fading, [0, 1], costly_gradient=True, max_iter=200).success


def test_undefined_regions_shorten_the_step():
    gradient, _, start = quartic(10, 1)
    calls = 0

    def patchy(x):
        nonlocal calls
        calls += 1
        return np.nan * x if calls in (2, 5, 9) else gradient(x)

    assert phisd.find_saddle(patchy, start, costly_gradient=True, length=1).success


def test_noise_above_the_tolerance_stalls():
    gradient, _, start = quartic(10, 1)
    rng = np.random.default_rng(0)

    def noisy(x):
        return gradient(x) + rng.normal(0, 1e-6, x.size)

    options = dict(costly_gradient=True, length=1)
    assert phisd.find_saddle(noisy, start, tol=1e-4, **options).success
    assert phisd.find_saddle(noisy, start, tol=1e-9, **options).status == "stalled"


def test_it_leaves_a_point_of_too_high_an_index_at_a_call_a_step():
    weights = np.arange(1.0, 31)

    def wells(x):
        return weights * np.r_[x[:2] ** 3 - x[:2], x[2:]]

    result = phisd.find_saddle(wells, np.zeros(30), costly_gradient=True, length=1)
    assert result.success and sorted(abs(result.x[:2])) == pytest.approx([0, 1], abs=1e-5)
    assert search_calls(result) < 4 * result.steps


def test_a_search_with_no_saddle_to_find_stays_cheap():
    result = phisd.find_saddle(lambda x: np.arange(1, 31) * x, np.ones(30), costly_gradient=True)
    assert not result.success and "attempts" in result.message
    assert search_calls(result) < 6 * result.steps


def test_an_exact_hessian_spares_the_probing():
    gradient, _, start = quartic(40, 3)
    hessian = (
        np.array([gradient(start + d) - gradient(start - d) for d in 1e-5 * np.eye(40)]) / 2e-5
    )
    options = dict(index=3, length=1, costly_gradient=True)
    plain = phisd.find_saddle(gradient, start, **options)
    helped = phisd.find_saddle(gradient, start, hessian0=hessian, **options)
    assert helped.success and search_calls(helped) < 0.7 * search_calls(plain)
    with pytest.raises(ValueError, match="costly gradient"):
        phisd.find_saddle(gradient, start, hessian0=hessian)
