"""The two searches, and the index check alone."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import inf
from sys import float_info
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._options import Options
from ._prepare import guess, prepare
from ._problems import Function, UserFunction
from ._rates import add_rate_options
from ._results import (
    LandscapeResult,
    SaddleResult,
    Step,
    landscape_result,
    make_step,
    saddle_result,
)
from ._running import running
from ._specs import Array, Name, Parameters, bonds_text


def find_saddle(
    gradient: UserFunction | Name | None = None,
    x0: ArrayLike | Name | None = None,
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
    v0: ArrayLike | Name | None = None,
    hessian0: ArrayLike | Name | None = None,
    bonds: Iterable[tuple[int, int]] | None = None,
    coordinates: Literal["auto", "cartesian", "internal"] | None = None,
    bound: float | None = None,
    **options: Unpack[Options],
) -> SaddleResult:
    """Finds a critical point of a given Morse index, and verifies that index.

    Args:
        gradient: A function of an array shaped like `x0`, or a problem plugin's name or path.
            Where the energy is undefined the function may return NaN: the step is shortened.
        x0: The start. A plugin has its own, and may take a file such as "cluster.xyz", or Atoms.
        index: The number of unstable directions; 0 minimises. Default: 1, or the plugin's own.
        energy: With a gradient it is used for the result only. Without one it is differentiated:
            automatically if it is written in JAX or PyTorch, and else by finite differences.
        hessian: A dense array, a SciPy sparse matrix or a LinearOperator on the flattened state,
            or a function that returns one. Without it, products come from differences.
        precond: A metric plugin's name; the symmetric positive definite matrix M, which should
            resemble |H|; or a function or LinearOperator that applies the inverse of M.
        tol: The bound on the gradient's 2-norm, times a plugin's residual weight. Default: 1e-6.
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
        coarse: False keeps a search on a large grid from beginning on a coarser one.
        v0: A guess at an unstable direction, shaped like `x0`; or several.
        hessian0: With `costly_gradient`, a guess at the Hessian of the start, as a dense array.
        bonds: For a plugin's atoms with dear gradients: the pairs whose bonds form or break.
        coordinates: For those atoms: the coordinates in which the search steps.
        bound: The classic method gives up when the 2-norm of x exceeds it.

    Keyword Args:
        args: Further arguments of the gradient, the energy and the Hessian, after the state.
        jac: As in SciPy, it makes the first argument the energy. It is the gradient function, or
            True if the first argument returns the pair (energy, gradient).
        hessp: In place of `hessian`, the function (x, v) -> H v.
        derivatives: For an energy alone: "jax", "torch" or "differences". Default: by its result.
        grid: A `Grid`; or only its shape, or its boundary, or True for the shape of `x0`.
        out: A folder for the results and checkpoints, as the command line writes them.
        force: Replace an earlier run in `out`.
        report, vti: Add report.html, or x.vti, to `out`.
        resume: The folder of a run to go on with. If it has no checkpoint, the run begins there.
        checkpoint_every: Seconds between checkpoints. Default: 30.
        progress: Whether to show a bar. Default: on a terminal or in a notebook, after a second.

    Raises:
        ValueError, TypeError: for arguments that cannot work. A search that fails does not raise:
            see `success` and `message`. Exceptions from the user's functions pass through.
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
        length=length,
        costly_gradient=costly_gradient,
    )
    request.set_search(index, tol, max_iter, seed, threads, refresh, max_calls)
    request.set_method(method, eta, tau, sweeps, bound)
    request.check, request.coarse = check, coarse
    request.v0, request.hessian0 = guess(v0, "v0"), guess(hessian0, "hessian0")
    request.bonds, request.coordinates = bonds_text(bonds), coordinates

    def observe(fields: dict[str, Any]) -> bool:
        try:
            if callback is not None:
                callback(make_step(fields, shape))
        except StopIteration:
            return False
        return True

    with running(request, "search"):
        fields = _core.search(request, None if callback is None else observe, None, False)
    return saddle_result(fields, shape, request.notices)


def verify(
    gradient: UserFunction | Name | None = None,
    x: ArrayLike | Name | None = None,
    index: int | None = None,
    energy: UserFunction | None = None,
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
    **options: Unpack[Options],
) -> SaddleResult:
    """Verifies the Morse index of the point `x`, with no search.

    The arguments are those of `find_saddle`, but for two.

    Args:
        index: The one expected. By default any index that is verified is a success.
        tol: A bound on the residual. With or without it, `x` must be within a short Newton step of
            a critical point.
    """
    request, shape = prepare(
        gradient,
        x,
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
    )
    request.set_search(index, tol, None, seed, threads, None, max_calls)
    with running(request, "verify"):
        fields = _core.verify(request)
    return saddle_result(fields, shape, request.notices)


def landscape(
    gradient: UserFunction | Name | None = None,
    x0: ArrayLike | Name | None = None,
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
    distance: Callable[[Array, Array], float] | None = None,
    length: float | None = None,
    costly_gradient: bool = False,
    max_points: int | None = None,
    max_searches: int | None = None,
    max_energy: float | None = None,
    effort: float | None = None,
    symmetry: bool | Function | Sequence[Function] = True,
    up_to_symmetry: bool = False,
    temperature: float | None = None,
    masses: float | Mapping[str, float] | None = None,
    seed: int = 0,
    threads: int = 1,
    refresh: Literal["never", "always", "auto"] | None = None,
    **options: Unpack[Options],
) -> LandscapeResult:
    """Finds the critical points of index up to `index`, and their connections.

    The arguments are those of `find_saddle`, and:

    Args:
        distance: The least 2-norm of a - b over the symmetric images of b, so that each point is
            stored once.
        max_points: The limit on points. Default: 1,000.
        max_searches: The limit on searches. Default: 100,000.
        max_energy: Points above it are neither kept nor searched from.
        effort: How many searches start at random, in units of the usual. Default: 1.
        symmetry: Functions that map a state to its image, and generate a finite group. True uses
            what a plugin declares and what can be found by trial; False uses no symmetry.
        up_to_symmetry: List one point of each class, and not all its images.
        temperature, masses: As for `path`: the transitions get their harmonic rates.
        threads: Searches that run side by side. Above 1, Python functions must be thread-safe.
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
        symmetry=None if isinstance(symmetry, bool | np.bool_) else symmetry,
        length=length,
        costly_gradient=costly_gradient,
    )
    request.set_search(index, tol, max_iter, seed, threads, refresh)
    request.set_limit("max_points", max_points, 1)
    request.set_limit("max_searches", max_searches, 1)
    if effort is not None:
        request.limits["effort"] = float(effort)
    request.switches = {
        "no_symmetry": isinstance(symmetry, bool | np.bool_) and not symmetry,
        "up_to_symmetry": bool(up_to_symmetry),
    }
    add_rate_options(request, temperature, masses)
    if max_energy is not None and float(max_energy) < inf:
        request.limits["max_energy"] = max(float(max_energy), -float_info.max)
    with running(request, "landscape"):
        fields = _core.landscape(request)
    return landscape_result(fields, shape, request.notices)
