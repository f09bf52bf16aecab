"""Energies in JAX and in PyTorch. Each test is skipped for a library that is not installed."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import phisd
import pytest


@pytest.fixture(params=["jax.numpy", "torch"])
def xp(request):
    return pytest.importorskip(request.param)


def assert_exact(result, eigenvalues, how="float64, compiled"):
    assert result.success, result.message
    assert result.eigenvalues == pytest.approx(eigenvalues, rel=1e-9)
    assert how in result.notices[0]


def test_derivatives_are_exact_in_double_precision_and_the_default_stays(xp):
    def energy(x, depth):
        return 1e4 + depth * xp.cos(x[0] - 0.1) + xp.sum(xp.cosh(x[1:]) * xp.ones(1) / 3)

    result = phisd.find_saddle(energy=energy, x0=[0.3, 0.4], args=2, tol=1e-12)
    assert_exact(result, [-2, 1 / 3])
    assert result.x == pytest.approx([0.1, 0], abs=1e-11)
    assert result.energy == pytest.approx(1e4 + 2 + 1 / 3, rel=1e-15)
    assert "float32" in str(xp.ones(1).dtype)


def test_the_start_or_a_keyword_names_the_library(xp):
    def energy(x):
        return ((x**2 - 1) ** 2).sum()

    library = xp.__name__.partition(".")[0]
    assert_exact(phisd.find_saddle(energy=energy, x0=xp.asarray([0.1, 0.9]), tol=1e-12), [-4, 8])
    assert_exact(
        phisd.find_saddle(energy=energy, x0=[0.1, 0.9], tol=1e-12, derivatives=library), [-4, 8]
    )
    with pytest.warns(UserWarning, match="differences"):
        phisd.find_saddle(energy=energy, x0=[0.1, 0.9])


@pytest.mark.parametrize("size", [2, 300])
def test_a_changed_constant_is_seen(xp, size):
    weights = np.ones(size)

    def energy(x):
        return xp.sum(xp.asarray(weights) * xp.square(x)) / 2

    for lowest in -1, -2:
        weights[size // 2] = lowest
        assert_exact(phisd.find_saddle(energy=energy, x0=np.ones(size)), [lowest, 1])


@pytest.mark.parametrize("within", ["jit", "cond", "scan", "noise"])
def test_a_changed_constant_is_seen_within_jaxs_own_constructs(within):
    jax = pytest.importorskip("jax")
    weights = np.ones(300)

    def energy(x):
        def quadratic(y):
            return jax.numpy.sum(weights * y**2) / 2

        if within == "jit":
            return jax.jit(quadratic)(x)
        if within == "cond":
            return jax.lax.cond(x[0] < 9, quadratic, quadratic, x)
        if within == "scan":
            return jax.lax.scan(lambda total, _: (total + quadratic(x), None), 0.0, length=1)[0]
        return quadratic(x) + jax.random.normal(key)

    key = jax.random.key(0)
    for lowest in -1, -2:
        weights[150] = lowest
        assert_exact(phisd.find_saddle(energy=energy, x0=np.ones(300)), [lowest, 1])


def test_a_second_search_compiles_nothing(caplog):
    jax = pytest.importorskip("jax")
    for expected in True, False:
        caplog.clear()
        with jax.log_compiles():
            phisd.find_saddle(energy=lambda x: jax.numpy.cos(x).prod(), x0=[1.5, 1.4])
        assert ("Compiling" in caplog.text) == expected


def test_an_energy_may_branch(xp):
    def energy(x):
        return xp.cos(x[0]) + (x[1] ** 2 if x[1] < 1 else 2 * x[1] - 1)

    result = phisd.find_saddle(energy=energy, x0=[0.2, 1.2], tol=1e-11)
    assert_exact(result, [-1, 2], "not compiled")


def test_a_part_without_a_derivative_is_not_dropped(xp):
    def energy(x):
        held = x.detach() if hasattr(x, "detach") else sys.modules["jax"].lax.stop_gradient(x)
        return xp.cos(x[0]) + x[1] ** 2 + held[1]

    with pytest.raises(ValueError, match="does not match the energy"):
        phisd.find_saddle(energy=energy, x0=[0.3, 0.4])


def test_jax_mixed_with_numpy_gets_differences_in_double_precision():
    jnp = pytest.importorskip("jax.numpy")
    with pytest.warns(UserWarning, match="JAX could not"):
        result = phisd.find_saddle(energy=lambda x: jnp.cos(x[0]) + np.cosh(x[1]), x0=[0.3, 0.4])
    assert result.success and result.eigenvalues == pytest.approx([-1, 1], rel=1e-4)


def test_a_mistake_in_the_energy_comes_through(xp):
    with pytest.raises(Exception, match="shape|size"):
        phisd.find_saddle(energy=lambda x: xp.sum(xp.cos(x) * xp.ones(3)), x0=[0.3, 0.4])


def test_a_branch_and_a_landscape(xp):
    def tilted(x, mu):
        return xp.sum(xp.square(x) ** 2 / 4 - 1.5 * x**2 - mu * x)

    branch = phisd.follow(energy=tilted, x0=[-2.2], value=-4, to=4)
    assert [event.value for event in branch.events] == pytest.approx([2, -2], abs=1e-6)
    found = phisd.landscape(energy=tilted, x0=[0, 0], index=2, args=0.0, threads=2)
    assert [point.index for point in found.points] == [2, 1, 1, 1, 1, 0, 0, 0, 0]


def test_a_large_field_is_that_of_the_plugin(xp):
    n, h = 256, np.pi / 257

    def energy(u):
        edged = xp.nn.functional.pad(u, (1,) * 4) if hasattr(xp, "nn") else xp.pad(u, 1)
        links = xp.sum((edged[1:] - edged[:-1]) ** 2) + xp.sum((edged[:, 1:] - edged[:, :-1]) ** 2)
        return links / (2 * h**2) - xp.sum(u**4) / 4

    sine = np.sin(h * np.arange(1, n + 1))
    result = phisd.find_saddle(
        energy=energy, x0=np.outer(sine, sine), grid=phisd.Grid(length=np.pi)
    )
    formulas = dict(potential="-u^4/4", length="pi", n=n, start="sin(x)*sin(y)")
    plugin = phisd.find_saddle("field", parameters=formulas, coarse=False)
    assert result.success and result.index == 1 and result.notices[0].endswith(", compiled")
    assert result.energy_integral == pytest.approx(plugin.energy_integral, rel=1e-10)
    assert result.counts["metric_solves"] <= 1.5 * plugin.counts["metric_solves"]


def test_the_optional_libraries_are_not_imported_unasked():
    script = (
        "import sys, phisd; phisd.find_saddle(energy=lambda x: x[0]**2 - x[1]**2, x0=[1, 1]);"
        "print({'jax', 'torch', 'matplotlib', 'networkx', 'ase', 'tqdm'} & sys.modules.keys())"
    )
    folder = Path(phisd.__file__).parents[1]
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=folder
    )
    assert done.stdout == "set()\n", done.stderr
