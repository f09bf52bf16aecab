"""Transition states on GFN2-xTB, each judged by an independent frequency calculation.

Needs `pip install tblite`. The starts are those of tests/data/reactions.xyz, and of any further
extended XYZ files with `charge` and `multiplicity`. An end is a true saddle if its forces are
under 0.011 eV/Å with a tight SCF, and it has one imaginary frequency over 15 cm⁻¹. The script
fails if it claims a point that is none, or calls one `degenerate`.
"""

import argparse
import sys
from pathlib import Path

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


def search(start, accuracy=1.0, seed=0):
    """The result, or None if an SCF failed; and the atoms where the search left them."""
    atoms = start.copy()
    atoms.calc = calculator(atoms, accuracy)
    run = SaddleSearch(atoms, logfile=None, max_calls=MOST_CALLS, seed=seed)
    try:
        run.run(fmax=FMAX)
    except RuntimeError:
        return None, atoms
    return run.result, atoms


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--accuracy", type=float, default=1.0, help="of the SCF")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    wrong = 0
    for file in [DATA / "reactions.xyz", *options.files]:
        print(f"\n{file.name:28}{'status':12}saddle unknowns search  check   noise  lowest, cm⁻¹")
        starts, calls = read(file, ":"), []
        for start in starts:
            result, atoms = search(start, options.accuracy, options.seed)
            if result is None:
                print(f"{start.info['name']:28}the SCF failed")
                continue
            saddle, lowest = judge(atoms)
            check = result.check_counts["gradients"]
            row = result.x.size, result.njev - check, check
            calls += [row] if result.success else []
            wrong += result.status == ("degenerate" if saddle else "converged")
            print(
                f"{start.info['name']:28}{result.status:12}{'yes' if saddle else 'no':>6}"
                f"{row[0]:9}{row[1]:7}{row[2]:7}{result.noise or np.nan:8.0e}  {np.round(lowest)}",
                flush=True,
            )
        size, searched, checked = np.transpose(calls)
        print(
            f"{len(calls)} of {len(starts)} converged; median calls {np.median(searched):g} "
            f"and {np.median(checked):g} in the check, which is the unknowns "
            f"{np.median(checked - size):+g} (most {max(checked - size):+})"
        )
    print(f"{wrong} wrong verdicts")
    return wrong > 0


if __name__ == "__main__":
    sys.exit(main())
