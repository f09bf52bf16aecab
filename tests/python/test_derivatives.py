"""SciPy's ways of giving functions, and gradients by differences."""

import math

import numpy as np
import phisd
import pytest

START = [0.3, 0.4]


def energy(x, a=1.0, b=1.0):
    return a * (x[0] ** 2 - 1) ** 2 + b * x[1] ** 2


def gradient(x, a=1.0, b=1.0):
    return np.array([4 * a * x[0] * (x[0] ** 2 - 1), 2 * b * x[1]])


def hessian(x, a, b):
    return np.diag([4 * a * (3 * x[0] ** 2 - 1), 2 * b])


def both(x, a, b):
    return energy(x, a, b), gradient(x, a, b)


@pytest.mark.parametrize(
    "given",
    [
        dict(gradient=gradient, energy=energy, hessian=hessian),
        dict(gradient=energy, jac=gradient, hessp=lambda x, v, a, b: hessian(x, a, b) @ v),
        dict(energy=energy, jac=gradient),
        dict(gradient=both, jac=True),
        dict(energy=both, jac=True, hessian=hessian),
        dict(energy=energy, derivatives="differences"),
    ],
)
def test_every_way_of_giving_the_functions(given):
    result = phisd.find_saddle(x0=START, args=(2, 5), **given)
    assert result.success and result.energy == pytest.approx(2)
    assert result.eigenvalues == pytest.approx([-8, 10], rel=1e-4)


def test_a_function_of_both_is_called_once_for_a_state():
    states = []

    def counted(x):
        states.append(tuple(x))
        return both(x, 1, 1)

    assert phisd.find_saddle(counted, START, jac=True).success
    assert all(a != b for a, b in zip(states, states[1:], strict=False))


def test_hessp_may_change_its_arguments_and_is_given_their_shape():
    signs = np.array([[-1, 2, 3], [4, 5, 6]])

    def hessp(x, v):
        v *= signs + 3 * x**2
        x[:] = 7
        return v

    result = phisd.find_saddle(lambda x: signs * x + x**3, 0.1 * np.ones((2, 3)), hessp=hessp)
    assert result.success and result.eigenvalues == pytest.approx([-1, 2], rel=1e-6)


def test_args_come_after_a_branchs_value_and_reach_a_system():
    # x³ - a x - mu has its folds at mu = ±2 (a/3)^(3/2).
    for given in (
        dict(
            gradient=lambda x, mu, a: x**3 - a * x - mu,
            hessp=lambda x, v, mu, a: (3 * x**2 - a) * v,
        ),
        dict(
            gradient=lambda x, mu, a: (x**4 / 4 - a * x**2 / 2 - mu * x, x**3 - a * x - mu),
            jac=True,
        ),
        dict(energy=lambda x, mu, a: x**4 / 4 - a * x**2 / 2 - mu * x, derivatives="differences"),
        dict(
            gradient=phisd.System(lambda x, mu, a: mu + a * x - x**3, lambda x, mu, a: a - 3 * x**2)
        ),
    ):
        branch = phisd.follow(x0=[-2.2], value=-4, to=4, args=3, **given)
        assert [event.value for event in branch.events] == pytest.approx([2, -2], abs=1e-5)


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        (dict(gradient=energy), ValueError, "give it as energy="),
        (dict(gradient=both, args=(1, 1)), ValueError, "jac=True"),
        (dict(energy=both, args=(1, 1)), TypeError, "jac=True"),
        (dict(gradient=energy, jac=True), TypeError, r"\(energy, gradient\)"),
        (dict(gradient=energy, jac="2-point"), TypeError, "energy= alone"),
        (dict(gradient=gradient, hess=np.eye(2)), TypeError, "did you mean 'hess"),
        (dict(gradient=gradient, hessian=np.eye(2), hessp=np.dot), ValueError, "not both"),
        (dict(gradient=gradient, derivatives="jax"), ValueError, "energy="),
        (dict(energy=energy, derivatives="autograd"), ValueError, "'differences'"),
        (dict(energy=lambda x: x[2]), IndexError, "index 2"),
        (dict(gradient="butterfly", args=(1,)), ValueError, "args belongs"),
        ({}, TypeError, "energy="),
    ],
)
def test_mistakes_are_named(given, error, words):
    with pytest.raises(error, match=words):
        phisd.find_saddle(x0=START, **given)


