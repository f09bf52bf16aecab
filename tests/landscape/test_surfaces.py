"""Landscapes of energies with a few unknowns, checked against NumPy and SciPy."""

import itertools
import shutil
from collections import Counter

import energies
import numpy as np
import pytest
from harness import DATA, solve
from scipy.integrate import solve_ivp

CUBE = "(x1^2-1)^2 + 2*(x2^2-1)^2 + 3*(x3^2-1)^2"


def landscape(problem, *arguments):
    result = solve("landscape", "--problem", problem, *arguments)
    assert (result["status"], result["exit"]) == ("converged", 0), result["message"]
    return result


def formula(energy, index, start, *arguments):
    return landscape(
        "formula", "-P", f"energy={energy}", "--index", index, f"--x0={start}", *arguments
    )


def census(result):
    return dict(Counter(point["index"] for point in result["points"]))


def places(result, index):
    return np.array(sorted(point["x"] for point in result["points"] if point["index"] == index))


def assert_real(result, energy):
    for point in result["points"]:
        x = np.array(point["x"])
        assert np.linalg.norm(energy.gradient(x)) <= 1.01e-6
        assert (np.linalg.eigvalsh(energy.hessian(x).toarray()) < 0).sum() == point["index"]
        assert point["energy"] == pytest.approx(energy.value(x), abs=1e-9)


def assert_transitions_follow_the_flow(result, energy):
    points = result["points"]
    assert len(result["transitions"]) == census(result)[1]
    for transition in result["transitions"]:
        saddle = np.array(points[transition["saddle"]]["x"])
        mode = np.linalg.eigh(energy.hessian(saddle).toarray())[1][:, 0]
        reached = []
        for start in (saddle + 1e-4 * mode, saddle - 1e-4 * mode):
            flow = solve_ivp(
                lambda _, x: -energy.gradient(x), (0, 200), start, "LSODA", rtol=1e-8, atol=1e-10
            )
            gaps = [np.linalg.norm(point["x"] - flow.y[:, -1]) for point in points]
            assert min(gaps) < 1e-4
            reached.append(int(np.argmin(gaps)))
        assert sorted(transition["minima"]) == sorted(reached)
        drops = [energy.value(saddle) - points[i]["energy"] for i in transition["minima"]]
        assert transition["barriers"] == pytest.approx(drops)
        ends = {edge["to"] for edge in result["edges"] if edge["from"] == transition["saddle"]}
        assert ends == set(reached)


def assert_is_cube(result, dimension, scale=1.0):
    """Every point of {-1, 0, 1}^d once, joined to those with one zero fewer."""
    corners = [tuple(round(c / scale) for c in point["x"]) for point in result["points"]]
    assert sorted(corners) == list(itertools.product((-1, 0, 1), repeat=dimension))
    assert [point["index"] for point in result["points"]] == [c.count(0) for c in corners]
    expected = [
        (corner, (*corner[:j], side, *corner[j + 1 :]))
        for corner in corners
        for j in range(dimension)
        for side in (-1, 1)
        if corner[j] == 0
    ]
    found = [(corners[edge["from"]], corners[edge["to"]]) for edge in result["edges"]]
    assert sorted(found) == sorted(expected)


@pytest.mark.parametrize("metric", ["auto", "identity", "jacobi", "spectral", "cholmod_shift"])
def test_butterfly(metric):
    result = landscape("butterfly", "-P", "c=2", "--index", 2, "--x0=0.1,0.1", "--precond", metric)
    assert census(result) == {2: 1, 1: 4, 0: 4}
    assert result["points"][0]["x"] == pytest.approx([0, 0.5], abs=1e-5)
    assert_real(result, energies.butterfly(2))
    assert_transitions_follow_the_flow(result, energies.butterfly(2))


