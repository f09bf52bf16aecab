"""The atoms problem and the exp metric, against ASE's calculators, files and preconditioner."""

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk, fcc111
from ase.calculators.lj import LennardJones
from ase.calculators.morse import MorsePotential
from ase.constraints import FixAtoms
from ase.io import read, write
from harness import assert_refused, run, solve

BOND = 2 ** (1 / 6)


def search(*arguments, **options):
    return solve("--problem", "atoms", "--precond", "exp", *arguments, **options)


def saved(folder, atoms):
    write(folder / "start.xyz", atoms)
    return folder / "start.xyz"


def test_two_atoms_have_five_zero_modes():
    result = search("-P", "n=2", "--index", 0)
    assert (result["status"], result["zero_modes"]) == ("converged", 5)
    assert result["energy"] == pytest.approx(-1)
    assert result["eigenvalues"][-1] == pytest.approx(144 / BOND**2, rel=1e-5)


def test_three_atoms_in_line_bend_two_ways(tmp_path):
    line = Atoms("Ar3", [[-1.1, 0, 0], [0, 0.03, 0], [1.15, 0, 0.02]])
    result = search("--x0", saved(tmp_path, line), "--index", 2)
    assert (result["status"], result["zero_modes"]) == ("converged", 5)
    assert result["eigenvalues"][0] == pytest.approx(result["eigenvalues"][1], rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_seven_atoms_climb_no_rotation(tmp_path, seed):
    minimum = search("--index", 0, "--seed", seed)
    assert minimum["energy"] == pytest.approx(-16.505384, abs=1e-6)
    result = search("--seed", seed, "--out", tmp_path / "out")
    assert (result["status"], result["index"], result["zero_modes"]) == ("converged", 1, 6)
    end = read(tmp_path / "out/x.xyz")
    end.calc = LennardJones(rc=1000)
    assert end.get_potential_energy() == pytest.approx(result["energy"])
    assert np.abs(end.get_forces()).max() < 1e-6
    assert result["eigenvalues"][0] < -0.1 and -15.45 < result["energy"] < -12.5


def structures():
    slab = fcc111("Ar", (2, 2, 3), a=2**0.5, vacuum=3)
    slab.info.clear()
    slab.set_constraint(FixAtoms(range(4)))
    crystal = bulk("Ar", a=2**0.5) * (2, 1, 3)  # Thinner than the cutoff, and skew.
    wire = bulk("Ar", a=2**0.5, cubic=True) * (2, 1, 1)
    wire.pbc = [True, False, False]
    pinned, hinged = (Atoms("Ar4", bulk("Ar", a=2**0.5, cubic=True).positions) for _ in range(2))
    pinned.set_constraint(FixAtoms([1]))
    hinged.set_constraint(FixAtoms([0, 3]))
    return [(slab, 0), (crystal, 3), (wire, 4), (pinned, 3), (hinged, 1)]


@pytest.mark.parametrize(("atoms", "zero_modes"), structures())
def test_cells_and_fixed_atoms_agree_with_ase(tmp_path, atoms, zero_modes):
    atoms.rattle(0.02)
    atoms.positions[-1] += 3 * atoms.cell[0] * atoms.pbc[0]
    start = saved(tmp_path, atoms)
    morse = ["-P", "potential=morse", "-P", "cutoff=2.7"]
    result = search("--x0", start, *morse, "--index", 0, "--out", tmp_path / "out")
    assert (result["status"], result["zero_modes"]) == ("converged", zero_modes)
    end = read(tmp_path / "out/x.xyz")
    end.calc = MorsePotential()
    assert end.get_potential_energy() == pytest.approx(result["energy"], rel=1e-12)
    assert np.abs(end.get_forces()).max() < 1e-6
    assert (end.pbc == atoms.pbc).all() and repr(end.constraints) == repr(atoms.constraints)
    checked = run("check", "atoms", "-P", f"file={start}", *morse)
    assert checked.returncode == 0, checked.stdout + checked.stderr


@pytest.mark.parametrize("parameter", ["rho0=3", "cutoff_start=2", "n=3000"])
def test_parameters_that_cannot_work(parameter):
    assert_refused(
        run("--problem", "atoms", "-P", parameter), "morse" * ("rho" in parameter) or "cutoff"
    )


def test_exp_refuses_a_problem_without_atoms():
    assert_refused(run("--problem", "muller_brown", "--precond", "exp"), "phisd.atoms")


def test_exp_is_the_preconditioner_of_ase(tmp_path):
    """One classic step downhill is x - eta inverse(M) g."""
    from ase.optimize.precon import Exp

    atoms = bulk("Ar", a=2**0.5, cubic=True) * 2
    atoms.rattle(0.03)
    atoms = read(saved(tmp_path, atoms))
    atoms.calc = MorsePotential()
    precon = Exp(mu=50.0, mu_c=1.0, r_NN=1.0, r_cut=1.3, force_stab=True, solver="direct")
    precon.make_precon(atoms)
    expected = atoms.positions.ravel() + 0.1 * precon.solve(atoms.get_forces().ravel())
    step = "--index 0 --method classic --eta 0.1 --max-iter 1 -M mu=50 -M r_nn=1 -M r_cut=1.3"
    result = search("--x0", tmp_path / "start.xyz", "-P", "potential=morse", *step.split())
    assert result["x"] == pytest.approx(expected, abs=1e-10)


def boxed(folder, positions):
    """Wrapped into a periodic box that is far larger than the cluster and the cutoff."""
    rows = "".join(f"Ar {x % 20} {y % 20} {z % 20}\n" for x, y, z in positions)
    header = 'Lattice="20 0 0 0 20 0 0 0 20" pbc="T T T"'
    (folder / "box.xyz").write_text(f"{len(positions)}\n{header}\n{rows}")
    return "--problem", "atoms", "--x0", folder / "box.xyz"


RHOMBUS = [[0.56, 0, 0], [-0.56, 0, 0], [0, 0.95, 0.15], [0, -0.97, 0.1]]


def test_a_cluster_in_a_large_box_turns_freely(tmp_path):
    result = solve(*boxed(tmp_path, RHOMBUS))
    assert result["status"] == "converged" and result["zero_modes"] == 6
    assert result["energy"] == pytest.approx(-5.073421, abs=1e-6)
    lowest, *_, positive = result["eigenvalues"]
    assert result["frequencies"] == pytest.approx([-((-lowest) ** 0.5), positive**0.5])


def test_its_landscape_has_no_turned_copies(tmp_path):
    points = solve("landscape", *boxed(tmp_path, RHOMBUS), "--max-points", 5)["points"]
    assert [point["energy"] for point in points] == pytest.approx([-5.073421, -6], abs=1e-6)
