"""The path of a reaction, for ASE's atoms."""

from pathlib import Path
from typing import Any, Literal

import numpy as np
from ase import Atoms, units

from . import _core
from ._calculator import BOND_METRIC, CalculatorProblem, largest_force
from ._journal import SAME_ON_FILE, Journal
from ._metrics import make_metric
from ._path import PathResult, path_result
from ._rates import add_rate_options
from ._specs import Array, Request, whole


class _PathProblem(CalculatorProblem):
    """It keeps the energy of every call, since a path asks for many after the atoms have moved."""

    def _gradient(self, x: Array) -> Array:
        is_new = self.journal.gradient(x) is None
        gradient = super()._gradient(x)
        if is_new and np.isfinite(gradient).all():
            self.remember(0, x)
        return gradient

    def structure(self, x: Array) -> Atoms:
        atoms: Atoms = self.atoms.copy()
        atoms.positions[self.rows] = x.reshape(-1, 3)
        return atoms


def _second_end(problem: CalculatorProblem, final: Atoms) -> Array:
    atoms, fixed = problem.atoms, ~problem.rows
    if not np.array_equal(final.numbers, atoms.numbers):
        raise ValueError("the two ends must have the same atoms, in the same order")
    same_cell = np.allclose(final.cell[atoms.pbc], atoms.cell[atoms.pbc], rtol=0, atol=SAME_ON_FILE)
    if not np.array_equal(final.pbc, atoms.pbc) or not same_cell:
        raise ValueError("the two ends must have the same cell")
    if not np.allclose(final.positions[fixed], atoms.positions[fixed], rtol=0, atol=SAME_ON_FILE):
        raise ValueError("the two ends must have their fixed atoms in the same places")
    return np.ravel(final.positions[problem.rows])


def _in_ase_s_terms(result: PathResult, problem: _PathProblem) -> PathResult:
    for point in result.points:
        point.atoms = problem.structure(point.x)
        point.x = point.atoms.positions.copy()
        vars(point)["_layout"]["numbers"] = point.atoms.numbers
        modes = [problem.per_atom(mode) for mode in point.modes]
        point.modes = np.reshape(modes, (-1, *point.x.shape))
    for transition in result.transitions:
        for key in {"prefactors", "rates"} & transition.keys():
            transition[key] = [None if v is None else v * units.s for v in transition[key]]
    result.images = [problem.structure(x) for x in result.images]
    result["shape"] = (len(problem.atoms), 3)
    return result


def path(
    initial: Atoms,
    final: Atoms | None = None,
    *,
    fmax: float = 0.01,
    temperature_K: float | None = None,
    max_searches: int = 20,
    max_calls: int | None = None,
    restart: str | Path | None = None,
    rigid: bool = True,
    coordinates: Literal["auto", "cartesian", "internal"] = "auto",
    seed: int = 0,
) -> PathResult:
    """Finds the minima and transition states between two structures.

    This is [`phisd.path`][] for an ASE calculator. The two structures are not modified.

    Args:
        initial: The first end. It supplies the calculator, the masses, and any constraints that
            [`phisd.ase.SaddleSearch`][] supports.
        final: The second end, with the same atoms in the same order. Without it, phisd searches for
            a transition state from `initial`, and follows the intrinsic reaction coordinate.
        fmax: The tolerance on the largest force on an atom at each point, in eV/Å.
        temperature_K: A temperature in kelvin. It adds Vineyard's `prefactors` and `rates` to the
            transitions, per second.
        max_searches: The limit on searches for transition states.
        max_calls: The limit on all calculator calls except those for the rates.
        restart: A [file](molecules.md#restarting) that records every calculator call. If it exists,
            the run continues from its end.
        rigid: Whether rigid translations and rotations leave the energy unchanged. Set it to false
            in an external field.
        coordinates: The [coordinates](molecules.md#internal-coordinates) in which searches step.
        seed: The seed of the random vectors.

    Returns:
        The path. Each of its `points` also has an attribute `atoms`, and its `images` are a list of
            `Atoms`. Energies are in eV, and arc lengths in Å √amu.

    Raises:
        ValueError: If `initial` has no calculator, if the ends differ in their atoms, cells or
            fixed positions, or if both relax to the same minimum.
    """
    for end in initial, initial if final is None else final:
        if not isinstance(end, Atoms):
            raise TypeError(f"a path joins Atoms, not a {type(end).__name__}")
    if initial.calc is None:
        raise ValueError("initial has no calculator")
    atoms: Any = initial.copy()
    atoms.calc = initial.calc
    journal = Journal(None if restart is None else Path(restart))
    problem = _PathProblem(atoms, rigid, journal)
    if not problem.rows.any():
        raise ValueError("no atom is free to move")
    first = problem.state().copy()
    second = None if final is None else _second_end(problem, final)
    system = problem.system() + (first if second is None else np.r_[first, second]).tolist()
    if journal.load(system, first) is None:
        journal.begin(system, first)

    metric = make_metric("exp", BOND_METRIC)
    request = Request(
        problem.spec(),
        metric,
        first,
        None,
        fmax,
        None,
        seed,
        max_calls=max_calls,
        shape=first.shape,
    )
    request.limits["max_searches"] = whole("max_searches", max_searches, 0)
    request.residual = lambda gradient: largest_force(problem.forces_as_ase_gives_them(gradient))
    request.coordinates, request.masses = coordinates, problem.masses()
    add_rate_options(request, None if temperature_K is None else units.kB * temperature_K, None)
    fields = _core.path(request, second, first.shape)
    return _in_ase_s_terms(path_result(fields, first.shape, request.notices), problem)
