"""ASE's atoms, and the files that only ASE reads, as starts for the plugin `atoms`."""

import numpy as np
import phisd
import pytest
from ase import Atoms
from ase.constraints import FixAtoms, FixBondLength, FixCartesian
from ase.io import write
from harness import solve

BOND = 2 ** (1 / 6)


def trimer(last=(0.5, 1.0, 0.1)):
    return Atoms("Ar3", [(0, 0, 0), (1.123456789012, 0, 0), last])


def lennard_jones(atoms):
    distances = atoms.get_all_distances()[np.triu_indices(len(atoms), 1)]
    return 4 * np.sum(distances**-12 - distances**-6)


def test_atoms_keep_every_digit_and_what_is_held():
    atoms = trimer()
    result = phisd.find_saddle("atoms", atoms, 0, max_iter=0)
    assert result.x.tolist() == atoms.positions.ravel().tolist()
    assert result.energy == pytest.approx(lennard_jones(atoms), rel=1e-14)
    atoms.constraints = [FixAtoms([0]), FixCartesian([1], [False, True, True])]
    result = phisd.find_saddle("atoms", atoms, 0)
    assert result.unknowns == 4 and result.x[0] == pytest.approx(BOND, abs=1e-6)
    atoms.constraints = FixBondLength(0, 1)
    with pytest.raises(ValueError, match="cannot keep FixBond"):
        phisd.find_saddle("atoms", atoms)


@pytest.mark.parametrize("name", ["a@1.cif", "a.traj", "a.json", "a.pdb", "a.xsf"])
def test_ase_reads_other_formats(name, tmp_path):
    atoms = trimer()
    atoms.cell, atoms.pbc = [[2.5, 0, 0], [0.5, 2.5, 0], [0, 0, 8]], True
    write(tmp_path / "own.xyz", atoms)
    write(tmp_path / name, atoms)
    own, other = (phisd.verify("atoms", tmp_path / each) for each in ("own.xyz", name))
    assert other.energy == pytest.approx(own.energy, rel=1e-2) and "ASE read" in other.notices[0]
    assert abs(own.energy / lennard_jones(trimer()) - 1) > 0.1


def test_a_file_that_ase_cannot_read_gets_the_hosts_message(tmp_path):
    (tmp_path / "a.cif").write_text("data_nothing\n")
    with pytest.raises(ValueError, match="CIF"):
        phisd.find_saddle("atoms", tmp_path / "a.cif")


def test_starts_and_ends(tmp_path):
    frames = [trimer(), trimer((2.2, 0.2, 0))]
    write(tmp_path / "frames.traj", frames)
    for starts in frames, tmp_path / "frames.traj":
        found = phisd.find_saddles("atoms", starts, 0)
        assert found.searches == 2 and found.points[0].energy == pytest.approx(-3)
    with pytest.raises(ValueError, match="other species"):
        phisd.path("atoms", trimer(), Atoms("Kr3", trimer().positions))


def test_such_a_run_resumes_on_the_command_line(tmp_path):
    assert not phisd.find_saddle("atoms", trimer(), 0, max_iter=1, out=tmp_path).success
    assert solve("--resume", tmp_path, "--max-iter", 99)["energy"] == pytest.approx(-3)
    assert phisd.find_saddle("atoms", trimer(), 0, resume=tmp_path).success
