"""The minima and saddles that join two states."""

from collections.abc import Callable, Mapping
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._api import _prepare, _start
from ._problems import Function
from ._rates import add_rate_options
from ._results import CriticalPoint, _Fields, _shape_of, _shaped, _with_success
from ._specs import Array, Name, Parameters, PluginSpec, Request, Shape, whole


class PathResult(_Fields):
    """`success` means that verified minima and saddles join the two ends.

    `points` then run from the first end to the second. Transitions, pieces and ends refer to them
    by id. `profile` has a row of arc length and energy for each sample, and `images` are states
    along the path, at `image_arc_lengths`.
    """

    success: bool
    status: str
    message: str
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
    counts: dict[str, int]
    check_counts: dict[str, int]
    seconds: float
    notices: list[str]


def path_result(fields: dict[str, Any], shape: Shape | None, notices: list[str]) -> PathResult:
    whole_state = shape is not None and prod(shape) == prod(fields["shape"])
    shape = _shape_of(fields, shape if whole_state else None)
    for key in {"profile", "profile_integral"} & fields.keys():
        fields[key] = np.reshape(fields[key], (-1, 2))
    return PathResult(
        _with_success(fields),
        points=[CriticalPoint(_shaped(point, shape)) for point in fields["points"]],
        images=fields["images"].reshape(-1, *shape),
        image_arc_lengths=np.array(fields["image_arc_lengths"]),
        shape=shape,
        notices=notices,
    )


def path(
    gradient: Function | Name,
    x0: ArrayLike | Name | None = None,
    x1: ArrayLike | Name | None = None,
    energy: Function | None = None,
    hessian: Any = None,
    precond: Any = "auto",
    *,
    temperature: float | None = None,
    masses: float | Mapping[str, float] | None = None,
    tol: float = 1e-6,
    max_iter: int | None = None,
    max_searches: int = 200,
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
        max_searches: The limit on searches for saddles.
        max_calls: The limit on all gradient calls, but for those of the rates.
        distance: As for `landscape`. The path may then end at an image of `x1`.

    Raises:
        ValueError: also for ends that are one minimum, or that stand on a saddle. If no connection
            is found, `success` is false, and `pieces` has what was.
    """
    sources, shape = _prepare(
        gradient,
        x0,
        precond,
        parameters,
        precond_parameters,
        energy=energy,
        hessian=hessian,
        constraint=constraint,
        mass=mass,
        zero_modes=zero_modes,
        distance=distance,
        length=length,
        costly_gradient=costly_gradient,
    )
    request = Request(
        *sources, None, tol, max_iter, seed, threads, max_calls=max_calls, shape=shape or ()
    )
    request.limits["max_searches"] = whole("max_searches", max_searches, 0)
    add_rate_options(request, temperature, masses)
    second, second_shape = _start(x1, "x1")
    if not isinstance(request.problem, PluginSpec) and x1 is not None and second_shape != shape:
        raise ValueError(f"x1 must be an array of the shape of x0, which is {shape}")
    if isinstance(second, str):
        request.texts["x1"], second = second, None
    return path_result(_core.path(request, second, second_shape or ()), shape, request.notices)
