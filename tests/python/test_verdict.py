"""A verdict of `converged` is true, and a true saddle gets one."""

import numpy as np
import phisd
import pytest
import scipy.sparse as sp
from ase import Atoms
from ase.calculators.lj import LennardJones
from phisd.ase import SaddleSearch

WAYS = [{}, {"costly_gradient": True}]


def well(x):
    """Of (x² - 1)² + y², which has a saddle at the origin."""
    return np.array([4 * x[0] * (x[0] ** 2 - 1), 2 * x[1]])


def turned_quadratic(n, softest=1.0):
    """A matrix of index 1, and its eigenvalues."""
    values = np.geomspace(softest, 20, n) * np.where(np.arange(n) == 0, -1, 1)
    axes = np.linalg.qr(np.random.default_rng(n).normal(size=(n, n)))[0]
    return axes * values @ axes.T, values


def noisy(function, deviation):
    rng = np.random.default_rng(0)
    return lambda x: function(x) + deviation * rng.normal(size=x.shape)


# ---- What the verdict relies on ----


@pytest.mark.parametrize("claimed", [[4, 2], [1, 2]], ids=["unlisted mode", "listed mode"])
def test_a_hessian_with_a_wrong_sign_is_not_believed(claimed):
    result = phisd.find_saddle(well, [0, 0], 0, hessian=np.diag(claimed))
    assert (result.status, result.index) == ("degenerate", None)
    assert "Hessian does not agree with its gradient" in result.message
    assert result.eigenvalues == pytest.approx([-4, 2], rel=1e-5)


def test_one_wrong_sign_in_a_large_hessian():
    values = np.linspace(1, 100, 2000)
    truth = values * np.where(np.arange(2000) == 1234, -1, 1)
    result = phisd.verify(lambda x: truth * x, np.zeros(2000), hessian=sp.diags(values))
    assert result.status == "degenerate" and "differences of the gradient give index 1" in (
        result.message
    )


def test_a_rough_hessian_gets_a_remark_and_the_gradients_eigenvalues():
    result = phisd.find_saddle(well, [0.1, 0.1], hessian=np.diag([-4.4, 2.1]))
    assert result.success and "does not agree" in result.message
    assert result.eigenvalues == pytest.approx([-4, 2], rel=1e-5)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("block", [[[-1, 2], [-2, -1]], [[1, 4], [0, 1]], [[1, 1], [-1, 1]]])
@pytest.mark.parametrize("copies", [1, 100])
def test_a_field_that_is_no_gradient(block, copies, way):
    matrix = np.kron(np.eye(copies), block)
    for index in 0, 1, 2:
        result = phisd.find_saddle(
            lambda x: matrix @ x, np.zeros(2 * copies), index, max_iter=0, **way
        )
        assert (result.status, result.index) == ("degenerate", None)
        assert "not symmetric" in result.message


@pytest.mark.parametrize("way", WAYS)
def test_kinks(way):
    def one_sided(x):  # The curvature along y is -5 on one side.
        return [x[0], 10 * x[1] + 15 * abs(x[1])]

    def crease(x):  # Of x² + y² - 3|xy|, which rises along both axes.
        return 2 * x - 3 * np.sign(x) * np.abs(x[::-1])

    for gradient in one_sided, crease:
        result = phisd.verify(gradient, [0, 0], **way)
        assert result.status == "degenerate" and "kink" in result.message


@pytest.mark.parametrize("way", [*WAYS, {"hessian": np.diag([-1, 2])}])
@pytest.mark.parametrize("distance", [3e-4, 2e-3])
def test_a_jump_that_is_farther_off_than_the_saddle_does_not_matter(way, distance):
    def cut_off(x):
        return [-x[0], 2 * x[1] + 0.01 * (x[1] > distance)]

    assert phisd.verify(cut_off, [0, 0], 1, length=1, **way).success


