"""A search from each of many starts."""

from os import PathLike, fspath
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _plots
from ._options import Options
from ._prepare import array_or_file, prepare
from ._problems import Function, UserFunction
from ._results import CriticalPoint, _Result, _shape_of, _with_success, critical_points
from ._running import running
from ._specs import Array, Name, Parameters, Shape
from ._structures import take_structure


class StartsResult(_Result):
    """The end points of the searches that [`phisd.find_saddles`][] made.

    The attributes `status`, `message`, `counts`, `seconds`, `settings`, `notices` and `shape` are
    as in [`phisd.SaddleResult`][].

    Attributes:
        success: Whether a search was made from every start, and at least one converged.
        points: The distinct end points, each with its `status` and the `count` of searches that
            ended there.
        runs: A dictionary for each start, with the search's `status`, `steps` and `residual`, and
            the id of its end `point` or `None`. A search that did not converge has a `message`.
        searches: The number of searches that were made.
        statuses: The number of searches with each status.
        failures: The same numbers for only those searches that reached no critical point.
    """

    _json_name = "starts.json"
    _shown = "status", "message", "searches", "statuses", "points", "seconds", "notices"
    _listed = "points", ("id", "count", "status", "index", "energy", "x")

    points: list[CriticalPoint]
    runs: list[dict[str, Any]]
    searches: int
    statuses: dict[str, int]
    failures: dict[str, int]

    def plot(self, ax: Any = None) -> Any:
        """Draws how many searches ended at each point.

        Args:
            ax: The matplotlib axes to draw on. Default: those of a new figure.

        Returns:
            The axes.
        """
        _plots.counts(ax := _plots.axes(ax), self.points, self.failures)
        return ax


def starts_result(fields: dict[str, Any], shape: Shape | None, notices: list[str]) -> StartsResult:
    shape = _shape_of(fields, shape)
    points = critical_points(fields, shape)
    return StartsResult(_with_success(fields), points=points, shape=shape, notices=notices)


def _rows(starts: ArrayLike | Name) -> Array:
    values, shape = array_or_file(starts, "starts")
    if not isinstance(values, np.ndarray) or not shape:
        raise ValueError("starts must be an array, with the states along its first axis")
    return values.reshape(shape)


def find_saddles(
    gradient: UserFunction | Name | None = None,
    starts: ArrayLike | Name | None = None,
    index: int | None = None,
    energy: UserFunction | None = None,
    hessian: Any = None,
    precond: Any = "auto",
    *,
    tol: float | None = None,
    max_iter: int | None = None,
    parameters: Parameters | None = None,
    precond_parameters: Parameters | None = None,
    constraint: Any = None,
    mass: Any = None,
    zero_modes: Function | None = None,
    distance: UserFunction | None = None,
    length: float | None = None,
    costly_gradient: bool = False,
    seed: int = 0,
    threads: int = 1,
    method: Literal["adaptive", "classic"] = "adaptive",
    refresh: Literal["never", "always", "auto"] | None = None,
    eta: float = 0.0,
    tau: float = 1e-3,
    sweeps: int = 5,
    bound: float | None = None,
    max_calls: int | None = None,
    coarse: bool = True,
    **options: Unpack[Options],
) -> StartsResult:
    """Runs a search from each of many starts, and counts the searches that end at each point.

    The other arguments are as in [`phisd.find_saddle`][], and its limits apply to each search.

    Args:
        starts: The starts, stacked along a first axis. A plugin also takes a
            [file](files.md#starts) of starts, or a list of ASE's `Atoms`.
        distance: The distance up to symmetry, as in [`phisd.landscape`][]. End points that it does
            not tell apart are counted as one.
        threads: The number of searches that run at once. Above 1, your functions must be
            thread-safe.

    Returns:
        The distinct end points, and the outcome of each search.
    """
    if starts is None:
        raise TypeError("find_saddles needs starts")
    is_plugin = isinstance(gradient, str | PathLike)
    rows = None if is_plugin else _rows(starts)
    request, shape = prepare(
        gradient,
        None if rows is None else rows[0],
        precond,
        parameters,
        precond_parameters,
        options,
        energy=energy,
        hessian=hessian,
        constraint=constraint,
        mass=mass,
        zero_modes=zero_modes,
        distance=distance,
        length=length,
        costly_gradient=costly_gradient,
    )
    request.x0, request.coarse = None, coarse
    request.set_search(index, tol, max_iter, seed, threads, refresh, max_calls)
    request.set_method(method, eta, tau, sweeps, bound)
    if rows is not None:
        rows = rows.reshape(len(rows), -1)
    elif not take_structure(request, "starts", starts):
        if isinstance(starts, str | PathLike):
            request.texts["starts"] = fspath(starts)
        else:
            rows = _rows(starts)
    with running(request, "starts", starts=rows):
        fields = _core.starts(request)
    return starts_result(fields, shape, request.notices)
