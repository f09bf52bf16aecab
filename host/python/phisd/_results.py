"""What the searches return: dictionaries whose keys are also attributes."""

from typing import Any, ClassVar, Literal

import numpy as np

from . import _display, _plots, _saving
from ._extras import optional
from ._specs import Array, Name, Shape


class _Fields(dict[str, Any]):
    # What is shown: these fields, or else all; and a table of one field's entries.
    _shown: ClassVar[tuple[str, ...]] = ()
    _listed: ClassVar[tuple[str, tuple[str, ...]]] = "", ()
    _most_rows: ClassVar[int] = 12

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"{type(self).__name__} has no field {name!r}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return [*self, *(name for name in dir(type(self)) if not hasattr(dict, name))]

    def _view(self) -> tuple[dict[str, str], _display.Table]:
        name, columns = self._listed
        rows = _display.table(self.get(name, []), columns, self._most_rows)
        return _display.summary(self, self._shown), rows

    def __repr__(self) -> str:
        return _display.as_text(*self._view())

    def _repr_html_(self) -> str:
        return _display.as_html(type(self).__name__, *self._view())


class _Result(_Fields):
    _json_name: ClassVar[str]

    success: bool
    status: str
    message: str
    counts: dict[str, int]
    seconds: float
    settings: dict[str, Any]
    notices: list[str]

    def save(self, folder: Name, force: bool = False) -> None:
        """Writes the JSON result and the arrays, for `phisd.load` and as starts for the host.

        Only a run with `out` has a checkpoint and a report. `force` replaces an earlier run.
        """
        _saving.save(self, self._json_name, folder, force)


class Step(_Fields):
    """The state after a step, as `callback` sees it. Step 0 is the start.

    For a system without an energy, `gradient` is minus the right-hand side.
    """

    step: int
    x: Array
    gradient: Array
    residual: float
    step_length: float
    trust_radius: float
    lowest_eigenvalue: float
    counts: dict[str, int]


class CriticalPoint(_Fields):
    """A point of a landscape. `modes` are the unstable ones.

    If it is `degenerate`, its index is undecided, and it is no minimum even if `index` is 0.
    Images under the symmetries share their `symmetry_class`, which is also `point["class"]`.
    """

    _shown = "id", "index", "zero_modes", "energy", "residual", "eigenvalues", "x", "multiplicity"

    id: int
    multiplicity: int
    x: Array
    index: int
    degenerate: bool
    zero_modes: int
    energy: float | None
    residual: float
    eigenvalues: Array
    modes: Array

    @property
    def symmetry_class(self) -> int:
        return int(self["class"])

    def plot(self, ax: Any = None, component: int | None = None) -> Any:
        """Draws the state, as `SaddleResult.plot` does."""
        _plots.state(ax := _plots.axes(ax), self.x, vars(self).get("_layout", {}), component)
        return ax


class SaddleResult(_Result):
    """`success` means that the residual is under `tol` and the index is verified.

    `fun`, `nit` and `njev` are SciPy's names for `energy`, `steps` and the gradient count.
    Only atoms have `frequencies`, and only `SaddleSearch` gives `normal_modes`. Only a search
    under constraints has `multipliers`, and only one on a grid `unresolved`.

    For a system without an energy, `eigenvalues` are complex: those of the Jacobian of its
    right-hand side, the rightmost first.
    """

    _json_name = "result.json"
    _shown = (
        *("success", "status", "message", "index", "zero_modes", "energy", "energy_integral"),
        *("residual", "eigenvalues", "frequencies", "x", "steps", "counts", "seconds", "notices"),
    )

    x: Array
    index: int | None
    zero_modes: int
    energy: float | None
    residual: float
    eigenvalues: Array
    eigenvalue_errors: Array
    modes: Array
    frequencies: list[float] | Array | None
    normal_modes: Array | None
    multipliers: Array | None
    unresolved: bool
    descent_direction: Array | None
    noise: float | None
    steps: int
    check_counts: dict[str, int]
    coarse_shape: list[int] | None
    coarse_counts: dict[str, int]
    history: list[dict[str, Any]]
    time_shares: dict[str, float]
    fun: float | None
    nit: int
    njev: int

    def plot(
        self,
        ax: Any = None,
        kind: Literal["state", "history"] | None = None,
        component: int | None = None,
    ) -> Any:
        """Draws with matplotlib, and returns the axes.

        Args:
            ax: Default: those of a new figure.
            kind: The state, or the residual at each step. Default: the state, if it has more
                than three unknowns.
            component: The one to draw. Default: all on a line, and their norm on a plane.
        """
        if kind not in (None, "state", "history"):
            raise ValueError(f"kind must be 'state' or 'history', not {kind!r}")
        if kind == "history" or (kind is None and self.x.size <= 3 and self.history):
            _plots.history(ax := _plots.axes(ax), self.history)
        else:
            _plots.state(ax := _plots.axes(ax), self.x, _layout(self), component)
        return ax


