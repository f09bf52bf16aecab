"""The derivatives of an energy that is written in JAX."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from hashlib import sha256
from typing import Any

import jax
import jax.experimental

from ._specs import Array

Function = Callable[..., Any]

# Compiling takes longer than most searches, so the last few programs are kept.
MOST_KEPT = 8
_programs: dict[object, list[Any]] = {}


def double_precision() -> AbstractContextManager[Any]:
    """For this thread, and for the user's energy alone: JAX's default stays as it is."""
    module: Any = jax if hasattr(jax, "enable_x64") else jax.experimental
    context: AbstractContextManager[Any] = module.enable_x64(True)
    return context


def _compile(functions: list[Function], identity: object, x: Array, *values: float) -> list[Any]:
    energy, gradient, product = functions
    lowered = jax.jit(energy).lower(x, *values)
    # The program's text has the values that the function took from outside, which may have changed.
    key = identity, sha256(lowered.as_text().encode()).digest()
    compiled = _programs.pop(key, None) or [
        lowered.compile(),
        jax.jit(gradient).lower(x, *values).compile(),
        jax.jit(product).lower(x, x, *values).compile(),
    ]
    _programs[key] = compiled
    for oldest in list(_programs)[:-MOST_KEPT]:
        _programs.pop(oldest, None)
    return compiled


def _call(function: Function, *arguments: Any) -> Any:
    with double_precision():
        return function(*arguments)


def differentiate(
    given: Function, identity: object, x: Array, values: tuple[float, ...]
) -> tuple[list[Function], bool]:
    """The energy, its gradient and its Hessian product; and whether they are compiled."""

    def energy(x: Any, *values: Any) -> Any:
        return jax.numpy.reshape(given(x, *values), ())

    def product(x: Any, v: Any, *values: Any) -> Any:
        return jax.grad(lambda y: jax.numpy.vdot(jax.grad(energy)(y, *values), v))(x)

    functions: list[Function] = [energy, jax.grad(energy), product]
    compiled = True
    with double_precision():
        try:
            functions = _compile(functions, identity, x, *values)
        except (jax.errors.ConcretizationTypeError, jax.errors.NonConcreteBooleanIndexError):
            compiled = False  # It branches on the state's values.
            functions[0] = lambda x, *values: energy(jax.numpy.asarray(x), *values)
            functions[1](x, *values)
    return [partial(_call, function) for function in functions], compiled
