"""Pictures of results, by matplotlib. Each function draws on the axes that it is given."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from ._extras import optional
from ._specs import Array

Fields = Mapping[str, Any]
Thumbnails = bool | Literal["arrows", "directors"]

MOST_LABELS = 40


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


def choice(name: str, given: object, *allowed: object) -> None:
    if given not in allowed:
        listed = ", ".join(repr(each) for each in allowed if each is not None)
        raise ValueError(f"{name} must be one of {listed}, not {given!r}")


def state(ax: Any, point: Fields, layout: Fields, component: int | None, kind: str) -> None:
    from . import _state_plots

    _state_plots.state(ax, point, layout, component, kind)


def _check_thumbnails(thumbnails: Thumbnails, count: int) -> None:
    choice("thumbnails", thumbnails, False, True, "arrows", "directors")
    if thumbnails and count > MOST_LABELS:
        raise ValueError(f"there is room for {MOST_LABELS} thumbnails, and not for {count}")


def _thumbnails(
    ax: Any, boxes: Sequence[Any], points: Sequence[Fields], kind: Thumbnails, alike: bool = False
) -> None:
    from . import _state_plots

    layout = vars(points[0]).get("_layout", {})
    name = kind if isinstance(kind, str) else "state"
    _state_plots.thumbnails(ax, boxes, points, layout, name, alike)


def _strip(ax: Any, count: int, above: bool) -> list[tuple[float, float, float, float]]:
    """Makes room for a row of thumbnails above or below what is drawn, and gives their boxes."""
    height = min(0.4, 1.5 / count)
    low, high = ax.get_ylim()
    more = (high - low) * (height + 0.02) / (0.98 - height)
    ticks = [tick for tick in ax.get_yticks() if low <= tick <= high]
    ax.set(yticks=ticks, ylim=(low, high + more) if above else (low - more, high))
    bottom = 0.98 - height if above else 0.02
    return [((i + 0.04) / count, bottom, 0.92 / count, height) for i in range(count)]


def _leader(ax: Any, place: Any, share: tuple[float, float]) -> None:
    """A dotted line from a place among the data to one in shares of the axes."""
    line = dict(arrowstyle="-", linestyle=":", color="0.6", shrinkA=0)
    ax.annotate("", place, share, textcoords="axes fraction", arrowprops=line, zorder=1)


def _segments(ax: Any, segments: Sequence[Any], colour: str, width: float) -> None:
    collections = optional("matplotlib.collections", "plot")
    ax.add_collection(collections.LineCollection(segments, colors=colour, linewidths=width))


def history(ax: Any, steps: Sequence[Fields]) -> None:
    ax.plot([step["step"] for step in steps], [step["residual"] for step in steps], marker=".")
    if any(step["residual"] > 0 for step in steps):
        ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="step", ylabel="residual")
    _whole_numbers(ax.xaxis)


def _across(points: Sequence[Fields], edges: Sequence[Fields]) -> dict[int, float]:
    """Each point's place from 0 to 1 among those of its index, near the points above it."""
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
    return across


def _rows_of_states(
    ax: Any, points: Sequence[Fields], edges: Sequence[Fields], kind: Thumbnails
) -> None:
    """A row of thumbnails for each index, each with its energy beneath."""
    across, key = _across(points, edges), _energy_key(points)
    sizes = Counter(point["index"] for point in points)
    rows = sorted(sizes)
    width, height, caption = 0.9 / max(sizes.values()), 0.72, 0.1  # A row is 1 high.
    places = [(across[point["id"]], rows.index(point["index"])) for point in points]
    pairs = (sorted((places[e["from"]], places[e["to"]]), key=lambda at: at[1]) for e in edges)
    ends = [
        [(x0, y0 + height / 2), (x1, y1 - height / 2 - caption)] for (x0, y0), (x1, y1) in pairs
    ]
    _segments(ax, ends, "0.5", 0.8)
    ax.set(xticks=[], xlim=(0, 1), ylim=(-0.55, len(rows) - 0.55), ylabel="index")
    ax.set_yticks(range(len(rows)), map(str, rows))
    for point, (x, y) in zip(points, places, strict=True):
        if key and point.get(key) is not None:
            text = f"E = {point[key]:.6g}"
            ax.text(x, y - (height + caption) / 2, text, ha="center", va="center", size="small")
    boxes = [
        (x - width / 2, (y + 0.55 - height / 2) / len(rows), width, height / len(rows))
        for x, y in places
    ]
    _thumbnails(ax, boxes, points, kind)


def landscape(
    ax: Any, points: Sequence[Fields], edges: Sequence[Fields], thumbnails: Thumbnails
) -> None:
    """Energy, or else the index, against each point's place among those of its index."""
    _check_thumbnails(thumbnails, len(points))
    if thumbnails and points:
        return _rows_of_states(ax, points, edges, thumbnails)
    across, key = _across(points, edges), _energy_key(points) or "index"
    places = [(across[p["id"]], np.nan if p.get(key) is None else p[key]) for p in points]
    _segments(ax, [(places[edge["from"]], places[edge["to"]]) for edge in edges], "0.7", 0.7)
    _mark_by_index(ax, points, places)
    for number, place in enumerate(places if len(places) <= MOST_LABELS else []):
        ax.annotate(str(number), place, xytext=(5, 3), textcoords="offset points")
    ax.set(xticks=[], xlim=(0, 1), ylabel=key.replace("_", " "))
    if key == "index":
        _whole_numbers(ax.yaxis)


