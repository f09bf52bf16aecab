"""The grid on which the user's functions hold a field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._problems import real_array
from ._specs import Array, AxisSpec, GridSpec, Shape, whole

# How far each kind of side is from the nearest point, in spacings. The order is that of the core.
MARGINS = {"dirichlet": 1.0, "neumann": 0.5, "periodic": 0.5}


@dataclass(frozen=True)
class Grid:
    """Declares that the state is a field on a rectangular grid.

    Pass it as `grid=`. phisd uses it for the preconditioners that need a grid, for the symmetries
    of a landscape, and for pictures. It adds no boundary condition and no term to the energy: your
    functions must impose the boundary condition that you declare here.

    `boundary`, `length` and `origin` each take one value, or a list with one for each axis of the
    array.

    Args:
        shape: The number of points along each axis of the array, of which x is the last. There may
            be one to three axes. If you give a shape, the state may also be flat. Default: from the
            shape of `x0`.
        boundary: "dirichlet", "neumann" or "periodic"; or a condition for each end of an axis, as
            in "dirichlet:neumann".
        length: The side lengths of the box. If you give them, write the energy as a plain sum over
            the points, because `energy_integral` and the rates multiply it by the volume of a cell.
            Default: a spacing of 1.
        origin: The coordinates of the box's lowest corner.
        components: The number or the names of the field's components, which lie along a further,
            last axis. Default: one, unless `x0` has one axis more than `shape`.
        any_size: Whether your functions work for any number of points on the same box, by taking
            the spacing from their argument's shape. A large search can then
            [begin on a coarser grid](method.md#coarse-to-fine).
    """

    shape: int | Sequence[int] | None = None
    boundary: str | Sequence[str] = "dirichlet"
    length: ArrayLike | None = None
    origin: ArrayLike = 0.0
    components: int | Sequence[str] | None = None
    any_size: bool = False


def _as_grid(given: Any) -> Grid:
    if isinstance(given, Grid):
        return given
    if isinstance(given, Mapping):
        return Grid(**given)
    if isinstance(given, str):
        return Grid(boundary=given)
    return Grid() if given is True else Grid(given)


def _layout(grid: Grid, shape: Shape) -> tuple[Shape, list[str]]:
    """The points along each axis, and the names of the components if there are several."""
    named, width = grid.components, None
    if isinstance(named, str):
        named = [name.strip() for name in named.split(",")]
    if named is not None:
        width = len(named) if isinstance(named, Sequence) else whole("components", named, 1)
    if grid.shape is None:
        points = shape if width in (None, 1) else shape[:-1]
    else:
        points = tuple(whole("the grid's shape", n, 1) for n in np.atleast_1d(grid.shape))
    if width is None:
        width = shape[-1] if shape[:-1] == points else 1
    wanted = (*points, width) if width > 1 else points
    if shape not in (wanted, (prod(wanted),)):
        raise ValueError(f"x0 has the shape {shape}, but a state on this grid has {wanted}")
    if not 1 <= len(points) <= 3:
        raise ValueError(f"a grid has one to three axes, not {len(points)}; is one for components?")
    names = named if isinstance(named, Sequence) else [f"u{i + 1}" for i in range(width)]
    return points, [str(name) for name in names] if width > 1 else []


def _for_each_axis(name: str, values: Sequence[Any], axes: int) -> list[Any]:
    if len(values) not in (1, axes):
        raise ValueError(f"the grid's {name} has {len(values)} values, but it has {axes} axes")
    return list(values) * (axes // len(values))


def _axis(points: int, boundary: str, length: float | None, origin: float) -> AxisSpec:
    ends = str(boundary).lower().split(":")
    if len(ends) > 2 or set(ends) - MARGINS.keys() or ("periodic" in ends and len(set(ends)) > 1):
        raise ValueError(
            "a boundary is 'dirichlet', 'neumann' or 'periodic', or two ends such as "
            f"'dirichlet:neumann', not {boundary!r}"
        )
    if not np.isfinite(origin) or (length is not None and not 0 < length < np.inf):
        raise ValueError("the grid's length must be positive and finite, and its origin finite")
    lower, upper = ends[0], ends[-1]
    spacing = 1.0 if length is None else length / (points - 1 + MARGINS[lower] + MARGINS[upper])
    first = origin if lower == "periodic" else origin + MARGINS[lower] * spacing
    return AxisSpec(points, spacing, first, *map(list(MARGINS).index, (lower, upper)))


def grid_spec(given: Any, shape: Shape) -> GridSpec:
    """From a Grid, its arguments as a dictionary, its shape, its boundary, or True."""
    grid = _as_grid(given)
    points, names = _layout(grid, shape)
    per_axis = dict(
        boundary=[grid.boundary] if isinstance(grid.boundary, str) else grid.boundary,
        length=[None] if grid.length is None else real_array("length", grid.length).tolist(),
        origin=real_array("origin", grid.origin).tolist(),
    )
    columns = [_for_each_axis(name, values, len(points)) for name, values in per_axis.items()]
    axes = [_axis(*row) for row in zip(points, *columns, strict=True)]
    if grid.any_size and len(shape) < len(points) + bool(names):
        raise ValueError("with any_size, x0 must have the grid's shape, and not be flat")
    return GridSpec(axes[::-1], names, bool(grid.any_size))


def on_other_points(grid: GridSpec, state: Array, points: Sequence[int]) -> tuple[GridSpec, Array]:
    """The same box, and the state's nearest values there. `points` begin with those along x."""
    axes = []
    for axis, count in zip(grid.axes, points, strict=True):
        lower, upper = (list(MARGINS)[kind] for kind in (axis.lower, axis.upper))
        length = axis.spacing * (axis.points - 1 + MARGINS[lower] + MARGINS[upper])
        origin = axis.origin - (0 if lower == "periodic" else MARGINS[lower] * axis.spacing)
        axes.append(_axis(count, f"{lower}:{upper}", length, origin))
    picked = (np.arange(n) * m // n for n, m in zip(points[::-1], state.shape, strict=False))
    return replace(grid, axes=axes), state[np.ix_(*picked)]
