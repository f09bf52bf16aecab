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
        """Writes the JSON result and its arrays to a folder.

        [`phisd.load`][] opens the folder again, and its .npy files can serve as starts. It has no
        checkpoint and no report; for those, give `out` to the run itself.

        Args:
            folder: The folder to write, which is created if necessary.
            force: Whether to replace an earlier run in that folder.
        """
        _saving.save(self, self._json_name, folder, force)


class Step(_Fields):
    """The state of a search after a step, as `callback` receives it.

    A number that is not known at this step is NaN.

    Attributes:
        step: The number of steps so far. Step 0 is the start.
        x: The state.
        gradient: The gradient at `x`. For a [`phisd.System`][] it is minus the right-hand side.
        residual: The residual at `x`.
        step_length: The length of the last step.
        trust_radius: The trust radius, which limits the length of a step.
        lowest_eigenvalue: The search's rough estimate of the Hessian's lowest eigenvalue, from
            before the step.
        counts: The work so far, as in [`phisd.SaddleResult`][].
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
    """A critical point of a landscape, of a path, or of the searches from many starts.

    A point of a path also has its `arc_length`. A point from many starts also has the `status` and
    the `count` of the searches that ended there.

    Attributes:
        id: Its position in the result's `points`. Edges and transitions refer to it by this number.
        multiplicity: In a landscape, the number of its symmetric images, including itself.
        x: The state.
        index: The Morse index.
        degenerate: Whether the index could not be decided. `index` then counts the eigenvalues that
            are certainly negative, and the point is not taken for a minimum even if that is 0.
        zero_modes: The number of zero modes, which do not count towards the index.
        energy: The energy, or `None` if the problem has none. On a grid there is also
            `energy_integral`, which is the energy times the volume of a cell.
        residual: The residual at `x`.
        eigenvalues: The lowest eigenvalues, as in [`phisd.SaddleResult`][].
        modes: The unstable eigenvectors, stacked along a first axis.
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
        """In a landscape, the number that the point shares with its symmetric images.

        It is the same as `point["class"]`.
        """
        return int(getattr(self, "class"))

    def plot(
        self,
        ax: Any = None,
        component: int | None = None,
        kind: Literal["state", "arrows", "directors"] = "state",
    ) -> Any:
        """Draws the state, as [`phisd.SaddleResult.plot`][] does.

        Args:
            ax: The matplotlib axes to draw on. Default: those of a new figure.
            component: The number of the one component to draw. By default a field in one dimension
                shows all its components, unit vectors show arrows, and other fields show the norm.
            kind: "state", "arrows" or "directors".

        Returns:
            The axes.
        """
        _plots.choice("kind", kind, "state", "arrows", "directors")
        _plots.state(ax := _plots.axes(ax), self, vars(self).get("_layout", {}), component, kind)
        return ax


