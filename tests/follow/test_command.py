"""How `follow` ends, what it refuses and writes, and how it resumes."""

import json
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
from following import BRATU, CHAFEE_INFANTE, command, ends, events, follow, formula, solutions
from harness import DATA, HOST, assert_refused, run, solve
from mpi.launch import HAS_MPI, run_on

DIAGRAM = command("field", CHAFEE_INFANTE | {"n": 511}, "lam", 20, "--switch")
PITCHFORK = ("formula", {"energy": "x^4/4-a*x^2/2", "a": -1}, "a", 1, "--x0", 0)


def diagram(result):
    def without_files(entries):
        return [entry | {"file": None} for entry in entries]

    lists = [without_files(result[key]) for key in ("points", "events", "branches")]
    return result["status"], result["counts"], lists


@pytest.fixture(scope="module")
def whole():
    return diagram(solve(*DIAGRAM))


@pytest.mark.parametrize(
    ("energy", "first", "last", "edge"),
    [
        ("x^2.5/2.5 - a*x", 1, -1, 0),
        ("(x-sqrt(a))^2", 1, -1, 0),
        ("(x-a)^2 + sqrt(2-x)^5", 0, 3, 2),
    ],
)
def test_a_branch_that_leaves_the_domain(energy, first, last, edge):
    result = formula(energy, 1, first, last, "--index", 0)
    assert (result["exit"], result["status"], ends(result)) == (1, "stalled", ["left_domain"])
    assert "leaves the problem's domain at a = " in result["message"]
    assert "\n" not in result["message"]
    assert result["points"][-1]["value"] == pytest.approx(edge, abs=1e-4)


@pytest.mark.parametrize(
    ("energy", "x0", "first", "last", "limit"),
    [
        ("(1-a)*x^2/2 - x", 1, 0, 2, 1),
        ("exp(-x) + (1-a)*x", 0, 0, 2, 1),
        ("a*x^2/2 - x", 1, 1, 0, 0),
    ],
)
def test_a_branch_that_runs_off(energy, x0, first, last, limit):
    result = formula(energy, x0, first, last)
    assert (result["exit"], result["reached"], ends(result)) == (0, False, ["ran_off"])
    assert result["points"][-1]["value"] == pytest.approx(limit, abs=2e-3)


def test_a_state_that_is_only_large_has_not_run_off():
    result = formula("(a+1e-4)*x^2/2 - x", 1, 1, 0, "--index", 0)
    assert [point["x"] for point in solutions(result, 0)] == [pytest.approx([1e4])]


def test_a_kink_and_a_singular_start_say_so():
    kink = formula("(x-abs(a))^2", 1, -1, 1)
    assert (kink["exit"], ends(kink)) == (1, ["stalled"])
    assert "not smooth" in kink["message"]
    fold = formula("x^3/3 - a*x", 0, 0, 1)
    assert (fold["exit"], fold["status"], fold["points"]) == (3, "degenerate", [])


@pytest.mark.parametrize(
    ("parameters", "name", "more", "words"),
    [
        ({}, "n", [], ["'n' cannot be varied", "integer"]),
        ({}, "boundary", [], ["'boundary' cannot be varied"]),
        ({}, "potential", [], ["'potential' cannot be varied", "one plain number"]),
        ({}, "lamb", [], ["no parameter 'lamb'", "did you mean 'lam'"]),
        ({"lam": "pi"}, "lam", [], ["one plain number"]),
        ({"domain": "x-r/4", "r": 1}, "r", [], ["r changes the number of unknowns"]),
        ({"lam": 2}, "lam", [], ["lam is 2 already"]),
        ({}, "lam", ["--at", "1,3"], ["lam = 3 is outside the interval"]),
        ({}, "lam", ["--at", "one"], ["--at must be"]),
        ({}, "lam", ["--back-to", 1], ["must be 0 or less"]),
        ({}, "lam", ["--method", "classic"], ["adaptive"]),
    ],
)
def test_bad_input(parameters, name, more, words, tmp_path):
    words_given = command("field", BRATU | {"n": 8} | parameters, name, 2, *more)
    assert_refused(run(*words_given, "--out", tmp_path / "out"), *words)
    assert not (tmp_path / "out").exists()


def test_the_parameter_and_its_last_value_are_needed():
    assert_refused(run("follow", "--problem", "butterfly", "--vary", "c"), "--to VALUE")


@pytest.mark.skipif(not HAS_MPI, reason="built without MPI")
def test_a_launcher_is_refused():
    assert_refused(run_on(2, *command(*PITCHFORK)), "one process")


