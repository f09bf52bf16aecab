"""Systems without an energy, from Python."""

import numpy as np
import phisd
import pytest
import scipy.sparse as sparse
from scipy.linalg import eigvals
from scipy.sparse.linalg import aslinearoperator, eigs
from systems import FLOWS, advected, assert_equilibrium, equilibria, lorenz, random_matrix

FORMS = {
    "differences": lambda jacobian: None,
    "dense": lambda jacobian: lambda x: sparse.csr_array(jacobian(x)).toarray(),
    "sparse": lambda jacobian: lambda x: sparse.csr_array(jacobian(x)),
    "operator": lambda jacobian: lambda x: aslinearoperator(jacobian(x)),
}
LORENZ = lorenz(28)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", FLOWS)
def test_searches_find_every_equilibrium(name, form):
    flow = FLOWS[name]
    for number, (point, index) in enumerate(equilibria(name)):
        start = 0.8 * point + 0.02
        r = phisd.find_equilibrium(flow.rhs, start, index, FORMS[form](flow.jacobian), tol=1e-9)
        assert r.success and r.energy is None
        assert assert_equilibrium(name, r.x, r.index, r.eigenvalues, r.eigenvalue_errors) == number


@pytest.mark.parametrize("name", FLOWS)
def test_a_landscape_has_every_equilibrium(name):
    flow = FLOWS[name]
    system = phisd.System(flow.rhs, flow.jacobian)
    result = phisd.landscape(system, flow.starts[1], 2, tol=1e-9, effort=0.2)
    found = [assert_equilibrium(name, p.x, p.index, p.eigenvalues) for p in result.points]
    assert result.success and sorted(found) == list(range(len(equilibria(name))))


def test_modes_are_schur_vectors():
    result = phisd.verify(phisd.System(LORENZ.rhs), equilibria("lorenz 28")[1][0])
    assert (result.status, result.index) == ("converged", 2)
    unstable, jacobian = result.modes[:2].T, LORENZ.jacobian(result.x)
    assert unstable.T @ unstable == pytest.approx(np.eye(2))
    assert jacobian @ unstable == pytest.approx(unstable @ unstable.T @ jacobian @ unstable)


@pytest.mark.parametrize("n", [1, 2, 3, 5, 8, 20])
def test_matrices_far_from_normal_of_every_index(n):
    random = np.random.default_rng(n)
    for index in range(n + 1):
        (matrix, true), centre = random_matrix(random, n, index), random.normal(size=n)
        for jacobian in matrix, None:
            result = phisd.find_equilibrium(
                lambda x, a=matrix, c=centre: a @ (x - c), np.zeros(n), index, jacobian
            )
            assert (result.status, result.index) == ("converged", index)
            off = abs(result.eigenvalues - true[: len(result.eigenvalues)])
            assert np.all(off <= result.eigenvalue_errors)


def test_rounding_that_moves_an_eigenvalue_across_the_axis_gives_no_verdict():
    """A Jordan block of size 30 at -0.1 has eigenvalues 0.3 away, once it is rounded."""
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(30, 30)))[0]
    for value, status in (-0.1, "degenerate"), (-1, "converged"):
        matrix = basis @ (value * np.eye(30) + np.eye(30, k=1)) @ basis.T
        result = phisd.verify(phisd.System(matrix.dot, matrix), np.zeros(30))
        assert (result.status, result.index) == (status, 0)
        assert np.all(abs(result.eigenvalues - value) <= result.eigenvalue_errors)


@pytest.mark.parametrize(
    ("block", "status", "index"),
    [
        ([[0.05, 400], [-400, 0.05]], "converged", 2),  # Far from the soft modes.
        ([[-0.01, 40], [-40, -0.01]], "converged", 0),
        ([[0, 7], [-7, 0]], "degenerate", 0),
        ([[0]], "degenerate", 0),
        ([[0.5, 1], [0, 0.5]], "converged", 2),
        (np.eye(5) / 2, "converged", 5),
    ],
)
def test_no_eigenvalue_hides_in_a_large_system(block, status, index):
    stable = advected(40, 2).jacobian(np.zeros(1600)) - sparse.eye(1600)
    matrix = sparse.block_diag([np.array(block, float), stable]).tocsr()
    result = phisd.verify(phisd.System(matrix.dot, matrix), np.zeros(matrix.shape[0]))
    assert (result.status, result.index) == (status, index)
    true = np.sort_complex(np.linalg.eigvals(block))[::-1]
    assert np.all(
        abs(result.eigenvalues[: len(true)] - true) <= result.eigenvalue_errors[: len(true)]
    )


