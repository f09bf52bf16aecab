"""Calculator calls to reach a saddle: phisd beside Sella and ASE's dimer, from the same starts.

Needs `pip install sella`; a peer that is missing is left out. A run counts distinct geometries
until the gradient's 2-norm is under the tolerance. It fails if it takes more than LIMIT calls or
ends at another index than 1, as judged here by a Hessian from differences.
"""

import argparse
import importlib.util
import itertools
import warnings

import numpy as np
from ase import Atoms
from ase.build import add_adsorbate, fcc100, fcc111
from ase.calculators.calculator import Calculator
from ase.calculators.emt import EMT
from ase.constraints import FixAtoms
from ase.mep import DimerControl, MinModeAtoms, MinModeTranslate
from scipy.linalg import null_space
from scipy.optimize import minimize

TOLERANCE = 1e-3
LIMIT = 2000
SADDLES = 20  # Distinct ones of the cluster, which the starts take in turn.
# With ASE's defaults the dimer fails from nine in ten of the cluster's starts.
DIMER = {"max_num_rot": 4, "extrapolate_forces": True, "maximum_translation": 0.03}


def lennard_jones(x):
    """Energy and gradient in reduced units, without a cutoff."""
    points = x.reshape(-1, 3)
    offsets = points[:, None] - points
    squares = np.einsum("ijk,ijk->ij", offsets, offsets)
    np.fill_diagonal(squares, np.inf)
    sixth = 1 / (squares * squares * squares)
    pulls = 24 * sixth * (1 - 2 * sixth) / squares
    return 2 * np.sum(sixth * (sixth - 1)), np.einsum("ij,ijk->ik", pulls, offsets).ravel()


class LennardJones(Calculator):
    implemented_properties = ["energy", "forces"]

    def calculate(self, atoms, properties, changes):
        super().calculate(atoms)
        energy, gradient = lennard_jones(atoms.positions)
        self.results = {"energy": energy, "forces": -gradient.reshape(-1, 3)}


def free_atoms(atoms):
    held = [i for constraint in atoms.constraints for i in constraint.index]
    return np.setdiff1d(np.arange(len(atoms)), held)


def spectrum(gradient, x, cluster):
    """The Hessian's eigenpairs by differences; for a cluster, outside its rigid motions."""
    basis = np.eye(x.size)
    if cluster:
        points = x.reshape(-1, 3)
        rigid = [np.cross(axis, points).ravel() for axis in np.eye(3)]
        basis = null_space(rigid + [np.tile(axis, len(points)) for axis in np.eye(3)])
    here = gradient(x)
    hessian = np.array([(gradient(x + 1e-6 * v) - here) / 1e-6 for v in basis.T]) @ basis
    values, vectors = np.linalg.eigh((hessian + hessian.T) / 2)
    return values, basis @ vectors


def cluster_saddles(rng):
    """Saddles of 38 atoms near the truncated octahedron, by Newton steps that climb one mode."""
    sites = np.array([p for p in itertools.product(range(-2, 3), repeat=3) if sum(p) % 2])
    octahedron = 0.78 * sites[np.sum(sites**2, axis=1) <= 5].ravel()
    found = {}
    while len(found) < SADDLES:
        shaken = octahedron.reshape(-1, 3) + rng.normal(0, 0.1, (38, 3))
        for atom in rng.choice(38, 2):  # Out to the surface, leaving a vacancy.
            direction = rng.normal(size=3)
            shaken[atom] = 2.5 * direction / np.linalg.norm(direction)
        x = minimize(lennard_jones, shaken.ravel(), jac=True, method="L-BFGS-B").x
        x += rng.normal(0, 0.02, x.size)
        for _ in range(40):
            energy, gradient = lennard_jones(x)
            values, modes = spectrum(lambda y: lennard_jones(y)[1], x, True)
            if np.linalg.norm(gradient) < 1e-6:
                if values[0] < -1 and values[1] > 1:
                    found[round(energy, 5)] = x
                break
            step = -(modes.T @ gradient) / np.abs(values)
            step[0] *= -1
            step[0] = step[0] if values[0] < 0 else np.copysign(0.1, step[0])
            x = x + modes @ step * min(1, 0.15 / np.linalg.norm(step))
    return list(found.values())


def cluster_starts(count, seed, noise):
    rng = np.random.default_rng(seed)
    for x in itertools.islice(itertools.cycle(cluster_saddles(rng)), count):
        yield Atoms("Ar38", (x + rng.normal(0, noise, x.size)).reshape(-1, 3))


