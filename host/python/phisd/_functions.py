"""Sorts out which of the user's functions is which, in phisd's way of calling and in SciPy's."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._derivatives import differentiate
from ._options import FunctionOptions
from ._problems import Arguments, Functions, System
from ._specs import Array


class _EnergyAndGradient:
    """A function that gives both. It is called once for each state."""

    def __init__(self, function: Callable[[Array], Any], arguments: Arguments) -> None:
        self._function, self._arguments = function, arguments
        self._last: tuple[Array, tuple[float, ...], tuple[Any, Any]] | None = None

    def _at(self, x: Array) -> tuple[Any, Any]:
        last, values = self._last, self._arguments.values  # Another thread may replace it.
        if last is None or last[1] != values or not np.array_equal(last[0], x):
            both = self._function(x.copy())
            if not isinstance(both, tuple | list) or len(both) != 2:
                raise TypeError("with jac=True the function must return (energy, gradient)")
            self._last = last = x.copy(), values, (both[0], np.array(both[1]))
        return last[2]

    def energy(self, x: Array) -> Any:
        return self._at(x)[0]

    def gradient(self, x: Array) -> Any:
        return self._at(x)[1]


def gather(
    first: Any,
    energy: Any,
    hessian: Any,
    options: FunctionOptions,
    arguments: Arguments,
    x0: Array,
    library: str | None,
    length: float | None,
) -> tuple[Functions, list[str]]:
    """With notices. `first` is the first argument, and `library` that of the user's x0."""
    jac, hessp, choice = options.get("jac"), options.get("hessp"), options.get("derivatives")
    for name, function in ("energy", energy), ("hessp", hessp):
        if function is not None and not callable(function):
            raise TypeError(f"{name} must be a function, not {type(function).__name__}")
    if hessp is not None and hessian is not None:
        raise ValueError("give hessian or hessp, not both")
    if isinstance(first, System):
        if jac or any(each is not None for each in (energy, hessian, hessp)):
            raise ValueError("a System has no energy and no hessian; give it its own jacobian")
        hessian = first.jacobian
    if choice not in (None, "auto") and (first is not None or jac):
        raise ValueError("derivatives is for an energy without a gradient; give it as energy=")

    notices = []
    if jac is not None and jac is not False:
        if first is not None and energy is not None:
            raise ValueError("with jac the first argument is the energy, so leave energy= out")
        energy = arguments.bind(energy if first is None else first)
        if jac is True:
            both = _EnergyAndGradient(energy, arguments)
            functions = Functions(both.gradient, both.energy)
        elif callable(jac):
            functions = Functions(arguments.bind(jac), energy)
        else:
            raise TypeError(f"jac must be True or a function, not {jac!r}; or give energy= alone")
    elif first is None:
        functions, notice = differentiate(energy, x0, arguments, choice, library, length)
        notices.append(notice)
    else:
        functions = Functions(arguments.bind(first), arguments.bind(energy))
    if hessian is not None:
        functions.hessian, functions.hessp = arguments.bind(hessian), None
    if hessp is not None:
        product = arguments.bind(hessp)
        functions.hessp = lambda x, v: product(x.copy(), v)
    functions.non_gradient = isinstance(first, System)
    return functions, notices
