"""Atoms and their cell, through one of ASE's cell filters, as a problem."""

from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from ase.filters import FrechetCellFilter
from scipy.linalg import block_diag, null_space

from ._calculator import CalculatorProblem
from ._constraints import row_basis
from ._journal import Journal
from ._specs import Array, ProblemSpec


def _forbidden_strains(cell_filter: Any) -> Array:
    """Rows that span all but the symmetric strains that the filter allows."""
    mask = np.asarray(cell_filter.mask, dtype=bool)
    strains = []
    for i, j in combinations_with_replacement(range(3), 2):
        strains.append(np.zeros((3, 3)))
        strains[-1][i, j] = strains[-1][j, i] = 1
    allowed = mask * np.array([np.eye(3)] if cell_filter.hydrostatic_strain else strains)
    rows = list(null_space(allowed.reshape(-1, 9)).T)
    rows += [np.eye(3).ravel()] if cell_filter.constant_volume else []
    return row_basis(np.array(rows))


class CellFilterProblem(CalculatorProblem):
    """The unknowns are the filter's rows: the free atoms in the first cell, and three of strain."""

    def __init__(self, cell_filter: Any, rigid: bool, journal: Journal) -> None:
        super().__init__(cell_filter.atoms, rigid, journal)
        if self._curved.count:
            raise ValueError("a cell filter cannot be used with fixed bonds or angles")
        if cell_filter.constant_volume and not isinstance(cell_filter, FrechetCellFilter):
            raise ValueError("constant_volume needs FrechetCellFilter, where it is exact")
        self._filter, self._start = cell_filter, cell_filter.get_positions()
        self.rows = np.r_[self._free, [True] * 3]
        self._forbidden = np.asarray(block_diag(self._forbidden, _forbidden_strains(cell_filter)))

    def spec(self) -> ProblemSpec:
        return replace(super().spec(), atoms=None)

    def positions(self) -> Array:
        return np.asarray(self._filter.get_positions())

    def system(self) -> list[float]:
        return [*map(float, self.atoms.numbers), *np.ravel(self._filter.orig_cell).tolist()]

    def masses(self) -> None:
        return None

    def move_to(self, x: Array) -> None:
        self._filter.set_positions(self.per_atom(x, self._start), apply_constraint=False)

    def _forces(self) -> Array:
        return np.asarray(self._filter.get_forces(apply_constraint=False))

    def _value(self) -> float:
        return float(self._filter.__ase_optimizable__().get_value())

    def _motions(self, x: Array) -> Array:
        shifts = np.zeros((3 if self._free.all() else 0, x.size // 3, 3))
        shifts[:, :-3] = np.eye(3)[: len(shifts), None]
        return shifts.reshape(-1, x.size)
