"""Small energies and systems whose diagrams are known in closed form, or from the oracle."""

import itertools

import branches
import numpy as np
import pytest
from following import ends, events, follow, formula, solutions

HYSTERESIS = 2 / 27**0.5
PLASTIC = 1.324717957244746  # The root of x^3 - x - 1.


def states(result, value):
    return np.array(sorted(np.round(point["x"], 6).tolist() for point in solutions(result, value)))


def test_hysteresis():
    result = formula("x^4/4 - x^2/2 - a*x", -PLASTIC, -1, 1, "--at", "0")
    assert events(result, "fold") == pytest.approx([HYSTERESIS, -HYSTERESIS], abs=1e-9)
    assert [(p["x"][0], p["index"]) for p in solutions(result, 0)] == [
        (pytest.approx(x, abs=1e-7), index) for x, index in [(-1, 0), (0, 1), (1, 0)]
    ]
    assert (result["points"][-1]["value"], result["reached"]) == (1, True)


def test_two_folds_that_are_far_closer_than_a_step():
    result = formula("x^4/4 - 1e-3*x^2/2 - a*x", -1, -1, 1, "--index", 0)
    assert events(result, "fold") == pytest.approx(HYSTERESIS * 1e-3**1.5 * np.array([1, -1]))


def test_an_isola_closes_if_the_interval_holds_it():
    half = formula("x^3/3 + (a^2-1)*x", 1, 0, 2)
    assert (ends(half), half["points"][-1]["value"]) == (["left_interval"], 0)
    assert half["points"][-1]["x"] == pytest.approx([-1])
    whole = formula("x^3/3 + (a^2-1)*x", 1, 0, 2, "--back-to", -2)
    assert (ends(whole), events(whole, "fold")) == (["closed"], pytest.approx([1, -1], abs=1e-8))


@pytest.mark.parametrize("flaw", [1e-2, -1e-5, 1e-9])
def test_an_imperfect_pitchfork_is_not_jumped(flaw):
    result = formula(f"x^4/4 - a*x^2/2 - ({flaw})*x", 0, -1, 1, "--index", 0)
    assert result["events"] == []
    roots = np.roots([1, 0, -1, -flaw])
    assert result["points"][-1]["x"] == pytest.approx([roots[np.argmax(flaw * roots)]])


def test_a_transcritical_point_on_a_curved_branch():
    energy = "(x-sin(a))^3/3 - (a-0.3)*(x-sin(a))^2/2 + (y-x^2)^2"
    result = formula(energy, f"{np.sin(-1)},{np.sin(1) ** 2}", -1, 1, "--switch")
    assert events(result, "branch") == pytest.approx([0.3], abs=1e-8)
    for a in (-1, 1):
        assert states(result, a)[:, 0] == pytest.approx(np.sin(a) + np.sort([0, a - 0.3]), abs=2e-6)


def test_a_pitchfork_from_its_side_is_no_fold():
    result = formula("x^4/4 - a*x^2/2", 1, 1, -1, "--switch")
    assert [(e["kind"], e["value"]) for e in result["events"]] == [("branch", pytest.approx(0))]
    assert states(result, 1).ravel() == pytest.approx([-1, 0, 1])
    assert states(result, -1).ravel() == pytest.approx([0])


@pytest.mark.parametrize("gap", [1e-2, 1e-6])
def test_close_branch_points_are_told_apart(gap):
    result = formula(f"(x^4+y^4)/4 - (a-1)*x^2/2 - (a-1-{gap})*y^2/2", "0,0", 0, 2, "--switch")
    assert events(result, "branch") == pytest.approx([1] + [1 + gap] * 3, abs=1e-8)
    signs = np.array(list(itertools.product([-1, 0, 1], repeat=2)))
    assert states(result, 2) == pytest.approx(signs * [1, (1 - gap) ** 0.5], abs=2e-6)


