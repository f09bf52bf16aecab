"""Branches of critical points, as a parameter changes."""

from math import isfinite
from os import PathLike
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _plots
from ._options import Options
from ._prepare import prepare
from ._problems import Arguments, UserFunction, real_array
from ._results import _Fields, _Result, _shape_of, _with_success
from ._running import running
from ._specs import Array, Name, Parameters, Shape


class BranchPoint(_Fields):
    """A critical point on a branch, with a verified index.

    Attributes:
        id: Its position in the result's `points`.
        branch: The id of the branch that it lies on.
        value: The value of the parameter.
        x: The state.
        index: The Morse index.
        zero_modes: The number of zero modes, which do not count towards the index.
        energy: The energy, or `None` if the problem has none. On a grid there is also
            `energy_integral`, which is the energy times the volume of a cell.
        residual: The residual at `x`.
        eigenvalues: The lowest eigenvalues, as in [`phisd.SaddleResult`][].
        rms (float): The root mean square of the state.
        min (float): The least entry of the state.
        max (float): The greatest entry of the state.
    """

    id: int
    branch: int
    value: float
    x: Array
    index: int
    zero_modes: int
    energy: float | None
    residual: float
    eigenvalues: Array


class BranchEvent(_Fields):
    """A fold, a branch point or a Hopf point that a branch passes.

    Like a [`phisd.BranchPoint`][], it also has `rms`, `min` and `max`.

    Attributes:
        id: Its position in the result's `events`.
        kind: "fold", "branch" or "hopf". A Hopf point also has a `frequency`.
        value: The value of the parameter.
        multiplicity: The number of eigenvalues that vanish, or at a Hopf point the number of
            complex pairs that cross the imaginary axis.
        x: The state.
        energy: The energy, or `None` if the problem has none.
        branch: The id of the branch on which it was found.
        after: The id of the point that precedes it on that branch.
        index_before: The index on that branch just before the event.
        index_after: The index just after it.
    """

    id: int
    kind: str
    value: float
    multiplicity: int
    x: Array
    energy: float | None
    branch: int
    after: int
    index_before: int
    index_after: int


class BranchResult(_Result):
    """The branches that [`phisd.follow`][] found.

    The attributes `status`, `message`, `counts`, `seconds`, `settings`, `notices` and `shape` are
    as in [`phisd.SaddleResult`][].

    Attributes:
        success: Whether every branch was followed to a regular end. A branch that turns back or
            closes ends regularly without reaching the value `to`.
        reached: Whether any branch reached the value `to`.
        points: The points, in order along each branch.
        events: The folds, branch points and Hopf points.
        branches: A dictionary for each branch. `from_event` and `to_event` are the ids of the
            events at its ends, or `None`. `end` and `message` say
            [why it ended](branches.md#the-result).
        parameter (str): The name of the parameter that was varied.
    """

    _json_name = "branch.json"
    _shown = "status", "message", "parameter", "points", "branches", "seconds", "notices"
    _listed = "events", ("kind", "value", "branch", "index_before", "index_after", "energy")

    reached: bool
    points: list[BranchPoint]
    events: list[BranchEvent]
    branches: list[dict[str, Any]]

    def solutions(self, value: float) -> list[BranchPoint]:
        """Selects the points at one value of the parameter.

        Args:
            value: The first value, `to`, `back_to`, or one of `at`. Branches have points exactly at
                these values.

        Returns:
            The points of all branches at exactly that value.
        """
        return [point for point in self.points if point.value == value]

    def plot(self, ax: Any = None, y: str = "rms") -> Any:
        """Draws the bifurcation diagram, with one colour for each index.

        Args:
            ax: The matplotlib axes to draw on. Default: those of a new figure.
            y: The attribute of the points for the vertical axis: "rms", "min", "max" or "energy".

        Returns:
            The axes.
        """
        _plots.branches(ax := _plots.axes(ax), self, y)
        return ax


def _finite(name: str, value: object) -> float:
    number = float(real_array(name, value, 1)[0])
    if not isfinite(number):
        raise ValueError(f"{name} must be finite, not {number}")
    return number


