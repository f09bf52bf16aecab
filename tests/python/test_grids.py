"""A user's own field on a grid."""

import numpy as np
import phisd
import pytest

PADDING = dict(dirichlet="constant", neumann="edge", periodic="wrap")


def minus_laplacian(u, boundaries, spacings):
    total = np.zeros_like(u)
    for axis, (boundary, h) in enumerate(zip(boundaries, spacings, strict=True)):
        ends, edged = (boundary.split(":") * 2)[:2], u
        widths = [(0, 0)] * u.ndim
        for end, width in zip(ends, [(1, 0), (0, 1)], strict=True):
            widths[axis] = (1, 1) if end == "periodic" else width
            edged = np.pad(u if end == "periodic" else edged, widths, PADDING[end])
        total -= np.diff(edged, 2, axis) / h**2
    return total


@pytest.mark.parametrize("scale", [1, 1e-4])
@pytest.mark.parametrize("precond", ["auto", "fft", "multigrid"])
@pytest.mark.parametrize(
    ("boundaries", "cells", "waves"),
    [
        (("dirichlet", "dirichlet"), (49, 65), (1, 1)),
        (("neumann", "periodic"), (48, 64), (0, 0)),
        (("dirichlet:neumann", "neumann"), (48.5, 64), (0.5, 0)),
    ],
)
def test_the_fast_metrics_serve_a_function(boundaries, cells, waves, precond, scale):
    lengths = np.array([1, 1.5])
    spacings = lengths / cells
    lowest = np.sum((2 * np.sin(np.pi * np.array(waves) / cells / 2) / spacings) ** 2)

    def gradient(u):
        return scale * (minus_laplacian(u, boundaries, spacings) - (lowest + 2) * u + u**3)

    start = 0.1 * np.random.default_rng(0).standard_normal((48, 64))
    grid = phisd.Grid(boundary=boundaries, length=lengths)
    result = phisd.find_saddle(gradient, start, precond=precond, grid=grid, tol=1e-6 * scale)
    assert result.success and result.eigenvalues[0] == pytest.approx(-2 * scale, rel=1e-4)
    assert [axis["spacing"] for axis in result.axes] == pytest.approx(spacings)
    assert result.counts["metric_solves"] < 200


@pytest.mark.parametrize("length", [None, np.pi])
def test_a_function_of_any_size_begins_on_a_coarser_grid(length):
    shapes = set()

    def gradient(u):
        shapes.add(u.shape)
        return minus_laplacian(u, ["dirichlet"] * 2, np.pi / np.add(u.shape, 1)) - u**3

    start = np.outer(*(np.sin(np.pi * np.arange(1, n + 1) / (n + 1)) for n in (191, 255)))
    alone = phisd.find_saddle(gradient, start, grid=phisd.Grid(length=length))
    assert alone.success and shapes == {(191, 255)}
    result = phisd.find_saddle(gradient, start, grid=phisd.Grid(length=length, any_size=True))
    assert result.success and result.coarse_shape == [47, 63] and result.steps < alone.steps
    assert result.x == pytest.approx(alone.x, abs=1e-6)


def test_components_and_a_flat_state(tmp_path):
    def gradient(flat):
        u = flat.reshape(40, 30, 2)
        stiff = minus_laplacian(u, ["neumann"] * 2, [0.03] * 2) * [1, 1e-2]
        return stiff + u * [-2, 3] + u**3

    start = 0.1 * np.random.default_rng(0).standard_normal(2400)
    grid = dict(shape=(40, 30), boundary="neumann", components=["p", "q"])
    result = phisd.find_saddle(gradient, start, grid=grid, out=tmp_path, vti=True, report=True)
    assert result.success and result.components == ["p", "q"] and result.x.shape == (40, 30, 2)
    assert result.eigenvalues[0] == pytest.approx(-2, rel=1e-4) and "fft" in result.notices[0]
    assert result.counts["metric_solves"] < 200 and (tmp_path / "x.vti").exists()


def test_translations_on_a_periodic_grid_are_found():
    # A stripe of the Allen-Cahn energy can shift, and one of its two walls can move to the other.
    def gradient(u):
        return 0.01 * minus_laplacian(u, ["periodic"] * 2, [1 / 64] * 2) + u**3 - u

    start = np.outer(np.ones(64), np.sin(2 * np.pi * np.arange(64) / 64))
    result = phisd.find_saddle(gradient, start, grid="periodic")
    assert (result.success, result.index, result.zero_modes) == (True, 1, 1), result.message


def test_a_landscape_finds_the_grids_symmetries():
    def gradient(u):
        return minus_laplacian(u, ["dirichlet"] * 2, [1, 1]) + u**3 - 0.8 * u

    found = phisd.landscape(gradient, np.zeros((7, 7)), grid=True, up_to_symmetry=True)
    assert (found.group_order, found.index_sum) == (16, 1)


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ((6, 4), r"has \(6, 4\)"),
        ("free", "'free'"),
        ("periodic:neumann", "two ends"),
        (dict(length=[1, 2, 3]), "3 values"),
        (dict(length=0), "positive"),
        (dict(components=3), r"has \(4, 3\)"),
    ],
)
def test_a_wrong_grid_is_named(grid, words):
    with pytest.raises(ValueError, match=words):
        phisd.find_saddle(lambda u: u, np.ones((4, 6)), grid=grid)
