"""SaddleSearch as an ASE optimizer."""

import io
import shutil

import numpy as np
import pytest
from ase import Atoms
from ase.build import add_adsorbate, bulk, fcc100, fcc111
from ase.calculators.emt import EMT
from ase.calculators.lj import LennardJones
from ase.constraints import FixAtoms, FixBondLength, FixedLine, Hookean
from ase.filters import FrechetCellFilter, UnitCellFilter
from ase.io import read
from harness import DATA
from phisd.ase import SaddleSearch


class CountingEMT(EMT):
    calls = 0

    def calculate(self, *arguments):
        self.calls += 1
        super().calculate(*arguments)


def hop(offset=0.2):
    """Gold near a bridge site of Al(100), the example of ASE's diffusion tutorial."""
    slab = fcc100("Al", (2, 2, 3), vacuum=4)
    add_adsorbate(slab, "Au", 2.0, "bridge")
    slab.info.clear()
    slab.positions[-1, 1] += offset
    slab.set_constraint(FixAtoms(mask=slab.get_tags() > 1))
    slab.calc = CountingEMT()
    return slab


def assert_on_bridge(slab):
    assert slab.positions[-1, :2] == pytest.approx(hop(0).positions[-1, :2], abs=0.01)


def test_adatom_hop_with_log_and_trajectory(tmp_path):
    slab, log, seen = hop(), io.StringIO(), []
    search = SaddleSearch(slab, logfile=log, trajectory=tmp_path / "hop.traj")
    search.attach(lambda: seen.append(slab.positions.copy()))
    assert search.run(fmax=1e-3) is True
    result = search.result
    assert slab.calc.calls <= result.counts["gradients"]
    assert result.counts["gradients"] - result.check_counts["gradients"] < 30
    assert (result.index, result.zero_modes) == (1, 0) and search.converged()
    assert_on_bridge(slab)
    assert np.linalg.norm(slab.get_forces(), axis=1).max() == pytest.approx(result.residual)
    assert (slab.positions[:8] == hop().positions[:8]).all() and (result.x == slab.positions).all()
    assert abs(result.modes[0, -1, 1]) > 0.9

    images = read(tmp_path / "hop.traj", ":")
    assert len(images) == len(seen) == search.nsteps + 1
    assert images[-1].get_potential_energy() == pytest.approx(result.energy)
    lines = log.getvalue().splitlines()
    assert "fmax" in lines[0] and "converged" in lines[-1] and len(lines) == len(images) + 2


def test_a_symmetric_start_hides_the_unstable_mode_from_every_gradient():
    slab = hop(0)
    search = SaddleSearch(slab, logfile=None)
    assert search.run(fmax=1e-3)
    assert_on_bridge(slab)
    assert search.result.counts["gradients"] - search.result.check_counts["gradients"] < 50


def test_runs_in_pieces_equal_one_run():
    whole, pieces, single = hop(), hop(), hop()
    assert SaddleSearch(whole, logfile=None).run(fmax=1e-3)
    search = SaddleSearch(pieces, logfile=None)
    assert not search.run(fmax=1e-3, steps=3) and search.nsteps == 3
    assert search.run(fmax=1e-3)
    answers = list(SaddleSearch(single, logfile=None).irun(fmax=1e-3))
    assert answers == [False] * search.nsteps + [True]
    for slab in (pieces, single):
        assert (slab.positions == whole.positions).all()
        assert slab.calc.calls == whole.calc.calls


def test_moving_the_atoms_starts_a_new_search():
    slab = hop()
    search = SaddleSearch(slab, logfile=None)
    assert search.run(fmax=1e-3)
    slab.positions[-1] += 0.1
    assert not search.converged()
    assert search.run(fmax=1e-3)
    assert_on_bridge(slab)


def test_an_atom_held_on_a_line():
    slab = hop()
    slab.constraints.append(FixedLine([len(slab) - 1], [0, 1, 0]))
    height = slab.positions[-1, 2]
    assert SaddleSearch(slab, logfile=None).run(fmax=1e-3)
    assert_on_bridge(slab)
    assert slab.positions[-1, 2] == pytest.approx(height, abs=1e-9)


