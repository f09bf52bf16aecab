"""The seven-atom Lennard-Jones cluster, checked with NumPy."""

import numpy as np
import pytest
from harness import solve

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
