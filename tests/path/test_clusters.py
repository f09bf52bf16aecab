"""Paths of the problem `atoms`: alignment, masses, Vineyard's rates and files."""

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk
from ase.constraints import FixAtoms
from ase.io import read, write
from harmonic import descent, spectrum, vineyard
from harness import assert_refused, run, solve
from problems.probe import Problem
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

# The two lowest minima of seven Lennard-Jones atoms and the saddle between them, as in
# tests/landscape/test_cluster.py.
BIPYRAMID, SADDLE, CAPPED_OCTAHEDRON = -16.505384, -15.444734, -15.935043

RING = [(0.95 * np.cos(a), 0.95 * np.sin(a), 0) for a in 0.4 * np.pi * np.arange(5)]
FIRST = np.array([*RING, (0, 0, 0.57), (0, 0, -0.57)])
SECOND = np.array([*(0.79 * np.eye(3)), *(-0.79 * np.eye(3)), (0.79, 0.79, 0.79)])


def join(folder, first, second, *options, run=solve):
    write(folder / "a.xyz", first)
    write(folder / "b.xyz", second)
    ends = "--x0", folder / "a.xyz", "--x1", folder / "b.xyz"
    return run("path", "--problem", "atoms", *ends, "--out", folder / "out", *options)


def energies(result):
    return [point["energy"] for point in result["points"]]


@pytest.mark.parametrize("seed", range(4))
def test_a_cluster_is_aligned_however_it_is_turned_and_numbered(seed, tmp_path):
    rng = np.random.default_rng(seed)
    second = Rotation.random(rng=rng).apply(rng.permutation(SECOND)) + 9
    result = join(tmp_path, Atoms("Ar7", FIRST), Atoms("Ar7", second))
    assert energies(result) == pytest.approx([BIPYRAMID, SADDLE, CAPPED_OCTAHEDRON], abs=1e-6)
    frames = read(tmp_path / "out" / "images.xyz", ":")
    assert len(frames) == len(result["image_arc_lengths"])
    assert min(pdist(frame.positions).min() for frame in frames) > 1


def test_two_like_atoms_change_places_without_a_collision(tmp_path):
    swapped = FIRST[[1, 0, 2, 3, 4, 5, 6]]
    result = join(tmp_path, Atoms("Ar7", FIRST), Atoms("Ar7", swapped))
    assert result["exit"] == 0 and max(energies(result)) < -14
    last = np.reshape(result["points"][-1]["x"], (7, 3))
    assert pdist(last) == pytest.approx(pdist(swapped), abs=0.03)


def test_a_turned_copy_is_the_same_minimum(tmp_path):
    turned = Atoms("Ar7", Rotation.random(rng=0).apply(FIRST))
    assert_refused(join(tmp_path, Atoms("Ar7", FIRST), turned, run=run), "same minimum")


@pytest.mark.parametrize(
    ("options", "helium", "krypton"),
    [((), 4.0026, 83.798), (("--masses", "He=3"), 3, 83.798), (("--masses", "2"), 2, 2)],
)
def test_the_descents_and_rates_are_mass_weighted(options, helium, krypton, tmp_path):
    result = join(tmp_path, Atoms("Ar7", FIRST), Atoms("Ar7", SECOND))
    saddle = np.array(result["points"][1]["x"])
    write(tmp_path / "saddle.xyz", Atoms("He3Kr4", saddle.reshape(7, 3)))
    options += "--x0", tmp_path / "saddle.xyz", "--temperature", 0.1
    result = solve("path", "--problem", "atoms", *options)
    assert result["mass_weighted"]

    problem, masses = Problem("atoms"), np.repeat([helium] * 3 + [krypton] * 4, 3)
    states = [np.array(point["x"]) for point in result["points"]]
    first, top, second = (
        spectrum(problem.hessian(x).toarray(), mass=np.diag(masses), zero_modes=6) for x in states
    )
    expected = [vineyard(first, top), vineyard(second, top)]
    assert result["transitions"][0]["prefactors"] == pytest.approx(expected, rel=1e-5)

    roots = np.sqrt(masses)
    weighted = problem.hessian(states[1]).toarray() / np.outer(roots, roots)
    mode = np.linalg.eigh(weighted)[1][:, 0] / roots
    lengths = [descent(problem.gradient, states[1] + t * mode, masses)[1] for t in (1e-4, -1e-4)]
    arcs = np.diff([point["arc_length"] for point in result["points"]])
    assert sorted(arcs) == pytest.approx(sorted(lengths), rel=5e-3)


def vacancy_hop():
    """107 atoms, one of which crosses the cell's face."""
    crystal = bulk("Ar", "fcc", a=1.56, cubic=True).repeat(3)
    crystal.set_chemical_symbols(["Ar", "Kr"] * 54)
    mover = np.argmin(np.linalg.norm(crystal.positions - (3.9, 3.9, 0), axis=1))
    moved = crystal.copy()
    moved.positions[mover] = 0
    return crystal[1:], moved[1:]


def test_a_vacancy_hops_the_short_way_with_a_rate_from_the_sparse_factor(tmp_path):
    result = join(tmp_path, *vacancy_hop(), "--temperature", 0.5, "-P", "cutoff=2.2")
    assert result["exit"] == 0 and len(result["points"]) == 3
    problem = Problem("atoms", file=tmp_path / "a.xyz", cutoff=2.2)
    mass = np.diag(np.repeat(read(tmp_path / "a.xyz").get_masses(), 3))
    first, top, second = (
        spectrum(problem.hessian(np.load(tmp_path / "out" / p["file"])).toarray(), (), mass, 3)
        for p in result["points"]
    )
    expected = [vineyard(first, top), vineyard(second, top)]
    assert result["transitions"][0]["prefactors"] == pytest.approx(expected, rel=1e-5)


def test_ends_that_do_not_match_are_refused(tmp_path):
    held = Atoms("Ar7", FIRST, constraint=FixAtoms([0]))
    for first, second, words in [
        (Atoms("Ar7", FIRST), Atoms("Ar6", SECOND[:6]), "18 unknowns"),
        (Atoms("Ar7", FIRST), Atoms("Ar6Kr", SECOND), "other species"),
        (Atoms("Ar7", FIRST), Atoms("Ar7", SECOND, cell=[9] * 3, pbc=True), "another cell"),
        (held, Atoms("Ar7", SECOND, constraint=FixAtoms([0])), "fixed atoms"),
    ]:
        assert_refused(join(tmp_path, first, second, run=run), words)


@pytest.mark.parametrize("masses", ["0", "Ar=x", "Xe=3", "1,2", ""])
def test_bad_masses(masses):
    assert_refused(run("path", "--problem", "atoms", "--masses", masses), "--masses")
