"""The field problem: its grids, its constraint and its symmetry."""

import itertools
from functools import reduce

import energies
import numpy as np
import pytest
import scipy.sparse as sp
from harness import flags, solve
from probe import (
    Problem,
    Refusal,
    assert_agrees_with_differences,
    assert_close,
    assert_equals_oracle,
)

BOUNDARIES = ("dirichlet", "neumann", "periodic")
WELL = {"potential": "(1-u^2)^2/4", "kappa": 0.02, "boundary": "periodic"}
LANE_EMDEN = {"potential": "-u^4/4", "length": "pi", "start": "1.2*sin(x)*sin(y)"}


def listed(values):
    return ",".join(map(str, values))


def axis(n, length, boundary):
    """The coordinates, the spacing, and the Laplacian as D'D with a row of D for each edge."""
    h = length / (n + (boundary == "dirichlet"))
    eye = np.eye(n)
    ends = {
        "dirichlet": [0 * eye[:1], eye, 0 * eye[:1]],
        "neumann": [eye],
        "periodic": [eye, eye[:1]],
    }
    d = sp.csr_matrix(np.diff(np.vstack(ends[boundary]), axis=0) / h)
    return (
        h * (np.arange(n) + {"dirichlet": 1, "neumann": 0.5, "periodic": 0}[boundary]),
        h,
        d.T @ d,
    )


@pytest.mark.parametrize(
    "shape", [(1,), (2,), (3,), (600,), (1, 2), (2, 1, 5), (515, 2), (7, 9, 11)]
)
def test_every_grid_has_the_stated_energy(shape):
    for boundaries in itertools.product(BOUNDARIES, repeat=len(shape)):
        lengths = (1.5, 2, 0.7)[: len(shape)]
        lines, spacings, laplacians = zip(*map(axis, shape, lengths, boundaries), strict=True)
        coordinates = np.meshgrid(*lines[::-1], indexing="ij")[::-1]
        w = sum((k + 1) * c.ravel() for k, c in enumerate(coordinates))
        text = "+".join(["x", "2*y", "3*z"][: len(shape)])
        problem = Problem(
            "field",
            potential=f"({text})*u^3 + cos(u)",
            start=text,
            kappa="3/10",
            dim=len(shape),
            n=listed(shape),
            length=listed(lengths),
            boundary=listed(boundaries),
        )
        oracle = energies.field(
            sp.csr_matrix(0.3 * reduce(sp.kronsum, laplacians)),
            lambda u, w=w: w * u**3 + np.cos(u),
            lambda u, w=w: 3 * w * u**2 - np.sin(u),
            lambda u, w=w: 6 * w * u - np.cos(u),
            w,
            1,
            1,
        )
        assert_close(problem.start(), w)
        assert problem.weight == pytest.approx(np.sqrt(np.prod(spacings)))
        assert not problem.has_distance and problem.most_modes == 0
        assert_equals_oracle(problem, oracle, np.random.default_rng(0).standard_normal(problem.n))


def test_it_equals_lane_emden():
    problem, oracle = Problem("field", n=40, **LANE_EMDEN), energies.lane_emden(40)
    assert problem.weight == pytest.approx(oracle.weight, rel=1e-15)
    assert_close(problem.start(), oracle.start)
    assert_equals_oracle(problem, oracle, oracle.start**2)
    ours = solve("--problem", "field", *flags("-P", LANE_EMDEN))
    theirs = solve("--problem", "lane_emden", "-P", "n=64")
    assert (ours["status"], ours["steps"]) == ("converged", theirs["steps"])
    assert ours["energy"] == pytest.approx(1636.81682455, rel=1e-11)
    assert ours["eigenvalues"] == pytest.approx([-4.947426, 1.308565], rel=1e-5)


def test_conserve_projects_the_gradient_and_the_products():
    free, fixed = (Problem("field", n=9, conserve=flag, **WELL) for flag in ("false", "true"))
    u, v = np.random.default_rng(0).standard_normal((2, 81)) + 0.3
    projector = np.eye(81) - 1 / 81
    assert fixed.constraints == 1 and (fixed.zero_modes(u)[0] == 1).all()
    assert_close(fixed.gradient(u), projector @ free.gradient(u))
    fixed.linearize(u)
    assert_close(fixed.product(v), projector @ free.hessian(u) @ projector @ v)
    assert_close(fixed.hessian(u), free.hessian(u))
    assert_agrees_with_differences(fixed, u, projector @ v)


def search(tmp_path, parameters, *options):
    result = solve("--problem", "field", *flags("-P", parameters), *options, "--out", tmp_path)
    assert result["status"] == "converged", result["message"]
    return result, np.load(tmp_path / "x.npy").ravel()


def test_a_critical_nucleus_keeps_its_mean(tmp_path):
    parameters = WELL | {
        "kappa": 0.002,
        "n": 48,
        "conserve": "true",
        "start": "-0.7 + 0.8*exp(-((x-0.5)^2 + (y-0.5)^2)/0.015)",
    }
    problem = Problem("field", **parameters)
    result, u = search(tmp_path, parameters)
    assert result["index"] == 1 and len(problem.zero_modes(u)) == 3
    assert u.mean() == pytest.approx(problem.start().mean(), abs=1e-12)
    assert (
        np.ptp(u) > 0.3
        and np.ptp(Problem("field", **parameters | {"conserve": "false"}).gradient(u)) < 1e-4
    )


