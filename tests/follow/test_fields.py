"""Branches of fields, against Newton's method in SciPy and the grid's own eigenvalues."""

import branches
import numpy as np
import pytest
from applications import NEMATIC
from following import BRATU, CHAFEE_INFANTE, ends, events, follow, solutions


@pytest.mark.parametrize(("n", "dim", "to", "lam"), [(255, 1, 4, 2), (63, 2, 7, 5)])
def test_bratu_has_a_fold_and_two_branches(n, dim, to, lam, tmp_path):
    grid = BRATU | {"n": n, "dim": dim}
    result = follow("field", grid, "lam", to, "--at", lam, "--out", tmp_path)
    assert (result["exit"], result["reached"], ends(result)) == (0, False, ["ran_off"])
    oracle, fold = branches.Bratu(n, dim), result["events"][0]
    value, height = oracle.fold()
    assert (fold["kind"], fold["index_before"], fold["index_after"]) == ("fold", 0, 1)
    assert fold["value"] == pytest.approx(value, abs=1e-7)
    assert np.load(tmp_path / fold["file"]).max() == pytest.approx(height, abs=1e-5)
    for point in result["points"]:
        if point["max"] < 8:  # Beyond, the grid has folds of its own.
            assert point["index"] == (point["max"] > height) == (point["id"] > fold["after"])
    ranges = [(0.01, height), (height, 4.5)]
    for point, heights in zip(solutions(result, lam), ranges, strict=True):
        state, energy = oracle.state(lam, *heights)
        assert np.load(tmp_path / point["file"]).ravel() == pytest.approx(state, abs=1e-6)
        assert point["energy_integral"] == pytest.approx(energy, abs=1e-6)


def test_the_work_does_not_grow_with_the_grid():
    coarse, fine = (follow("field", BRATU | {"n": n}, "lam", 6)["counts"] for n in (31, 255))
    assert fine["metric_solves"] < 1.5 * coarse["metric_solves"]


@pytest.mark.parametrize("metric", ["identity", "jacobi", "cholmod_shift", "multigrid", "fft"])
def test_any_metric_finds_the_fold(metric):
    grid = BRATU | {"n": 15, "lam": 1}
    result = follow("field", grid, "lam", 7, "--index", 0, "--precond", metric)
    assert events(result, "fold") == pytest.approx([branches.Bratu(15, 2).fold()[0]], abs=1e-7)
    assert [point["index"] for point in solutions(result, 1)] == [0, 1]


def test_chafee_infante_has_nine_solutions(tmp_path):
    result = follow("field", CHAFEE_INFANTE, "lam", 20, "--switch", "--out", tmp_path)
    forks, states = branches.chafee_infante(127, 20)
    assert (result["exit"], ends(result)) == (0, ["reached"] * 9)
    assert [event["value"] for event in result["events"]] == pytest.approx(forks, abs=1e-7)
    found = [(p["index"], np.load(tmp_path / p["file"])) for p in solutions(result, 20)]
    assert len(found) == 9
    expected = [(k, sign * state) for k, state in enumerate(states) for sign in (1, -1)]
    for index, state in [(4, 0), *expected]:
        assert [k for k, u in found if abs(u - state).max() < 1e-6] == [index]


def test_the_nematic_cross_gains_index_and_leads_to_all_solutions():
    result = follow("field", NEMATIC | {"mu": 10}, "mu", 100, "--index", 0, "--switch")
    own = [event for event in result["events"] if event["branch"] == 0]
    assert [(e["kind"], e["index_after"]) for e in own] == [("branch", k) for k in (1, 2, 4)]
    crossings = [event["value"] for event in own for _ in range(event["multiplicity"])]
    assert crossings == pytest.approx(branches.nematic_crossings(32), abs=1e-6)
    # Yin et al., Phys. Rev. Lett. 124, 090601 (2020), with Newton's method on this grid.
    found = solutions(result, 100)
    assert np.bincount([point["index"] for point in found]).tolist() == [6, 8, 6, 4, 1]
    lowest = min(point["energy_integral"] for point in found)
    assert (lowest, found[0]["energy_integral"]) == pytest.approx((21.308860, 26.482059), abs=1e-6)


def test_a_ring_of_translates_is_one_branch():
    ring = CHAFEE_INFANTE | {"n": 64, "length": "2*pi", "boundary": "periodic", "lam": 0.5}
    result = follow("field", ring, "lam", 5, "--switch")
    h = 2 * np.pi / 64
    assert events(result, "branch") == pytest.approx((2 / h * np.sin([h / 2, h])) ** 2, abs=1e-7)
    assert [event["multiplicity"] for event in result["events"]] == [2, 2]
    assert [(p["index"], p["zero_modes"]) for p in solutions(result, 5)] == [(5, 0), (1, 1), (3, 1)]


def test_a_conserved_mean(tmp_path):
    box = {"potential": "(1-u^2)^2/4", "dim": 1, "boundary": "neumann", "conserve": "true"}
    box |= {"start": 0.3, "kappa": 0.2}
    result = follow("field", box, "kappa", 0.01, "--switch", "--out", tmp_path)
    stiffness = (128 * np.sin(np.pi * np.array([1, 2]) / 128)) ** 2
    assert events(result, "branch") == pytest.approx((1 - 3 * 0.3**2) / stiffness, abs=1e-9)
    states = [np.load(tmp_path / point["file"]) for point in solutions(result, 0.01)]
    assert np.mean(states, axis=1) == pytest.approx([0.3] * 5, abs=1e-9)


def test_a_sphere_whose_radius_changes():
    """The linear ground state in a box, as that grows: its energy is half an eigenvalue."""
    box = {"potential": 0, "constraint": "norm", "dim": 1, "n": 63, "length": 1, "start": 1}
    result = follow("field", box, "length", 3, "--index", 0)
    assert ends(result) == ["reached"]
    for point in result["points"]:
        eigenvalue = (128 / point["value"] * np.sin(np.pi / 128)) ** 2
        assert point["energy_integral"] == pytest.approx(eigenvalue / 2, rel=1e-8)
        assert point["multipliers"] == pytest.approx([eigenvalue], rel=1e-6)
