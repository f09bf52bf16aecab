"""Constraints and mass matrices, against published values and generalised eigenproblems."""

import numpy as np
import phisd
import pytest
import scipy.linalg as la
import scipy.sparse as sp
from applications import CONDENSATE, DISC, NEMATIC, THOMSON, coulomb, nodes, polygons
from scipy.optimize import LinearConstraint, NonlinearConstraint
from scipy.spatial import Delaunay

CHARGES = dict(gradient=lambda x: coulomb(x)[1], energy=lambda x: coulomb(x)[0])


def lengths(x):
    return (np.sum(x**2, axis=1) - 1) / 2


def length_slopes(x):
    return la.block_diag(*x)


@pytest.mark.parametrize(
    ("layers", "energy", "index", "lowest", "constraint"),
    [(*state, form) for state in THOMSON for form in ("unit", (lengths, length_slopes))]
    + [(*THOMSON[1], lengths)],
)
def test_thomson(layers, energy, index, lowest, constraint):
    result = phisd.find_saddle(x0=polygons(layers), index=index, constraint=constraint, **CHARGES)
    assert result.success, result.message
    assert (result.index, result.zero_modes) == (index, 3)
    assert result.energy == pytest.approx(energy, abs=1e-6)
    assert result.eigenvalues[0 if index else 3] == pytest.approx(lowest, abs=1e-4)
    assert abs(lengths(result.x)).max() < 1e-12
    # By Euler's theorem on a function of degree -1.
    assert result.multipliers.sum() == pytest.approx(-energy, abs=1e-6)


def test_thomson_landscape():
    def distance(a, b):
        return la.norm(np.sort(a @ a.T, axis=None) - np.sort(b @ b.T, axis=None))

    found = phisd.landscape(
        x0=polygons([(5, 0)]),
        index=2,
        constraint="unit",
        zero_modes=lambda x: [np.cross(axis, x) for axis in np.eye(3)],
        distance=distance,
        max_points=20,
        **CHARGES,
    )
    assert found.success
    points = {(point.index, round(point.energy, 6)) for point in found.points}
    assert {(index, round(energy, 6)) for _, energy, index, _ in THOMSON[:3]} <= points


def pencil(n, seed=0):
    a, b = np.random.default_rng(seed).standard_normal((2, n, n))
    return a + a.T, b @ b.T / n + np.eye(n)


@pytest.mark.parametrize("n", [6, 120])
@pytest.mark.parametrize("index", [0, 2])
@pytest.mark.parametrize("general", [False, True])
def test_saddles_on_an_ellipsoid_are_eigenvectors(n, index, general):
    a, b = pencil(n)
    values = la.eigvalsh(a, b)
    equation = (lambda x: (x @ b @ x - 1) / 2, lambda x: b @ x)
    result = phisd.find_saddle(
        lambda x: a @ x,
        np.cos(np.arange(n)),
        index,
        hessian=a,
        mass=b,
        constraint=equation if general else "norm",
    )
    assert result.success, result.message
    assert result.multipliers == pytest.approx([values[index]], abs=1e-8)
    gaps = np.delete(values - values[index], index)
    assert result.eigenvalues == pytest.approx(gaps[: index + 1], rel=1e-3)
    assert result.x @ b @ result.x == pytest.approx(1, abs=1e-12)


def test_scipy_forms_and_redundant_equations():
    """On the unit circle in the plane z = 0, x + 3 z has its maximum at (1, 0, 0)."""
    sphere = NonlinearConstraint(lambda x: x @ x, 1, 1)
    plane = LinearConstraint([[0, 0, 1]], 0, 0)
    again = {"type": "eq", "fun": lambda x, scale: scale * x[2], "args": (2,)}
    for constraint in [sphere, plane], [sphere, plane, again]:
        result = phisd.find_saddle(lambda x: [1, 0, 3], [2, 1, 1], 1, constraint=constraint)
        assert result.success, result.message
        assert result.x == pytest.approx([1, 0, 0], abs=1e-6)
        assert result.eigenvalues == pytest.approx([-1], abs=1e-5)
        assert result.multipliers[0] == pytest.approx(0.5)
        assert result.multipliers[1:] @ [1, 2][: len(constraint) - 1] == pytest.approx(3)


