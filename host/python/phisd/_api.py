"""The two searches, and the index check alone."""

from collections.abc import Callable, Mapping, Sequence
from math import inf
from os import PathLike, fspath
from sys import float_info
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._geometry import add_geometry
from ._metrics import make_metric
from ._problems import Function, callable_problem, real_array
from ._rates import add_rate_options
from ._results import (
    LandscapeResult,
    SaddleResult,
    Step,
    landscape_result,
    make_step,
    saddle_result,
)
from ._specs import (
    Array,
    MetricSpec,
    Name,
    Parameters,
    PluginSpec,
    ProblemSpec,
    Request,
    Shape,
    whole,
)


def _start(
    x0: ArrayLike | Name | None, name: str = "x0"
) -> tuple[Array | str | None, Shape | None]:
    if x0 is None:
        return None, None
    if isinstance(x0, str | PathLike):
        path = fspath(x0)
        return _start(np.load(path), name) if path.endswith(".npy") else (path, None)
    flat = real_array(name, x0).copy()
    if flat.size == 0 or not np.isfinite(flat).all():
        raise ValueError(name + (" holds a NaN or an infinity" if flat.size else " is empty"))
    return flat, np.shape(x0)


def _prepare(
    gradient: Function | Name,
    x0: ArrayLike | Name | None,
    precond: Any,
    parameters: Parameters | None,
    precond_parameters: Parameters | None,
    **extras: Any,
) -> tuple[
    tuple[PluginSpec | ProblemSpec, PluginSpec | MetricSpec, Array | str | None], Shape | None
]:
    """The problem, the metric and the start; and the start's shape."""
    start, shape = _start(x0)
    metric = make_metric(precond, precond_parameters)
    if isinstance(metric, MetricSpec):
        metric.shape = shape or ()
    if isinstance(gradient, str | PathLike):
        for name, value in extras.items():
            if value is not None and value is not False:
                raise ValueError(f"{name} belongs to a gradient function; a plugin has its own")
        return (PluginSpec(gradient, parameters), metric, start), shape
    if not callable(gradient):
        raise TypeError(f"gradient must be a function or a plugin's name, not {gradient!r}")
    if parameters:
        raise ValueError("parameters belong to a plugin, and gradient does not name one")
    if not isinstance(start, np.ndarray) or shape is None:
        raise ValueError("a gradient function needs x0, as an array")
    constraint, mass = extras.pop("constraint"), extras.pop("mass")
    problem = callable_problem(start, shape, gradient, **extras)
    add_geometry(problem, start, shape, constraint, mass)
    return (problem, metric, start), shape