class SaddleResult(_Result):
    """The result of one search, or of the index check alone.

    It is a dictionary whose keys are also attributes, like SciPy's `OptimizeResult`. Besides those
    below, it has the other keys of the [JSON result](files.md#the-json-result).

    Attributes:
        success: Whether the residual is within the tolerance and the index is verified to be the
            one sought.
        status: "converged" on success, or else [how the run ended](cli.md#exit-codes).
        message: The reason for the status, in words.
        x: The critical point, or after a failure the state with the least residual.
        index: The Morse index. It is `None` if `x` is not a critical point, or if the check did not
            finish. With the status "degenerate" it counts the eigenvalues that are certainly
            negative.
        zero_modes: The number of [zero modes](verdict.md#zero-modes), which do not count towards
            the index.
        energy: The energy at `x`, or `None` if the problem has none. On a grid there is also
            `energy_integral`, which is the energy times the volume of a cell.
        residual: The norm of the gradient at `x`, as `tol` measures it.
        eigenvalues: The Hessian's lowest eigenvalues in ascending order, through the first positive
            one. For a system without an energy they are the Jacobian's, as complex numbers, with
            the rightmost first.
        eigenvalue_errors: An error bound for each eigenvalue.
        modes: An orthonormal eigenvector for each eigenvalue, stacked along a first axis. The first
            `index` of them are unstable.
        frequencies: For atoms only, the vibrational frequencies, with imaginary ones written as
            negative. [`phisd.ase.SaddleSearch`][] gives them in cm⁻¹. For a plugin they are angular
            frequencies at unit masses.
        normal_modes: From `SaddleSearch` only, the displacements of the atoms for each frequency.
        multipliers: Under constraints only, the Lagrange multipliers.
        unresolved: On a grid only, whether the state is
            [too sharp for the grid](fields.md#resolution).
        descent_direction: At a degenerate point, a unit vector along which the energy falls though
            the curvature vanishes. It is `None` if no such direction was found.
        noise: The [noise in the gradient](verdict.md#noise), in the units of the residual, or
            `None` if none was found.
        steps: The number of steps.
        counts: The numbers of `gradients`, `hessian_products`, `metric_solves` and `metric_builds`,
            including those of the index check.
        check_counts: The part of `counts` that the index check took.
        coarse_shape: The shape of the [coarse grid](method.md#coarse-to-fine) on which the search
            began, or `None`.
        coarse_counts: The work on coarse grids, which is not part of `counts`.
        history: A dictionary for each step, with the fields of a [`phisd.Step`][] other than `x`
            and `gradient`.
        seconds: The time that the run took.
        time_shares: The fractions of that time spent in the `problem`, the `metric` and the
            `driver`, which is phisd's own code.
        settings: The options of the run, including the defaults.
        notices: Remarks on what the run chose or assumed, such as how it obtained derivatives.
        shape (tuple[int, ...]): The shape of a state.
        fun: SciPy's name for `energy`.
        nit: SciPy's name for `steps`.
        njev: SciPy's name for the number of gradient calls.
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
        kind: Literal["state", "history", "arrows", "directors"] | None = None,
        component: int | None = None,
    ) -> Any:
        """Draws the state, or the history of the residual.

        Args:
            ax: The matplotlib axes to draw on. Default: those of a new figure.
            kind: "state", or "history" for the residual at each step. Default: the history for up
                to three unknowns, and otherwise the state. "arrows" draws a field of two or three
                components as vectors, and "directors" draws a nematic's tensor (q1, q2) as lines.
            component: The number of the one component to draw. By default a field in one dimension
                shows all its components, unit vectors show arrows, and other fields show the norm.

        Returns:
            The axes.
        """
        _plots.choice("kind", kind, None, "state", "history", "arrows", "directors")
        if kind == "history" or (kind is None and self.x.size <= 3 and self.history):
            _plots.history(ax := _plots.axes(ax), self.history)
        else:
            layout = _layout(self) | vars(self).get("_layout", {})
            _plots.state(ax := _plots.axes(ax), self, layout, component, kind or "state")
        return ax


class LandscapeResult(_Result):
    """The critical points and connections that [`phisd.landscape`][] found.

    The attributes `status`, `message`, `counts`, `seconds`, `settings`, `notices` and `shape` are
    as in [`phisd.SaddleResult`][].

    Attributes:
        success: Whether every planned search was made. It does not mean that every critical point
            was found.
        index: The highest index that was sought.
        points: The critical points, by falling index and then by falling energy.
        edges: A dictionary for each connection. `from` and `to` are the ids of the points of higher
            and lower index, and `kind` says [how it was found](landscapes.md#results).
        transitions: A dictionary for each saddle of index 1, with the id of the `saddle`, the ids
            of its two `minima`, and the `barriers` from each. A side that reached no minimum is
            `None`. With a temperature there are also `prefactors`, `rates` and `no_rate`.
        limit: "max_points" or "max_searches" if that limit stopped the run, and otherwise `None`.
        group_order: The number of symmetries that were used, including the identity.
        index_sum: The sum of (-1)^index over all points and their symmetric images.
        expected_index_sum: The value that the sum should have if
            [no point is missing](landscapes.md#evidence), or `None` if that is not known.
        discoveries: For each symmetry class, how many searches had been made when it was found.
        found_once: The number of classes that only one search reached. If there are many, more
            classes probably exist.
        searches: The number of searches.
        failed_searches: The number of searches that gave no point. Many failures are normal.
        failures: That number, by reason.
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

    def plot(
        self,
        ax: Any = None,
        kind: Literal["graph", "disconnectivity"] = "graph",
        thumbnails: _plots.Thumbnails = False,
    ) -> Any:
        """Draws the graph of the points, with the energy on the vertical axis.

        Args:
            ax: The matplotlib axes to draw on. Default: those of a new figure.
            kind: "graph" for all points and edges, or "disconnectivity" for the tree that joins
                the minima at the lowest energy that connects them.
            thumbnails: Whether to draw the states, of which there may be 40. The graph then has a
                row for each index. "arrows" and "directors" choose how a state is drawn, as in
                [`phisd.SaddleResult.plot`][].

        Returns:
            The axes.
        """
        _plots.choice("kind", kind, "graph", "disconnectivity")
        if kind == "graph":
            _plots.landscape(ax := _plots.axes(ax), self.points, self.edges, thumbnails)
        else:
            _plots.disconnectivity(ax := _plots.axes(ax), self.points, self.transitions, thumbnails)
        return ax

    def to_networkx(self, transitions: bool = False) -> Any:
        """Converts the landscape to a NetworkX graph, whose nodes are the ids of the points.

        Nodes and edges carry their fields as attributes.

        Args:
            transitions: Whether to keep only the minima, with an edge for each transition whose two
                minima are known.

        Returns:
            A `DiGraph` of `points` and `edges`, or with `transitions` a `MultiGraph`.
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
