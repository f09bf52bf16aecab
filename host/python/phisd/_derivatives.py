"""Derivatives for a user who has only an energy."""

import sys
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ._differences import choose_steps, error_of_differences, gradient_by_differences
from ._extras import optional
from ._problems import Arguments, Functions, nearby, real_array, scattered
from ._specs import Array, Shape

LIBRARIES = {"jax": "JAX", "torch": "PyTorch"}

# Along one direction, automatic derivatives must agree this well with differences at some step.
AGREEMENT, TRIAL_STEPS = 1e-3, (1e-4, 1e-6, 1e-2, 1e-8, 1e-10, 1e-13)


def library_of(value: object) -> str | None:
    for name, array in ("jax", "Array"), ("torch", "Tensor"):
        if isinstance(value, getattr(sys.modules.get(name), array, ())):
            return name
    return None


def _adapter(library: str) -> Any:
    optional(library, extra=library)
    return import_module(f"._{library}", __package__)


def _candidates(energy: Callable[[Array], Any], x: Array, hint: str | None) -> list[str]:
    """The libraries that the energy may be written in, as what it makes of a NumPy array shows."""
    loaded = [name for name in LIBRARIES if sys.modules.get(name) is not None]
    try:
        with _adapter("jax").double_precision() if "jax" in loaded else nullcontext():
            value = energy(x.copy())
    except Exception:
        if not loaded:
            raise
        return sorted(loaded, key=lambda name: name != hint)
    if isinstance(value, tuple):
        raise TypeError("energy must return one number; if it adds the gradient, give jac=True")
    return [name for name in [library_of(value) or hint] if name is not None]


def _agrees_with_differences(functions: Functions, x: Array, shape: Shape) -> bool:
    """A value that leaves the library and comes back, as through math.sin, has no derivative."""
    assert functions.energy is not None
    x = nearby(x)
    along = (2 * scattered(x.size, np.sqrt(2)) - 1) * (np.abs(x).max() or 1)
    parts = along * real_array("the gradient", functions.gradient(x.reshape(shape)))
    if not np.isfinite(parts).all():
        return True
    for step in TRIAL_STEPS:
        ends = [functions.energy((x + t * along).reshape(shape)) for t in (step, -step)]
        above, below = (float(np.asarray(end)) for end in ends)
        allowed = AGREEMENT * step * np.sqrt(np.sum(parts**2))
        if abs((above - below) / 2 - step * parts.sum()) <= allowed:
            return True
    return False


def _automatic(
    library: str, energy: Callable[..., Any], x: Array, arguments: Arguments
) -> tuple[Functions, str]:
    functions, how = _adapter(library).differentiate(
        lambda x, *values: energy(x, *values, *arguments.fixed),
        getattr(energy, "__code__", type(energy)),
        x,
        arguments.values,
    )
    value, gradient, product = (
        lambda *states, f=function: f(*states, *arguments.values) for function in functions
    )
    how = how or "not compiled, since the energy branches on its argument"
    notice = f"derivatives by automatic differentiation in {LIBRARIES[library]}: float64, {how}"
    return Functions(gradient, value, hessp=product), notice


def _by_differences(
    energy: Callable[[Array], Any], x: Array, length: float | None
) -> tuple[Functions, str]:
    precise = _adapter("jax").double_precision if sys.modules.get("jax") else nullcontext

    def flat(state: Array) -> float:
        return float(real_array("the energy", energy(state.reshape(x.shape)), 1)[0])

    @cache
    def steps() -> Array:
        flat(x.flatten())  # What it raises at the start is the user's to see.
        return choose_steps(flat, x.ravel(), length)

    def value(state: Array) -> float:
        with precise():
            return flat(state)

    def gradient(state: Array) -> Array:
        with precise():
            return gradient_by_differences(flat, state.ravel(), steps())

    def error(state: Array) -> Array:
        with precise():
            return error_of_differences(flat, state, steps())

    notice = (
        f"the gradient comes from finite differences, at {4 * x.size} calls of the energy; give a "
        "gradient, or write the energy in JAX or PyTorch, for speed and accuracy"
    )
    return Functions(gradient, value, gradient_error=error), notice


def _warn(text: str) -> None:
    """As from the user's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, stacklevel=level)


def differentiate(
    energy: Callable[..., Any],
    x: Array,
    arguments: Arguments,
    choice: str | None,
    hint: str | None,
    length: float | None,
) -> tuple[Functions, str]:
    """The functions, and a notice of how they are made. `hint` is the library of the user's x0."""
    bound = arguments.bind(energy)
    if choice in LIBRARIES:
        return _automatic(choice, energy, x, arguments)
    if choice == "differences":
        return _by_differences(bound, x, length)
    if choice not in (None, "auto"):
        raise ValueError(
            f"derivatives must be 'auto', 'jax', 'torch' or 'differences', not {choice!r}"
        )
    failures = []
    for library in _candidates(bound, x, hint):
        try:
            functions, notice = _automatic(library, energy, x, arguments)
        except Exception as error:
            reason = str(error).strip().partition("\n")[0]
            failures.append(f"{LIBRARIES[library]} could not differentiate it: {reason}")
            continue
        if _agrees_with_differences(functions, x.ravel(), x.shape):
            return functions, notice
        raise ValueError(
            f"the gradient from {LIBRARIES[library]} does not match the energy near x0. A part may "
            f"be noisy, or computed outside that library; derivatives={library!r} skips this test"
        )
    functions, notice = _by_differences(bound, x, length)
    try:
        bound(x.copy())
    except Exception as error:
        for failure in failures:
            error.add_note(failure)
        raise
    notice = ". ".join([notice, *failures])
    _warn(notice)
    return functions, notice