def test_a_triple_point_has_all_its_branches():
    result = formula("(x^4+y^4+z^4)/4 - (a-1)*(x^2+2*y^2+z^2)/2", "0,0,0", 0, 2, "--switch")
    assert [(e["value"], e["multiplicity"]) for e in result["events"]] == [(pytest.approx(1), 3)]
    signs = np.array(list(itertools.product([-1, 0, 1], repeat=3)))
    assert states(result, 2) == pytest.approx(signs * [1, 2**0.5, 1], abs=2e-6)
    assert all(p["index"] == (np.abs(p["x"]) < 0.1).sum() for p in solutions(result, 2))


def test_a_double_point_with_the_symmetry_of_a_triangle():
    """Three branches cross there without a change of index, and each is followed once."""
    result = formula("(x^2+y^2)^2/4 - a*(x^2+y^2)/2 + (x^3-3*x*y^2)/3", "0,0", -1, 1, "--switch")
    assert events(result, "fold") == pytest.approx([-0.25] * 3, abs=1e-8)
    radii = np.sort(np.linalg.norm(states(result, 1), axis=1))
    assert radii == pytest.approx([0] + [(5**0.5 - 1) / 2] * 3 + [(5**0.5 + 1) / 2] * 3, abs=2e-6)


@pytest.mark.parametrize(
    ("energy", "values"),
    [
        ("x^4/4 + ((a-1)^2 - 1e-4)*x^2/2 + y^2", [0.99, 1.01]),
        ("(x^4+y^4)/4 - (a-1)*x^2/2 + (a-1.01)*y^2/2", [1, 1.01]),
        ("x^4/4 + cos(20*a)*x^2/2 + 9*y^2", np.pi / 20 * np.arange(0.5, 19)),
    ],
)
def test_events_that_leave_the_index_as_it_was(energy, values):
    assert events(formula(energy, "0,0", 0, 3), "branch") == pytest.approx(values, abs=1e-8)


def test_a_loop_between_two_branch_points_is_followed_once():
    result = formula("x^4/4 + ((a-1)^2 - 0.25)*x^2/2", 0, 0, 3, "--switch", "--at", 1)
    assert (ends(result), len(result["events"])) == (["reached", "joined"], 2)
    assert states(result, 1).ravel() == pytest.approx([-0.5, 0, 0.5])


def test_a_branch_point_at_the_start_at_the_end_or_at_a_wanted_value():
    pitchfork = "x^4/4 - a*x^2/2"
    assert states(formula(pitchfork, 0, 0, 1, "--switch"), 1).ravel() == pytest.approx([-1, 0, 1])
    ended = formula(pitchfork, 0, -1, 0)
    assert (ends(ended), events(ended, "branch")) == (["reached"], [pytest.approx(0)])
    wanted = formula(pitchfork, 0, -1, 1, "--switch", "--at", "0,1e-6")
    assert solutions(ended, 0) == solutions(wanted, 0) == []
    assert states(wanted, 1e-6).ravel() == pytest.approx([-1e-3, 0, 1e-3])


@pytest.mark.parametrize(
    ("x", "shift", "a", "offset", "size"),
    [(1e5, 0, 1, 0, 1), (1e-5, 0, 1e9, 0, 1), (1, 1e3, 1e-9, 0, 1), (1, 0, 1, 1e6, 1e-12)],
)
def test_units_do_not_matter(x, shift, a, offset, size):
    u, load = f"((x-{shift})/{x})", f"((a-{offset})/{a})"
    energy = f"{size}*({u}^4/4 - {u}^2/2 - {load}*{u} + (y/1000 - {load})^2)"
    result = formula(energy, f"{shift - PLASTIC * x},-1000", offset - a, offset + a)
    folds = (np.array(events(result, "fold")) - offset) / a
    assert folds == pytest.approx([HYSTERESIS, -HYSTERESIS], abs=1e-7)
    assert result["points"][-1]["x"] == pytest.approx([shift + PLASTIC * x, 1000], rel=1e-6)


