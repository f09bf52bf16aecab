"""Turns the user's functions, which work in the shape of x0, into a problem."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._specs import Array, Csr, ProblemSpec, Shape

Function = Callable[[Array], ArrayLike]
UserFunction = Callable[..., Any]  # It may take further arguments, and another library's arrays.

# Hessians from differences or in single precision are symmetric to about this, relatively.
ASYMMETRY = 1e-4


def real_array(name: str, value: object, size: int | None = None) -> Array:
    """The value as a flat array. None, text and complex numbers are refused."""
    array = np.asarray(value.detach().cpu() if hasattr(value, "detach") else value)
    if array.dtype.kind not in "fiub":
        found = "None" if value is None else f"{type(value).__name__} of dtype {array.dtype}"
        raise TypeError(f"{name} must be real numbers, not {found}")
    if size is not None and array.size != size:
        raise ValueError(f"{name} must have {size} value(s), but has shape {array.shape}")
    return np.ascontiguousarray(array, dtype=np.float64).ravel()


def scattered(size: int, ratio: float = 0.6180339887498949) -> Array:
    """Numbers from 0 to 1 with no symmetry, and the same on every machine."""
    multiples = ratio * np.arange(1.0, size + 1)
    return multiples - np.floor(multiples)


def nearby(x: Array) -> Array:
    """A state for trying a function at. A start is often a special one, with no gradient."""
    moved: Array = x + 1e-3 * np.where(x != 0, x, np.abs(x).max() or 1) * scattered(x.size)
    return moved


def is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocsr")


def is_operator(matrix: object) -> bool:
    return hasattr(matrix, "matvec")


def is_function(given: object) -> bool:
    return callable(given) and not is_operator(given)


def square(name: str, matrix: Any, size: int) -> Any:
    """A dense array, a sparse matrix or an operator, checked to be `size` by `size`."""
    if not is_sparse(matrix) and not is_operator(matrix):
        return real_array(name, matrix, size * size).reshape(size, size)
    if tuple(matrix.shape) != (size, size):
        raise ValueError(f"{name} must have shape {(size, size)}, but has {matrix.shape}")
    return matrix


def symmetric(name: str, matrix: Any) -> Any:
    """The symmetric part of a matrix that is symmetric but for small errors."""
    if is_sparse(matrix):
        matrix = matrix.tocsr().astype(np.float64, casting="same_kind")
    gap = abs(matrix - matrix.T).max()
    if gap > ASYMMETRY * abs(matrix).max():
        raise ValueError(f"{name} must be symmetric, but differs from its transpose by {gap:.3g}")
    return (matrix + matrix.T) / 2


def compressed_rows(given: Any) -> Csr:
    from scipy.sparse import csr_array  # Slow to import, and many searches never get here.

    matrix = csr_array(given)
    matrix.sum_duplicates()
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data


class System:
    """The system dx/dt = rhs(x), which need not be a gradient.

    Pass it in place of the gradient to `verify`, `landscape`, `find_saddles` or `follow`.

    Args:
        rhs: The right-hand side, as a function of an array shaped like the start.
        jacobian: The Jacobian with respect to the flattened state, as a dense array, a SciPy sparse
            matrix or a `LinearOperator`, or a function of the state that returns one. Entry (i, j)
            is the derivative of `rhs[i]` with respect to `x[j]`. Default: Jacobian products come
            from differences of `rhs`.
    """

    def __init__(self, rhs: UserFunction, jacobian: Any = None) -> None:
        if not callable(rhs):
            raise TypeError(f"rhs must be a function, not {rhs!r}")
        self.rhs, self.jacobian = rhs, jacobian

    def __call__(self, x: Array, *more: Any) -> Array:
        """Evaluates minus the right-hand side, which phisd uses in place of a gradient.

        Args:
            x: The state.
            *more: Further arguments for `rhs`.

        Returns:
            An array shaped like `x`.
        """
        return -real_array("rhs", self.rhs(x, *more), np.size(x)).reshape(np.shape(x))


@dataclass
class Arguments:
    """What the user's functions take after the state."""

    values: tuple[float, ...] = ()  # The parameter of a branch, which the run changes.
    fixed: tuple[Any, ...] = ()

    def bind(self, function: Any, fixed: bool = True) -> Any:
        """Matrices, operators and None stay as they are."""
        more = self.fixed if fixed else ()
        if not is_function(function) or not (self.values or more):
            return function
        return lambda *states: function(*states, *self.values, *more)


@dataclass
class Functions:
    """The user's, of states alone."""

    gradient: Function
    energy: Function | None = None
    hessian: Any = None  # Or a system's Jacobian.
    hessp: Callable[[Array, Array], ArrayLike] | None = None  # It must leave x as it is.
    zero_modes: Function | None = None
    distance: Callable[[Array, Array], float] | None = None
    symmetry: Function | Sequence[Function] | None = None
    non_gradient: bool = False
    gradient_error: Callable[[Array], Array] | None = None  # Of flat states.


