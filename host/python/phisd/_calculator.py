"""ASE's atoms, with their calculator and constraints, as a problem."""

import numpy as np
from ase import Atoms
from ase.constraints import FixAtoms, FixCartesian, FixedLine, FixedPlane
from scipy.linalg import null_space

from . import _core
from ._specs import Array, AtomsSpec, ProblemSpec

# Singular values of orthonormal vectors' overlaps that are rounding.
ORTHOGONAL = 1e-8


class CalculatorProblem:
    """The unknowns are the positions of the atoms that are not fixed."""

    def __init__(self, atoms: Atoms, rigid: bool) -> None:
        for constraint in atoms.constraints:
            if not isinstance(constraint, FixAtoms | FixCartesian | FixedLine | FixedPlane):
                raise ValueError(
                    f"{type(constraint).__name__} is not supported; "
                    "use FixAtoms, FixCartesian, FixedLine or FixedPlane"
                )
        self.atoms = atoms
        self._rigid = rigid
        self._known: list[tuple[Array, Array, float]] = []
        # Each of these constraints projects an atom's force, so three trials show what it forbids.
        trials = [np.tile(axis, (len(atoms), 1)) for axis in np.eye(3)]
        for constraint in atoms.constraints:
            for trial in trials:
                constraint.adjust_forces(atoms, trial)
        projectors = np.stack(trials, axis=1)
        self._free = projectors.any(axis=(1, 2))
        if not self._free.any():
            raise ValueError("no atom is free to move")
        self._forbidden = self._forbidden_directions(projectors[self._free])
        self._bond = _core.bond_length(self._describe(self.state()))

    @staticmethod
    def _forbidden_directions(projectors: Array) -> Array:
        rows = []
        for atom in np.flatnonzero((projectors != np.eye(3)).any(axis=(1, 2))):
            for direction in null_space(projectors[atom], ORTHOGONAL).T:
                rows.append(np.zeros((len(projectors), 3)))
                rows[-1][atom] = direction
        return np.reshape(rows, (len(rows), 3 * len(projectors)))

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
        )

    def state(self) -> Array:
        return np.ravel(self.atoms.positions[self._free])

    def move_to(self, x: Array) -> None:
        self.atoms.positions[self._free] = x.reshape(-1, 3)

    def per_atom(self, values: Array, base: Array | float = 0.0) -> Array:
        """Values of the free atoms among `base` for the others."""
        full = np.zeros((len(self.atoms), 3)) + base
        full[self._free] = values.reshape(-1, 3)
        return full

    def remember(self, x: Array, gradient: Array) -> None:
        """Keeps the values at a step, and at the best step so far: the core asks for them again."""
        if self._recall(x) is None:
            best = sorted(self._known, key=lambda entry: float(np.linalg.norm(entry[1])))[:1]
            self._known = [*best, (x, gradient, self._energy(x))]

    def _recall(self, x: Array) -> tuple[Array, Array, float] | None:
        return next((entry for entry in self._known if np.array_equal(entry[0], x)), None)

    def _gradient(self, x: Array) -> Array:
        if known := self._recall(x):
            return known[1]
        self.move_to(x)
        return -np.asarray(self.atoms.get_forces()[self._free], dtype=np.float64).ravel()

    def _energy(self, x: Array) -> float:
        if known := self._recall(x):
            return known[2]
        self.move_to(x)
        return float(self.atoms.__ase_optimizable__().get_value())

    def _describe(self, x: Array) -> AtomsSpec:
        atoms = self.atoms
        return AtomsSpec(
            self.per_atom(x, atoms.positions),
            np.array(~self._free, dtype=np.uint8),
            atoms.get_chemical_symbols(),
            atoms.cell.array.ravel().tolist(),
            atoms.pbc.tolist(),
        )

    def _zero_modes(self, x: Array) -> Array:
        """The forbidden directions, then the rigid motions that do not go against them."""
        if not self._rigid:
            return self._forbidden.ravel()
        motions = _core.rigid_modes(self._describe(x), self._bond).reshape(-1, len(self.atoms), 3)
        rows = motions[:, self._free].reshape(-1, x.size)
        if len(self._forbidden) and len(rows):
            rows = np.linalg.qr(rows.T)[0].T
            _, overlaps, mixtures = np.linalg.svd(self._forbidden @ rows.T)
            rows = mixtures[np.sum(overlaps > ORTHOGONAL) :] @ rows
        return np.concatenate([self._forbidden, rows]).ravel()