def test_an_interval_of_many_orders_of_magnitude():
    result = formula("(x^4+y^4)/4 - log(a/0.01)*x^2/2 - log(a/500)*y^2/2", "0,0", 1e4, 1e-3)
    assert events(result, "branch") == pytest.approx([500, 0.01], rel=1e-8)


@pytest.mark.parametrize("seed", range(1000, 1015))
def test_a_random_energy(seed):
    size = 2 + seed % 3
    energy = branches.RandomQuartic(seed, size)
    result = formula(energy.formula, ",".join(["1"] * size), -3, 3, "--index", 0)
    folds, end = energy.trace(np.array(result["points"][0]["x"]), -3, 3)
    assert [event["value"] for event in result["events"]] == pytest.approx(folds, abs=1e-8)
    assert [*result["points"][-1]["x"], result["points"][-1]["value"]] == pytest.approx(end, 1e-5)
    for point in result["points"]:
        assert point["index"] == energy.index(np.array(point["x"]), point["value"])


def test_lorenz_has_a_pitchfork_and_two_hopf_points():
    rhs = "10*(y-x), x*(a-z) - y, x*y - 8/3*z"
    result = formula(rhs, "0,0,0", 0.5, 28, "--switch", kind="rhs")
    critical = 10 * (10 + 8 / 3 + 3) / (10 - 8 / 3 - 1)
    assert events(result, "branch") == pytest.approx([1], abs=1e-8)
    assert events(result, "hopf") == pytest.approx([critical] * 2, abs=1e-7)
    assert result["events"][1]["frequency"] == pytest.approx((8 / 3 * (10 + critical)) ** 0.5)
    assert [(p["index"], p["energy"]) for p in solutions(result, 28)] == [
        (index, None) for index in (1, 2, 2)
    ]


def test_the_folds_of_a_toggle_switch():
    """On the branch a = x (1 + y^2) with y = 4 / (1 + x^2), and that is stationary at a fold."""
    parameters = {"rhs": "a/(1+y^2) - x, 4/(1+x^2) - y", "a": 1}
    result = follow("formula", parameters, "a", 10, "--x0", "0.1,4", "--index", 0)
    square = np.sort(np.roots([1, 3, -45, 17]))[1:]
    folds = square**0.5 * (1 + 16 / (1 + square) ** 2)
    assert events(result, "fold") == pytest.approx(folds, abs=1e-8)


def test_a_double_point_whose_directions_are_set_at_sixth_order():
    """With z = x + iy the last term is Re z^6 / 6, so there are twelve rays."""
    energy = "(x^2+y^2)^2/4 - a*(x^2+y^2)/2 + 0.01*(x^6 - 15*x^4*y^2 + 15*x^2*y^4 - y^6)/6"
    found = states(formula(energy, "0,0", -1, 1, "--switch"), 1)
    turns = [np.arctan2(y, x) * 6 / np.pi for x, y in found if np.hypot(x, y) > 0.5]
    assert np.sort((np.array(turns) + 0.5) % 12) == pytest.approx(np.arange(12) + 0.5, abs=1e-4)


@pytest.mark.parametrize("eps", [0.2, 0.1, 0.07, 0.06])
def test_a_thermal_explosion_has_a_second_fold_near_zero(eps):
    """Between its folds, where (1 + eps x)^2 = x, the branch seems to run off."""
    system = {"rhs": f"a*exp(x/(1+{eps}*x)) - x", "a": 0}
    result = follow("formula", system, "a", 1, "--x0", 0)
    x = np.sort(np.roots([eps**2, 2 * eps - 1, 1]))
    assert ends(result) == ["reached"]
    folds = [event["value"] for event in result["events"]]
    assert folds == pytest.approx(x * np.exp(-x / (1 + eps * x)), rel=1e-6)
