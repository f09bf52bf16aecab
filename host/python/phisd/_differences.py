"""The gradient of a plain function, by central differences of fourth order."""

from collections.abc import Callable

import numpy as np

from ._specs import Array

# A step, as a share of the length over which the energy's derivatives change. Its fourth power is
# about the error of truncation, and rounding adds less.
SHARE = 3e-3
FIRST_STEP = 1e-3
FACTOR, MOST_TRIES = 4, 20
ROUNDING = 32 * np.finfo(np.float64).eps  # Of a fourth difference, relative to the values.

Energy = Callable[[Array], float]


def _along(energy: Energy, x: Array, i: int, offsets: Array) -> Array:
    values = np.empty(len(offsets))
    for j, offset in enumerate(offsets):
        moved = x.copy()
        moved[i] += offset
        values[j] = energy(moved)
    return values


def _step(energy: Energy, x: Array, i: int, first: float) -> float:
    """One at which the energy is nearly a parabola, and its curvature is well above rounding."""

    def judge(step: float) -> tuple[bool, bool]:
        try:
            values = _along(energy, x, i, step * np.arange(-2.0, 3.0))
        except (ArithmeticError, ValueError):  # The trial has left the function's domain.
            return False, False
        d1, d2, d3, d4 = (np.abs(np.diff(values, order)).max() for order in (1, 2, 3, 4))
        rounding = ROUNDING * np.abs(values).max()
        expected = SHARE * (SHARE * d1 + d2)
        smooth = d3 <= expected + rounding and d4 <= SHARE * expected + rounding
        return bool(smooth), bool(SHARE**2 * d2 > rounding)

    smooth, curved = judge(first)
    step, shrinks = first, not smooth
    if smooth and curved:
        return first
    for _ in range(MOST_TRIES):
        step = step / FACTOR if shrinks else step * FACTOR
        if x[i] + step * SHARE**2 == x[i]:
            break
        smooth, curved = judge(step)
        if smooth and (shrinks or curved):
            return step
        if not smooth and not shrinks:
            break
    return first


def choose_steps(energy: Energy, x: Array, length: float | None) -> Array:
    """One for each unknown, since their units may differ."""
    firsts = FIRST_STEP * np.maximum(np.abs(x), 1) if length is None else FIRST_STEP * length
    with np.errstate(all="ignore"):
        steps = [_step(energy, x, i, h) for i, h in enumerate(np.broadcast_to(firsts, x.shape))]
    return np.exp2(np.floor(np.log2(steps)))  # Adding a power of two rounds least.


def gradient_by_differences(energy: Energy, x: Array, steps: Array) -> Array:
    gradient = np.empty(x.size)
    for i, step in enumerate(steps):
        values = _along(energy, x, i, step * np.array([1.0, -1.0, 2.0, -2.0]))
        with np.errstate(invalid="ignore"):
            gradient[i] = (8 * (values[0] - values[1]) - (values[2] - values[3])) / (12 * step)
    return gradient


def error_of_differences(energy: Energy, x: Array, steps: Array) -> Array:
    """From shorter steps, which have less error from truncation, and other roundings."""
    usual, shorter = (gradient_by_differences(energy, x, share * steps) for share in (1, 0.625))
    error: Array = np.abs(usual - shorter) + np.spacing(abs(energy(x.copy()))) / steps / 2
    return np.nan_to_num(error, posinf=0)