def test_height_on_a_torus_has_its_four_critical_points():
    def torus(p):
        return (np.hypot(p[0], p[2]) - 2) ** 2 + p[1] ** 2 - 1

    found = phisd.landscape(
        lambda p: [0, 0, 1], [0.3, 0.2, 3], 2, lambda p: p[2], constraint=torus, max_points=10
    )
    assert [(p.index, round(p.energy, 6)) for p in found.points] == [
        (2, 3),
        (1, 1),
        (1, -1),
        (0, -3),
    ]


def test_a_symmetry_of_a_level_set_gets_no_sign():
    """The top of a torus that lies flat is a circle, with one falling direction."""

    def torus(p):
        return (np.hypot(p[0], p[1]) - 2) ** 2 + p[2] ** 2 - 1

    result = phisd.verify(
        lambda p: [0, 0, 1], [1.2, 1.6, 1], hessian=np.zeros((3, 3)), constraint=torus
    )
    assert (result.status, result.index, result.zero_modes) == ("converged", 1, 1)


def disc_of_elements(rings, element="ElementTriP1", grading=1):
    """Lane-Emden's equation on the unit disc, with a mesh and matrices from scikit-fem."""
    skfem = pytest.importorskip("skfem")
    from skfem.models.poisson import laplace, mass

    z = np.concatenate(
        [[0]]
        + [k / rings * np.exp(1j * np.pi * np.arange(6 * k) / (3 * k)) for k in range(1, rings + 1)]
    )
    triangles = Delaunay(np.c_[z.real, z.imag]).simplices.T.copy()
    z = z * abs(z) ** (grading - 1)
    basis = skfem.Basis(
        skfem.MeshTri(np.array([z.real, z.imag]), triangles), getattr(skfem, element)()
    )
    free = basis.complement_dofs(basis.get_dofs())
    k, m = laplace.assemble(basis)[free][:, free], mass.assemble(basis)
    w = np.ravel(m.sum(1))[free]
    return dict(
        gradient=lambda u: k @ u - w * u**3,
        x0=3.5 * (1 - (basis.doflocs[:, free] ** 2).sum(0)) ** 2,
        energy=lambda u: u @ k @ u / 2 - w @ u**4 / 4,
        hessian=lambda u: k - sp.diags(3 * w * u**2),
        mass=m[free][:, free],
    )


def test_the_disc_of_elements():
    reference = {
        16: (10.9227869, -14.33406, 3.84011),
        32: (10.9737480, -14.24839, 3.81891),
        64: (10.9862255, -14.22796, 3.81476),
    }
    work = []
    for rings, (energy, *eigenvalues) in reference.items():
        result = phisd.find_saddle(**disc_of_elements(rings))
        assert (result.success, result.index, result.zero_modes) == (True, 1, 0)
        assert result.energy == pytest.approx(energy, abs=1e-6)
        assert result.eigenvalues == pytest.approx(eigenvalues, rel=1e-3)
        work.append((result.steps, result.counts["metric_solves"]))
    assert work[2][0] <= work[0][0] + 1 and work[2][1] <= 1.3 * work[0][1]


@pytest.mark.parametrize("precond", ["auto", "multigrid"])
def test_a_graded_mesh_costs_no_more(precond):
    even, graded = (
        phisd.find_saddle(**disc_of_elements(48, grading=grading), precond=precond)
        for grading in (1, 2)
    )
    assert graded.success and graded.eigenvalues == pytest.approx([-14.221, 3.813], rel=0.01)
    assert graded.counts["metric_solves"] <= 3 * even.counts["metric_solves"]