def find_saddle(
    gradient: Function | Name,
    x0: ArrayLike | Name | None = None,
    index: int | None = None,
    energy: Function | None = None,
    hessian: Any = None,
    precond: Any = "auto",
    *,
    tol: float = 1e-6,
    max_iter: int | None = None,
    parameters: Parameters | None = None,
    precond_parameters: Parameters | None = None,
    constraint: Any = None,
    mass: Any = None,
    zero_modes: Function | None = None,
    length: float | None = None,
    costly_gradient: bool = False,
    callback: Callable[[Step], object] | None = None,
    seed: int = 0,
    threads: int = 1,
    method: Literal["adaptive", "classic"] = "adaptive",
    refresh: Literal["never", "always", "auto"] | None = None,
    eta: float = 0.0,
    tau: float = 1e-3,
    sweeps: int = 5,
    max_calls: int | None = None,
    check: bool = True,
    coarse: bool = True,
    v0: ArrayLike | None = None,
    hessian0: ArrayLike | None = None,
) -> SaddleResult:
    """Finds a critical point of a given Morse index, and verifies that index.

    Args:
        gradient: A function of an array shaped like `x0`, or a problem plugin's name or path.
            Where the energy is undefined the function may return NaN: the step is shortened.
        x0: The start. A plugin has its own, and may read a file such as "cluster.xyz".
        index: The number of unstable directions; 0 minimises. Default: 1, or the plugin's own.
        energy: A function, used for the result only.
        hessian: A dense array, a SciPy sparse matrix or a LinearOperator on the flattened state,
            or a function that returns one. Without it, products come from differences.
        precond: A metric plugin's name; the symmetric positive definite matrix M, which should
            resemble |H|; or a function or LinearOperator that applies the inverse of M.
        tol: The bound on the gradient's 2-norm, times a plugin's residual weight.
        max_iter: The limit on steps. Default: 1,000, or 10,000 for the classic method.
        parameters: Those of the problem plugin.
        precond_parameters: Those of the metric plugin.
        constraint: "norm" keeps the state's norm at 1, and "unit" that of each vector along the
            last axis. For c(x) = 0 give c, or (c, jacobian), or SciPy's equality constraints, or a
            list of these. The gradient and the Hessian stay those of the energy alone.
        mass: The positive definite matrix B of the inner product, or its diagonal, or a number.
            Eigenvalues then solve H v = lambda B v, and the residual is the norm of inverse(B) g.
        zero_modes: A function giving the directions at x along which the energy is constant.
        length: A large change in one unknown. Default: measured at `x0`.
        costly_gradient: Spend as few gradient calls as possible, by a secant model of the Hessian.
        callback: Called with a Step at the start and after each step. It may raise StopIteration.
        seed: Of a plugin's start, and of the eigensolver's random vectors.
        threads: For plugins and vector work. Python functions run on the caller's thread.
        method: "classic" is the published iteration, with step sizes `eta` and `tau`, and `sweeps`.
        refresh: When the metric is rebuilt.
        max_calls: The limit on gradient calls, the index check's included.
        check: False skips the index check. The status is then "unverified", and never a success.
        coarse: False keeps a plugin's search on a large grid from beginning on a coarser one.
        v0: A guess at an unstable direction, shaped like `x0`; or several.
        hessian0: With `costly_gradient`, a guess at the Hessian of the start, as a dense array.

    Raises:
        ValueError, TypeError: for arguments that cannot work. A search that fails does not raise:
            see `success` and `message`. Exceptions from the user's functions pass through.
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
        distance=None,
        length=length,
        costly_gradient=costly_gradient,
    )
    request = Request(
        *sources,
        index,
        tol,
        max_iter,
        seed,
        threads,
        method,
        eta,
        tau,
        sweeps,
        refresh,
        max_calls,
        check,
        coarse,
        None if v0 is None else real_array("v0", v0),
        None if hessian0 is None else real_array("hessian0", hessian0),
        shape=shape or (),
    )

    def observe(fields: dict[str, Any]) -> bool:
        try:
            if callback is not None:
                callback(make_step(fields, shape))
        except StopIteration:
            return False
        return True

    fields = _core.search(request, None if callback is None else observe, None, False)
    return saddle_result(fields, shape, request.notices)


def verify(
    gradient: Function | Name,
    x: ArrayLike | Name,
    index: int | None = None,
    energy: Function | None = None,
    hessian: Any = None,
    precond: Any = "auto",
    *,
    tol: float | None = None,
    parameters: Parameters | None = None,
    precond_parameters: Parameters | None = None,
    constraint: Any = None,
    mass: Any = None,
    zero_modes: Function | None = None,
    length: float | None = None,
    costly_gradient: bool = False,
    max_calls: int | None = None,
    seed: int = 0,
    threads: int = 1,
) -> SaddleResult:
    """Verifies the Morse index of the point `x`, with no search.

    The arguments are those of `find_saddle`, but for two.

    Args:
        index: The one expected. By default any index that is verified is a success.
        tol: A bound on the residual. With or without it, `x` must be within a short Newton step of
            a critical point.
    """
    sources, shape = _prepare(
        gradient,
        x,
        precond,
        parameters,
        precond_parameters,
        energy=energy,
        hessian=hessian,
        constraint=constraint,
        mass=mass,
        zero_modes=zero_modes,
        distance=None,
        length=length,
        costly_gradient=costly_gradient,
    )
    request = Request(
        *sources, index, tol, None, seed, threads, max_calls=max_calls, shape=shape or ()
    )
    return saddle_result(_core.verify(request), shape, request.notices)


def landscape(
    gradient: Function | Name,
    x0: ArrayLike | Name | None = None,
    index: int | None = None,
    energy: Function | None = None,
    hessian: Any = None,
    precond: Any = "auto",
    *,
    tol: float = 1e-6,
    max_iter: int | None = None,
    parameters: Parameters | None = None,
    precond_parameters: Parameters | None = None,
    constraint: Any = None,
    mass: Any = None,
    zero_modes: Function | None = None,
    distance: Callable[[Array, Array], float] | None = None,
    length: float | None = None,
    costly_gradient: bool = False,
    max_points: int = 1000,
    max_searches: int = 100_000,
    max_energy: float | None = None,
    effort: float = 1.0,
    symmetry: bool | Function | Sequence[Function] = True,
    up_to_symmetry: bool = False,
    temperature: float | None = None,
    masses: float | Mapping[str, float] | None = None,
    seed: int = 0,
    threads: int = 1,
) -> LandscapeResult:
    """Finds the critical points of index up to `index`, and their connections.

    The arguments are those of `find_saddle`, and:

    Args:
        distance: The least 2-norm of a - b over the symmetric images of b, so that each point is
            stored once.
        max_points: The limit on points.
        max_searches: The limit on searches.
        max_energy: Points above it are neither kept nor searched from.
        effort: How many searches start at random, in units of the usual.
        symmetry: Functions that map a state to its image, and generate a finite group. True uses
            what a plugin declares and what can be found by trial; False uses no symmetry.
        up_to_symmetry: List one point of each class, and not all its images.
        temperature, masses: As for `path`: the transitions get their harmonic rates.
        threads: Searches that run side by side. Above 1, Python functions must be thread-safe.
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
        symmetry=None if isinstance(symmetry, bool | np.bool_) else symmetry,
        length=length,
        costly_gradient=costly_gradient,
    )
    request = Request(*sources, index, tol, max_iter, seed, threads, shape=shape or ())
    request.limits["max_points"] = whole("max_points", max_points, 1)
    request.limits["max_searches"] = whole("max_searches", max_searches, 1)
    if float(effort) != 1:
        request.limits["effort"] = float(effort)
    request.switches = {
        "no_symmetry": isinstance(symmetry, bool | np.bool_) and not symmetry,
        "up_to_symmetry": bool(up_to_symmetry),
    }
    add_rate_options(request, temperature, masses)
    if max_energy is not None and float(max_energy) < inf:
        request.limits["max_energy"] = max(float(max_energy), -float_info.max)
    return landscape_result(_core.landscape(request), shape, request.notices)