def _basins(
    energies: Mapping[int, float], minima: Sequence[int], transitions: Sequence[Fields]
) -> tuple[list[int], list[tuple[int, int, int]]]:
    """Floods the landscape. Gives the minima from left to right, and the merges from the lowest.

    A merge is a saddle and the lowest minimum on either side of it, the lower of those first.
    """
    basin_of = {minimum: [minimum] for minimum in minima}
    merges = []
    for transition in sorted(transitions, key=lambda each: energies[each["saddle"]]):
        sides = [basin_of[i] for i in transition["minima"] if i in basin_of]
        if len(sides) == 2 and sides[0] is not sides[1]:
            deep, shallow = sorted(sides, key=lambda basin: energies[basin[0]])
            merges.append((transition["saddle"], deep[0], shallow[0]))
            deep += shallow
            basin_of |= dict.fromkeys(shallow, deep)
    lowest = sorted({basin[0] for basin in basin_of.values()}, key=energies.__getitem__)
    return [minimum for each in lowest for minimum in basin_of[each]], merges


def disconnectivity(
    ax: Any, points: Sequence[Fields], transitions: Sequence[Fields], thumbnails: Thumbnails
) -> None:
    """A line rises from each minimum, and two join at the lowest energy that connects them."""
    key = _energy_key(points)
    if key is None:
        raise ValueError("a disconnectivity graph needs the energy")
    energies = {point["id"]: point[key] for point in points}
    minima = [p["id"] for p in points if p["index"] == 0 and not p.get("degenerate")]
    _check_thumbnails(thumbnails, len(minima))
    order, merges = _basins(energies, minima, transitions)
    leaves = [(place + 0.5, energies[minimum]) for place, minimum in enumerate(order)]
    tops, forks = dict(zip(order, leaves, strict=True)), []
    for saddle, deep, shallow in merges:
        left, right, level = tops[deep], tops.pop(shallow), energies[saddle]
        forks.append([left, (left[0], level), (right[0], level), right])
        tops[deep] = (left[0] + right[0]) / 2, level
    _segments(ax, forks, "0.25", 1.2 if len(order) <= MOST_LABELS else 0.5)
    ax.scatter(*np.reshape(leaves, (-1, 2)).T, s=min(36, 1500 / (len(order) or 1)), **_style(0))
    ax.set(xticks=[], xlim=(0, len(order) or 1), xlabel="minima", ylabel=key.replace("_", " "))
    if thumbnails and order:
        boxes = _strip(ax, len(order), above=False)
        for leaf, (x, y, width, height) in zip(leaves, boxes, strict=True):
            _leader(ax, leaf, (x + width / 2, y + height))
        _thumbnails(ax, boxes, [points[minimum] for minimum in order], thumbnails)


def counts(ax: Any, points: Sequence[Fields], failures: Mapping[str, int]) -> None:
    labels = [f"point {point['id']}, index {point['index']}" for point in points[:MOST_LABELS]]
    colours = [_style(point["index"])["color"] for point in points[:MOST_LABELS]]
    ax.barh(labels, [point["count"] for point in points[:MOST_LABELS]], color=colours)
    ax.barh(list(failures), list(failures.values()), color="0.7")
    ax.invert_yaxis()
    ax.set_xlabel("searches that ended there")
    _whole_numbers(ax.xaxis)


def _draw_pieces(ax: Any, path: Fields, arcs: Array, places: Array, colour: str) -> None:
    """A line through the places at those arc lengths, which leaves the path's gaps open."""
    lengths = [point["arc_length"] for point in path["points"]]
    gaps = [(lengths[before[-1]], lengths[after[0]]) for before, after in pairwise(path["pieces"])]
    middles = [sum(gap) / 2 for gap in gaps if None not in gap]
    for piece in np.split(places, np.searchsorted(arcs, middles)):
        ax.plot(*piece.T, color=colour)


def profile(ax: Any, path: Fields, thumbnails: Thumbnails) -> None:
    _check_thumbnails(thumbnails, len(path["points"]))
    integral = "profile_integral" in path
    samples = path["profile_integral" if integral else "profile"]
    _draw_pieces(ax, path, samples[:, 0], samples, "0.4")
    points = [p for p in path["points"] if p["arc_length"] is not None and len(samples)]
    places = [(p["arc_length"], np.interp(p["arc_length"], *samples.T)) for p in points]
    _mark_by_index(ax, points, places)
    ax.set(xlabel="arc length", ylabel="energy integral" if integral else "energy")
    if thumbnails and points:
        boxes = _strip(ax, len(points), above=True)
        for place, (x, y, width, _) in zip(places, boxes, strict=True):
            _leader(ax, place, (x + width / 2, y))
        ax.legend(bbox_to_anchor=(0, 0, 1, boxes[0][1]))
        _thumbnails(ax, boxes, points, thumbnails, alike=True)


def curve(ax: Any, path: Fields) -> None:
    """The path itself, in the plane of its two unknowns."""
    if any(point["x"].size != 2 for point in path["points"]):
        raise ValueError("a path is drawn as a curve only if it has two unknowns")
    _draw_pieces(ax, path, path["image_arc_lengths"], np.reshape(path["images"], (-1, 2)), "k")
    _mark_by_index(ax, path["points"], [point["x"].ravel() for point in path["points"]])
    ax.set(xlabel="x", ylabel="y")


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
