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
    """Finds a critical point of a given Morse index near a start, and verifies that index.

    The problem is a gradient function, an energy function alone, or the name of a plugin. A plugin
    brings its own functions and geometry, so it cannot be combined with `energy`, `hessian`,
    `constraint`, `mass`, `zero_modes`, `length`, `costly_gradient`, `args`, `jac`, `hessp`,
    `derivatives` or `grid`. Exceptions from your functions, and Ctrl-C, reach the caller.

    Args:
        gradient: A function that takes an array shaped like `x0` and returns the gradient there, or
            the name or path of a problem plugin. Where the energy is undefined, the function may
            return NaN, and the step is then shortened.
        x0: The start, as an array of any shape or the name of a .npy file. A plugin has a default
            start, and also takes [other files](files.md#starts), such as "cluster.xyz", or ASE's
            `Atoms`.
        index: The Morse index sought, which is the number of unstable directions. 0 finds a
            minimum. Default: 1, or the plugin's own.
        energy: The energy function. If there is a gradient, the energy is only reported. If there
            is none, the energy is differentiated: automatically if it is written in JAX or PyTorch,
            and otherwise by finite differences.
        hessian: The Hessian with respect to the flattened state, as a dense array, a SciPy sparse
            matrix or a `LinearOperator`, or a function of the state that returns one. Default:
            Hessian products come from differences of the gradient.
        precond: The preconditioner M, which the manual calls the [metric](metrics.md). Give the
            name of a metric plugin, or a symmetric positive definite matrix that resembles the
            Hessian with all its eigenvalues made positive, or a function or `LinearOperator` that
            applies the inverse of M. `None` means no preconditioner.
        tol: The tolerance on the residual, which is the gradient's 2-norm, times the plugin's
            residual weight if it declares one. Default: 1e-6.
        max_iter: The limit on steps. Default: 1,000, or 10,000 for the classic method.
        parameters: The parameters of the problem plugin, by name. [`phisd.describe`][] lists them.
        precond_parameters: The parameters of the metric plugin, by name.
        constraint: An [equality constraint](python.md#constraints-and-mass). "norm" keeps the norm
            of the state at 1, and "unit" does so for each vector along its last axis. For c(x) = 0,
            give the function `c`, the pair `(c, jacobian)`, one of SciPy's equality constraints, or
            a list of these. Give the gradient and Hessian of the energy alone, with no terms for
            the constraint.
        mass: The positive definite matrix B of the inner product, such as a finite-element mass
            matrix; or its diagonal; or one number. The eigenvalues then solve H v = λ B v, and the
            residual is √(g′B⁻¹g).
        zero_modes: A function of the state that returns the directions along which a continuous
            symmetry keeps the energy constant, each shaped like `x0`. They do not count towards the
            index.
        length: The size of a large change in one unknown, which sets the first trust radius and the
            steps of finite differences. Default: [measured](method.md#length-and-scales) at `x0`.
        costly_gradient: Whether each gradient is expensive. If so, and if there is no Hessian, the
            [secant method](method.md#costly-gradients) runs, which makes as few calls as it can.
        callback: A function that is called with a [`phisd.Step`][] at the start and after each
            step. It may raise `StopIteration` to end the search with the status "interrupted".
        seed: The seed of a plugin's start and of the search's random vectors.
        threads: The number of threads for plugins and vector operations. Python functions run on
            the caller's thread.
        method: "adaptive" needs no step size. "classic" is the
            [published iteration](method.md#the-classic-method), and needs `eta`.
        refresh: When the metric is rebuilt: "never", at every step ("always"), or when that saves
            work ("auto"). Default: "auto", or "never" for the classic method.
        eta: The classic method's step size for the state.
        tau: The classic method's step size for the unstable directions.
        sweeps: How many times the classic method updates the unstable directions in each step.
        max_calls: The limit on gradient calls, including those of the index check. The status at
            the limit is "max_iter". Default: no limit.
        check: Whether to run the [index check](verdict.md). Without it, a critical point has the
            status "unverified", and `success` is false.
        coarse: Whether a search on a large grid may
            [begin on a coarser grid](method.md#coarse-to-fine).
        v0: A guess at the unstable direction, shaped like `x0`; or several guesses along a first
            axis; or a file that holds them.
        hessian0: For the secant method, a guess at the Hessian at `x0`, as a dense array or a file.
        bonds: For the secant method on a plugin's atoms, the pairs of atoms whose bonds form or
            break. They serve as a guess at the unstable direction.
        coordinates: For the secant method on a plugin's atoms, the
            [coordinates](molecules.md#internal-coordinates) in which it steps. Default: "auto", or
            "cartesian" if you choose a `precond`.
        bound: The classic method ends as "diverged" if the state's 2-norm exceeds this number.
        **options: The keyword arguments listed next.

    Keyword Args:
        args (tuple): Further arguments for `gradient`, `energy`, `hessian`, `jac` and `hessp`,
            which receive them last.
        jac (Callable | bool): As in SciPy's `minimize`, where the first argument is the energy.
            Give the gradient function, or `True` if the first argument returns the pair
            `(energy, gradient)`.
        hessp (Callable): In place of `hessian`, a function `hessp(x, v)` that returns H v.
        derivatives (str): How to differentiate an energy that has no gradient: "jax", "torch" or
            "differences". The default, "auto", decides by the type that the energy returns.
        grid (Grid): Declares that the state is a field. Give a [`phisd.Grid`][], or only its
            `shape`, or only its `boundary`, or `True` for its defaults.
        out (str | PathLike): A folder for the [results](files.md#the-output-folder) and
            checkpoints.
        force (bool): Whether to replace an earlier run in `out`.
        report (bool): Whether to add [report.html](report.md) to `out`.
        vti (bool): Whether to add x.vti, for ParaView, to `out`. Only a single search and `verify`
            take this option.
        resume (str | PathLike | bool): The folder of a run to continue, or `True` for `out`. If the
            folder has no checkpoint, the run starts there from the beginning.
        checkpoint_every (float): The seconds between checkpoints. Default: 30.
        progress (bool): Whether to show a progress bar. By default one appears after a second, on a
            terminal or in a notebook.

    Returns:
        The critical point and its verified index. A search that fails does not raise an exception,
            so test `success`, and read `message` for the reason.

    Raises:
        ValueError: If an argument has a value that cannot work, or conflicts with another.
        TypeError: If an argument has the wrong type or an unknown name.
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
    """Runs the [index check](verdict.md) at a given point, without a search.

    The other arguments are as in [`phisd.find_saddle`][].

    Args:
        x: The point to check, in any form that `find_saddle` takes as `x0`. It must be within a
            short Newton step of a critical point.
        index: The expected Morse index. By default, any index that can be verified is a success.
        tol: A tolerance that the residual must also meet. Default: none.

    Returns:
        The index, eigenvalues and modes at `x`.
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
    """Finds the critical points up to a given index, and the connections between them.

    [Landscapes](landscapes.md) describes the search. The other arguments are as in
    [`phisd.find_saddle`][].

    Args:
        index: The highest index to keep. Default: that of `find_saddle`, or the index of `x0` if
            `x0` is a critical point of a higher one.
        max_iter: The limit on the steps of a search. Most exploratory searches are given up sooner.
            Default: 1,000.
        distance: A function `distance(a, b)` that returns the least 2-norm of a - b over all
            symmetric images of b. States that it does not tell apart are listed as one point.
            Default: the plain 2-norm.
        max_points: The limit on the number of points. Default: 1,000.
        max_searches: The limit on the number of searches. Default: 100,000.
        max_energy: Points with a higher energy are neither kept nor searched from.
        effort: A factor on the number of searches from random starts. With 0 there are none.
            Default: 1.
        symmetry: A function, or a list of functions, that maps a state to a symmetric image. The
            maps must generate a finite group, preserve distances, and be linear apart from a shift.
            `True` uses only the symmetries that a plugin declares or that phisd
            [detects](landscapes.md#symmetry), and `False` uses none.
        up_to_symmetry: Whether to list one point for each set of symmetric images, instead of all.
        temperature: Adds [harmonic rates](paths.md#rates) to the transitions. Give it as an energy:
            Boltzmann's constant times the temperature.
        masses: The masses of a plugin's atoms, for the rates, as in [`phisd.path`][].
        threads: The number of searches that run at once. Above 1, your functions must be
            thread-safe.

    Returns:
        The points and their connections. More points may exist.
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
