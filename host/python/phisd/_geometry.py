"""Turns the arguments `constraint` and `mass` into a problem's geometry."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._problems import compressed_rows, is_operator, is_sparse, real_array, square, symmetric
from ._specs import Array, Csr, EquationsSpec, ProblemSpec, Shape

# Differences of fourth order over this share of the length leave about this relative error.
JACOBIAN_STEP, JACOBIAN_ERROR = 1e-3, 1e-11
LEAST_LENGTH = 0.1
FORMS = "'norm', 'unit', a function c, a pair (c, jacobian), or SciPy's equality constraints"


def mass_matrix(mass: Any, size: int) -> Csr:
    from scipy.sparse import csr_array, diags

    if is_operator(mass):
        raise TypeError("mass must be a matrix, its diagonal or a number, not an operator")
    if not is_sparse(mass) and np.size(mass) in (1, size):
        mass = diags(np.broadcast_to(real_array("mass", mass), size))
    elif not is_sparse(mass) and np.shape(mass) != (size, size):
        raise ValueError(f"mass must have shape {(size, size)}, but has {np.shape(mass)}")
    matrix = csr_array(square("mass", mass, size))
    if not np.isfinite(matrix.data).all():
        raise ValueError("mass holds a NaN or an infinity")
    return compressed_rows(symmetric("mass", matrix))


class Equation:
    """One of the user's functions, which is to equal `target`, with its Jacobian."""

    def __init__(self, function: Any, jacobian: Any, target: Any, args: Any, shape: Shape) -> None:
        if not callable(function):
            raise TypeError(f"constraint must be {FORMS}")
        self._function, self._jacobian = function, jacobian
        self.has_jacobian = callable(jacobian)
        self._target, self._args, self._shape = np.ravel(target), tuple(args), shape

    def values(self, x: Array) -> Array:
        given = self._function(x.reshape(self._shape).copy(), *self._args)
        return real_array("the constraint", given) - self._target

    def jacobian(self, x: Array, count: int, length: float) -> Array:
        if self.has_jacobian:
            given = self._jacobian(x.reshape(self._shape).copy(), *self._args)
            given = given.toarray() if is_sparse(given) else given
            if np.shape(given) == (x.size, count) and 1 < count != x.size:
                raise ValueError("the constraint's Jacobian needs a row for each equation")
            return real_array("the constraint's Jacobian", given, count * x.size)
        step, columns = JACOBIAN_STEP * length, np.empty((count, x.size))
        for i in range(x.size):
            along = np.zeros(x.size)
            along[i] = step
            near, far = (self.values(x + t * along) - self.values(x - t * along) for t in (1, 2))
            columns[:, i] = (8 * near - far) / (12 * step)
        return columns.ravel()


def _equations(given: Any, shape: Shape) -> list[Equation]:
    if callable(given):
        return [Equation(given, None, 0, (), shape)]
    if isinstance(given, tuple) and len(given) == 2 and all(map(callable, given)):
        return [Equation(given[0], given[1], 0, (), shape)]
    if isinstance(given, list | tuple) and given:
        return [equation for each in given for equation in _equations(each, shape)]
    if isinstance(given, Mapping) and given.get("type", "eq") == "eq":
        return [Equation(given.get("fun"), given.get("jac"), 0, given.get("args", ()), shape)]
    bounded = hasattr(given, "lb") and hasattr(given, "ub")
    if isinstance(given, Mapping) or (bounded and not np.all(given.lb == given.ub)):
        raise ValueError("constraint takes equations, and no inequalities")
    if bounded and hasattr(given, "A"):
        return [Equation(lambda x: given.A @ x.ravel(), lambda x: given.A, given.lb, (), shape)]
    if bounded and hasattr(given, "fun"):
        return [Equation(given.fun, given.jac, given.lb, (), shape)]
    raise TypeError(f"constraint must be {FORMS}")


def _level_set(given: Any, x0: Array, shape: Shape, length: float) -> EquationsSpec:
    equations = _equations(given, shape)
    counts = [equation.values(x0).size for equation in equations]
    if not all(counts):
        raise ValueError("the constraint returns no value")

    def at(x: Array) -> tuple[Array, Array]:
        scale = length or max(LEAST_LENGTH, float(np.sqrt(np.mean(x**2))))
        values, rows = [], []
        for equation, count in zip(equations, counts, strict=True):
            values.append(real_array("the constraint", equation.values(x), count))
            rows.append(equation.jacobian(x, count, scale))
        return np.concatenate(values), np.concatenate(rows)

    exact = all(equation.has_jacobian for equation in equations)
    return EquationsSpec(at, x0, jacobian_error=0 if exact else JACOBIAN_ERROR)


def add_geometry(problem: ProblemSpec, x0: Array, shape: Shape, constraint: Any, mass: Any) -> None:
    if mass is not None:
        problem.mass = mass_matrix(mass, x0.size)
    if isinstance(constraint, str):
        if constraint not in ("norm", "unit"):
            raise ValueError(f"constraint must be {FORMS}, not {constraint!r}")
        problem.sphere = shape[-1] if constraint == "unit" and shape else x0.size
    elif constraint is not None:
        problem.equations = _level_set(constraint, x0, shape, problem.length)
