"""The derivatives of an energy that is written in JAX."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from hashlib import sha256
from typing import Any

import jax
import jax.experimental
import numpy as np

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


def _constants(node: Any) -> Iterator[Any]:
    """Those of a traced program and of the programs within it, which its text leaves out."""
    if isinstance(node, tuple | list):
        for each in node:
            yield from _constants(each)
    elif hasattr(node, "val"):
        yield node.val
    elif hasattr(node, "consts") and hasattr(node, "jaxpr") and node.jaxpr is not node:
        yield from node.consts
        yield from _constants(node.jaxpr)
    elif hasattr(node, "eqns"):
        yield from getattr(node, "consts", ())
        for equation in node.eqns:
            yield from _constants([*equation.invars, *equation.params.values()])
        yield from _constants(node.outvars)


def _digest(energy: Function, *arguments: Any) -> bytes:
    """It changes with any value that the function takes from outside."""
    program = jax.make_jaxpr(energy)(*arguments)
    digest = sha256(str(program).encode())
    for constant in _constants(program):
        is_key = jax.numpy.issubdtype(jax.numpy.result_type(constant), jax.dtypes.prng_key)
        digest.update(np.asarray(jax.random.key_data(constant) if is_key else constant).tobytes())
    return digest.digest()


def _compile(functions: list[Function], identity: object, x: Array, *values: float) -> list[Any]:
    energy, gradient, product = functions
    key = identity, _digest(energy, x, *values)
    compiled = _programs.pop(key, None) or [
        jax.jit(energy).lower(x, *values).compile(),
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
) -> tuple[list[Function], str | None]:
    """The energy, its gradient and its Hessian product; and how they are compiled, if they are."""

    def energy(x: Any, *values: Any) -> Any:
        return jax.numpy.reshape(given(x, *values), ())

    def product(x: Any, v: Any, *values: Any) -> Any:
        return jax.grad(lambda y: jax.numpy.vdot(jax.grad(energy)(y, *values), v))(x)

    functions: list[Function] = [energy, jax.grad(energy), product]
    how: str | None = "compiled"
    with double_precision():
        try:
            functions = _compile(functions, identity, x, *values)
        except (jax.errors.ConcretizationTypeError, jax.errors.NonConcreteBooleanIndexError):
            how = None  # It branches on the state's values.
            functions[0] = lambda x, *values: energy(jax.numpy.asarray(x), *values)
            functions[1](x, *values)
    return [partial(_call, function) for function in functions], how