def test_a_plain_energy_gets_differences_and_says_so():
    with pytest.warns(UserWarning, match="finite differences") as warned:
        result = phisd.find_saddle(energy=lambda x: math.cos(x[0]) + math.cosh(x[1]), x0=START)
    assert warned[0].filename == __file__ and "finite differences" in result.notices[0]
    assert result.success and result.eigenvalues == pytest.approx([-1, 1], rel=1e-4)


@pytest.mark.parametrize("units", [(1e-6, 1e-6), (1e-4, 1), (1e4, 1e4), (1, 1e3)])
@pytest.mark.parametrize("offset", [0, 1e3])
@pytest.mark.parametrize("start", [(0.3, 0.4), (0, 0.4), (0.3, 0)])
def test_differences_suit_any_units(units, offset, start):
    def scaled(x):
        u, v = x / units
        return offset + math.cos(u) + math.cosh(v) + 0.2 * math.sin(u * v)

    tol = 1e-6 / min(units) if max(units) <= 1 else 1e-6 / max(units)
    result = phisd.find_saddle(
        energy=scaled, x0=np.multiply(start, units), tol=tol, derivatives="differences"
    )
    assert result.success, result.message
    assert result.x / units == pytest.approx([0, 0], abs=1e-4)
    exact = np.linalg.eigvalsh(np.array([[-1, 0.2], [0.2, 1]]) / np.outer(units, units))
    assert result.eigenvalues == pytest.approx(exact, rel=1e-2)


def test_differences_keep_within_a_narrow_domain_and_see_a_flat_mode_fall():
    def narrow(x):
        return x[0] * (math.log(x[0] / 1e-4) - 1) - x[1] ** 2 if x[0] > 0 else math.nan

    result = phisd.find_saddle(energy=narrow, x0=[1.2e-4, 1e-5], derivatives="differences")
    assert result.success and result.x == pytest.approx([1e-4, 0], abs=1e-6)
    flat = phisd.verify(
        energy=lambda x: 1 - x[0] ** 4 - x[1] ** 2, x=[0, 0], derivatives="differences"
    )
    assert flat.status == "degenerate"


def test_a_difference_that_rounds_to_zero_is_no_convergence():
    def single(x):
        return np.float32(math.cos(x[0] - 0.3) + math.cosh(x[1] - 0.2))

    result = phisd.find_saddle(energy=single, x0=[0.5, 0.5], derivatives="differences")
    assert result.status == "stalled" and "a tolerance of" in result.message


@pytest.mark.parametrize("seed", range(4))
def test_the_error_of_differences_is_not_taken_for_a_force_along_a_symmetry(seed):
    first, second = np.triu_indices(7, 1)

    def lennard_jones(x):
        squares = np.sum((x[first] - x[second]) ** 2, axis=1)
        return 4 * np.sum(squares**-6 - squares**-3)

    angles = 2 * np.pi * np.arange(5) / 5
    ring = 0.956 * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)
    start = np.vstack([ring, [0, 0, 0.57], [0, 0, -0.57]])
    start += 0.03 * np.random.default_rng(seed).standard_normal(start.shape)
    result = phisd.find_saddle(energy=lennard_jones, x0=start, index=0, derivatives="differences")
    assert (result.status, result.zero_modes) == ("converged", 6), result.message
    assert result.energy == pytest.approx(-16.505384, abs=1e-6)  # Hoare and Pal, 1971.
