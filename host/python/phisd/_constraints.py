"""ASE's constraints, on the coordinates of the atoms that are not fixed."""

from typing import Any

import numpy as np
from ase import Atoms, geometry
from ase.constraints import (
    FixAtoms,
    FixBondLengths,
    FixCartesian,
    FixCom,
    FixedLine,
    FixedPlane,
    FixInternals,
)
from scipy.linalg import null_space, orth

from ._specs import Array

# Singular values of orthonormal vectors' overlaps that are rounding.
ORTHOGONAL = 1e-8

ON_EACH_ATOM = FixAtoms, FixCartesian, FixedLine, FixedPlane
SUPPORTED = *ON_EACH_ATOM, FixCom, FixBondLengths, FixInternals

# A weight, and the two, three or four atoms of a distance, an angle or a dihedral.
Term = tuple[float, list[int]]


def row_basis(rows: Array) -> Array:
    return np.asarray(orth(rows.T, ORTHOGONAL).T, np.float64) if len(rows) else rows


class LinearConstraints:
    """`free` marks the atoms that move, and `forbidden` has orthonormal rows."""

    def __init__(self, atoms: Atoms) -> None:
        for constraint in atoms.constraints:
            if not isinstance(constraint, SUPPORTED):
                names = ", ".join(kind.__name__ for kind in SUPPORTED)
                raise ValueError(f"{type(constraint).__name__} is not supported; use {names}")
        # Each of these projects an atom's force, so three trials show what it forbids.
        trials = [np.tile(axis, (len(atoms), 1)) for axis in np.eye(3)]
        for constraint in atoms.constraints:
            for trial in trials if isinstance(constraint, ON_EACH_ATOM) else []:
                constraint.adjust_forces(atoms, trial)
        projectors = np.stack(trials, axis=1)
        self.free = np.asarray(projectors.any(axis=(1, 2)))
        rows = []
        for atom in np.flatnonzero(self.free & (projectors != np.eye(3)).any(axis=(1, 2))):
            for direction in null_space(projectors[atom], ORTHOGONAL).T:
                rows.append(np.zeros((len(atoms), 3)))
                rows[-1][atom] = direction
        for constraint in atoms.constraints:
            for axis in np.eye(3) if isinstance(constraint, FixCom) else []:
                trial = np.tile(axis, (len(atoms), 1))
                constraint.adjust_forces(atoms, trial)
                rows.append(axis - trial)
        on_free = [row[self.free] for row in rows]
        self.forbidden = row_basis(np.reshape(on_free, (len(rows), 3 * self.free.sum())))


def _held_sums(constraint: Any) -> list[list[Term]]:
    if isinstance(constraint, FixBondLengths):
        return [[(1, list(pair))] for pair in constraint.pairs]
    if not isinstance(constraint, FixInternals):
        return []
    single = [*constraint.bonds, *constraint.angles, *constraint.dihedrals]
    sums: list[list[Term]] = [[(1, list(members))] for _, members in single]
    return sums + [[(w, [i, j]) for i, j, w in bonds] for _, bonds in constraint.bondcombos]


class CurvedConstraints:
    """Sums of distances, angles and dihedrals that keep their values."""

    def __init__(self, atoms: Atoms, linear: LinearConstraints) -> None:
        self._sums = [terms for each in atoms.constraints for terms in _held_sums(each)]
        self._linear, self.count = linear, 0
        if self._sums:
            atoms.set_positions(atoms.positions)  # ASE moves them to any values that were given.
            self._atoms = atoms.copy()
            start = atoms.positions[linear.free].ravel()
            self._targets = self._measure(start)[0]
            self.count = len(self.normals(start))

    def _term(self, members: list[int]) -> tuple[float, Array]:
        """In Å or radians, with its slope at each atom."""
        atoms = self._atoms
        arms = np.diff(atoms.positions[members], axis=0)
        arms = geometry.find_mic(arms, atoms.cell, atoms.pbc)[0][:, None]
        if len(members) == 2:
            return float(np.linalg.norm(arms)), geometry.get_distances_derivatives(*arms)[0]
        if len(members) == 3:
            arms[0] *= -1
            value, slopes = geometry.get_angles(*arms), geometry.get_angles_derivatives(*arms)
        else:
            value, slopes = geometry.get_dihedrals(*arms), geometry.get_dihedrals_derivatives(*arms)
        return np.radians(value[0]), np.radians(slopes[0])

    def _measure(self, x: Array) -> tuple[Array, Array]:
        free, forbidden = self._linear.free, self._linear.forbidden
        self._atoms.positions[free] = x.reshape(-1, 3)
        values, slopes = np.zeros(len(self._sums)), np.zeros((len(self._sums), len(free), 3))
        for row, terms in enumerate(self._sums):
            for weight, members in terms:
                value, slope = self._term(members)
                values[row] += weight * value
                slopes[row, members] += weight * slope
        rows = slopes[:, free].reshape(len(values), -1)
        return values, rows - rows @ forbidden.T @ forbidden

    def normals(self, x: Array) -> Array:
        return row_basis(self._measure(x)[1])

    def errors(self, x: Array) -> tuple[Array, Array]:
        """How far each sum is from its value, and its slopes."""
        turns = np.array([len(terms[0][1]) == 4 for terms in self._sums])
        values, rows = self._measure(x)
        errors = values - self._targets
        errors[turns] = (errors[turns] + np.pi) % (2 * np.pi) - np.pi
        return errors, np.ascontiguousarray(rows).ravel()
