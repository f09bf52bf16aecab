"""ASE's atoms, with their calculator and constraints, as a problem."""

from typing import Any

import numpy as np
from ase import Atoms
from ase.calculators.calculator import CalculationFailed

from . import _core
from ._constraints import ORTHOGONAL, CurvedConstraints, LinearConstraints
from ._journal import Journal
from ._specs import Array, AtomsSpec, EquationsSpec, ProblemSpec

# A cluster that is this far from its images turns freely: in Å, or in bonds if that is less.
VACUUM, VACUUM_BONDS = 5.0, 4.0

# Bonds resist stretching far more than turning, and a metric that says so saves calls.
BOND_METRIC = {"A": 5, "stretch": 0.9}


def largest_force(forces: Array) -> float:
    return float(np.linalg.norm(forces, axis=1).max())


class CalculatorProblem:
    """The unknowns are the positions of the atoms that are not fixed."""

    def __init__(self, atoms: Atoms, rigid: bool, journal: Journal) -> None:
        self.atoms, self.journal = atoms, journal
        self._rigid, self._has_worked = rigid, False
        linear = LinearConstraints(atoms)
        self._free, self._forbidden = linear.free, linear.forbidden
        self._curved = CurvedConstraints(atoms, linear)
        self._bond = _core.bond_length(self._describe(atoms.positions[self._free]))
        self.rows = self._free  # Which rows of `positions` are unknowns.

    def spec(self) -> ProblemSpec:
        size = self.state().size
        return ProblemSpec(
            size,
            self._gradient,
            name="calculator",
            energy=self._energy,
            zero_modes=self._zero_modes,
            most_zero_modes=min(size, len(self._forbidden) + 6 * self._rigid),
            constraints=len(self._forbidden),
            atoms=self._describe,
            length=self._bond,
            costly_gradient=True,
            equations=EquationsSpec(self._curved.errors, self.state(), projected=True)
            if self._curved.count
            else None,
        )

    def positions(self) -> Array:
        return np.asarray(self.atoms.positions)

    def state(self) -> Array:
        return np.ravel(self.positions()[self.rows])

    def system(self) -> list[float]:
        """What a search leaves as it is."""
        parts = self.atoms.numbers, self.atoms.cell.array, self.positions()[~self.rows]
        return [float(value) for part in parts for value in np.ravel(part)]

    def masses(self) -> Array | None:
        return np.repeat(self.atoms.get_masses()[self._free], 3)

    def move_to(self, x: Array) -> None:
        self.atoms.positions[self._free] = x.reshape(-1, 3)

    def per_atom(self, values: Array, base: Array | float = 0.0) -> Array:
        """Values of the free atoms among `base` for the others."""
        full = np.zeros((len(self.rows), 3)) + base
        full[self.rows] = values.reshape(-1, 3)
        return full

    def unknowns_of(self, name: str, values: Any, axes: int = 1) -> Array:
        """Vectors, or a matrix with `axes` = 2, that are given for every atom."""
        own, array = np.repeat(self.rows, 3), np.asarray(values, dtype=np.float64)
        if array.size == 0 or array.size % own.size or axes == 2 and array.size != own.size**2:
            shape = f"{own.size} by {own.size}" if axes == 2 else f"shaped ({len(self.rows)}, 3)"
            raise ValueError(f"{name} must be {shape}, not {array.shape}")
        rows = array.reshape(-1, own.size)[:, own]
        return np.ravel(rows[own] if axes == 2 else rows)

    def forces_as_ase_gives_them(self, gradient: Array) -> Array:
        """Its bond constraints project by mass, and not at right angles."""
        forces = -self.per_atom(gradient)
        for constraint in self.atoms.constraints if self._curved.count else []:
            constraint.adjust_forces(self.atoms, forces)
        return forces

    def remember(self, step: int, x: Array) -> None:
        self.journal.add_step(step, x, self._energy(x))

    def _forces(self) -> Array:
        return np.asarray(self.atoms.get_forces(apply_constraint=False), dtype=np.float64)

    def _gradient(self, x: Array) -> Array:
        self.move_to(x)
        gradient = self.journal.gradient(x)
        if gradient is None:
            try:
                gradient = -self._forces()[self.rows].ravel()
            except CalculationFailed:
                if not self._has_worked:
                    raise
                gradient = np.full(x.size, np.nan)  # The search shortens its step.
            self.journal.add_gradient(x, gradient)
        self._has_worked = True
        for normals in [self._forbidden] + (
            [self._curved.normals(x)] if self._curved.count else []
        ):
            gradient = gradient - normals.T @ (normals @ gradient)
        return gradient

    def _value(self) -> float:
        return float(self.atoms.__ase_optimizable__().get_value())

    def _energy(self, x: Array) -> float:
        energy = self.journal.energy(x)
        if energy is None:
            self.move_to(x)
            energy = self._value()
        return energy

    def _describe(self, x: Array) -> AtomsSpec:
        atoms, positions = self.atoms, self.atoms.positions.copy()
        positions[self._free] = x.reshape(-1, 3)
        return AtomsSpec(
            positions,
            np.array(~self._free, dtype=np.uint8),
            atoms.get_chemical_symbols(),
            atoms.cell.array.ravel().tolist(),
            atoms.pbc.tolist(),
        )

    def _motions(self, x: Array) -> Array:
        vacuum = min(VACUUM, VACUUM_BONDS * self._bond)
        motions = _core.rigid_modes(self._describe(x), self._bond, vacuum)
        return np.reshape(motions.reshape(-1, len(self.atoms), 3)[:, self._free], (-1, x.size))

    def _zero_modes(self, x: Array) -> Array:
        """The forbidden directions, then the rigid motions that do not go against them."""
        if not self._rigid:
            return self._forbidden.ravel()
        rows = self._motions(x)
        if len(self._forbidden) and len(rows):
            rows = np.linalg.qr(rows.T)[0].T
            _, overlaps, mixtures = np.linalg.svd(self._forbidden @ rows.T)
            rows = mixtures[np.sum(overlaps > ORTHOGONAL) :] @ rows
        return np.concatenate([self._forbidden, rows]).ravel()