def test_a_declared_parameter_starts_at_its_default():
    """A dimer's bond is the sixth root of 2 times sigma."""
    result = follow("atoms", {"n": 2}, "sigma", 1.5, "--index", 0)
    assert (result["from"], ends(result)) == (1, ["reached"])
    for point in result["points"]:
        bond = np.linalg.norm(np.subtract(*np.reshape(point["x"], (2, 3))))
        assert (bond, point["zero_modes"]) == (pytest.approx(2 ** (1 / 6) * point["value"]), 5)


def test_files_and_the_summary(tmp_path):
    done = run(*command(*PITCHFORK), "--switch", "--out", tmp_path)
    assert done.stdout.startswith("converged: 3 branches")
    result = json.loads((tmp_path / "branch.json").read_text())
    for entry in result["points"] + result["events"]:
        assert np.load(tmp_path / entry["file"]).tolist() == entry["x"]
    rows = [line.split() for line in done.stdout.splitlines()]
    for point in solutions(result, 1):
        assert [str(point[key]) for key in ("id", "branch")] + ["1"] in [row[:3] for row in rows]
    assert diagram(solve("--config", tmp_path / "settings.ini")) == diagram(result)
    assert_refused(run(*command(*PITCHFORK), "--out", tmp_path), "--force")
    assert run("--problem", "butterfly", "--out", tmp_path, "--force").returncode == 0
    assert not any((tmp_path / name).exists() for name in ("branch.json", "points", "events"))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes_to_the_same_diagram(how, whole, tmp_path):
    words = [HOST, *DIAGRAM, "--out", tmp_path, "--checkpoint-every", 0, "--quiet"]
    checkpoint = tmp_path / "checkpoint.phisd"
    with subprocess.Popen([str(word) for word in words], stdout=subprocess.DEVNULL) as process:
        # Only a checkpoint with a score of points in it is this large.
        while process.poll() is None and not (
            checkpoint.exists() and checkpoint.stat().st_size > 200_000
        ):
            time.sleep(0.001)
        process.send_signal(how)
    if how == signal.SIGINT:
        stopped = json.loads((tmp_path / "branch.json").read_text())
        assert (stopped["status"], process.returncode) == ("interrupted", 1)
        assert 0 < len(stopped["points"]) < len(whole[2][0])
    assert diagram(solve("--resume", tmp_path, "--checkpoint-every", 30)) == whole


def test_limits_may_be_raised_and_switching_asked_for_later(whole, tmp_path):
    assert solve(*DIAGRAM[:-1], "--max-points", 3, "--out", tmp_path)["status"] == "max_iter"
    assert ends(solve("--resume", tmp_path, "--max-points", 999)) == ["reached"]
    assert_refused(run("--resume", tmp_path, "--to", 30), "--to cannot change")
    assert diagram(solve("--resume", tmp_path, "--switch")) == whole


def test_the_first_search_resumes(tmp_path):
    words = command("field", BRATU | {"lam": 1, "n": 15}, "lam", 2, "--index", 1)
    stopped = solve(*words, "--max-iter", 2, "--out", tmp_path)
    assert (stopped["status"], stopped["points"]) == ("max_iter", [])
    assert diagram(solve("--resume", tmp_path, "--max-iter", 99)) == diagram(solve(*words))


def test_a_stored_checkpoint_opens(tmp_path):
    """It is of (x^4 + y^4)/4 - (a - 1) x^2/2 - (a - 1.5) y^2/2, from a = 0 to 2 with --switch."""
    shutil.copytree(DATA / "branch_1", tmp_path, dirs_exist_ok=True)
    assert len(solve("--resume", tmp_path)["points"]) == 15
    result = solve("--resume", tmp_path, "--max-points", 999)
    assert events(result, "branch") == pytest.approx([1, 1.5, 1.5, 1.5])
    found = sorted(np.round(point["x"], 5).tolist() for point in solutions(result, 2))
    assert found == [[x, y] for x in (-1, 0, 1) for y in (-0.70711, 0, 0.70711)]


def test_without_an_index_a_minimum_will_do():
    result = formula("x^4/4 - a*x^2/2 + y^2", "0.5,0.5", -1, 1)
    assert [point["index"] for point in solutions(result, -1) + solutions(result, 1)] == [0, 1]
    assert formula("x^4/4 - a*x^2/2 + y^2", "0.5,0.5", -1, 1, "--index", 1)["points"] == []
