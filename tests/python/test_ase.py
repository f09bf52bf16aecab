"""SaddleSearch as an ASE optimizer."""

import io

import numpy as np
import pytest
from ase import Atoms
from ase.build import add_adsorbate, fcc100
from ase.calculators.emt import EMT
from ase.calculators.lj import LennardJones
from ase.constraints import FixAtoms, FixBondLength, FixedLine
from ase.io import read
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
    slab.set_constraint(FixBondLength(0, 1))
    with pytest.raises(ValueError, match="FixBondLengths is not supported"):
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
