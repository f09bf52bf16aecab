"""Branches of critical points, as a parameter changes."""

from collections.abc import Callable
from math import isfinite
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._api import _prepare
from ._problems import Hessian, Jacobian, System, is_operator, real_array
from ._results import _Fields, _shape_of, _with_success
from ._specs import Array, Name, Parameters, ProblemSpec, Request, Shape, whole

FunctionOfValue = Callable[[Array, float], ArrayLike]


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


class BranchResult(_Fields):
    """`success` means that every branch was followed to an end of its own.

    That need not be the value `to`: see `reached`, and each branch's `end` and `message`.
    """

    success: bool
    status: str
    message: str
    reached: bool
    points: list[BranchPoint]
    events: list[BranchEvent]
    branches: list[dict[str, Any]]
    counts: dict[str, int]
    seconds: float
    notices: list[str]

    def solutions(self, value: float) -> list[BranchPoint]:
        """The points at a value that the call named: the first, `to`, `back_to` or one of `at`."""
        return [point for point in self.points if point.value == value]


class _Parameter:
    """The value that the user's functions are given, which the run changes."""

    def __init__(self, value: float) -> None:
        self.value = value
        self.forget: Callable[[], None] = lambda: None

    def bind(self, function: Any) -> Any:
        """Matrices, operators and None stay as they are."""
        if isinstance(function, System):
            return System(self.bind(function.rhs), self.bind(function.jacobian))
        if not callable(function) or is_operator(function):
            return function
        return lambda x: function(x, self.value)

    def select(self, value: float) -> None:
        self.value = value
        self.forget()

    def renew_hessian(self, problem: ProblemSpec, hessian: Any, shape: Shape) -> None:
        """A Hessian is kept for as long as the state is the same, and now the value too."""

        def forget() -> None:
            evaluated = (Jacobian if problem.non_gradient else Hessian)(hessian, shape)
            problem.products = evaluated.products
            problem.sparse_hessian = problem.sparse_hessian and evaluated.rows

        self.forget = forget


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
    return fields | {"x": fields["x"].reshape(shape)}


def follow(
    gradient: FunctionOfValue | Name,
    x0: ArrayLike | Name | None = None,
    index: int | None = None,
    energy: FunctionOfValue | None = None,
    hessian: Any = None,
    precond: Any = "auto",
    *,
    to: float,
    vary: str | None = None,
    value: float | None = None,
    back_to: float | None = None,
    at: ArrayLike = (),
    switch: bool = False,
    max_points: int = 5000,
    tol: float = 1e-6,
    max_iter: int | None = None,
    parameters: Parameters | None = None,
    precond_parameters: Parameters | None = None,
    constraint: Any = None,
    mass: Any = None,
    zero_modes: FunctionOfValue | None = None,
    length: float | None = None,
    costly_gradient: bool = False,
    coarse: bool = True,
    seed: int = 0,
    threads: int = 1,
) -> BranchResult:
    """Follows a critical point as a parameter changes, through folds and branch points.

    The arguments are those of `find_saddle`, and those below. The functions `gradient`, `energy`,
    `hessian` and `zero_modes` take the parameter's value after the state: `gradient(x, value)`.
    `constraint`, `mass` and `precond` do not depend on it.

    Args:
        index: At the start. Default: any, if `x0` is a critical point; else that of `find_saddle`,
            and failing that 0.
        to: The parameter's last value.
        vary: The name of the plugin's parameter. For functions, what messages call it.
        value: Its first value. A plugin's may be in `parameters`, or be its default.
        back_to: How far a branch may turn back. Default: to the first value.
        at: Values at which each branch has a point, wherever it passes them.
        switch: Also follow the branches that leave each branch point.
        max_points: The limit on points.
        max_iter: The limit on the steps of the first search.
    """
    is_plugin = isinstance(gradient, str | PathLike)
    if is_plugin and vary is None:
        raise ValueError("vary must name the plugin's parameter that changes")
    if not is_plugin and callable(gradient) and value is None:
        raise ValueError("a gradient function needs value, the parameter's value at the start")
    parameter = _Parameter(0.0 if value is None else _finite("value", value))
    if is_plugin and value is not None:
        parameters = {**(parameters or {}), str(vary): parameter.value}
    gradient_now, hessian = parameter.bind(gradient), parameter.bind(hessian)
    sources, shape = _prepare(
        gradient_now,
        x0,
        precond,
        parameters,
        precond_parameters,
        energy=parameter.bind(energy),
        hessian=hessian,
        constraint=constraint,
        mass=mass,
        zero_modes=parameter.bind(zero_modes),
        distance=None,
        length=length,
        costly_gradient=costly_gradient,
    )
    hessian = gradient_now.jacobian if isinstance(gradient_now, System) else hessian
    if isinstance(sources[0], ProblemSpec) and callable(hessian) and not is_operator(hessian):
        parameter.renew_hessian(sources[0], hessian, shape or ())
    request = Request(
        *sources, index, tol, max_iter, seed, threads, coarse=coarse, shape=shape or ()
    )
    request.limits["max_points"] = whole("max_points", max_points, 1)
    request.switches = {"switch": bool(switch)}
    request.texts = {"vary": "value" if vary is None else str(vary), "to": str(_finite("to", to))}
    if back_to is not None:
        request.texts["back_to"] = str(_finite("back_to", back_to))
    if np.size(at):
        request.texts["at"] = ",".join(str(_finite("at", each)) for each in np.ravel(at))

    fields = _core.follow(request, parameter.value, None if is_plugin else parameter.select)
    shape = _shape_of(fields, shape)
    return BranchResult(
        _with_success(fields),
        points=[BranchPoint(_with_shape(point, shape)) for point in fields["points"]],
        events=[BranchEvent(_with_shape(event, shape)) for event in fields["events"]],
        shape=shape,
        notices=request.notices,
    )
