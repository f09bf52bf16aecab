"""Turns the argument `precond` into a metric."""

from collections.abc import Callable
from os import PathLike
from typing import Any

import numpy as np

from ._problems import is_operator, is_sparse, real_array, square, symmetric
from ._specs import Array, MetricSpec, Parameters, PluginSpec, Shape


def _factorize(matrix: Any) -> Callable[[Array], Any] | None:
    """A solver for columns, or None if the matrix is not positive definite."""
    from scipy.linalg import cho_factor, cho_solve
    from scipy.sparse.linalg import splu

    try:
        if not is_sparse(matrix):
            factor = cho_factor(matrix)
            return lambda columns: cho_solve(factor, columns)
        # With pivots from the diagonal this is LDL', and U's diagonal has the inertia.
        lu = splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    except (np.linalg.LinAlgError, ValueError, RuntimeError):
        return None
    definite = np.array_equal(lu.perm_r, lu.perm_c) and np.all(lu.U.diagonal() > 0)
    return lu.solve if definite else None


def _matrix_metric(precond: Any) -> MetricSpec:
    if len(np.shape(precond)) != 2:
        raise TypeError("precond must be a plugin's name, a square matrix or a function")
    size = np.shape(precond)[0]
    matrix = symmetric("precond", square("precond", precond, size))
    solve = _factorize(matrix)
    if solve is None:
        raise ValueError("precond must be positive definite, and this matrix is not")
    return MetricSpec(
        lambda block: np.ravel(solve(block.reshape(-1, size).T).T),
        lambda block: np.ravel((matrix @ block.reshape(-1, size).T).T),
        size,
    )


def make_metric(precond: Any, parameters: Parameters | None) -> PluginSpec | MetricSpec:
    if precond is None or isinstance(precond, str | PathLike):
        return PluginSpec("identity" if precond is None else precond, parameters)
    if parameters:
        raise ValueError("precond_parameters belong to a plugin, and precond does not name one")
    if not callable(precond):
        return _matrix_metric(precond)

    def solve(block: Array) -> Array:
        shape: Shape = (-1,) if is_operator(precond) else metric.shape
        vectors = block.reshape(-1, int(np.prod(metric.shape)))
        answers = [
            real_array("precond's result", precond(b.reshape(shape)), b.size) for b in vectors
        ]
        return np.concatenate(answers) if answers else block

    metric = MetricSpec(solve, None, precond.shape[0] if is_operator(precond) else None)
    return metric
