"""Pictures of results, by matplotlib. Each function draws on the axes that it is given."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ._extras import optional
from ._specs import Array

Fields = Mapping[str, Any]

MOST_LABELS = 40
MOST_MARKERS = 64


def axes(given: Any) -> Any:
    return optional("matplotlib.pyplot", "plot").subplots()[1] if given is None else given


def _whole_numbers(axis: Any) -> None:
    axis.set_major_locator(optional("matplotlib.ticker", "plot").MaxNLocator(integer=True))


def _style(index: int) -> dict[str, Any]:
    return dict(color=f"C{index % 10}", marker="o^sDvP"[index % 6])


def _energy_key(rows: Sequence[Fields]) -> str | None:
    keys = "energy_integral", "energy"
    return next((key for key in keys if any(row.get(key) is not None for row in rows)), None)


def _mark_by_index(ax: Any, points: Sequence[Fields], places: Sequence[Any]) -> None:
    groups = defaultdict(list)
    for point, place in zip(points, places, strict=True):
        groups[point["index"]].append(place)
    for index in sorted(groups):
        ax.scatter(*np.transpose(groups[index]), label=f"index {index}", zorder=3, **_style(index))
    if groups:
        ax.legend()


def _atoms(ax: Any, positions: Array) -> None:
    """From above, with the nearest drawn last."""
    x, y, z = positions[np.argsort(positions[:, 2])].T
    dots = ax.scatter(x, y, c=z, s=np.clip(6000 / max(len(z), 1), 10, 400), edgecolors="k")
    ax.figure.colorbar(dots, ax=ax, label="z")
    ax.set(xlabel="x", ylabel="y", aspect="equal")
    ax.margins(0.15)


def state(ax: Any, x: Array, layout: Fields, component: int | None) -> None:
    """A line, or an image: of the middle slice in 3D, and of the norm of several components."""
    grid, names = layout.get("axes") or [], layout.get("components") or []
    if layout.get("free_atoms") and component is None:
        return _atoms(ax, x.reshape(-1, 3))
    x = x.reshape(-1, 3) if layout.get("free_atoms") else x
    if grid and x.ndim == 1 and x.size:  # The user's functions take the field flat.
        x = x.reshape([axis["points"] for axis in grid] + [len(names)] * (len(names) > 1))
    is_table = not grid and x.ndim == 2 and x.shape[1] <= 3  # Of positions or vectors.
    several = len(names) > 1 or is_table
    label = "state"
    if component is not None:
        if not several:
            raise ValueError("this state has no components")
        x, several, label = x[..., component], False, (names or "xyz")[component]
    places = [
        (axis["origin"], axis["spacing"]) for axis in grid or [dict(origin=0, spacing=1)] * x.ndim
    ]
    if x.ndim - several <= 1:
        x = np.atleast_1d(x)
        origin, spacing = places[0] if places else (0, 1)
        marker = "." if len(x) <= MOST_MARKERS else ""
        lines = ax.plot(origin + spacing * np.arange(len(x)), x, marker=marker)
        if several:
            for text in ax.legend(lines, names or list("xyz")[: len(lines)]).get_texts():
                text.set_parse_math(False)
        ax.set_xlabel("x" if grid else "row" if is_table else "unknown")
        ax.set_ylabel(label, parse_math=False)
        return
    if several:
        x, label = np.linalg.norm(x, axis=-1), "norm of the components"
    while x.ndim > 2:
        x, places = x[len(x) // 2], places[1:]
    y_range, x_range = (
        (origin - spacing / 2, origin + (n - 0.5) * spacing)
        for n, (origin, spacing) in zip(x.shape, places, strict=False)
    )
    image = ax.imshow(x, origin="lower", extent=(*x_range, *y_range))
    ax.figure.colorbar(image, ax=ax).set_label(label, parse_math=False)
    ax.set(xlabel="x", ylabel="y")


def history(ax: Any, steps: Sequence[Fields]) -> None:
    ax.plot([step["step"] for step in steps], [step["residual"] for step in steps], marker=".")
    if any(step["residual"] > 0 for step in steps):
        ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="step", ylabel="residual")
    _whole_numbers(ax.xaxis)


def landscape(ax: Any, points: Sequence[Fields], edges: Sequence[Fields]) -> None:
    """Energy, or else the index, against each point's place among those of its index."""
    key = _energy_key(points) or "index"
    above = defaultdict(list)
    for edge in edges:
        high, low = sorted((edge["from"], edge["to"]), key=lambda i: -points[i]["index"])
        above[low].append(high)
    across: dict[int, float] = {}

    def pull(point: Fields) -> float:
        return float(np.mean([across[i] for i in above[point["id"]] if i in across] or [0.5]))

    for index in sorted({point["index"] for point in points}, reverse=True):
        row = sorted((point for point in points if point["index"] == index), key=pull)
        across |= {point["id"]: (i + 0.5) / len(row) for i, point in enumerate(row)}
    places = [(across[p["id"]], np.nan if p.get(key) is None else p[key]) for p in points]
    segments = [(places[edge["from"]], places[edge["to"]]) for edge in edges]
    collections = optional("matplotlib.collections", "plot")
    ax.add_collection(collections.LineCollection(segments, colors="0.7", linewidths=0.7))
    _mark_by_index(ax, points, places)
    for number, place in enumerate(places if len(places) <= MOST_LABELS else []):
        ax.annotate(str(number), place, xytext=(5, 3), textcoords="offset points")
    ax.set(xticks=[], xlim=(0, 1), ylabel=key.replace("_", " "))
    if key == "index":
        _whole_numbers(ax.yaxis)