class LandscapeResult(_Result):
    """`success` means that every search was made, not that every point was found.

    Edges and transitions refer to points by id. `discoveries` holds the number of searches at
    which each class was found, and `limit` names the one that stopped the run.
    """

    _json_name = "landscape.json"
    _shown = "status", "message", "points", "edges", "transitions", "seconds", "notices"
    _listed = "points", ("id", "index", "energy", "energy_integral", "multiplicity", "x")

    index: int
    points: list[CriticalPoint]
    edges: list[dict[str, Any]]
    transitions: list[dict[str, Any]]
    limit: str | None
    group_order: int
    index_sum: int
    expected_index_sum: int | None
    discoveries: list[int]
    found_once: int
    searches: int
    failed_searches: int
    failures: dict[str, int]

    def plot(self, ax: Any = None) -> Any:
        """Draws the graph, with the energy upwards, and returns matplotlib's axes."""
        _plots.landscape(ax := _plots.axes(ax), self.points, self.edges)
        return ax

    def to_networkx(self, transitions: bool = False) -> Any:
        """A DiGraph of `points`, by id, and `edges`. Each has its fields as attributes.

        Args:
            transitions: Gives the MultiGraph of the minima instead, with an edge for each
                transition whose two minima are known.
        """
        if transitions:
            return transition_graph(self)
        graph = optional("networkx", "graph").DiGraph()
        graph.add_nodes_from((point.id, dict(point)) for point in self.points)
        graph.add_edges_from((e["from"], e["to"], {"kind": e["kind"]}) for e in self.edges)
        return graph


def transition_graph(result: _Result) -> Any:
    graph = optional("networkx", "graph").MultiGraph()
    minima = (point for point in result.points if point.index == 0 and not point.degenerate)
    graph.add_nodes_from((point.id, dict(point)) for point in minima)
    for each in result.transitions:
        if None not in each["minima"]:
            energy = result.points[each["saddle"]].energy
            graph.add_edge(*each["minima"], key=each["saddle"], energy=energy, **each)
    return graph


def _layout(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: fields.get(key) for key in ("axes", "components", "free_atoms")}


def _shape_of(fields: dict[str, Any], start: Shape | None) -> Shape:
    """The start's, unless the problem lays out components or a domain."""
    return tuple(fields["shape"]) if start is None or "components" in fields else start


def _shaped(fields: dict[str, Any], shape: Shape) -> dict[str, Any]:
    x = fields["x"].reshape(shape) if fields["x"].size else fields["x"]
    if fields.get("multipliers") is not None:
        multipliers = np.asarray(fields["multipliers"])
        each = len(shape) > 1 and multipliers.size * shape[-1] == x.size
        fields = fields | {"multipliers": multipliers.reshape(shape[:-1] if each else -1)}
    if "imaginary_parts" in fields:
        parts = np.asarray(fields["imaginary_parts"], dtype=float)
        values = fields["eigenvalues"] + 1j * parts
        fields = fields | {"eigenvalues": values, "imaginary_parts": parts}
    return fields | {"x": x, "modes": fields["modes"].reshape(-1, *shape)}


def _with_success(fields: dict[str, Any]) -> dict[str, Any]:
    return {"success": fields["status"] == "converged"} | fields


def critical_points(fields: dict[str, Any], shape: Shape) -> list[CriticalPoint]:
    points = [CriticalPoint(_shaped(point, shape)) for point in fields["points"]]
    for point in points:
        vars(point)["_layout"] = _layout(fields)
    return points


def make_step(fields: dict[str, Any], shape: Shape | None) -> Step:
    own = tuple(fields.pop("shape"))
    shape = None if fields.pop("own_shape") else shape
    arrays = {
        key: fields[key].reshape(own if shape is None else shape) for key in ("x", "gradient")
    }
    return Step(fields | arrays)


def saddle_result(fields: dict[str, Any], shape: Shape | None, notices: list[str]) -> SaddleResult:
    shape = _shape_of(fields, shape)
    scipy = dict(fun=fields["energy"], nit=fields["steps"], njev=fields["counts"]["gradients"])
    fields = _with_success(_shaped(fields, shape))
    if fields["descent_direction"] is not None:
        fields["descent_direction"] = fields["descent_direction"].reshape(shape)
    return SaddleResult(fields | scipy, shape=shape, notices=notices)


def landscape_result(
    fields: dict[str, Any], shape: Shape | None, notices: list[str]
) -> LandscapeResult:
    shape = _shape_of(fields, shape)
    points = critical_points(fields, shape)
    return LandscapeResult(_with_success(fields), points=points, shape=shape, notices=notices)