@pytest.mark.parametrize("way", WAYS)
def test_a_curved_constraint_is_no_zero_mode(way):
    values = np.array([1.0, 2, 4, 7])

    def on_sphere(x):
        return values * x - (x @ (values * x)) / (x @ x) * x

    start = np.array([0.2, 1, 0.2, 0.1]) / np.sqrt(1.09)
    result = phisd.find_saddle(on_sphere, start, 1, zero_modes=lambda x: x, **way)
    assert result.status == "degenerate" and "curved constraint" in result.message

    # Rayleigh's quotient does not change with the scale, so for it the same mode is a symmetry.
    result = phisd.find_saddle(
        lambda x: on_sphere(x) / (x @ x), start, 1, zero_modes=lambda x: x, **way
    )
    assert result.success and result.zero_modes == 1


@pytest.mark.parametrize("way", WAYS)
def test_a_declared_mode_with_no_curvature_of_its_own(way):
    """xy + y² is level along x, and still has index 1."""
    result = phisd.verify(
        lambda x: [x[1], x[0] + 2 * x[1]], [0, 0], zero_modes=lambda x: [1, 0], **way
    )
    assert (result.index, result.zero_modes) == (1, 0)


# ---- Zero modes ----


@pytest.mark.parametrize("way", WAYS)
def test_the_direction_of_descent_has_the_states_shape(way):
    def gradient(x):
        g = 2 * x
        g[1, 2] = 3 * x[1, 2] ** 2
        return g

    result = phisd.verify(gradient, np.zeros((2, 3)), **way)
    assert result.status == "degenerate"
    assert result.descent_direction == pytest.approx(np.array([[0, 0, 0], [0, 0, -1]]), abs=1e-3)


@pytest.mark.parametrize(
    ("last", "status"), [(0, "converged"), (1, "converged"), (-1, "degenerate")]
)
def test_hundreds_of_undeclared_zero_modes(last, status):
    values = np.concatenate([[-1], np.linspace(1, 9, 299), np.zeros(400)])
    quartic = last * (np.arange(700) == 699)
    result = phisd.verify(
        lambda x: values * x + quartic * x**3, np.zeros(700), 1, hessian=sp.diags(values)
    )
    assert (result.status, result.index, result.zero_modes) == (status, 1, 400)
    assert result.counts["hessian_products"] < 3 * 700


def test_many_zero_modes_do_not_stall_the_eigensolver():
    values = np.concatenate([[-1], np.linspace(1, 9, 4959), np.zeros(40)])
    result = phisd.verify(lambda x: values * x, np.zeros(5000), 1, hessian=sp.diags(values))
    assert (result.status, result.zero_modes) == ("converged", 40)
    assert result.counts["hessian_products"] < 100 * 40


@pytest.mark.parametrize("way", WAYS)
def test_a_small_negative_eigenvalue_under_noise_is_no_zero_mode(way):
    values = np.array([-5, -0.003, 1, 3, 10, 20, 30, 40])
    gradient = noisy(lambda x: values * x + 30 * x**2 * (values > 0), 3e-5)
    for seed in range(10):
        assert not phisd.verify(gradient, np.zeros(8), 1, length=1, seed=seed, **way).success


def test_undeclared_rotations_of_a_cluster():
    """In a periodic box only the translations are declared."""
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) * 2 ** (1 / 6 - 3 / 2)
    atoms = Atoms("Ar4", corners + 10, cell=[20, 20, 20], pbc=True, calculator=LennardJones())
    search = SaddleSearch(atoms, index=0, logfile=None)
    assert search.run(1e-3), search.result.message
    assert search.result.zero_modes == 6


# ---- Noise ----


