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
    """A critical point at `value`, with a verified index."""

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
    """`kind` is "fold", "branch" or "hopf". The event follows the point whose id is `after`."""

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
    """`success` means that every branch was followed to an end of its own.

    That need not be the value `to`: see `reached`, and each branch's `end` and `message`.
    """

    _json_name = "branch.json"
    _shown = "status", "message", "parameter", "points", "branches", "seconds", "notices"
    _listed = "events", ("kind", "value", "branch", "index_before", "index_after", "energy")

    reached: bool
    points: list[BranchPoint]
    events: list[BranchEvent]
    branches: list[dict[str, Any]]

    def solutions(self, value: float) -> list[BranchPoint]:
        """The points at a value that the call named: the first, `to`, `back_to` or one of `at`."""
        return [point for point in self.points if point.value == value]

    def plot(self, ax: Any = None, y: str = "rms") -> Any:
        """Draws the bifurcation diagram, and returns matplotlib's axes.

        Args:
            y: The points' field that goes upwards: "rms", "min", "max" or "energy".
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

    The arguments are those of `find_saddle`, and those below. The functions `gradient`, `energy`,
    `hessian` and `zero_modes` take the parameter's value after the state: `gradient(x, value)`.
    `args` come after it. `constraint`, `mass` and `precond` do not depend on it.

    Args:
        index: At the start. Default: any, if `x0` is a critical point; else that of `find_saddle`,
            and failing that 0.
        to: The parameter's last value.
        vary: The name of the plugin's parameter. For functions, what messages call it.
        value: Its first value. A plugin's may be in `parameters`, or be its default.
        back_to: How far a branch may turn back. Default: to the first value.
        at: Values at which each branch has a point, wherever it passes them.
        switch: Also follow the branches that leave each branch point.
        max_points: The limit on points. Default: 5,000.
        max_iter: The limit on the steps of the first search.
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