def test_a_front_on_ten_thousand_unknowns_with_no_matrix():
    flow = advected(100, 2)
    start = np.tile(np.linspace(-1, 1, 100), (100, 1))
    result = phisd.find_equilibrium(lambda u: flow.rhs(u.ravel()), start, 1)
    assert (result.status, result.index, result.modes.shape) == ("converged", 1, (2, 100, 100))
    point = flow.refine(result.x.ravel())
    true = np.sort_complex(eigs(flow.jacobian(point).tocsc(), 4, sigma=1)[0])[::-1]
    assert abs(point).max() > 0.1 and abs(point - result.x.ravel()).max() < 1e-5
    assert np.all(abs(result.eigenvalues - true[:2]) <= result.eigenvalue_errors)
    assert result.counts["hessian_products"] < start.size


@pytest.mark.parametrize("constraint", ["norm", lambda x: x @ x - 1])
def test_on_a_sphere_the_equilibria_are_eigenvectors(constraint):
    """That of the eigenvalue a has the others less a as its own."""
    random = np.random.default_rng(0)
    matrix = np.diag([5.0, 3, 2, -1]) + np.triu(random.normal(size=(4, 4)), 1)
    for index, expected in enumerate([[-2], [2, -1], [3, 1, -3], [6, 4, 3]]):
        r = phisd.find_equilibrium(matrix.dot, random.normal(size=4), index, constraint=constraint)
        assert r.success and r.eigenvalues == pytest.approx(expected, abs=1e-4)


def test_a_mass_matrix_can_change_the_index():
    matrix = np.array([[1, -2], [2, -1.5]])
    assert phisd.verify(phisd.System(matrix.dot), [0, 0]).index == 0
    result = phisd.find_equilibrium(matrix.dot, [1, 1], 2, mass=[1, 3])
    true = np.sort_complex(eigvals(matrix, np.diag([1, 3])))[::-1]
    assert result.success and result.eigenvalues == pytest.approx(true)


def test_a_declared_symmetry_is_a_zero_mode_unless_the_state_drifts_along_it():
    def turn(p):
        return np.array([-p[1], p[0], 0])

    def rhs(p):
        excess = p[0] ** 2 + p[1] ** 2 - 1
        return np.array([p[0] * (p[2] - excess), p[1] * (p[2] - excess), 3 * p[2] - 5 * excess])

    result = phisd.find_equilibrium(rhs, [1.1, 0.2, 0.1], 2, zero_modes=turn)
    assert (result.status, result.zero_modes) == ("converged", 1)
    assert result.eigenvalues[0] == pytest.approx(0.5 + 1j * np.sqrt(15) / 2, abs=1e-5)
    assert phisd.verify(phisd.System(rhs), result.x).status == "degenerate"
    wave = phisd.System(lambda p: rhs(p) + 0.05 * turn(p))
    assert phisd.verify(wave, result.x, zero_modes=turn).index is None


@pytest.mark.parametrize("mistake", [np.negative, np.transpose])
def test_a_wrong_jacobian_is_set_aside(mistake):
    r = phisd.find_equilibrium(
        LORENZ.rhs, [5, 5, 20], 2, lambda x: mistake(LORENZ.jacobian(x)), tol=1e-9
    )
    assert r.success and "Jacobian is off" in r.message
    assert_equilibrium("lorenz 28", r.x, r.index, r.eigenvalues)


def test_noise():
    random = np.random.default_rng(0)

    def rhs(x):
        return LORENZ.rhs(x) + 1e-6 * random.normal(size=3)

    result = phisd.find_equilibrium(rhs, [5, 5, 20], 2, tol=1e-4)
    true = LORENZ.spectrum(equilibria("lorenz 28")[1][0])
    assert result.success and np.all(abs(result.eigenvalues - true) <= result.eigenvalue_errors)
    result = phisd.find_equilibrium(rhs, [5, 5, 20], 2, tol=1e-9)
    assert result.status == "stalled" and "noisy" in result.message


def test_a_plugin_by_name():
    result = phisd.find_equilibrium("formula", parameters={"rhs": ["x + y", "-2*y"]})
    assert result.success and result.eigenvalues == pytest.approx([1, -2])


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: phisd.find_equilibrium(3, [1]), TypeError, "rhs must be a function"),
        (lambda: phisd.find_equilibrium(LORENZ.rhs, [1, 2, 3, 4]), ValueError, "rhs must have 4"),
        (lambda: phisd.find_equilibrium(np.sin, [1, 2], 1, np.eye(3)), ValueError, "the Jacobian"),
        (lambda: phisd.find_equilibrium("formula", jacobian=1), ValueError, "has its own"),
        (lambda: phisd.verify(phisd.System(np.sin), [0], energy=np.cos), ValueError, "no energy"),
        (
            lambda: phisd.find_equilibrium("formula", parameters={"energy": "x^2-y^2"}),
            ValueError,
            "find_saddle",
        ),
    ],
)
def test_bad_arguments(call, error, words):
    with pytest.raises(error, match=words):
        call()
