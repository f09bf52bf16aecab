"""Degenerate points, and the options that bear on the index check."""

import json

import numpy as np
import pytest
from harness import assert_refused, flags, run, solve

MONKEY = "x^3-3*x*y^2+(x^2+y^2)^2"
WELL = ("--problem", "formula", "-P", "energy=(x^2-1)^2+y^2")


def formula(energy, x0, *more):
    return solve(*more, "--problem", "formula", "-P", f"energy={energy}", "--x0", x0)


@pytest.mark.parametrize(
    ("energy", "x0", "falls"),
    [
        ("-x^4-y^4", "0,0", lambda x, y: True),
        (MONKEY, "0,0", lambda x, y: x**3 - 3 * x * y**2 < -0.5),
        ("-exp(-x^2)+y^2", "8,0.2", lambda x, y: x < -0.99),
        # Peano's surface rises along every line, and falls along a parabola.
        ("(y-x^2)*(y-2*x^2)", "0,0", lambda x, y: abs(x) > 0.99),
        ("x^4+y^4-3*x^2*y^2", "0,0", lambda x, y: abs(x * y) > 0.45),
        ("x^4-y^6", "0,0", lambda x, y: abs(y) > 0.99),
        ("-x^4+1e4*x^6+y^2", "0,0", lambda x, y: abs(x) > 0.99),
    ],
)
def test_a_flat_mode_that_leads_down_is_no_zero_mode(energy, x0, falls):
    result = formula(energy, x0, "--index", 0)
    assert (result["exit"], result["status"]) == (3, "degenerate")
    assert "the energy falls along (" in result["message"]
    assert falls(*result["descent_direction"])


def test_a_flat_field(tmp_path):
    field = {"potential": "-u^4/4", "boundary": "neumann", "start": 0, "n": 24}
    result = solve("--problem", "field", *flags("-P", field), "--index", 0, "--out", tmp_path)
    assert result["status"] == "degenerate"
    assert np.abs(np.load(tmp_path / "descent_direction.npy")) == pytest.approx(1 / 24, rel=1e-3)
    field["potential"] = "u^4/4"
    result = solve(
        "--problem", "field", *flags("-P", field), "--index", 0, "--out", tmp_path, "--force"
    )
    assert (result["status"], result["zero_modes"]) == ("converged", 1)
    assert not (tmp_path / "descent_direction.npy").exists()


def test_a_kink():
    result = formula("x*abs(x)+y^2", "0,0.3", "--index", 0)
    assert result["status"] == "degenerate" and "kink" in result["message"]


@pytest.mark.parametrize(
    ("energy", "x0", "index", "zero_modes"),
    [
        ("x^4+y^4", "0,0", 0, 2),
        ("x^4+y^4", "1,0.5", 0, 2),
        ("x^2*y^2", "0,0", 0, 2),
        ("x^4-100*x^6+y^2", "0,0", 0, 1),
        ("(x^2+y^2-4)^2-3*z^2", "1.5,1,0.3", 1, 1),
        ("(x^2+y^2-1e-4)^2*1e4-3*z^2", "0.01,0.001,0.001", 1, 1),
        # Along x the energy falls, but along the ridge y = x^2 it rises.
        ("-y^2+2*x^2*y-x^4/2", "0,0", 1, 1),
    ],
)
def test_true_zero_modes(energy, x0, index, zero_modes):
    result = formula(energy, x0, "--index", index)
    assert (result["status"], result["zero_modes"]) == ("converged", zero_modes), result["message"]
    assert result["descent_direction"] is None


@pytest.mark.parametrize("x0", ["0.1,0.1", "0,0", "-0.7,0.1"])
def test_the_monkey_saddle_stands_once_and_leads_to_its_minima(x0):
    found = formula(MONKEY, x0, "landscape")
    centre, *minima = found["points"]
    assert centre["degenerate"] and centre["x"] == pytest.approx([0, 0], abs=1e-3)
    assert [(point["index"], point["degenerate"]) for point in minima] == [(0, False)] * 3
    assert [point["energy"] for point in minima] == pytest.approx([-27 / 256] * 3)
    assert [(edge["from"], edge["to"]) for edge in found["edges"]] == [(0, 1), (0, 2), (0, 3)]
    assert found["transitions"] == []


def test_a_degenerate_point_is_kept_as_such_over_a_resume(tmp_path):
    job = "landscape", "--problem", "formula", "-P", f"energy={MONKEY}", "--x0", "0,0"
    assert solve(*job, "--max-points", 2, "--out", tmp_path)["status"] == "max_iter"
    done = run("--resume", tmp_path, "--max-points", 9)
    assert "0:3, degenerate:1" in done.stdout
    assert "index 0, degenerate" in (tmp_path / "landscape.dot").read_text()


def test_descent_that_ends_at_an_inflection_gives_no_barrier():
    """The slope is x^2 (1 - x) (2 - x): an inflection, a saddle and a minimum."""
    found = formula("x^5/5-3*x^4/4+2*x^3/3+y^2", "1,0", "landscape")
    at = {round(point["x"][0]): point for point in found["points"]}
    assert len(found["points"]) == 3 and at[0]["degenerate"]
    assert set(found["transitions"][0]["minima"]) == {None, at[2]["id"]}


def test_no_check_and_then_verify(tmp_path):
    result = solve(*WELL, "--x0", "0.3,0.3", "--no-check", "--out", tmp_path / "a")
    assert (result["exit"], result["status"], result["index"]) == (3, "unverified", None)
    assert not any(result["check_counts"].values())
    assert solve("--config", tmp_path / "a" / "settings.ini")["status"] == "unverified"

    point = "verify", *WELL, "--x0", tmp_path / "a" / "x.npy"
    checked = solve(*point, "--out", tmp_path / "b", "--report")
    assert (checked["exit"], checked["index"], checked["steps"]) == (0, 1, 0)
    assert checked["eigenvalues"] == pytest.approx([-4, 2])
    assert json.loads((tmp_path / "b" / "result.json").read_text())["x"] == result["x"]
    assert (
        solve("--config", tmp_path / "b" / "settings.ini")["eigenvalues"] == checked["eigenvalues"]
    )
    assert solve(*point, "--index", 0)["status"] == "wrong_index"
    assert solve("verify", *WELL, "--x0", "1,0")["index"] == 0


def test_max_calls_stops_and_resumes(tmp_path):
    job = "--problem", "lane_emden", "-P", "n=16"
    whole = solve(*job)
    calls = whole["counts"]["gradients"]
    for limit in 3, calls - 1:
        cut = solve(*job, "--max-calls", limit, "--out", tmp_path, "--force")
        assert (cut["exit"], cut["status"], cut["counts"]["gradients"]) == (1, "max_iter", limit)
        resumed = solve("--resume", tmp_path, "--max-calls", calls)
        assert (resumed["eigenvalues"], resumed["counts"]) == (
            whole["eigenvalues"],
            whole["counts"],
        )


def test_options_that_cannot_work():
    assert_refused(run(*WELL, "--max-calls", 0), "--max-calls")
    assert_refused(run("landscape", *WELL, "--no-check"), "--no-check", "landscape")
    assert_refused(run("verify", *WELL, "--max-iter", 3), "--max-iter", "verify")
