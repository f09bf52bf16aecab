"""Transition states on GFN2-xTB beside Sella, each judged by an independent frequency calculation.

Needs `pip install sella` for the comparison. The starts are those of tests/data, and of any further
extended XYZ files with `charge` and `multiplicity`. An end is a true saddle if its forces are
under 0.011 eV/Å with a tight SCF, and it has one imaginary frequency over 15 cm⁻¹. The script
fails if phisd claims a point that is none.
"""

import argparse
import importlib.util
import sys
import time
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from ase import units
from ase.io import read
from harness import DATA
from phisd.ase import SaddleSearch
from scipy.linalg import null_space
from tblite.ase import TBLite

FMAX = 0.01
MOST_CALLS = 1500
TIGHT_SCF = 0.01
LEAST_IMAGINARY = 15


def calculator(atoms, accuracy):
    spin = {key: int(atoms.info[key]) for key in ("charge", "multiplicity")}
    return TBLite(method="GFN2-xTB", accuracy=accuracy, verbosity=0, **spin)


def frequencies(atoms, step=0.005):
    """In cm⁻¹, ascending, outside the rigid motions; imaginary ones are negative."""
    x = atoms.positions.ravel().copy()

    def gradient(y):
        atoms.positions = y.reshape(-1, 3)
        return -atoms.get_forces().ravel()

    hessian = np.array([gradient(x + d) - gradient(x - d) for d in step * np.eye(x.size)])
    atoms.positions = x.reshape(-1, 3)
    roots = np.repeat(np.sqrt(atoms.get_masses()), 3)
    arms = atoms.positions - atoms.get_center_of_mass()
    rigid = [np.cross(axis, arms).ravel() for axis in np.eye(3)]
    rigid += [np.tile(axis, len(atoms)) for axis in np.eye(3)]
    basis = null_space(rigid * roots, 1e-3) / roots[:, None]
    values = np.linalg.eigvalsh(basis.T @ (hessian + hessian.T) @ basis / (4 * step))
    wavenumber = units._hbar * 1e10 / np.sqrt(units._e * units._amu) / units.invcm
    return np.sign(values) * np.sqrt(np.abs(values)) * wavenumber


def judge(atoms):
    """Whether it is a true saddle, and its lowest frequencies."""
    atoms = atoms.copy()
    atoms.calc = calculator(atoms, TIGHT_SCF)
    still = np.linalg.norm(atoms.get_forces(), axis=1).max() < 1.1 * FMAX
    found = frequencies(atoms)
    return still and np.sum(found < -LEAST_IMAGINARY) == 1, found[:3]


def counted(atoms, accuracy):
    """A copy with a calculator that counts its calls and their seconds, and has a limit."""
    atoms = atoms.copy()
    atoms.calc = calc = calculator(atoms, accuracy)
    calc.calls, calc.seconds, calculate = 0, 0.0, calc.calculate

    def watched(*arguments):
        if calc.calls == MOST_CALLS:
            raise RuntimeError("too many calls")
        began = time.perf_counter()
        calc.calls += 1
        calculate(*arguments)
        calc.seconds += time.perf_counter() - began

    calc.calculate = watched
    return atoms


def search(start, accuracy=1.0, seed=0, **options):
    """The result, or None if the calculator gave up; and the atoms where the search left them."""
    atoms = counted(start, accuracy)
    run = SaddleSearch(atoms, logfile=None, max_calls=MOST_CALLS, seed=seed, **options)
    try:
        run.run(fmax=FMAX)
    except RuntimeError:
        return None, atoms
    return run.result, atoms


def by_phisd(start, options):
    """The status, the calls of the index check, and the atoms."""
    hint = {}
    if options.bonds and "bonds" in start.info:
        pairs = str(start.info["bonds"]).split(";")
        hint["bonds"] = [[int(atom) for atom in pair.split("-")] for pair in pairs]
    result, atoms = search(start, options.accuracy, options.seed, **hint)
    if result is None:
        return "failed", 0, atoms
    return result.status, result.check_counts["gradients"], atoms


def by_sella(start, options):
    from sella import Sella

    atoms = counted(start, options.accuracy)
    try:
        found = Sella(atoms, internal=True, logfile=None).run(fmax=FMAX, steps=MOST_CALLS)
    except (RuntimeError, ValueError, AssertionError):
        found = False
    return "converged" if found else "failed", 0, atoms


def measure(solver, start, options):
    began = time.perf_counter()
    status, check, atoms = solver(start, options)
    own = time.perf_counter() - began - atoms.calc.seconds
    try:
        saddle, lowest = judge(atoms)
    except RuntimeError:
        saddle, lowest = False, [np.nan]
    return SimpleNamespace(
        status=status,
        saddle=saddle,
        success=saddle and status == "converged",
        search=atoms.calc.calls - check,
        # Sella's users learn the index from ASE's Vibrations, which takes central differences.
        check=check if solver is by_phisd else 6 * len(atoms) + 1,
        own=own,
        lowest=lowest[0],
    )


def summarise(name, runs):
    won = [run for run in runs if run.success]
    false = sum(run.status == "converged" and not run.saddle for run in runs)
    medians = np.median([(run.search, run.check, run.search + run.check) for run in won], axis=0)
    own = np.median([run.own for run in runs])
    print(
        f"{name}: {len(won)} of {len(runs)}, {false} false; median calls {medians[0]:g} to search, "
        f"{medians[1]:g} to check and {medians[2]:g} in all; own time {own:.3f} s"
    )
    return medians[2], own


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--accuracy", type=float, default=1.0, help="of the SCF")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--bonds", action="store_true", help="tell phisd the reacting bonds")
    parser.add_argument("--alone", action="store_true", help="leave Sella out")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    solvers = {"phisd": by_phisd}
    if not options.alone and importlib.util.find_spec("sella"):
        solvers["Sella"] = by_sella
    wrong = 0
    for file in [DATA / "reactions.xyz", DATA / "more_reactions.xyz", *options.files]:
        columns = "".join(f"{name:>14} saddle search check  cm⁻¹" for name in solvers)
        print(f"\n{file.name:30}{columns}")
        table = []
        for start in read(file, ":"):
            table.append([measure(solver, start, options) for solver in solvers.values()])
            cells = "".join(
                f"{run.status:>14}{'yes' if run.saddle else 'no':>7}{run.search:7}{run.check:6}"
                f"{run.lowest:6.0f}"
                for run in table[-1]
            )
            print(f"{start.info['name']:30}{cells}", flush=True)
        wrong += sum(row[0].status == "converged" and not row[0].saddle for row in table)
        totals = [summarise(*each) for each in zip(solvers, zip(*table, strict=True), strict=True)]
        if len(totals) > 1:
            calls, own = np.divide(*totals)
            print(f"phisd takes {calls:.2f} of Sella's calls in all, and {own:.3f} of its own time")
    return wrong > 0


if __name__ == "__main__":
    sys.exit(main())
