"""From the arguments that the commands share to a request."""

from collections.abc import Callable, Sequence
from functools import cache
from os import PathLike, fspath
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._derivatives import library_of
from ._functions import gather
from ._geometry import add_geometry
from ._grid import grid_spec, on_other_points
from ._metrics import make_metric
from ._options import FunctionOptions, Name, Options, refuse_unknown
from ._problems import Arguments, Function, callable_problem, is_function, real_array
from ._specs import Array, GridSpec, MetricSpec, Parameters, PluginSpec, ProblemSpec, Request, Shape
from ._structures import take_structure


def array_or_file(
    given: ArrayLike | Name | None, name: str
) -> tuple[Array | str | None, Shape | None]:
    """Flat values with their shape, or the name of a file that the host reads."""
    if given is None:
        return None, None
    if isinstance(given, str | PathLike):
        path = fspath(given)
        return array_or_file(np.load(path), name) if path.endswith(".npy") else (path, None)
    flat = real_array(name, given).copy()
    if flat.size == 0 or not np.isfinite(flat).all():
        raise ValueError(name + (" holds a NaN or an infinity" if flat.size else " is empty"))
    return flat, tuple(np.shape(given))


def read_state(
    request: Request, key: str, given: ArrayLike | Name | None
) -> tuple[Array | None, Shape | None]:
    """The values and their shape, unless the host reads them. The request names any file."""
    if take_structure(request, key, given):
        return None, None
    if isinstance(given, str | PathLike):
        request.texts[key] = fspath(given)
    values, shape = array_or_file(given, key)
    return None if isinstance(values, str) else values, shape


def guess(given: ArrayLike | Name | None, name: str) -> Array | str | None:
    if isinstance(given, str | PathLike):
        return fspath(given)
    return None if given is None else real_array(name, given)


def prepare(
    gradient: Callable[..., Any] | Name | None,
    x0: ArrayLike | Name | None,
    precond: Any,
    parameters: Parameters | None,
    precond_parameters: Parameters | None,
    options: Options,
    *,
    energy: Callable[..., Any] | None,
    hessian: Any,
    constraint: Any,
    mass: Any,
    zero_modes: Callable[..., Any] | None,
    length: float | None,
    costly_gradient: bool,
    distance: Callable[[Array, Array], float] | None = None,
    symmetry: Function | Sequence[Function] | None = None,
    arguments: Arguments | None = None,
) -> tuple[Request, Shape | None]:
    """A request with its problem, metric, start and output; and the start's shape."""
    refuse_unknown(options, [*Options.__optional_keys__, "hessian"])
    metric = make_metric(precond, precond_parameters)
    plugin = PluginSpec(gradient, parameters) if isinstance(gradient, str | PathLike) else None
    request = Request(plugin, metric, output=options)
    start, shape = read_state(request, "x0", x0)
    request.x0, request.shape = start, shape or ()
    if isinstance(metric, MetricSpec):
        metric.shape = request.shape
    if plugin is not None:
        of_functions: dict[str, Any] = dict(
            energy=energy,
            hessian=hessian,
            constraint=constraint,
            mass=mass,
            zero_modes=zero_modes,
            distance=distance,
            symmetry=symmetry,
            length=length,
            costly_gradient=costly_gradient,
        )
        of_functions |= {name: options.get(name) for name in FunctionOptions.__optional_keys__}
        for name, value in of_functions.items():
            if value is not None and value is not False:
                raise ValueError(f"{name} belongs to a gradient function; a plugin has its own")
        return request, shape

    if not callable(gradient) and (gradient is not None or energy is None):
        raise TypeError(
            f"gradient must be a function or a plugin's name, not {gradient!r}; or give energy="
        )
    if parameters:
        raise ValueError("parameters belong to a plugin, and gradient does not name one")
    if start is None or shape is None:
        raise ValueError("a function needs x0, as an array")
    if length is not None and not 0 < length < np.inf:
        raise ValueError(f"length must be positive and finite, not {length}")
    arguments = arguments or Arguments()
    extra = options.get("args")
    arguments.fixed = () if extra is None else extra if isinstance(extra, tuple) else (extra,)
    grid = options.get("grid")
    on_grid = None if grid is None or grid is False else grid_spec(grid, shape)

    def make(grid: GridSpec | None, state: Array) -> ProblemSpec:
        functions, notices = gather(
            gradient, energy, hessian, options, arguments, state, library_of(x0), length
        )
        request.notices = request.notices or notices
        functions.zero_modes = arguments.bind(zero_modes, fixed=False)
        functions.distance, functions.symmetry = distance, symmetry
        problem = callable_problem(state.ravel(), state.shape, functions, arguments)
        problem.length, problem.costly_gradient = float(length or 0), bool(costly_gradient)
        problem.grid = grid
        add_geometry(problem, state.ravel(), state.shape, constraint, mass)
        # Other constraints, and a Hessian that is a matrix, depend on the number of points.
        is_local = constraint is None or (isinstance(constraint, str) and constraint == "unit")
        varies = functions.hessian is None or is_function(functions.hessian)
        if grid is not None and grid.any_size and is_local and varies:
            coarser = cache(lambda *points: make(*on_other_points(grid, state, points)))
            problem.on_grid = lambda points: coarser(*points)
        return problem

    request.problem = make(on_grid, start.reshape(shape))
    return request, shape