@pytest.mark.parametrize("start", ["0.15,0.25", "-0.558,1.442", "0.6,0", "-1.2,0.3", "1,1.5"])
def test_muller_brown(start):
    result = landscape("muller_brown", "-P", "bump=0", "--index", 1, f"--x0={start}")
    assert census(result) == {1: 2, 0: 3}
    saddles = np.array([[-0.822002, 0.624313], [0.212487, 0.292988]])
    assert places(result, 1) == pytest.approx(saddles, abs=2e-6)
    assert_real(result, energies.muller_brown(0))
    assert_transitions_follow_the_flow(result, energies.muller_brown(0))


def test_muller_brown_with_its_bump():
    result = landscape("muller_brown", "--index", 1, "--max-energy", 0)
    assert_real(result, energies.muller_brown())
    assert_transitions_follow_the_flow(result, energies.muller_brown())


@pytest.mark.parametrize("start", ["0,0,0", "1,1,1", "0,1,-1", "0.3,-2,0.7"])
def test_cube_from_any_start(start):
    result = formula(CUBE, 3, start)
    assert census(result) == {3: 1, 2: 6, 1: 12, 0: 8}
    assert len(result["edges"]) == 54
    assert_is_cube(result, 3)


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_cube_with_equal_eigenvalues(dimension):
    energy = "+".join(f"(x{j + 1}^2-1)^2" for j in range(dimension))
    assert_is_cube(formula(energy, dimension, ",".join("0" * dimension)), dimension)


@pytest.mark.parametrize(("length", "height"), [(1e3, 1), (1e-3, 1), (1, 1e6), (1, 1e-6)])
def test_units_do_not_matter(length, height):
    energy = f"{height}*(((x/{length})^2-1)^2 + 2*((y/{length})^2-1)^2)"
    assert_is_cube(formula(energy, 2, "0,0", "--tol", 1e-6 * height / length), 2, length)


def test_the_index_of_a_critical_start_is_the_default():
    result = landscape("formula", "-P", f"energy={CUBE}", "--x0=0,0,0")
    assert result["index"] == 3
    assert_is_cube(result, 3)


def test_a_stored_checkpoint_with_a_group_resumes(tmp_path):
    shutil.copytree(DATA / "landscape_2", tmp_path, dirs_exist_ok=True)
    assert solve("--resume", tmp_path)["searches"] == 9
    result = solve("--resume", tmp_path, "--max-searches", 10000)
    assert (result["exit"], result["group_order"]) == (0, 16)
    assert_is_cube(result, 3)


def test_a_start_above_the_index_is_left():
    assert census(formula(CUBE, 1, "0,0,0")) == {1: 12, 0: 8}


@pytest.mark.parametrize("start", ["2,0,0", "1,1.5,0.3", "0,0,0"])
def test_a_ring_is_one_point(start):
    result = formula("(x^2+y^2-4)^2 - 3*z^2", 3, start)
    assert [(point["index"], point["zero_modes"]) for point in result["points"]] == [(3, 0), (1, 1)]
    assert np.hypot(*result["points"][1]["x"][:2]) == pytest.approx(2)
    assert result["transitions"] == [{"saddle": 1, "minima": [None] * 2, "barriers": [None] * 2}]
    assert result["failures"]["diverged"] >= 2


def test_rings_of_equal_energy_stay_apart():
    result = formula("(x^2+y^2-4)^2 + (z^2-1)^2", 3, "0,0,0")
    assert census(result) == {3: 1, 2: 2, 1: 1, 0: 2}
    assert sorted(places(result, 0)[:, 2]) == pytest.approx([-1, 1])


def test_a_sphere_is_one_point():
    result = formula("(x^2+y^2+z^2-1)^2", 3, "0,0,0")
    assert [(point["index"], point["zero_modes"]) for point in result["points"]] == [(3, 0), (0, 2)]


def test_flat_minima_are_found_once_each():
    result = formula("(x^2-1)^4 + (y^2-1)^2", 2, "0,0")
    assert_is_cube(result, 2)


def test_a_fading_gradient_is_no_point():
    result = solve("landscape", "--problem", "formula", "-P", "energy=exp(x)+y^2", "--x0=0,1")
    assert result["exit"] == 1
    assert result["points"] == []
    assert sum(result["failures"].values()) == result["searches"] > 0