@pytest.mark.parametrize("way", ["differences", "costly", "hessian"])
@pytest.mark.parametrize("softest", [1, 0.05])
def test_white_noise(way, softest):
    matrix, values = turned_quadratic(30, softest)
    gradient = noisy(lambda x: matrix @ x, 1e-5)
    options = dict(costly_gradient=way == "costly", hessian=matrix if way == "hessian" else None)
    start = np.full(30, 0.05)
    result = phisd.find_saddle(gradient, start, tol=1e-3, **options)
    assert result.success and result.zero_modes == 0, result.message
    assert np.all(np.abs(result.eigenvalues - values[:2]) <= result.eigenvalue_errors)

    stalled = phisd.find_saddle(gradient, start, tol=1e-8, **options)
    assert stalled.status == "stalled" and stalled.steps < (120 if way == "costly" else 25)
    assert 0.6 < stalled.noise / (1e-5 * np.sqrt(30)) < 2
    enough = float(stalled.message.split("a tolerance of ")[1].split()[0])
    assert enough < 1e-3 and phisd.find_saddle(gradient, start, tol=enough, **options).success


@pytest.mark.parametrize("n", [30, 300])
def test_single_precision(n):
    matrix = turned_quadratic(n)[0].astype(np.float32)

    def gradient(x):
        y = x.astype(np.float32)
        return matrix @ y - matrix.sum(axis=1) * np.float32(0.7) + (y - np.float32(0.7)) ** 3

    start = np.full(n, 0.8)
    assert phisd.find_saddle(gradient, start, tol=1e-3).success
    stalled = phisd.find_saddle(gradient, start, tol=1e-9)
    assert stalled.status == "stalled" and "would do" in stalled.message
    assert stalled.njev < 3000


def test_a_smooth_gradient_has_no_noise():
    assert phisd.find_saddle(well, [0.3, 0.3]).noise is None


# ---- Cost, and its limits ----


@pytest.mark.parametrize("n", [2, 12, 60])
def test_a_costly_check_costs_one_hessian_at_most(n):
    matrix, _ = turned_quadratic(n, softest=0.01)
    result = phisd.verify(lambda x: matrix @ x + x**2, np.zeros(n), costly_gradient=True)
    assert result.success and result.index == 1
    assert result.njev <= n + 9


def test_a_costly_check_costs_far_less_on_a_large_system():
    matrix, _ = turned_quadratic(600, softest=2)
    result = phisd.find_saddle(lambda x: matrix @ x, np.full(600, 0.01), costly_gradient=True)
    assert result.success and result.check_counts["gradients"] < 70


@pytest.mark.parametrize("way", WAYS)
def test_max_calls_counts_the_check(way):
    whole = phisd.find_saddle(well, [0.3, 0.3], **way)
    assert phisd.find_saddle(well, [0.3, 0.3], max_calls=whole.njev, **way).success
    calls = []

    def counted(x):
        calls.append(x)
        return well(x)

    cut = phisd.find_saddle(counted, [0.3, 0.3], max_calls=whole.njev - 1, **way)
    assert cut.status == "max_iter" and "in the index check" in cut.message
    assert len(calls) == cut.njev == whole.njev - 1 and cut.residual < 1e-6
    with pytest.raises(ValueError, match="max_calls"):
        phisd.find_saddle(well, [0.3, 0.3], max_calls=0)


@pytest.mark.parametrize("way", WAYS)
def test_no_check_and_then_the_check_alone(way):
    result = phisd.find_saddle(well, [0.3, 0.3], check=False, **way)
    assert (result.status, result.success, result.index) == ("unverified", False, None)
    assert result.residual < 1e-6 and not any(result.check_counts.values())
    checked = phisd.verify(well, result.x, **way)
    assert checked.success and checked.index == 1 and checked.steps == 0
    assert phisd.verify(well, result.x, 0, **way).status == "wrong_index"
    assert phisd.verify(well, [1, 0], **way).index == 0
    assert not phisd.verify(well, [0.3, 0.3], **way).success


def test_a_landscape_marks_a_degenerate_point():
    found = phisd.landscape(lambda x: [x[0] ** 2 * (x[0] + 1), 2 * x[1]], [0.5, 0.1], index=1)
    assert [point.degenerate for point in found.points] == [True, False]
    assert [point.x[0] for point in found.points] == pytest.approx([0, -1], abs=1e-3)
