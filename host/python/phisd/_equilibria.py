"""The search for an equilibrium of a system that need not be a gradient."""

from collections.abc import Callable
from os import PathLike
from typing import Any, Literal, Unpack

from numpy.typing import ArrayLike

from ._api import find_saddle
from ._options import Options
from ._problems import Function, System, UserFunction
from ._results import SaddleResult, Step
from ._specs import Name, Parameters


def find_equilibrium(
    rhs: UserFunction | Name,
    x0: ArrayLike | Name | None = None,
    index: int | None = None,
    jacobian: Any = None,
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
    callback: Callable[[Step], object] | None = None,
    seed: int = 0,
    threads: int = 1,
    refresh: Literal["never", "always", "auto"] | None = None,
    max_calls: int | None = None,
    check: bool = True,
    v0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> SaddleResult:
    """Finds an equilibrium of dx/dt = rhs(x) with a given index, and verifies that index.

    The system [need not be a gradient](equilibria.md). To pass it to `landscape`, `verify`,
    `find_saddles` or `follow`, wrap it in a [`phisd.System`][]. The other arguments are as in
    [`phisd.find_saddle`][].

    Args:
        rhs: The right-hand side, as a function of an array shaped like `x0`; or a `System`; or the
            name or path of a plugin that defines such a system.
        index: The number of eigenvalues of the Jacobian that have a positive real part. 0 finds a
            stable equilibrium. Default: 1, or the plugin's own.
        jacobian: The Jacobian of the function `rhs`, in any form that `System` takes.
        precond: The preconditioner M. It should resemble the symmetric part of minus the Jacobian,
            shifted to be positive definite.
        constraint: An equality constraint. The dynamics then follow the part of `rhs` that is
            tangent to it.
        mass: The matrix B of the system B dx/dt = rhs(x).

    Returns:
        The equilibrium. Its `eigenvalues` are the Jacobian's, as complex numbers, from the
            rightmost through the first stable one. Its `modes` are their Schur vectors.

    Raises:
        ValueError: If the plugin defines an energy and not a system, or if `jacobian` is given with
            a plugin or a `System`.
    """
    named = isinstance(rhs, str | PathLike)
    if jacobian is not None and (named or isinstance(rhs, System)):
        raise ValueError("jacobian belongs to a function; a plugin or a System has its own")
    result = find_saddle(
        rhs if isinstance(rhs, str | PathLike | System) else System(rhs, jacobian),
        x0,
        index,
        precond=precond,
        tol=tol,
        max_iter=max_iter,
        parameters=parameters,
        precond_parameters=precond_parameters,
        constraint=constraint,
        mass=mass,
        zero_modes=zero_modes,
        length=length,
        callback=callback,
        seed=seed,
        threads=threads,
        refresh=refresh,
        max_calls=max_calls,
        check=check,
        v0=v0,
        **options,
    )
    if "non_gradient" not in result:  # Its eigenvalues would have the opposite sign.
        raise ValueError(f"problem {rhs} is an energy here, and no system; use find_saddle")
    return result
