"""The symmetries that a landscape finds, and what it says of points that it may have missed."""

from collections import Counter

import numpy as np
import pytest
from harness import BUILD, assert_refused, flags, run, solve

WELLS = "(x1^2-1)^2 + (x2^2-1)^2 + (x3^2-1)^2"


def formula(energy, index, start, *more):
    arguments = ["--problem", "formula", "-P", f"energy={energy}", f"--x0={start}"]
    result = solve("landscape", *arguments, "--index", index, *more)
    assert result["exit"] == 0, result["message"]
    return result


def by_place(result):
    places = [tuple(np.round(point["x"], 3) + 0) for point in result["points"]]
    descents = {
        places[t["saddle"]]: {places[i] for i in t["minima"]} for t in result["transitions"]
    }
    return dict(zip(places, (point["index"] for point in result["points"]), strict=True)), descents


@pytest.mark.parametrize(
    ("energy", "order"),
    [
        (WELLS, 48),
        (f"{WELLS} + x3^2/2", 16),
        (f"{WELLS} + x1*x2*x3/3", 24),
        (f"{WELLS} + (x1 + x2 + x3)/5", 6),
        (f"{WELLS} + (x1*x2^2 + x2*x3^2 + x3*x1^2)/5", 3),
        (f"{WELLS} + x1/5 + x2/6 + x3/7", 1),
        (f"{WELLS} + 1e-7*x1", 8),
    ],
)
def test_a_formula_s_group_is_found_and_changes_no_point(energy, order):
    found = formula(energy, 3, "0.1,0.2,0.3")
    assert (found["group_order"], len(found["points"])) == (order, 27)
    assert by_place(found) == by_place(formula(energy, 3, "0.1,0.2,0.3", "--no-symmetry"))
    sizes = Counter(point["class"] for point in found["points"])
    assert all(point["multiplicity"] == sizes[point["class"]] for point in found["points"])


def test_one_point_of_each_class():
    result = formula(WELLS, 3, "0,0,0", "--up-to-symmetry")
    listed = [(point["index"], point["multiplicity"]) for point in result["points"]]
    assert listed == [(3, 1), (2, 6), (1, 12), (0, 8)]
    assert [(edge["from"], edge["to"]) for edge in result["edges"]] == [(0, 1), (1, 2), (2, 3)]
    assert result["transitions"][0]["minima"] == [3, 3]
    assert result["index_sum"] == 1


def test_symmetry_saves_searches():
    arguments = WELLS, 3, "0,0,0", "--effort", 0
    assert 6 * formula(*arguments)["searches"] < formula(*arguments, "--no-symmetry")["searches"]


def test_an_asymmetry_that_only_a_critical_point_shows():
    result = formula("(x^2-1)^2 + (y^2-1)^2 + 1e-3*(x-1)*exp(-1e4*((x-1)^2+(y-1)^2))", 2, "0,0")
    assert (result["group_order"], len(result["points"])) == (1, 9)
    assert "a symmetry failed" in result["message"]
    moved = max((point["x"] for point in result["points"]), key=sum)
    assert moved == pytest.approx([1 - 1e-3 / 8, 1], abs=1e-6)


@pytest.mark.parametrize(
    ("change", "order"),
    [
        ({}, 16),
        ({"length": "1,1.2"}, 8),
        ({"potential": "(1-u^2)^2/4 + u/50"}, 8),
        ({"potential": "(1-u^2)^2/4 + x*u^2/50"}, 4),
        ({"potential": "(1-u^2)^2/4 + (x-0.5)*u/50"}, 4),
        ({"potential": "(1-u^2)^2/4 + (x+2*y)*u/50"}, 1),
        ({"dim": 3, "n": 4}, 96),
    ],
)
def test_a_field_s_group(change, order):
    field = dict(potential="(1-u^2)^2/4", boundary="neumann", n=8, kappa=0.5, start=0) | change
    result = solve("landscape", "--problem", "field", *flags("-P", field), "--effort", 0)
    assert result["group_order"] == order
    assert [point["index"] for point in result["points"]] == [1, 0, 0]


def test_a_plugin_declares_a_turn():
    """With the mirror and the sign of the component across the field, which are found."""
    ring = BUILD / "tests/lib/template_cpp_field_problem.so"
    result = solve("landscape", "--problem", ring, "--index", 0, "--effort", 0)
    assert result["group_order"] == 12 * 2 * 2


def test_a_false_declaration_is_refused():
    plugin = BUILD / "tests/lib/declared_field.so"
    assert_refused(run("landscape", "--problem", plugin, "-P", "fault=symmetry"), "symmetry 0")


def test_the_index_sum_of_a_coercive_energy():
    result = formula(WELLS, 3, "0,0,0")
    assert result["index_sum"] == result["expected_index_sum"] == 1
    assert "more points may exist" in result["message"]
    assert len(result["discoveries"]) == 4 and result["discoveries"][-1] < result["searches"] / 2


@pytest.mark.parametrize(
    ("energy", "index", "more", "total"),
    [
        ("(x^2-1)^2 - y^2", 2, (), -1),
        ("(x^2-1)^2 + (y^2-1)^2", 2, ("--max-energy", 1.5), 0),
        ("(x^2+y^2-1)^2", 2, (), 2),
    ],
)
def test_no_sum_is_expected_where_the_topology_fixes_none(energy, index, more, total):
    result = formula(energy, index, "0.9,0.8", *more)
    assert (result["index_sum"], result["expected_index_sum"]) == (total, None)


def test_a_wrong_sum_is_admitted():
    result = formula("(x^2-1)^2 + (y^2-1)^2", 1, "1,1", "--effort", 0, "--no-symmetry")
    assert (result["index_sum"], result["expected_index_sum"]) == (0, 1)
    assert "missing" in result["message"]


def test_effort_buys_searches_after_a_resume_too(tmp_path):
    little, usual = (
        formula(WELLS, 3, "0,0,0", "--effort", 0, "--out", tmp_path),
        formula(WELLS, 3, "0,0,0"),
    )
    more = solve("--resume", tmp_path, "--effort", 3)
    assert more["searches"] - little["searches"] == 3 * (usual["searches"] - little["searches"]) > 0