def counts(ax: Any, points: Sequence[Fields], failures: Mapping[str, int]) -> None:
    labels = [f"point {point['id']}, index {point['index']}" for point in points[:MOST_LABELS]]
    colours = [_style(point["index"])["color"] for point in points[:MOST_LABELS]]
    ax.barh(labels, [point["count"] for point in points[:MOST_LABELS]], color=colours)
    ax.barh(list(failures), list(failures.values()), color="0.7")
    ax.invert_yaxis()
    ax.set_xlabel("searches that ended there")
    _whole_numbers(ax.xaxis)


def profile(ax: Any, path: Fields) -> None:
    integral = "profile_integral" in path
    samples = path["profile_integral" if integral else "profile"]
    ax.plot(*samples.T, color="0.4")
    points = [p for p in path["points"] if p["arc_length"] is not None and len(samples)]
    places = [(p["arc_length"], np.interp(p["arc_length"], *samples.T)) for p in points]
    _mark_by_index(ax, points, places)
    ax.set(xlabel="arc length", ylabel="energy integral" if integral else "energy")


def branches(ax: Any, diagram: Fields, key: str) -> None:
    points, events = diagram["points"], diagram["events"]
    if points and points[0].get(key) is None:
        raise ValueError(f"the points have no {key!r}; try 'rms', 'min', 'max' or 'energy'")
    stops = defaultdict(list)  # Of each branch: a point or an event, and the index that follows.
    for branch in diagram["branches"]:
        if branch["from_event"] is not None:
            first = next((p["index"] for p in points if p["branch"] == branch["id"]), 0)
            stops[branch["id"]].append((events[branch["from_event"]], first))
    for point in points:
        passed = [(e, e["index_after"]) for e in events if e["after"] == point["id"]]
        stops[point["branch"]] += [(point, point["index"]), *passed]
    lines: dict[int, list[tuple[float, float]]] = defaultdict(list)
    for row in stops.values():
        for (a, index), (b, _) in pairwise(row):
            ends = [(a["value"], a[key]), (b["value"], b[key])]
            joined = lines[index] and lines[index][-1] == ends[0]
            lines[index] += ends[1:] if joined else [(np.nan, np.nan), *ends]
    for index in sorted(lines):
        line = dict(color=_style(index)["color"], linestyle="--" if index else "-")
        ax.plot(*np.transpose(lines[index]), label=f"index {index}", **line)
    for kind, marker in ("fold", "o"), ("branch", "s"), ("hopf", "^"):
        if places := [(e["value"], e[key]) for e in events if e["kind"] == kind]:
            ax.scatter(*np.transpose(places), color="k", marker=marker, label=kind, zorder=3)
    if lines:
        ax.legend()
    ax.set_xlabel(diagram["parameter"], parse_math=False)
    ax.set_ylabel(key.replace("_", " "))
