"""Fields on a square whose rarest states are symmetric, checked with SciPy's sparse algebra."""

import energies
import numpy as np
import pytest
import scipy.sparse as sp
from applications import NEMATIC, NEMATIC_STATES
from harness import flags, solve
from scipy.sparse.linalg import eigsh
from scipy.spatial.distance import pdist

# By mu: the points of each index and the classes, as 18,000 random starts of Newton's method found.
NEMATIC_COUNTS = {
    30: ([2, 2, 1], 3),
    100: ([6, 8, 6, 4, 1], 7),
    200: ([6, 16, 22, 24, 16, 4, 4, 4, 1], 19),
}


def checked_landscape(energy, lowest, folder, *arguments):
    result = solve("landscape", *arguments, "--out", folder)
    assert result["exit"] == 0, result["message"]
    states = [np.load(folder / point["file"]).ravel() for point in result["points"]]
    assert pdist(states, "chebyshev").min() > 0.01
    for u in states:
        assert energy.weight * np.linalg.norm(energy.gradient(u)) < 1.01e-6
    by_class = {p["class"]: (p, u) for p, u in zip(result["points"], states, strict=True)}
    for point, u in by_class.values():
        values = eigsh(sp.csc_matrix(energy.hessian(u)), 10, sigma=lowest(u))[0]
        assert (values < 0).sum() == point["index"]
    return result


@pytest.mark.parametrize("mu", NEMATIC_COUNTS)
def test_the_nematic_square(mu, tmp_path):
    counts, classes = NEMATIC_COUNTS[mu]
    problem = ["--problem", "field", *flags("-P", NEMATIC | dict(mu=mu, start="0,0"))]
    problem += ["--index", len(counts) - 1]
    result = checked_landscape(energies.nematic(mu), lambda _: -mu, tmp_path, *problem)
    points = result["points"]
    assert np.bincount([point["index"] for point in points]).tolist() == counts
    assert (len({point["class"] for point in points}), result["group_order"]) == (classes, 16)
    assert result["index_sum"] == result["expected_index_sum"] == 1
    found = {(round(point["energy_integral"], 6), point["index"]) for point in points}
    assert {values[mu] for _, values in NEMATIC_STATES.values() if mu in values} <= found


def test_lane_emden_has_its_four_bumps(tmp_path):
    problem = ["--problem", "lane_emden", "-P", "n=31", "--index", 4]
    result = checked_landscape(
        energies.lane_emden(31), lambda u: -3 * (u * u).max(), tmp_path, *problem
    )
    found = {(point["index"], round(point["energy_integral"], 6)) for point in result["points"]}
    assert {(1, 3.815378), (2, 19.615256), (3, 21.531971), (4, 60.520678)} <= found
    assert result["expected_index_sum"] is None