def test_a_large_mass_matrix_is_iterated_on():
    n = 60_000
    h = np.pi / (n + 1)
    k = sp.diags([-1.0, 2, -1], [-1, 0, 1], (n, n)) / h
    m = sp.diags([1.0, 4, 1], [-1, 0, 1], (n, n)) * h / 6
    a = (k - 2.5 * m).tocsr()
    result = phisd.verify(lambda u: a @ u, np.zeros(n), hessian=a, mass=m)
    assert result.success and result.eigenvalues == pytest.approx([-1.5, 1.5], rel=1e-3)
    with pytest.raises(ValueError, match="positive definite"):
        phisd.verify(lambda u: a @ u, np.zeros(n), mass=m - sp.eye(n) * 0.35 * h)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (dict(mass=[[1, 2, 0, 0], [2, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]), "positive definite"),
        (dict(mass=np.ones((4, 4))), "positive definite"),
        (dict(mass=[1, 1, 0, 1]), "positive definite, but its diagonal has 0 in row 2"),
        (dict(mass=np.eye(3)), r"shape \(4, 4\)"),
        (dict(mass=np.triu(np.ones((4, 4)))), "symmetric"),
        (dict(mass=np.nan), "NaN"),
        (dict(constraint="unit", x0=[[1, 0], [0, 0]]), "cannot be normalised: its vector 1"),
        (dict(constraint="norm", x0=[0, 0]), "cannot be normalised"),
        (dict(constraint="unit", x0=[[1], [2]]), "2 or more"),
        (dict(constraint="unit", mass=[1, 2, 1, 1]), "lump"),
        (dict(constraint="sphere"), "'norm', 'unit'"),
        (dict(constraint=lambda x: np.sum(x**2) + 1), "cannot be brought onto"),
        (dict(constraint=lambda x: [x.sum(), x.sum() - 1]), "cannot be brought onto"),
        (dict(constraint=lambda x: 0.0), "Jacobian is zero"),
        (dict(constraint={"type": "ineq", "fun": np.sum}), "no inequalities"),
        (dict(constraint=(np.sum, lambda x: [1, 1])), "Jacobian must have 4"),
        (dict(constraint="unit", index=3), "0 to 2"),
    ],
)
def test_what_cannot_work_is_refused_in_a_line(given, words):
    with pytest.raises(ValueError, match=words) as refusal:
        phisd.find_saddle(**dict(gradient=lambda x: x, x0=[[1, 2], [3, 4]], index=0) | given)
    assert "\n" not in str(refusal.value)


def test_a_plugin_takes_starts_in_either_layout_and_gives_its_own():
    parameters = NEMATIC | dict(mu=30, n=(12, 10))
    first = phisd.find_saddle("field", index=0, parameters=parameters | dict(start=[0, 1]))
    assert first.x.shape == (10, 12, 2) and first.components == ["q1", "q2"]
    for x0 in first.x, np.moveaxis(first.x, -1, 0), first.x.ravel():
        again = phisd.find_saddle("field", x0, 0, parameters=parameters)
        assert again.steps == 0 and np.array_equal(again.x, first.x)


def test_a_plugin_fills_the_box_around_its_domain():
    steps = []
    parameters = DISC | dict(n=15, boundary_value=0.25)
    result = phisd.find_saddle("field", parameters=parameters, callback=steps.append)
    assert result.x.shape == steps[0].x.shape == steps[0].gradient.shape == (15, 15)
    assert result.x[0, 0] == steps[0].x[0, 0] == 0.25 and result.modes[0, 0, 0] == 0
    again = phisd.find_saddle("field", result.x, parameters=parameters, v0=result.modes[0])
    assert again.steps == 0
    found = phisd.landscape("field", result.x, 1, parameters=parameters, max_points=2)
    assert found.points[0].x == pytest.approx(result.x, abs=1e-5)


def test_a_plugin_gives_the_chemical_potential():
    result = phisd.find_saddle("field", parameters=CONDENSATE | dict(start=nodes(1)))
    assert result.multipliers / 2 == pytest.approx([14.8498779], abs=1e-6)
