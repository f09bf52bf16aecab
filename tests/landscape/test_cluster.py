"""Lennard-Jones clusters, checked with NumPy.

The counts are those that a separate random search by eigenvector following reached.
"""

import numpy as np
import pytest
from harness import solve
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import pdist, squareform

MINIMA = [-15.533060, -15.593211, -15.935043, -16.505384]


def energy_and_gradient(x):
    apart = x.reshape(-1, 1, 3) - x.reshape(1, -1, 3)
    squares = (apart**2).sum(2) + np.diag(np.full(len(apart), np.inf))
    sixth = squares**-3
    pull = (24 * sixth - 48 * sixth**2) / squares
    return 2 * (sixth**2 - sixth).sum(), (pull[:, :, None] * apart).sum(1).ravel()


def eigenvalues(x, step=1e-5):
    columns = [
        energy_and_gradient(x + shift)[1] - energy_and_gradient(x - shift)[1]
        for shift in step * np.eye(len(x))
    ]
    return np.linalg.eigvalsh(np.array(columns) / (2 * step))


def descend(x):
    """The energy that explicit steepest descent reaches; the step suits eigenvalues below 600."""
    for _ in range(100000):
        energy, gradient = energy_and_gradient(x)
        if np.linalg.norm(gradient) < 1e-3 and eigenvalues(x)[6] > 0.1:
            return energy
        x = x - min(2e-3, 2e-3 / np.linalg.norm(gradient)) * gradient
    raise AssertionError("steepest descent did not end")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    out = tmp_path_factory.mktemp("cluster")
    assert solve("--problem", "atoms", "--index", 0, "--out", out / "minimum")["exit"] == 0
    start = out / "minimum" / "x.npy"
    result = solve("landscape", "--problem", "atoms", "--index", 1, "--x0", start, "--out", out)
    assert result["exit"] == 0, result["message"]
    return result, out


def test_minima_and_transition_states_are_found_once_each(cluster):
    points = cluster[0]["points"]
    assert [p["energy"] for p in points if p["index"] == 0] == pytest.approx(MINIMA, abs=1e-6)
    saddles = np.array(sorted(p["energy"] for p in points if p["index"] == 1))
    assert len(saddles) == 12
    assert saddles[[0, 10, 11]] == pytest.approx([-15.444734, -14.548573, -12.548938], abs=1e-6)
    assert np.diff(saddles).min() > 1e-5


def test_every_point_is_real(cluster):
    result, out = cluster
    for point in result["points"]:
        x = np.load(out / point["file"]).ravel()
        energy, gradient = energy_and_gradient(x)
        assert energy == pytest.approx(point["energy"])
        assert np.linalg.norm(gradient) < 1.01e-6
        values = eigenvalues(x)
        assert (values < -1e-3).sum() == point["index"]
        assert (abs(values) < 1e-3).sum() == point["zero_modes"] == 6
        written = np.loadtxt(out / point["state_file"], skiprows=2, usecols=(1, 2, 3))
        assert written.ravel() == pytest.approx(x, abs=1e-6)


def test_transitions_are_those_of_steepest_descent(cluster):
    result, out = cluster
    points = result["points"]
    for transition in result["transitions"]:
        x = np.load(out / points[transition["saddle"]]["file"]).ravel()
        step = 1e-5 * np.eye(len(x))
        hessian = [energy_and_gradient(x + s)[1] - energy_and_gradient(x - s)[1] for s in step]
        mode = np.linalg.eigh(hessian)[1][:, 0]
        reached = sorted(descend(x + side * mode) for side in (0.02, -0.02))
        assert sorted(points[i]["energy"] for i in transition["minima"]) == pytest.approx(reached)


def atoms(n, index, *more):
    return solve("landscape", "--problem", "atoms", "-P", f"n={n}", "--index", index, *more)


def assert_real_and_distinct(points):
    for point in points:
        x = np.array(point["x"])
        assert np.linalg.norm(energy_and_gradient(x)[1]) < 1.01e-6
        values = eigenvalues(x)
        internal = values[np.argsort(abs(values))[point["zero_modes"] :]]
        assert point["degenerate"] or (internal < 0).sum() == point["index"]
        assert connected_components(squareform(pdist(x.reshape(-1, 3))) < 2)[0] == 1
    shapes = [np.sort(pdist(np.reshape(point["x"], (-1, 3)))) for point in points]
    assert pdist(shapes, "chebyshev").min() > 1e-3


@pytest.mark.parametrize(
    ("n", "known"), [(6, [2, 3, 13, 24]), (7, [4, 12, 44]), (8, [8, 42]), (9, [21, 164])]
)
def test_counts_by_index(n, known):
    result = atoms(n, len(known) - 1)
    assert result["exit"] == 0, result["message"]
    found = np.bincount([point["index"] for point in result["points"]]).tolist()
    assert found in ([known, [21, 165]] if n == 9 else [known])
    assert result["expected_index_sum"] is None
    assert_real_and_distinct(result["points"])


def test_high_indices_add_no_minimum():
    result = atoms(6, 9, "--effort", 0.05)
    assert sum(point["index"] == 0 for point in result["points"]) == 2
    assert_real_and_distinct(result["points"])


def test_a_cluster_that_falls_apart_is_dropped():
    """With so short a range the energy counts the bonds, of which the tetrahedron has six."""
    result = atoms(4, 3, "-P", "potential=morse", "-P", "rho0=14", "--max-searches", 2000)
    assert result["exit"] == 0 and result["failures"]["fell_apart"] > 0
    assert all(round(point["energy"]) == point["index"] - 6 for point in result["points"])
