"""A saddle search that behaves as ASE's optimizers do."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from ase import Atoms
from ase.io.trajectory import TrajectoryReader
from ase.optimize.optimize import DEFAULT_MAX_STEPS, Optimizer

from . import _core
from ._calculator import CalculatorProblem
from ._metrics import make_metric
from ._results import SaddleResult, saddle_result
from ._specs import Array, Parameters, Request, whole

__all__ = ["SaddleSearch"]

# Bonds resist stretching far more than turning, and a metric that says so saves calls.
BOND_METRIC = {"A": 5, "stretch": 0.9}


def _largest_force(forces: Array) -> float:
    return float(np.linalg.norm(forces, axis=1).max())


class SaddleSearch(Optimizer):
    """Moves the atoms to a saddle point of a given index, with few calculator calls.

    `run` returns True once the forces are under `fmax` and the index is verified. `result` then
    says more: see `phisd.SaddleResult`. Its `x` and `modes` have a row for every atom.

    Args:
        atoms: With any calculator, and FixAtoms, FixCartesian, FixedLine or FixedPlane.
        index: The number of unstable directions; 0 minimises.
        logfile: As for ASE's optimizers, and so are `trajectory` and further keywords.
        precond: As for `phisd.find_saddle`, on the coordinates of the atoms that are not fixed.
            Default: the plugin `exp`, weighted towards the bonds' directions.
        precond_parameters: Those of the metric plugin.
        rigid: Whether rigid motions leave the energy unchanged. False in an external field.
        norm: What `fmax` bounds, as a function of the forces. Default: the largest on an atom.
        seed: Of the eigensolver's random vectors.
        max_calls: The limit on calculator calls of the search, the index check's included.
        check: False skips the index check. `run` then returns False, with the status "unverified".
    """

    def __init__(
        self,
        atoms: Atoms,
        index: int = 1,
        *,
        logfile: IO[str] | Path | str | None = "-",
        trajectory: str | Path | None = None,
        precond: Any = None,
        precond_parameters: Parameters | None = None,
        rigid: bool = True,
        norm: Callable[[Array], float] = _largest_force,
        seed: int = 0,
        max_calls: int | None = None,
        check: bool = True,
        **kwargs: Any,
    ) -> None:
        if not isinstance(atoms, Atoms):
            raise TypeError(f"SaddleSearch moves Atoms, not a {type(atoms).__name__}")
        if kwargs.get("restart") is not None:
            raise ValueError(
                "restart files are not supported; start from the last trajectory image"
            )
        if precond is None:
            precond, precond_parameters = "exp", {**BOND_METRIC, **(precond_parameters or {})}
        self.index = whole("index", index, 0)
        self.max_calls = None if max_calls is None else whole("max_calls", max_calls, 1)
        self.check = check
        self.result: SaddleResult | None = None
        self._metric = make_metric(precond, precond_parameters)
        self._rigid, self._norm, self._seed = rigid, norm, seed
        self._problem = CalculatorProblem(atoms, rigid)
        self._snapshot: _core.Snapshot | None = None
        self._left_as: tuple[object, ...] = ()
        self._steps_taken = -1  # By the search in the snapshot; it reports its start as step 0.
        self._logged = False
        super().__init__(atoms, logfile=logfile, trajectory=trajectory, **kwargs)

    def run(self, fmax: float = 0.05, steps: int = DEFAULT_MAX_STEPS) -> bool:  # type: ignore[override]
        """Takes at most `steps` more steps. A later call goes on with all that was learnt."""
        self.fmax = fmax  # type: ignore[assignment]
        self.max_steps = self.nsteps + whole("steps", steps, 0)
        return self._advance(fmax, steps).success

    def irun(self, fmax: float = 0.05, steps: int = DEFAULT_MAX_STEPS) -> Iterator[bool]:  # type: ignore[override]
        """As `run`, but yields at the start and after each step whether it has converged."""
        self.fmax = fmax  # type: ignore[assignment]
        self.max_steps = self.nsteps + whole("steps", steps, 0)
        result = self._advance(fmax, 0)
        yield result.success
        while self._can_go_on(result) and self.nsteps < self.max_steps:
            before = self.nsteps
            result = self._advance(fmax, 1)
            yield result.success
            if self.nsteps == before:
                return

    def step(self) -> None:
        self._advance(self.fmax or 0.05, 1)

    def converged(self, *_: Any, **__: Any) -> bool:
        """Whether the last run verified a saddle, and the atoms are still there."""
        return self.result is not None and self.result.success and self._left_as == self._setting()

    @staticmethod
    def _can_go_on(result: SaddleResult) -> bool:
        return result.status in ("max_iter", "wrong_index", "degenerate")

    def _setting(self) -> tuple[object, ...]:
        """All that the user may change between runs."""
        atoms = self.atoms
        arrays = atoms.positions, atoms.numbers, atoms.cell.array, atoms.pbc
        parameters = repr(getattr(atoms.calc, "parameters", None))
        return *(a.tobytes() for a in arrays), atoms.calc, parameters, repr(atoms.constraints)

    def _advance(self, fmax: float, steps: int) -> SaddleResult:
        if self._snapshot is None or self._left_as != self._setting():
            self._problem = CalculatorProblem(self.atoms, self._rigid)
            self._snapshot, self._steps_taken = None, -1
        problem = self._problem
        last = problem.state()

        def observe(fields: dict[str, Any]) -> bool:
            nonlocal last
            last = fields["x"]
            if fields["step"] > self._steps_taken:
                self._steps_taken = fields["step"]
                problem.remember(last, fields["gradient"])
                problem.move_to(last)
                self._announce(problem.per_atom(fields["gradient"]), fields["step"] == 0)
            return True

        limit = max(self._steps_taken, 0) + steps
        request = Request(problem.spec(), self._metric, last, self.index, fmax, limit, self._seed)
        request.max_calls, request.check = self.max_calls, self.check
        request.residual = lambda gradient: float(self._norm(-problem.per_atom(gradient)))
        snapshot, self._snapshot, self.result = self._snapshot, None, None
        try:
            fields = _core.search(request, observe, snapshot, True)
            # At the step limit the atoms stay on the path, from where another run goes on.
            if fields["status"] != "max_iter" and fields["x"].size:
                last = fields["x"]
        finally:
            problem.move_to(last)
        self._snapshot, self._left_as = fields.pop("snapshot"), self._setting()
        modes = [problem.per_atom(mode) for mode in fields["modes"].reshape(-1, last.size)]
        x = problem.per_atom(fields["x"], self.atoms.positions)
        fields |= {"x": x, "modes": np.array(modes)}
        if fields["descent_direction"] is not None:
            fields["descent_direction"] = problem.per_atom(fields["descent_direction"])
        self.result = saddle_result(fields, x.shape, request.notices)
        if fields["status"] != "max_iter" and self.logfile is not None:
            self.logfile.write(f"{type(self).__name__}: {fields['status']}: {fields['message']}\n")
        return self.result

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