def slab_starts(count, seed, noise):
    """An adatom near a bridge site, on two metals in turn, with the lowest layer fixed."""
    rng = np.random.default_rng(seed)
    for build, metal in itertools.islice(itertools.cycle([(fcc100, "Cu"), (fcc111, "Pt")]), count):
        slab = build(metal, (3, 3, 3), vacuum=8)
        add_adsorbate(slab, metal, 2.0, "bridge")
        slab.info.clear()
        slab.set_constraint(FixAtoms(mask=slab.get_tags() == 3))
        shifts = rng.normal(0, noise, (len(slab), 3))
        shifts[-1, :2] += rng.normal(0, 0.15, 2)
        slab.set_positions(slab.positions + shifts)
        yield slab


class Finished(Exception):
    pass


class Counter(Calculator):
    """Counts calls, and notes the first geometry under the tolerance. Peers are stopped there."""

    implemented_properties = ["energy", "forces"]

    def __init__(self, inner, free, stop):
        super().__init__()
        self.inner, self.free, self.stop = inner, free, stop
        self.calls, self.needed, self.end = 0, None, None

    def calculate(self, atoms, properties, changes):
        super().calculate(atoms)
        forces = self.inner.get_forces(atoms)
        self.results = {"energy": self.inner.get_potential_energy(atoms), "forces": forces}
        self.calls += 1
        if self.end is None and np.linalg.norm(forces[self.free]) < TOLERANCE:
            self.needed, self.end = self.calls, atoms.copy()
        if self.calls > LIMIT or (self.stop and self.end is not None):
            raise Finished


def run_phisd(atoms):
    """Everything outside the final index check is charged to the search."""
    from phisd.ase import SaddleSearch

    search = SaddleSearch(atoms, logfile=None, norm=np.linalg.norm)
    search.run(fmax=TOLERANCE)
    counter = atoms.calc
    counter.needed = counter.calls - search.result.check_counts["gradients"]
    counter.end = atoms.copy() if search.result.success else None


def run_sella(atoms):
    from sella import Sella

    Sella(atoms, logfile=None).run(fmax=0, steps=LIMIT)


def run_dimer(atoms):
    mask = np.isin(np.arange(len(atoms)), free_atoms(atoms))
    mode = np.random.default_rng(0).normal(size=(len(atoms), 3)) * mask[:, None]
    with DimerControl(logfile=None, eigenmode_logfile=None, mask=list(mask), **DIMER) as control:
        dimer = MinModeAtoms(atoms, control, eigenmodes=[mode / np.linalg.norm(mode)])
        MinModeTranslate(dimer, logfile=None).run(fmax=0, steps=LIMIT)


def morse_index(atoms, calculator):
    free = free_atoms(atoms)

    def gradient(x):
        atoms.positions[free] = x.reshape(-1, 3)
        return -calculator.get_forces(atoms)[free].ravel()

    return np.sum(spectrum(gradient, atoms.positions[free].ravel(), not atoms.pbc.any())[0] < 0)


def measure(run, starts, calculator):
    """A row of the table. Calls are those of the runs that succeeded."""
    calls, checks = [], []
    for start in starts:
        atoms = start.copy()
        atoms.calc = counter = Counter(calculator(), free_atoms(atoms), run is not run_phisd)
        try:
            run(atoms)
        except Finished:
            counter.end = counter.end if counter.stop else None
        if counter.end is not None and morse_index(counter.end, calculator()) == 1:
            calls.append(counter.needed)
            checks.append(counter.calls - counter.needed)
    figures = [np.mean(calls), np.median(calls), max(calls), np.mean(checks)] if calls else []
    return f"{len(starts) - len(calls):8}" + "".join(f"{figure:8.1f}" for figure in figures)


def main():
    solvers = {"phisd": run_phisd, "sella": run_sella, "dimer": run_dimer}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cluster", type=int, default=100, help="starts of the cluster")
    parser.add_argument("--slab", type=int, default=10, help="starts of the adatom hop")
    parser.add_argument("--noise", type=float, default=0.02, help="on each coordinate")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--solvers", nargs="+", choices=solvers, default=list(solvers))
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    cases = [
        ("LJ38", cluster_starts, options.cluster, LennardJones),
        ("EMT hop", slab_starts, options.slab, EMT),
    ]
    print(f"{'case':8}{'solver':8}{'starts':>8}  failed    mean  median    most   check")
    for case, make_starts, count, calculator in cases:
        starts = list(make_starts(count, options.seed, options.noise)) if count else []
        for name in options.solvers if starts else []:
            if name == "sella" and not importlib.util.find_spec("sella"):
                print(f"{case:8}{name:8}not installed")
                continue
            row = measure(solvers[name], starts, calculator)
            print(f"{case:8}{name:8}{count:8}{row}", flush=True)


if __name__ == "__main__":
    main()
