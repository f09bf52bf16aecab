"""SaddleSearch on GFN2-xTB: internal coordinates, guesses, constraints and frequencies."""

import numpy as np
import pytest
from ase.build import molecule
from ase.calculators.calculator import CalculationFailed
from ase.constraints import FixAtoms, FixBondLength, FixCom, FixInternals
from ase.io import read
from harness import DATA
from phisd.ase import SaddleSearch

pytest.importorskip("tblite")
from bench import molecules  # noqa: E402

STARTS = {atoms.info["name"]: atoms for atoms in read(DATA / "reactions.xyz", ":")}


def start(name, accuracy=1.0):
    return molecules.counted(STARTS[name], accuracy)


def search(atoms, **options):
    run = SaddleSearch(atoms, logfile=None, **options)
    assert run.run(fmax=0.01), run.result.message
    return run.result


def search_calls(result):
    return result.njev - result.check_counts["gradients"]


def assert_sellas_saddle(name, result):
    assert result.energy == pytest.approx(STARTS[name].info["sella_energy"], abs=2e-3)


@pytest.mark.parametrize(
    "name", ["hshift_13_acetamide", "cope_hexadiene", "sn2_fluoride_chloroethane"]
)
def test_fewer_calls_than_sella_and_its_imaginary_frequency(name):
    result = search(start(name))
    assert_sellas_saddle(name, result)
    assert search_calls(result) < 0.8 * STARTS[name].info["sella_calls"]
    assert result.frequencies[0] == pytest.approx(-STARTS[name].info["sella_imaginary"], rel=0.05)
    assert result.frequencies[1] > 0


def test_all_normal_modes_of_a_linear_molecules_isomerisation(tmp_path):
    atoms = molecule("HCN")
    atoms.positions[2] = [1.1, 0, 0.1]
    atoms.info = {"charge": 0, "multiplicity": 1}
    atoms = molecules.counted(atoms, 0.01)
    run = SaddleSearch(atoms, logfile=None)
    assert run.run(fmax=0.001)
    modes = run.result.normal_modes
    assert np.einsum("aik,i,bik", modes, atoms.get_masses(), modes) == pytest.approx(np.eye(3))
    assert np.einsum("aik,i", modes, atoms.get_masses()) == pytest.approx(0, abs=1e-9)
    run.write_mode(tmp_path / "mode.xyz", images=4, amplitude=0.2)
    swing = read(tmp_path / "mode.xyz", 1).positions - atoms.positions
    assert swing == pytest.approx(0.2 * modes[0] / np.linalg.norm(modes[0], axis=1).max(), abs=1e-7)
    assert run.result.frequencies == pytest.approx(molecules.frequencies(atoms), rel=0.01)


def test_a_linear_minimum():
    atoms = molecule("C2H2")
    atoms.rattle(0.05, seed=1)
    atoms.info = {"charge": 0, "multiplicity": 1}
    atoms = molecules.counted(atoms, 0.01)
    assert search_calls(search(atoms, index=0)) < 15
    assert atoms.get_angle(2, 1, 0) == pytest.approx(180, abs=1)


def test_guesses_at_the_mode_and_the_hessian():
    name = "elim_ethanol"
    plain = search(start(name))
    bonds = [tuple(map(int, bond.split("-"))) for bond in STARTS[name].info["bonds"].split(";")]
    atoms = start(name, 0.01)
    x = atoms.positions.copy()

    def forces(shift):
        atoms.positions = x + shift.reshape(-1, 3)
        return atoms.get_forces().ravel()

    hessian = np.array([forces(-d) - forces(d) for d in 0.005 * np.eye(x.size)]) / 0.01
    for guess in {"bonds": bonds}, {"v0": plain.modes[0]}, {"hessian0": hessian}:
        result = search(start(name), **guess)
        assert_sellas_saddle(name, result)
        assert search_calls(result) <= search_calls(plain) + 2
    for guess, words in [
        ({"bonds": [(0, 99)]}, "0-99"),
        ({"bonds": [(0, 1.5)]}, "pairs of atoms"),
        ({"v0": [1, 2]}, "v0 must be shaped"),
        ({"v0": 0 * x}, "zeros"),
        ({"hessian0": np.eye(3)}, "hessian0 must be"),
        ({"coordinates": "polar"}, "cartesian"),
    ]:
        with pytest.raises(ValueError, match=words):
            search(start(name), **guess)


def test_a_failed_scf_shortens_the_step():
    atoms = start("hshift_12_ethyl")
    calculate, asked = atoms.calc.calculate, []

    def fickle(*arguments):
        asked.append(atoms.positions.copy())
        if len(asked) in (2, 6, 7, 18):
            raise CalculationFailed("SCF not converged")
        calculate(*arguments)

    atoms.calc.calculate = fickle
    assert_sellas_saddle("hshift_12_ethyl", search(atoms))
    asked[:] = [None]
    atoms.rattle()
    with pytest.raises(CalculationFailed):
        search(atoms)


def test_noise_as_from_a_dft_code():
    atoms, rng = start("ring_cyclobutene", 0.01), np.random.default_rng(0)
    calculate = atoms.calc.calculate

    def noisy(*arguments):
        calculate(*arguments)
        atoms.calc.results["forces"] += rng.normal(0, 1e-4, (len(atoms), 3))

    atoms.calc.calculate = noisy
    assert_sellas_saddle("ring_cyclobutene", search(atoms))


@pytest.mark.parametrize(
    "constraint, held",
    [
        (FixCom(), lambda atoms: atoms.get_center_of_mass()),
        (FixAtoms([1, 2]), lambda atoms: atoms.positions[1:3].copy()),
        (FixBondLength(1, 2), lambda atoms: atoms.get_distance(1, 2)),
        (
            FixInternals(angles_deg=[[None, [3, 1, 4]]], dihedrals_deg=[[None, [3, 1, 2, 5]]]),
            lambda atoms: [atoms.get_angle(3, 1, 4), atoms.get_dihedral(3, 1, 2, 5)],
        ),
    ],
)
def test_constraints_hold_in_internal_coordinates(constraint, held):
    atoms = start("hshift_12_ethyl")
    atoms.set_constraint(constraint.copy())
    before = held(atoms)
    result = search(atoms)
    assert result.index == 1 and search_calls(result) < 30
    assert held(atoms) == pytest.approx(before, abs=1e-6)
    assert np.linalg.norm(atoms.get_forces(), axis=1).max() < 0.0105


def test_runs_in_pieces_equal_one_run():
    whole, pieces = start("hshift_12_ethyl"), start("hshift_12_ethyl")
    search(whole)
    assert list(SaddleSearch(pieces, logfile=None).irun(fmax=0.01))[-1]
    assert (pieces.positions == whole.positions).all() and pieces.calc.calls == whole.calc.calls