def test_the_rhombus_between_two_tetrahedra():
    atoms = Atoms("Ar4", [[0.56, 0, 0], [-0.56, 0, 0], [0, 0.95, 0.15], [0, -0.97, 0.1]])
    atoms.calc = LennardJones(rc=1000)
    search = SaddleSearch(atoms, logfile=None)
    assert search.run(fmax=1e-4)
    assert search.result.zero_modes == 6
    assert atoms.get_potential_energy() == pytest.approx(-5.073421, abs=1e-6)


def test_a_failing_calculator_leaves_the_atoms_at_the_last_step():
    slab, seen = hop(), []

    def fail(*_):
        raise OSError("the job died")

    def sabotage():
        seen.append(slab.positions.copy())
        slab.calc.calculate = fail

    search = SaddleSearch(slab, logfile=None)
    search.attach(sabotage, interval=-2)
    with pytest.raises(OSError, match="the job died"):
        search.run()
    assert (slab.positions == seen[-1]).all()


def test_what_cannot_be_searched_is_refused():
    slab = hop()
    slab.set_constraint(Hookean(0, 1, k=1, rt=3))
    with pytest.raises(ValueError, match="Hookean is not supported"):
        SaddleSearch(slab)
    slab.set_constraint(FixAtoms(range(len(slab))))
    with pytest.raises(ValueError, match="no atom is free"):
        SaddleSearch(slab)


def test_a_trajectory_that_is_appended_to_gets_no_second_start(tmp_path):
    atoms = Atoms("Ar3", [[0, 0, 0], [1.3, 0, 0], [0.5, 1.2, 0]], calculator=LennardJones())
    file = tmp_path / "path.traj"
    for images in (3, 5):
        with SaddleSearch(atoms, 0, trajectory=file, append_trajectory=True) as search:
            search.run(fmax=1e-9, steps=2)
        assert len(read(file, ":")) == images


def test_no_step_is_longer_than_maxstep():
    slab, seen = hop(0.4), []
    search = SaddleSearch(slab, logfile=None, maxstep=0.02)
    search.attach(lambda: seen.append(slab.positions.copy()))
    assert search.run(fmax=1e-3)
    assert 0.015 < np.linalg.norm(np.diff(seen, axis=0), axis=2).max() <= 0.02
    assert_on_bridge(slab)


def dies_at(slab, calls):
    calculate = slab.calc.calculate

    def mortal(*arguments):
        if slab.calc.calls == calls:
            raise KeyboardInterrupt
        calculate(*arguments)

    slab.calc.calculate = mortal
    return slab


@pytest.mark.parametrize("share", [0.05, 0.3, 0.9])
def test_a_killed_run_loses_no_call(tmp_path, share):
    whole, file = hop(), tmp_path / "hop.json"
    expected = SaddleSearch(whole, logfile=None)
    assert expected.run(fmax=1e-3)
    first = dies_at(hop(), int(share * whole.calc.calls))
    files = dict(restart=file, trajectory=tmp_path / "hop.traj", append_trajectory=True)
    with pytest.raises(KeyboardInterrupt):
        SaddleSearch(first, logfile=None, **files).run(fmax=1e-3)
    file.write_text(file.read_text() + '{"x": [1.0, 2')
    second = hop()
    if share > 0.5:
        second.positions = read(tmp_path / "hop.traj").positions
    search = SaddleSearch(second, logfile=None, **files)
    assert search.run(fmax=1e-3) and search.nsteps == expected.nsteps
    assert second.positions == pytest.approx(whole.positions, abs=1e-7)
    assert first.calc.calls + second.calc.calls == whole.calc.calls
    assert len(read(tmp_path / "hop.traj", ":")) == search.nsteps + 1


