"""The graph that a landscape has when a limit stops it."""

import numpy as np
import pytest
from harness import run, solve
from scipy.sparse.csgraph import connected_components

WELLS = " + ".join(f"{i}*(x{i}^2-1)^2" for i in range(1, 9))
CLUSTER = ["landscape", "--problem", "atoms", "-P", "n=13"]


def components(result):
    joined = np.zeros((len(result["points"]),) * 2)
    for edge in result["edges"]:
        joined[edge["from"], edge["to"]] = 1
    return connected_components(joined, directed=False)[0]


@pytest.mark.parametrize("index", [1, 2])
def test_at_the_limit_on_points_it_is_connected_and_low(index):
    result = solve(*CLUSTER, "--index", index, "--max-points", 50)
    assert (result["exit"], result["limit"]) == (1, "max_points")
    assert 49 <= len(result["points"]) <= 50
    assert components(result) == 1
    assert all(None not in transition["minima"] for transition in result["transitions"])
    # The icosahedron: Wales and Doye, J. Phys. Chem. A 101, 5111 (1997).
    assert min(point["energy"] for point in result["points"]) == pytest.approx(-44.326801, abs=1e-6)


def test_the_summary_names_the_limit():
    shown = run("landscape", "--problem", "atoms", "--max-points", 3).stdout
    assert shown.startswith("max_points: ")


def test_images_do_not_fill_the_limit_before_they_are_joined():
    """The start has 256 images. The lowest barriers join them in pairs, and the next in squares."""
    problem = ["--problem", "formula", "-P", f"energy={WELLS}", "--x0", ",".join("1" * 8)]
    result = solve("landscape", *problem, "--index", 1, "--max-points", 8)
    assert components(result) == 1
    energies = [point["energy"] for point in result["points"]]
    assert energies == pytest.approx([2, 2, 1, 1, 0, 0, 0, 0], abs=1e-9)


@pytest.mark.parametrize("index", [1, 2])
@pytest.mark.parametrize("searches", [30, 100, 300])
def test_at_the_limit_on_searches_it_is_connected(index, searches):
    result = solve(*CLUSTER, "--index", index, "--max-searches", searches)
    assert (result["limit"], result["searches"]) == ("max_searches", searches)
    assert components(result) == 1
    assert len(result["points"]) > searches / 10


def test_omitted_points_are_counted_and_kept(tmp_path):
    problem = ["landscape", "--problem", "atoms", "-P", "n=8", "--index", 1]
    part = solve(*problem, "--max-searches", 10, "--out", tmp_path)
    omitted = len(part["discoveries"]) - len(part["points"])
    assert f"omits {omitted} of the points found" in part["message"]
    whole = solve("--resume", tmp_path, "--max-searches", 10000)
    assert len(whole["points"]) == 8 + 42
    assert whole["discoveries"][: len(part["discoveries"])] == part["discoveries"]


def test_a_point_that_no_search_can_join_is_listed():
    """The energy is undefined on a strip that divides the plane."""
    energy = "energy=-(x^2-1)^2 - 1e-3*log(x^2 - 0.25) - y^2"
    problem = ["landscape", "--problem", "formula", "-P", energy, "--x0", "1,0", "--index", 2]
    whole = solve(*problem, "--no-symmetry")
    part = solve(*problem, "--no-symmetry", "--max-searches", whole["searches"] - 1)
    assert (part["limit"], components(part)) == ("max_searches", 2)
    assert part["points"] == whole["points"]
