"""`phisd.follow`, of functions and of plugins."""

import branches
import numpy as np
import phisd
import pytest
import scipy.sparse as sp
from scipy.linalg import eigh

HYSTERESIS = 2 / 27**0.5


def values(result, kind):
    return [event.value for event in result.events if event.kind == kind]


@pytest.mark.parametrize("has_hessian", [True, False])
def test_bratu_as_functions(has_hessian):
    oracle = branches.Bratu(63, 1)
    a = oracle.a
    result = phisd.follow(
        lambda u, lam: (a @ u.ravel()).reshape(u.shape) - lam * np.exp(u),
        np.zeros((9, 7)),
        energy=lambda u, lam: u.ravel() @ (a @ u.ravel()) / 2 - lam * np.exp(u).sum(),
        hessian=(lambda u, lam: a - sp.diags(lam * np.exp(u.ravel()))) if has_hessian else None,
        value=0,
        to=4,
        at=2,
    )
    assert (result.success, result.reached) == (True, False)
    assert values(result, "fold") == pytest.approx([oracle.fold()[0]], abs=1e-7)
    for index, heights in enumerate([(0.01, 1), (1.5, 4.5)]):
        point, (state, energy) = result.solutions(2)[index], oracle.state(2, *heights)
        assert (point.index, point.energy * oracle.volume) == (index, pytest.approx(energy))
        assert point.x == pytest.approx(state.reshape(9, 7), abs=1e-6)


def test_a_plugin():
    field = {"potential": "lam*(u^4/4-u^2/2)", "dim": 1, "n": 31, "length": "pi"}
    result = phisd.follow("field", parameters=field, vary="lam", value=0, to=5, switch=True)
    assert values(result, "branch") == pytest.approx(branches.chafee_infante(31, 5)[0], abs=1e-8)
    assert [point.index for point in result.solutions(5)] == [2, 0, 0, 1, 1]
    assert result.events[0].x.shape == result.points[0].x.shape == (31,)


def test_a_mass_matrix_and_a_preconditioner():
    """Linear elements: u = 0 branches at the eigenvalues of the pencil."""
    n, h = 50, 1 / 51
    stiffness = branches.laplacian(n, 1)[0] * h
    mass = sp.diags([1.0, 4.0, 1.0], [-1, 0, 1], (n, n)) * h / 6
    result = phisd.follow(
        lambda u, lam: stiffness @ u - lam * (mass @ u) + h * u**3,
        np.zeros(n),
        precond=stiffness,
        mass=mass,
        value=0,
        to=50,
        switch=True,
    )
    pencil = eigh(stiffness.toarray(), mass.toarray(), eigvals_only=True)
    assert values(result, "branch") == pytest.approx(pencil[:2], abs=1e-6)
    assert [point.index for point in result.solutions(50)] == [2, 0, 0, 1, 1]
    assert result.solutions(50)[0].eigenvalues == pytest.approx(pencil[:3] - 50, rel=1e-5)


@pytest.mark.parametrize("constraint", ["norm", lambda s: s @ s - 1])
def test_a_spin_reverses_on_the_astroid(constraint):
    """Stoner and Wohlfarth: a fold where hx^(2/3) + hz^(2/3) = 1."""
    result = phisd.follow(
        lambda s, hz: -np.array([0.3, 0, s[2] + hz]),
        [0.15, 0, -1],
        0,
        constraint=constraint,
        value=0,
        to=1,
    )
    assert values(result, "fold") == pytest.approx([(1 - 0.3 ** (2 / 3)) ** 1.5], abs=1e-8)
    assert result.points[-1].x == pytest.approx([1, 0, 0], abs=1e-6)
    assert [np.linalg.norm(point.x) for point in result.points] == pytest.approx(
        [1] * len(result.points)
    )


@pytest.mark.parametrize("zero_modes", [None, lambda x, a: [-x[1], x[0], 0]])
def test_a_ring_of_critical_points(zero_modes):
    def gradient(x, a):
        return [*(x[:2] * (x[:2] @ x[:2] - 1 - a)), x[2] ** 3 - (a - 0.5) * x[2]]

    result = phisd.follow(
        gradient, [0.6, 0.8, 0], zero_modes=zero_modes, value=0, to=1, switch=True
    )
    assert values(result, "branch") == pytest.approx([0.5], abs=1e-7)
    found = result.solutions(1)
    assert [(point.index, point.zero_modes) for point in found] == [(1, 1), (0, 1), (0, 1)]
    assert sorted(point.x[2] for point in found) == pytest.approx([-(0.5**0.5), 0, 0.5**0.5])


def test_a_gradient_in_single_precision():
    def gradient(x, a):
        return np.float32([x[0] ** 3 - x[0] - a, x[1] - a]).astype(float)

    result = phisd.follow(
        lambda x, a: gradient(np.float32(x), np.float32(a)), [-1.3, -1], 0, value=-1, to=1, tol=1e-5
    )
    assert result.reached
    assert values(result, "fold") == pytest.approx([HYSTERESIS, -HYSTERESIS], abs=1e-4)


def test_a_system_with_advection():
    n, h = 63, 1 / 64
    a = sp.diags(
        [0.008 / h**2 + 0.05 / h, -0.016 / h**2, 0.008 / h**2 - 0.05 / h], [-1, 0, 1], (n, n)
    )
    system = phisd.System(
        lambda u, r: a @ u + r * u - u**3, lambda u, r: a + sp.diags(r - 3 * u**2)
    )
    result = phisd.follow(system, np.zeros(n), value=0, to=1, switch=True)
    rates = np.sort(-np.linalg.eigvals(a.toarray()).real)
    assert values(result, "branch") == pytest.approx(rates[:2], abs=1e-7)
    assert [point.index for point in result.solutions(1)] == [2, 0, 0, 1, 1]
    assert result.solutions(1)[0].eigenvalues == pytest.approx(1 - rates[:3] + 0j)


def test_nan_is_the_edge_of_the_domain():
    result = phisd.follow(lambda x, a: x - a if a < 1 else x * np.nan, [0.0], value=0, to=2)
    assert (result.success, result.branches[0]["end"]) == (False, "left_domain")
    assert result.points[-1].value == pytest.approx(1, abs=1e-4)


def test_an_exception_passes_through():
    def gradient(x, a):
        if a > 0.5:
            raise KeyError("mine")
        return x - a

    with pytest.raises(KeyError, match="mine"):
        phisd.follow(gradient, [0.0], value=0, to=1)


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (lambda x, a: x, {"to": 1}, "needs value"),
        (lambda x, a: x, {"value": 0, "to": np.inf}, "to must be finite"),
        (lambda x, a: x, {"value": 0, "to": 1, "at": [2]}, "outside the interval"),
        ("butterfly", {"to": 1}, "vary must name"),
        ("butterfly", {"vary": "k", "to": 1}, "no parameter 'k'"),
    ],
)
def test_bad_arguments(problem, options, words):
    with pytest.raises(ValueError, match=words):
        phisd.follow(problem, [0.0, 0.0], **options)


def test_a_noisy_gradient_passes_a_branch_point():
    rng = np.random.default_rng(0)

    def gradient(x, a):
        return [x[0] - np.sin(a), x[1] ** 3 - (a - 0.5) * x[1]] + 1e-10 * rng.normal(size=2)

    result = phisd.follow(gradient, [0, 0], 0, value=0, to=1, switch=True)
    # Differences of that gradient give eigenvalues to about 1e-5.
    assert values(result, "branch") == pytest.approx([0.5], abs=1e-4)
    assert [point.index for point in result.solutions(1)] == [1, 0, 0]