def test_a_restart_file_of_version_1_opens(tmp_path):
    file = shutil.copy(DATA / "restart_1" / "hop.json", tmp_path)
    slab = dies_at(hop(), 0)
    with pytest.raises(KeyboardInterrupt):
        SaddleSearch(slab, logfile=None, restart=file).run(fmax=1e-3)
    assert np.abs(slab.positions - hop().positions).max() > 0.01  # It has taken steps for nothing.


@pytest.mark.parametrize(
    "text, words",
    [
        ("[1, 2]\n", "not a restart file"),
        ('{"hessian": 1}', "not a restart file"),
        ('{"format_version": 2}\n', "later version"),
        (None, "these atoms are not on"),
    ],
)
def test_another_file_is_refused_and_kept(tmp_path, text, words):
    text = text or (DATA / "restart_1" / "hop.json").read_text()
    (tmp_path / "file").write_text(text)
    with pytest.raises(ValueError, match=words):
        SaddleSearch(hop(-0.3), restart=tmp_path / "file")
    assert (tmp_path / "file").read_text() == text


def test_a_triangle_with_one_side_held():
    atoms = Atoms("Ar3", [[0, 0, 0], [1.05, 0, 0], [0.7, 1.1, 0]], calculator=LennardJones(rc=99))
    atoms.set_constraint(FixBondLength(0, 1))
    search = SaddleSearch(atoms, index=0, logfile=None)
    assert search.run(fmax=1e-5)
    assert atoms.get_all_distances()[[0, 0, 1], [1, 2, 2]] == pytest.approx(
        [1.05, 2 ** (1 / 6), 2 ** (1 / 6)], abs=1e-5
    )
    assert search.result.zero_modes == 6 and len(search.result.frequencies) == 2


@pytest.mark.parametrize("kind", [FrechetCellFilter, UnitCellFilter])
def test_the_bain_path_of_copper_has_its_top_at_bcc(kind):
    atoms = bulk("Cu", "bcc", a=2.85, cubic=True)
    atoms.set_cell(atoms.cell * [0.99, 0.99, 1.03], scale_atoms=True)
    atoms.calc = EMT()
    moved = kind(atoms, mask=[1, 1, 1, 0, 0, 0])
    search = SaddleSearch(moved, index=2, logfile=None)  # Both tetragonal shears are unstable.
    assert search.run(fmax=1e-4), search.result.message
    assert atoms.cell.array == pytest.approx(atoms.cell[0, 0] * np.eye(3), abs=2e-3)
    assert np.abs(atoms.get_stress()).max() < 1e-4


@pytest.mark.parametrize("corner", [10, 0])
def test_a_cluster_turns_freely_in_a_large_box(corner):
    positions = [[0.56, 0, 0], [-0.56, 0, 0], [0, 0.95, 0.15], [0, -0.97, 0.1]]
    atoms = Atoms("Ar4", np.add(positions, corner), cell=[20, 21, 22], pbc=True)
    atoms.wrap()
    atoms.calc = LennardJones(rc=9)
    search = SaddleSearch(atoms, logfile=None)
    assert search.run(fmax=1e-4) and search.result.zero_modes == 6
    assert atoms.get_potential_energy() == pytest.approx(-5.073421, abs=1e-4)


@pytest.mark.parametrize("coordinates", ["internal", "cartesian"])
def test_an_adsorbate_across_the_edge_of_a_slab(coordinates):
    slab = fcc111("Pt", (2, 2, 2), vacuum=6)
    add_adsorbate(slab, "O", 1.4, "bridge", offset=(-0.5, 0))
    slab.info.clear()
    slab.positions[-1] += [-slab.cell[0, 0] / 4, 0.1, 0]
    slab.wrap()
    slab.set_constraint(FixAtoms(mask=slab.get_tags() == 2))
    slab.calc = EMT()
    search = SaddleSearch(slab, logfile=None, coordinates=coordinates)
    assert search.run(fmax=1e-3)
    near = np.sort(slab.get_distances(-1, range(4, 8), mic=True))
    assert near[0] == pytest.approx(near[1], abs=0.01) and near[2] > 1.2 * near[1]
    assert search.result.njev - search.result.check_counts["gradients"] < 35
