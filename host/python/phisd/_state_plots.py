"""States as lines, images, arrows, directors and atoms. Importing this needs matplotlib."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np

from ._atom_plots import atoms, broadside
from ._specs import Array

Fields = Mapping[str, Any]
Places = Sequence[tuple[float, float]]  # The origin and the spacing along each axis.

MOST_MARKERS = 64
MOST_ARROWS, MOST_ARROWS_IN_THUMBNAIL = 32, 16  # Along an axis.
FREE_MOTIONS = 5  # Atoms with this many zero modes may be turned at will.


def _line(ax: Any, x: Array, places: Places, names: Sequence[str]) -> None:
    origin, spacing = places[0] if places else (0, 1)
    marker = "." if len(x) <= MOST_MARKERS else ""
    lines = ax.plot(origin + spacing * np.arange(len(x)), x, marker=marker)
    if x.ndim > 1:
        for text in ax.legend(lines, names[: len(lines)]).get_texts():
            text.set_parse_math(False)


def _image(ax: Any, values: Array, places: Places, label: str, **colours: Any) -> None:
    y_range, x_range = (
        (origin - spacing / 2, origin + (n - 0.5) * spacing)
        for n, (origin, spacing) in zip(values.shape, places, strict=False)
    )
    ax.imshow(values, origin="lower", extent=(*x_range, *y_range), label=label, **colours)
    ax.set(xlabel="x", ylabel="y")


def _arrows(ax: Any, field: Array, places: Places, directors: bool, most: int) -> None:
    """Of the first two components. Directors are those of the tensor [[q1, q2], [q2, -q1]]."""
    stride = ceil(max(field.shape[:2]) / most)
    rows, columns = (np.arange((n - 1) % stride // 2, n, stride) for n in field.shape[:2])
    (y0, dy), (x0, dx) = places
    shown = field[np.ix_(rows, columns)] / (np.linalg.norm(field, axis=-1).max() or 1)
    vectors = shown[..., 0] + 1j * shown[..., 1]
    heads = dict(headwidth=3.5, headlength=3.5, headaxislength=3.2)
    if directors:
        vectors, heads = 0.8 * np.sqrt(vectors), dict(headwidth=1, headlength=0, headaxislength=0)
    cell = stride * min(dx, dy)
    sizes = dict(units="xy", scale_units="xy", scale=1 / cell, width=0.11 * cell, pivot="middle")
    x, y = x0 + dx * columns, y0 + dy * rows
    ax.quiver(x, y, vectors.real, vectors.imag, snap=False, **sizes, **heads)


def _plane(
    ax: Any, field: Array, places: Places, names: Sequence[str], kind: str, most: int
) -> None:
    """Several components. The norm of spins says nothing, so they get arrows unasked."""
    norm, count = np.linalg.norm(field, axis=-1), field.shape[-1]
    if kind == "state" and not (count in (2, 3) and np.allclose(norm[norm > 0], 1) and norm.any()):
        return _image(ax, norm, places, "norm of the components")
    if count == 3:
        top = norm.max() or 1
        _image(ax, field[..., 2], places, names[2], cmap="coolwarm", clim=(-top, top), alpha=0.7)
    else:
        _image(ax, norm, places, "norm of the components", cmap="Spectral", vmin=0, alpha=0.75)
    _arrows(ax, field, places, kind == "directors", most)


def _draw(ax: Any, x: Array, layout: Fields, component: int | None, kind: str, most: int) -> None:
    grid, names = layout.get("axes") or [], layout.get("components") or []
    x = x.reshape(-1, 3) if layout.get("free_atoms") else x
    if grid and x.ndim == 1 and x.size:  # The user's functions take the field flat.
        x = x.reshape([axis["points"] for axis in grid] + [len(names)] * (len(names) > 1))
    is_table = not grid and x.ndim == 2 and x.shape[1] <= 3  # Of positions or vectors.
    several = len(names) > 1 or is_table
    names, label = names or ["x", "y", "z"], "state"
    if component is not None:
        if not several:
            raise ValueError("this state has no components")
        x, several, label = x[..., component], False, names[component]
    counts = {"arrows": (2, 3), "directors": (2,)}.get(kind)
    if counts and not (several and x.ndim > 2 and x.shape[-1] in counts):
        wanted = " or ".join(map(str, counts))
        raise ValueError(f"{kind} need a field of {wanted} components on a grid of 2 or 3 axes")
    places = [(axis["origin"], axis["spacing"]) for axis in grid] or [(0, 1)] * x.ndim
    if x.ndim - several <= 1:
        _line(ax, np.atleast_1d(x), places, names)
        ax.set_xlabel("x" if grid else "row" if is_table else "unknown")
        ax.set_ylabel(label, parse_math=False)
        return
    while x.ndim - several > 2:
        x, places = x[len(x) // 2], places[1:]
    if several:
        _plane(ax, x, places, names, kind, most)
    else:
        _image(ax, x, places, label)


def _colour_bar(ax: Any, image: Any) -> None:
    ax.figure.colorbar(image, ax=ax).set_label(image.get_label(), parse_math=False)


def _has_atoms(layout: Fields, kind: str) -> bool:
    return bool(layout.get("free_atoms")) and kind == "state"


def state(ax: Any, point: Fields, layout: Fields, component: int | None, kind: str) -> None:
    """Atoms, a line, or an image, which in 3D is of the middle slice."""
    if _has_atoms(layout, kind) and component is None:
        is_free = (point.get("zero_modes") or 0) >= FREE_MOTIONS
        return atoms(ax, point["x"].reshape(-1, 3), layout.get("numbers"), is_free)
    before = len(ax.images)
    _draw(ax, point["x"], layout, component, kind, MOST_ARROWS)
    for image in ax.images[before:]:
        _colour_bar(ax, image)


def _structures(
    frames: Sequence[Any], points: Sequence[Fields], layout: Fields, alike: bool
) -> None:
    structures = [point["x"].reshape(-1, 3) for point in points]
    is_free = all(point["zero_modes"] >= FREE_MOTIONS for point in points)
    if is_free:
        structures = broadside(structures) if alike else [broadside([s])[0] for s in structures]
    for frame, positions in zip(frames, structures, strict=True):
        atoms(frame, positions, layout.get("numbers"), is_free)
        frame.set_axis_off()


def thumbnails(
    ax: Any, boxes: Sequence[Any], points: Sequence[Fields], layout: Fields, kind: str, alike: bool
) -> None:
    """Each point's state in its box within `ax`, all on one scale. `alike` turns atoms alike."""
    frames = [ax.inset_axes(box, xticks=[], yticks=[]) for box in boxes]
    if _has_atoms(layout, kind):
        _structures(frames, points, layout, alike)
    else:
        for frame, point in zip(frames, points, strict=True):
            _draw(frame, point["x"], layout, None, kind, MOST_ARROWS_IN_THUMBNAIL)
    limits = np.array([frame.axis() for frame in frames])
    low, high = limits.min(0), limits.max(0)
    for frame in frames:
        frame.set(xlabel="", ylabel="", xlim=(low[0], high[1]), ylim=(low[2], high[3]))
        if legend := frame.get_legend():
            legend.remove()
    if images := [image for frame in frames for image in frame.images]:
        ranges = [image.get_clim() for image in images]
        for image in images:
            image.set_clim(np.min(ranges), np.max(ranges))
        _colour_bar(ax, images[0])