def test_a_stripe_has_one_zero_mode_and_a_ripple_is_none(tmp_path):
    result, u = search(tmp_path, WELL | {"start": "0.5*sin(2*pi*x+0.3) + 0.01*noise"})
    assert (result["index"], result["zero_modes"]) == (1, 1)
    assert result["energy_integral"] == pytest.approx(0.242521, abs=1e-6)
    problem = Problem("field", **WELL)
    (mode,) = problem.zero_modes(u)
    assert np.linalg.norm(problem.hessian(u) @ mode) < 1e-4 * np.linalg.norm(mode)
    ripple = Problem("field", **WELL, start="sin(2*pi*y)").start()
    assert len(problem.zero_modes(u + 1e-4 * ripple)) == 1
    for level, size in itertools.product((0, 1), (0, 1e-12, 1e-6, 1e-3)):
        assert len(problem.zero_modes(level + size * ripple)) == 0


def test_walls_that_the_grid_pins_have_no_zero_mode(tmp_path):
    walls = {"kappa": 2e-4, "dim": 1, "start": "tanh(8*sin(2*pi*(x+1/128)))"}
    result, u = search(tmp_path, WELL | walls, "--index", 0)
    lowest = np.linalg.eigvalsh(Problem("field", **WELL | walls).hessian(u).toarray())[0]
    assert result["zero_modes"] == 0 and lowest > 1e-4
    assert result["eigenvalues"][0] == pytest.approx(lowest, rel=1e-3)


def pattern(shape, shift, form):
    grids = np.meshgrid(*(np.arange(n) for n in shape[::-1]), indexing="ij")[::-1]
    return form(*(2 * np.pi * (g + s) / n for g, s, n in zip(grids, shift, shape, strict=True)))


@pytest.mark.parametrize(
    ("shape", "form"),
    [
        ((101,), lambda x: np.tanh(2 * np.sin(x))),
        ((64,), lambda x: np.sin(5 * x) + 1e-3 * np.cos(x)),
        ((32, 45), lambda x, y: 50 + np.exp(np.sin(x) * np.cos(y + 1) + np.sin(y))),
        ((32, 32), lambda x, y: np.exp(np.sin(y))),
        ((32, 32), lambda x, y: np.exp(np.sin(x + y))),
        ((32, 32), lambda x, y: np.sin(x) + 1e-4 * np.sin(y)),
        ((40, 40), lambda x, y: np.sin(3 * x) * np.sin(2 * y) + 1e-3 * np.sin(x + y)),
        ((12, 9, 10), lambda x, y, z: np.sin(x + z) * np.cos(2 * y) + np.sin(y - z)),
    ],
)
def test_distance_ignores_shifts_by_fractions_of_a_cell(shape, form):
    problem = Problem("field", dim=len(shape), n=listed(shape), **WELL)
    a = pattern(shape, np.zeros(len(shape)), form)
    rng = np.random.default_rng(0)
    for shift in [np.full(len(shape), 0.5), *rng.uniform(-50, 50, (10, len(shape)))]:
        b = pattern(shape, shift, form)
        assert problem.distance(a, b) < 1e-7 * np.linalg.norm(a - a.mean())
        assert problem.distance(a, b + 0.01) == pytest.approx(0.01 * np.sqrt(a.size))


@pytest.mark.parametrize("change", [{"boundary": "periodic,neumann"}, {"potential": "u^4*sin(y)"}])
def test_distance_shifts_along_symmetric_axes_only(change):
    problem = Problem("field", n=16, **WELL | change)
    a = np.random.default_rng(0).standard_normal((16, 16))
    assert problem.most_modes == 1
    assert problem.distance(a, np.roll(a, 5, axis=1)) < 1e-12
    assert problem.distance(a, np.roll(a, 5, axis=0)) > 10
    assert problem.distance(0 * a, 0 * a + 1) == pytest.approx(16)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"kapa": 1}, "did you mean 'kappa'"),
        ({"boundry": "neumann"}, "did you mean 'boundary'"),
        ({"boundary": "periodc"}, "did you mean 'periodic'"),
        ({"boundary": ","}, "dirichlet, neumann or periodic"),
        ({"n": "4,5,6", "dim": 2}, "n has 3 values and dim is 2"),
        ({"length": "1,-1"}, "length must be above 0"),
        ({"length": 1e-200}, "other units"),
        ({"kappa": 0}, "kappa must be above 0"),
        ({"potential": "z*u"}, "no z with dim=2"),
        ({"start": "u"}, "the variables are noise, x and y"),
        ({"start": "1/(x-0.5)"}, "not finite at x = 0.5, y = 0"),
        ({"n": 1, "conserve": "true"}, "raise n"),
    ],
    ids=str,
)
def test_refusals(parameters, words):
    with pytest.raises(Refusal, match=words):
        Problem("field", **WELL | parameters).start()
