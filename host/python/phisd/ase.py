"""Transition states and reaction paths for ASE's `Atoms`, with any calculator."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np
from ase import Atoms, units
from ase.filters import UnitCellFilter
from ase.io import write
from ase.io.trajectory import TrajectoryReader
from ase.optimize.optimize import DEFAULT_MAX_STEPS, Optimizer
from numpy.typing import ArrayLike

from . import _core
from ._calculator import BOND_METRIC, CalculatorProblem, largest_force
from ._cell_filter import CellFilterProblem
from ._journal import Journal
from ._metrics import make_metric
from ._reaction import path
from ._results import SaddleResult, saddle_result
from ._specs import Array, Parameters, Request, bonds_text, whole

__all__ = ["SaddleSearch", "path"]

# Of an angular frequency of 1 in ASE's units, in cm⁻¹.
WAVENUMBER = units._hbar * units.J * units.s / units.invcm


class SaddleSearch(Optimizer):
    """An ASE optimizer that moves the atoms to a saddle point, in few calculator calls.

    `run` returns true once the forces are under `fmax` and the index is verified.
    [Molecules and surfaces](molecules.md) is the guide.

    Args:
        atoms: The atoms, with a calculator. They may have the constraints `FixAtoms`,
            `FixCartesian`, `FixedLine`, `FixedPlane`, `FixCom`, `FixBondLengths` and
            `FixInternals`. To let the cell change, pass a `FrechetCellFilter` or a `UnitCellFilter`
            instead.
        index: The number of unstable directions: 1 for a transition state, or 0 for a minimum.
        logfile: The file for the log. "-" is the standard output, and `None` writes no log.
        trajectory: A trajectory file, which gets the structure after each step.
        precond: The preconditioner, as in [`phisd.find_saddle`][], for the coordinates of the atoms
            that are not fixed. Default: the model Hessian in internal coordinates; in Cartesian
            ones the plugin `exp`, weighted towards the directions of the bonds; and none with a
            cell filter.
        precond_parameters: The parameters of the metric plugin.
        rigid: Whether rigid translations and rotations leave the energy unchanged. Set it to false
            in an external field.
        norm: The function of the array of forces that `fmax` bounds. Default: the largest force on
            any atom.
        seed: The seed of the search's random vectors.
        max_calls: The limit on calculator calls, including those of the index check.
        check: Whether to run the index check. Without it, `run` returns false even at a saddle, and
            the status is "unverified".
        restart: A [file](molecules.md#restarting) that records every calculator call. If it exists,
            the search continues from its end.
        maxstep: The farthest that one step may move an atom, in Å. Default: only the trust radius
            limits a step.
        v0: A guess at the unstable direction, with a row for every atom; or several guesses along a
            first axis.
        bonds: The pairs of atoms whose bonds form or break, as another way to give that guess.
        hessian0: A guess at the Hessian at the start, in eV/Å², for all the atoms.
        coordinates: The [coordinates](molecules.md#internal-coordinates) in which to step. "auto"
            takes internal ones for up to 150 free atoms with covalent bonds. Default: "auto", or
            "cartesian" if you give `precond` or `precond_parameters`.
        **kwargs: Further arguments for ASE's `Optimizer`.

    Attributes:
        result (SaddleResult | None): The outcome of the last run, or `None` before the first. Its
            `x`, `modes` and `normal_modes` have a row for every atom, and its `frequencies` are in
            cm⁻¹.
    """

    def __init__(
        self,
        atoms: Atoms | UnitCellFilter,
        index: int = 1,
        *,
        logfile: IO[str] | Path | str | None = "-",
        trajectory: str | Path | None = None,
        precond: Any = None,
        precond_parameters: Parameters | None = None,
        rigid: bool = True,
        norm: Callable[[Array], float] = largest_force,
        seed: int = 0,
        max_calls: int | None = None,
        check: bool = True,
        restart: str | Path | None = None,
        maxstep: float | None = None,
        v0: ArrayLike | None = None,
        bonds: Iterable[tuple[int, int]] | None = None,
        hessian0: ArrayLike | None = None,
        coordinates: Literal["auto", "cartesian", "internal"] | None = None,
        **kwargs: Any,
    ) -> None:
        if not isinstance(atoms, Atoms | UnitCellFilter):
            kind = type(atoms).__name__
            raise TypeError(f"SaddleSearch moves Atoms or a cell filter, not a {kind}")
        if maxstep is not None and not maxstep > 0:
            raise ValueError(f"maxstep must be positive, not {maxstep}")
        own_metric = precond is not None or precond_parameters is not None
        self._coordinates = coordinates or ("cartesian" if own_metric else "auto")
        if precond is None and isinstance(atoms, Atoms):
            precond, precond_parameters = "exp", {**BOND_METRIC, **(precond_parameters or {})}
        self.maxstep = maxstep
        self._moved, self._restart = atoms, None if restart is None else Path(restart)
        self._v0, self._hessian0 = v0, hessian0
        self._bonds = bonds_text(bonds)
        self.index = whole("index", index, 0)
        self.max_calls = None if max_calls is None else whole("max_calls", max_calls, 1)
        self.check = check
        self.result: SaddleResult | None = None
        self._metric = make_metric(precond, precond_parameters)
        self._rigid, self._norm, self._seed = rigid, norm, seed
        self._problem = self._make_problem(Journal(self._restart))
        self._stored = self._problem.journal.load(self._problem.system(), self._problem.state())
        self._stored_for = self._last = self._problem.state()
        self._snapshot: _core.Snapshot | None = None
        self._left_as: tuple[object, ...] = ()
        self._steps_taken = -1  # By the search in the snapshot; it reports its start as step 0.
        self._logged = False
        super().__init__(atoms, logfile=logfile, trajectory=trajectory, **kwargs)  # type: ignore[arg-type]

    def run(self, fmax: float = 0.05, steps: int = DEFAULT_MAX_STEPS) -> bool:  # type: ignore[override]
        """Runs the search, and then the index check.

        A later call continues the same search and keeps its model of the Hessian, unless you have
        changed the atoms, their constraints or the calculator.

        Args:
            fmax: The tolerance on the forces, in eV/Å.
            steps: The limit on steps in this call.

        Returns:
            Whether the forces are under `fmax` and the index is verified.
        """
        self.fmax = fmax  # type: ignore[assignment]
        self.max_steps = self.nsteps + whole("steps", steps, 0)
        return self._advance(fmax, steps).success

    def irun(self, fmax: float = 0.05, steps: int = DEFAULT_MAX_STEPS) -> Iterator[bool]:  # type: ignore[override]
        """Runs the search as `run` does, but as a generator.

        Args:
            fmax: The tolerance on the forces, in eV/Å.
            steps: The limit on steps in this call.

        Yields:
            Whether the search has converged, at the start and after each step.
        """
        self.fmax = fmax  # type: ignore[assignment]
        whole("steps", steps, 0)
        result = self._advance(fmax, 0)
        self.max_steps = self.nsteps + steps
        yield result.success
        while self._can_go_on(result) and self.nsteps < self.max_steps:
            before = self.nsteps
            result = self._advance(fmax, 1)
            yield result.success
            if self.nsteps == before:
                return

    def step(self) -> None:
        """Takes one step of the search."""
        self._advance(self.fmax or 0.05, 1)

    def converged(self, *_: Any, **__: Any) -> bool:
        """Tests for convergence without calling the calculator. ASE's arguments are ignored.

        Returns:
            Whether the last run verified a saddle, and the atoms have not changed since.
        """
        return self.result is not None and self.result.success and self._left_as == self._setting()

    def write_mode(
        self, file: str | Path, mode: int = 0, images: int = 30, amplitude: float = 0.3
    ) -> None:
        """Writes an animation of one period of a normal mode.

        Args:
            file: The file to write, in any of ASE's formats that holds several frames.
            mode: The position of the mode in `result.frequencies`. At a transition state, mode 0 is
                the unstable one.
            images: The number of frames.
            amplitude: The largest displacement of any atom, in Å.

        Raises:
            ValueError: If the atoms are not at a verified saddle, or the search has a cell filter.
        """
        if not self.converged() or self.result is None or self.result.normal_modes is None:
            raise ValueError("there are normal modes only while the atoms are at a verified saddle")
        direction = self.result.normal_modes[mode]
        frames = [self._problem.atoms.copy() for _ in range(whole("images", images, 1))]
        for i, frame in enumerate(frames):
            swing = amplitude * np.sin(2 * np.pi * i / images)
            frame.positions += swing / largest_force(direction) * direction
        write(file, frames)

    @staticmethod
    def _can_go_on(result: SaddleResult) -> bool:
        return result.status in ("max_iter", "wrong_index", "degenerate")

    def _setting(self) -> tuple[object, ...]:
        """All that the user may change between runs."""
        atoms = self._problem.atoms
        arrays = atoms.positions, atoms.numbers, atoms.cell.array, atoms.pbc
        parameters = repr(getattr(atoms.calc, "parameters", None))
        return *(a.tobytes() for a in arrays), atoms.calc, parameters, repr(atoms.constraints)

    def _make_problem(self, journal: Journal) -> CalculatorProblem:
        if isinstance(self._moved, UnitCellFilter):
            return CellFilterProblem(self._moved, self._rigid, journal)
        problem = CalculatorProblem(self._moved, self._rigid, journal)
        if not problem.rows.any():
            raise ValueError("no atom is free to move")
        return problem

    def _begin(self) -> None:
        """A new search, or the restart file's from its start."""
        start, self._stored = self._stored, None
        if start is not None and np.array_equal(self._problem.state(), self._stored_for):
            self._problem.move_to(start)
            self._problem, self._last = self._make_problem(self._problem.journal), start
        else:
            self._problem = self._make_problem(Journal(self._restart))
            self._last = self._problem.state()
            self._problem.journal.begin(self._problem.system(), self._last)
        self._snapshot, self._steps_taken = None, -1

    def _request(self, fmax: float, limit: int) -> Request:
        problem = self._problem
        request = Request(
            problem.spec(), self._metric, self._last, self.index, fmax, limit, self._seed
        )
        request.max_calls, request.check = self.max_calls, self.check
        request.residual = lambda gradient: float(
            self._norm(problem.forces_as_ase_gives_them(gradient))
        )
        request.bonds, request.coordinates = self._bonds, self._coordinates
        request.masses, request.max_stride = problem.masses(), self.maxstep
        if self._v0 is not None:
            request.v0 = problem.unknowns_of("v0", self._v0)
        if self._hessian0 is not None:
            request.hessian0 = problem.unknowns_of("hessian0", self._hessian0, axes=2)
        return request

    def _observe(self, fields: dict[str, Any]) -> bool:
        problem, step, self._last = self._problem, fields["step"], fields["x"]
        if step <= self._steps_taken:
            return True
        self._steps_taken = step
        if step <= problem.journal.stored_steps:  # An earlier process has shown it.
            self.nsteps += step > 0
        else:
            problem.remember(step, self._last)
            problem.move_to(self._last)
            self._announce(-problem.forces_as_ase_gives_them(fields["gradient"]), step == 0)
        return True

    def _advance(self, fmax: float, steps: int) -> SaddleResult:
        if self._snapshot is None or self._left_as != self._setting():
            self._begin()
        problem = self._problem
        limit = max(self._steps_taken, problem.journal.stored_steps, 0) + steps
        request = self._request(fmax, limit)
        snapshot, self._snapshot, self.result = self._snapshot, None, None
        try:
            fields = _core.search(request, self._observe, snapshot, True)
            # At the step limit the atoms stay on the path, from where another run goes on.
            if fields["status"] != "max_iter" and fields["x"].size:
                self._last = fields["x"]
        finally:
            problem.move_to(self._last)
        self._snapshot, self._left_as = fields.pop("snapshot"), self._setting()
        self.result = self._result(fields, request.notices)
        if fields["status"] != "max_iter" and self.logfile is not None:
            self.logfile.write(f"{type(self).__name__}: {fields['status']}: {fields['message']}\n")
        return self.result

    def _result(self, fields: dict[str, Any], notices: list[str]) -> SaddleResult:
        problem = self._problem

        def per_atom(vectors: Array) -> Array:
            return np.array([problem.per_atom(v) for v in vectors.reshape(-1, self._last.size)])

        x = problem.per_atom(fields["x"], problem.positions())
        fields |= {"x": x, "modes": per_atom(fields["modes"])}
        if fields["descent_direction"] is not None:
            fields["descent_direction"] = problem.per_atom(fields["descent_direction"])
        if "normal_modes" in fields:
            fields["normal_modes"] = per_atom(fields["normal_modes"])
            fields["frequencies"] = WAVENUMBER * np.array(fields["frequencies"])
        else:
            fields |= {"normal_modes": None, "frequencies": None}
        result = saddle_result(fields, x.shape, notices)
        vars(result)["_layout"] = {"numbers": problem.atoms.numbers.copy()}
        return result

    def _announce(self, gradient: Array, is_start: bool) -> None:
        """Logs a state and shows it to the observers. Only the very first start is shown."""
        if is_start and self._logged:
            return
        self._logged = True
        self.nsteps += not is_start
        self.log(gradient.ravel())  # type: ignore[no-untyped-call]
        if not is_start or not self._continues_trajectory():
            self.call_observers()  # type: ignore[no-untyped-call]

    def _continues_trajectory(self) -> bool:
        """Whether it holds images already. ASE keeps the open trajectory, or else its path."""
        trajectory: Any = self.trajectory
        if not isinstance(trajectory, str | Path):
            return trajectory is not None and len(trajectory) > 0
        if not Path(trajectory).exists() or Path(trajectory).stat().st_size == 0:
            return False
        with TrajectoryReader(trajectory) as images:
            return len(images) > 0