class Hessian:
    """Evaluates the user's Hessian once per point."""

    name = "the Hessian"

    def __init__(self, hessian: Any, shape: Shape, arguments: Arguments) -> None:
        self._hessian, self._arguments = hessian, arguments
        self._varies = is_function(hessian)
        self._shape = shape
        self._last: tuple[Array, Any, tuple[float, ...]] | None = None

    def at(self, x: Array) -> Any:
        last, values = self._last, self._arguments.values  # Another thread may replace it.
        if last is None or (self._varies and (last[2] != values or not np.array_equal(last[0], x))):
            given = self._hessian(x.reshape(self._shape).copy()) if self._varies else self._hessian
            matrix = square(self.name, given, x.size)
            last = x, matrix if is_operator(matrix) else self.prepared(matrix), values
            self._last = last
        return last[1]

    def prepared(self, matrix: Any) -> Any:
        return symmetric(self.name, matrix)

    def products(self, x: Array, block: Array) -> Array:
        matrix, vectors = self.at(x), block.reshape(-1, x.size)
        rows = (
            [matrix.matvec(v) for v in vectors] if is_operator(matrix) else (matrix @ vectors.T).T
        )
        return real_array(f"{self.name}'s product", rows, block.size)

    def rows(self, x: Array) -> Csr:
        return compressed_rows(self.at(x))


class Jacobian(Hessian):
    """The same for a system's Jacobian, whose negative stands for the Hessian."""

    name = "the Jacobian"

    def prepared(self, matrix: Any) -> Any:
        if is_sparse(matrix):
            return matrix.tocsr().astype(np.float64, casting="same_kind")
        return matrix

    def products(self, x: Array, block: Array) -> Array:
        return -super().products(x, block)

    def rows(self, x: Array) -> Csr:
        return compressed_rows(-self.at(x))


def _gradient_array(value: Any, size: int) -> Array:
    """With advice for a function that is SciPy's first argument, and not ours."""
    try:
        return real_array("the gradient", value, size)
    except ValueError as error:
        if isinstance(value, tuple) and len(value) == 2 and np.size(value[1]) == size:
            raise ValueError(
                "the function returns an energy and a gradient; give jac=True"
            ) from None
        if isinstance(value, float) or getattr(value, "shape", None) == ():
            raise ValueError(f"{error}; if the function is an energy, give it as energy=") from None
        raise


def callable_problem(
    x0: Array, shape: Shape, functions: Functions, arguments: Arguments
) -> ProblemSpec:
    size, energy, hessp = prod(shape), functions.energy, functions.hessp
    zero_modes, distance, symmetry = functions.zero_modes, functions.distance, functions.symmetry
    for name, function in ("zero_modes", zero_modes), ("distance", distance):
        if function is not None and not callable(function):
            raise TypeError(f"{name} must be a function, not {type(function).__name__}")

    def flat(name: str, function: Callable[..., Any], count: int | None) -> Callable[..., Array]:
        return lambda *states: real_array(
            name, function(*(x.reshape(shape) for x in states)), count
        )

    def products(x: Array, block: Array) -> Array:
        assert hessp is not None
        product = flat("hessp's result", hessp, size)
        if block.size == size:
            return product(x, block)
        for v in block.reshape(-1, size):
            v[:] = product(x, v)
        return block

    problem = ProblemSpec(
        size, lambda x: _gradient_array(functions.gradient(x.reshape(shape)), size)
    )
    problem.non_gradient, problem.gradient_error = functions.non_gradient, functions.gradient_error
    problem.products = None if hessp is None else products
    if energy is not None:
        problem.energy = lambda x: float(flat("the energy", energy, 1)(x)[0])
    if distance is not None:
        problem.distance = lambda a, b: float(flat("the distance", distance, 1)(a, b)[0])
    if symmetry is not None:
        generators = [symmetry] if callable(symmetry) else symmetry
        if not isinstance(generators, Sequence) or not all(map(callable, generators)):
            raise TypeError("symmetry must be True, False, a function or a list of functions")
        problem.symmetries = [flat("a symmetry's image", each, size) for each in generators]
    if functions.hessian is not None:
        kind = Jacobian if problem.non_gradient else Hessian
        evaluated = kind(functions.hessian, shape, arguments)
        problem.products = evaluated.products
        problem.sparse_hessian = None if is_operator(evaluated.at(x0)) else evaluated.rows
    if zero_modes is not None:
        values = flat("zero_modes", zero_modes, None)(x0.copy()).size
        if values % size:
            raise ValueError(f"zero_modes must return arrays shaped like x0, {shape}")
        problem.zero_modes = flat("zero_modes", zero_modes, values)
        problem.most_zero_modes = values // size
    return problem