def _with_shape(fields: dict[str, Any], shape: Shape) -> dict[str, Any]:
    if "imaginary_parts" in fields:
        parts = np.asarray(fields["imaginary_parts"], dtype=float)
        values = fields["eigenvalues"] + 1j * parts
        fields = fields | {"eigenvalues": values, "imaginary_parts": parts}
    return fields | {"x": fields["x"].reshape(shape if fields["x"].size else 0)}


def branch_result(fields: dict[str, Any], shape: Shape | None, notices: list[str]) -> BranchResult:
    shape = _shape_of(fields, shape)
    return BranchResult(
        _with_success(fields),
        points=[BranchPoint(_with_shape(point, shape)) for point in fields["points"]],
        events=[BranchEvent(_with_shape(event, shape)) for event in fields["events"]],
        shape=shape,
        notices=notices,
    )


def follow(
    gradient: UserFunction | Name | None = None,
    x0: ArrayLike | Name | None = None,
    index: int | None = None,
    energy: UserFunction | None = None,
    hessian: Any = None,
    precond: Any = "auto",
    *,
    to: float,
    vary: str | None = None,
    value: float | None = None,
    back_to: float | None = None,
    at: ArrayLike = (),
    switch: bool = False,
    max_points: int | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    parameters: Parameters | None = None,
    precond_parameters: Parameters | None = None,
    constraint: Any = None,
    mass: Any = None,
    zero_modes: UserFunction | None = None,
    length: float | None = None,
    costly_gradient: bool = False,
    coarse: bool = True,
    seed: int = 0,
    threads: int = 1,
    refresh: Literal["never", "always", "auto"] | None = None,
    **options: Unpack[Options],
) -> BranchResult:
    """Follows a critical point as a parameter changes, through folds and branch points.

    The functions `gradient`, `energy`, `hessian` and `zero_modes` take the parameter's value after
    the state, as in `gradient(x, value)`. Any `args` come after that value. `constraint`, `mass`
    and `precond` cannot depend on it.

    [Branches](branches.md) describes the method. The other arguments are as in
    [`phisd.find_saddle`][].

    Args:
        index: The index of the first point. By default, `x0` is taken as it is if it is a critical
            point. Otherwise a search looks for the default index of `find_saddle`, and then, if
            that fails, for a minimum.
        to: The last value of the parameter.
        vary: The name of the parameter, which a plugin requires. With functions it only labels
            messages and pictures.
        value: The first value of the parameter, which functions require. For a plugin the default
            is the value in `parameters`, or else the plugin's own default.
        back_to: How far to follow a branch that turns back. Default: to the first value.
        at: Values of the parameter at which every branch that passes them gets a point.
        switch: Whether to follow the branches that leave each branch point too.
        max_points: The limit on the number of points. Default: 5,000.
        max_iter: The limit on the steps of the search for the first point. Default: 1,000.

    Returns:
        The points along each branch, and the folds and branch points between them.
    """
    is_plugin = isinstance(gradient, str | PathLike)
    if is_plugin and vary is None:
        raise ValueError("vary must name the plugin's parameter that changes")
    if not is_plugin and callable(gradient or energy) and value is None:
        raise ValueError("a function needs value, the parameter's value at the start")
    first = 0.0 if value is None else _finite("value", value)
    if is_plugin and value is not None:
        parameters = {**(parameters or {}), str(vary): first}
    arguments = Arguments((first,))
    request, shape = prepare(
        gradient,
        x0,
        precond,
        parameters,
        precond_parameters,
        options,
        energy=energy,
        hessian=hessian,
        constraint=constraint,
        mass=mass,
        zero_modes=zero_modes,
        length=length,
        costly_gradient=costly_gradient,
        arguments=arguments,
    )
    request.set_search(index, tol, max_iter, seed, threads, refresh)
    request.coarse = coarse
    request.set_limit("max_points", max_points, 1)
    request.switches = {"switch": bool(switch)}
    request.texts |= {"vary": "value" if vary is None else str(vary), "to": str(_finite("to", to))}
    if back_to is not None:
        request.texts["back_to"] = str(_finite("back_to", back_to))
    if np.size(at):
        request.texts["at"] = ",".join(str(_finite("at", each)) for each in np.ravel(at))

    def select(value: float) -> None:
        arguments.values = (value,)

    with running(request, "follow"):
        fields = _core.follow(request, first, None if is_plugin else select)
    return branch_result(fields, shape, request.notices)
