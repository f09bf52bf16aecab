"""The minima and saddles that join two states."""

from collections.abc import Callable, Mapping
from math import prod
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _plots
from ._options import Options
from ._prepare import prepare, read_state
from ._problems import Function, UserFunction
from ._rates import add_rate_options
from ._results import (
    CriticalPoint,
    _Result,
    _shape_of,
    _with_success,
    critical_points,
    transition_graph,
)
from ._running import running
from ._specs import Array, Name, Parameters, PluginSpec, Shape


class PathResult(_Result):
    """`success` means that verified minima and saddles join the two ends.

    `points` then run from the first end to the second. Transitions, pieces and ends refer to them
    by id. `profile` has a row of arc length and energy for each sample, and `images` are states
    along the path, at `image_arc_lengths`.
    """

    _json_name = "path.json"
    _shown = "status", "message", "points", "transitions", "counts", "seconds", "notices"
    _listed = "points", ("id", "index", "energy", "energy_integral", "arc_length", "x")

    points: list[CriticalPoint]
    transitions: list[dict[str, Any]]
    pieces: list[list[int]]
    ends: list[int]
    profile: Array
    images: Any
    image_arc_lengths: Array
    mass_weighted: bool
    searches: int
    failures: dict[str, int]
    check_counts: dict[str, int]

    def plot(self, ax: Any = None) -> Any:
        """Draws the energy along the path, and returns matplotlib's axes."""
        _plots.profile(ax := _plots.axes(ax), self)
        return ax

    def to_networkx(self) -> Any:
        """The MultiGraph of the minima, with an edge for each transition."""
        return transition_graph(self)


def path_result(fields: dict[str, Any], shape: Shape | None, notices: list[str]) -> PathResult:
    whole_state = shape is not None and prod(shape) == prod(fields["shape"])
    shape = _shape_of(fields, shape if whole_state else None)
    for key in {"profile", "profile_integral"} & fields.keys():
        fields[key] = np.reshape(fields[key], (-1, 2))
    return PathResult(
        _with_success(fields),
        points=critical_points(fields, shape),
        images=fields["images"].reshape(-1, *shape),
        image_arc_lengths=np.array(fields["image_arc_lengths"]),
        shape=shape,
        notices=notices,
    )


def path(
    gradient: UserFunction | Name | None = None,
    x0: ArrayLike | Name | None = None,
    x1: ArrayLike | Name | None = None,
    energy: UserFunction | None = None,
    hessian: Any = None,
    precond: Any = "auto",
    *,
    temperature: float | None = None,
    masses: float | Mapping[str, float] | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    max_searches: int | None = None,
    max_calls: int | None = None,
    parameters: Parameters | None = None,
    precond_parameters: Parameters | None = None,
    constraint: Any = None,
    mass: Any = None,
    zero_modes: Function | None = None,
    distance: Callable[[Array, Array], float] | None = None,
    length: float | None = None,
    costly_gradient: bool = False,
    seed: int = 0,
    threads: int = 1,
    refresh: Literal["never", "always", "auto"] | None = None,
    coordinates: Literal["auto", "cartesian", "internal"] | None = None,
    **options: Unpack[Options],
) -> PathResult:
    """Finds the chain of minima and saddles of index 1 that joins two states.

    The arguments are those of `find_saddle`, and:

    Args:
        x0, x1: The two ends, which are relaxed to minima first. For a plugin on a grid, either may
            be one value for each component. Without `x1`, a saddle is sought from `x0`, and the
            path is its two descents.
        energy: Barriers and rates need it. Without it the profile is the gradient's integral.
        temperature: As an energy. The transitions then have `prefactors` and `rates`.
        masses: For a plugin's atoms: one number, or one for each species.
        max_iter: The limit on the steps of each search.
        max_searches: The limit on searches for saddles. Default: 200.
        max_calls: The limit on all gradient calls, but for those of the rates.
        distance: As for `landscape`. The path may then end at an image of `x1`.

    Raises:
        ValueError: also for ends that are one minimum, or that stand on a saddle. If no connection
            is found, `success` is false, and `pieces` has what was.
    """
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
        distance=distance,
        length=length,
        costly_gradient=costly_gradient,
    )
    request.set_search(None, tol, max_iter, seed, threads, refresh, max_calls)
    request.coordinates = coordinates
    request.set_limit("max_searches", max_searches, 0)
    add_rate_options(request, temperature, masses)
    second, second_shape = read_state(request, "x1", x1)
    if not isinstance(request.problem, PluginSpec) and x1 is not None and second_shape != shape:
        raise ValueError(f"x1 must be an array of the shape of x0, which is {shape}")
    with running(
        request, "path", x1=None if second is None else second.reshape(second_shape or ())
    ):
        fields = _core.path(request, second, second_shape or ())
    return path_result(fields, shape, request.notices)
