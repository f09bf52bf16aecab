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
    """The path that [`phisd.path`][] or [`phisd.ase.path`][] found.

    The attributes `status`, `message`, `counts`, `seconds`, `settings`, `notices` and `shape` are
    as in [`phisd.SaddleResult`][].

    Attributes:
        success: Whether verified minima and saddles join the two ends. If only one state was given,
            whether both descents from the saddle reached a minimum.
        points: The minima and saddles, in order from the first end to the second.
        transitions: A dictionary for each saddle, as in [`phisd.LandscapeResult`][]. The minimum
            that is nearer to the first end comes first.
        pieces: The ids of the points in each connected part of the path. A complete path is one
            piece.
        ends: The ids of the two ends, if two were given.
        profile: The energy along the path, as rows of arc length and energy. On a grid,
            `profile_integral` has the energy times the volume of a cell.
        images: States along the path, stacked along a first axis.
        image_arc_lengths: The arc length at each of the `images`.
        mass_weighted: Whether descents and arc lengths are weighted by the masses of the atoms.
        searches: The number of searches for saddles.
        failures: The number of failed searches and descents, by reason.
        check_counts: The part of `counts` that the index checks took.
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

    def plot(
        self,
        ax: Any = None,
        kind: Literal["profile", "curve"] = "profile",
        thumbnails: _plots.Thumbnails = False,
    ) -> Any:
        """Draws the energy along the path, and marks the minima and saddles.

        Args:
            ax: The matplotlib axes to draw on. Default: those of a new figure.
            kind: "profile" for the energy, or "curve" for a path of two unknowns in their plane.
            thumbnails: Whether to draw each point's state above the profile. "arrows" and
                "directors" choose how, as in [`phisd.SaddleResult.plot`][].

        Returns:
            The axes.
        """
        _plots.choice("kind", kind, "profile", "curve")
        if kind == "profile":
            _plots.profile(ax := _plots.axes(ax), self, thumbnails)
        elif thumbnails:
            raise ValueError("a path has thumbnails only on its profile")
        else:
            _plots.curve(ax := _plots.axes(ax), self)
        return ax

    def to_networkx(self) -> Any:
        """Converts the path to a NetworkX graph.

        Returns:
            A `MultiGraph` whose nodes are the ids of the minima, with an edge for each transition.
        """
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
    """Finds a chain of minima and saddles of index 1 that joins two states.

    [Paths and rates](paths.md) describes the method. The other arguments are as in
    [`phisd.find_saddle`][].

    Args:
        x0: The first end, which is relaxed to a minimum. For a plugin on a grid, one value for each
            component gives a uniform state.
        x1: The second end, in the same form. Without it, phisd searches for a saddle from `x0`, and
            the path consists of the two descents from that saddle.
        energy: The energy function, which barriers and rates need. Without it, the profile is the
            integral of the gradient along the path.
        temperature: Adds [harmonic rates](paths.md#rates) to the transitions. Give it as an energy:
            Boltzmann's constant times the temperature.
        masses: The masses of a plugin's atoms, as one number or by species. Default: the atomic
            weights if there are several species and all are elements, and otherwise 1.
        max_iter: The limit on the steps of each search. Default: 1,000.
        max_searches: The limit on searches for saddles. Default: 200.
        max_calls: The limit on all gradient calls except those for the rates. Default: no limit.
        distance: The distance up to symmetry, as in [`phisd.landscape`][]. With it, the path may
            end at a symmetric image of `x1`.

    Returns:
        The path. If no connection is found, `success` is false, and `pieces` lists the parts that
            were found.

    Raises:
        ValueError: If both ends relax to the same minimum, or if an end stands on a saddle.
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
