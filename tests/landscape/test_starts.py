"""--starts: many searches, and the distinct points at which they end."""

import csv

import energies
import numpy as np
import pytest
from harness import DATA, assert_refused, run, solve

MULLER_BROWN = ("--problem", "muller_brown", "--starts", DATA / "starts" / "muller_brown_500.txt")
WELL = ("--problem", "formula", "-P", "energy=(x^2-1)^2 + y^2")


def table(result):
    return result["points"], result["runs"], result["counts"]


def write(tmp_path, text):
    (tmp_path / "starts.txt").write_text(text)
    return "--starts", tmp_path / "starts.txt"


def test_adaptive_ends_at_a_saddle_from_the_muller_brown_starts():
    result = solve(*MULLER_BROWN, "--threads", 1)
    energy = energies.muller_brown()
    saddles = [point for point in result["points"] if point["status"] == "converged"]
    for point in saddles:
        x = np.array(point["x"])
        assert np.linalg.norm(energy.gradient(x)) <= 1.01e-6
        assert (np.linalg.eigvalsh(energy.hessian(x).toarray()) < 0).sum() == point["index"] == 1
        assert sum(np.linalg.norm(x - other["x"]) < 1e-3 for other in saddles) == 1
    assert sum(point["count"] for point in saddles) == result["statuses"]["converged"] >= 495
    assert len(result["runs"]) == 500
    assert table(solve(*MULLER_BROWN, "--threads", 4)) == table(result)


def test_each_run_is_the_single_search_from_its_start(tmp_path):
    starts = ["0.3,0.2", "-0.9,0.8", "0.5,-0.1"]
    result = solve("--problem", "muller_brown", *write(tmp_path, "\n".join(starts)))
    for start, each in zip(starts, result["runs"], strict=True):
        single = solve("--problem", "muller_brown", f"--x0={start}")
        assert (each["steps"], each["residual"]) == (single["steps"], single["residual"])
        assert result["points"][each["point"]]["x"] == pytest.approx(single["x"], abs=1e-6)


def test_statuses_table_and_files(tmp_path):
    starts = write(tmp_path, "x,y\n0,0\n1,0\n0.5,0.5\n-1,0\n1,0\n")
    out = tmp_path / "out"
    done = run(*WELL, *starts, "--max-iter", 0, "--out", out, "--report")
    assert done.returncode == 0
    rows = [line.split()[:3] for line in done.stdout.splitlines()[3:]]
    assert rows == [
        ["0", "2", "wrong_index"],
        ["1", "1", "converged"],
        ["2", "1", "wrong_index"],
        ["-", "1", "max_iter"],
    ]
    with (out / "starts.csv").open() as file:
        assert [row["point"] for row in csv.DictReader(file)] == ["1", "0", "", "2", "0"]
    assert np.load(out / "points" / "2.npy").tolist() == [-1, 0]
    assert (out / "starts.json").exists()
    assert (out / "report.html").exists()


def test_no_success_is_no_exit_0(tmp_path):
    result = solve(*WELL, *write(tmp_path, "0.5 0.5\n0.4 1\n"), "--max-iter", 0)
    assert (result["exit"], result["failures"]) == (1, {"max_iter": 2})


def test_a_ring_is_one_end(tmp_path):
    np.save(tmp_path / "starts.npy", np.random.default_rng(0).normal(size=(20, 3)))
    ring = ("--problem", "formula", "-P", "energy=(x^2+y^2-4)^2 - 3*z^2")
    result = solve(*ring, "--starts", tmp_path / "starts.npy")
    assert [point["count"] for point in result["points"]] == [20]


def test_an_ini_file_with_stages_of_different_metrics(tmp_path):
    write(tmp_path, "0.1 0.3\n-0.2 0.1\n0.2 -0.4\n")
    (tmp_path / "run.ini").write_text(
        "problem = formula\nmethod = classic\nstarts = starts.txt\n"
        "[problem]\nenergy = (x^2-1)^2 + y^2\n"
        "[stage.1]\nprecond = identity\neta = 0.05\nuntil-residual = 0.1\n"
        "[stage.2]\nprecond = jacobi\neta = 0.9\n"
    )
    result = solve("--config", tmp_path / "run.ini", "--threads", 3)
    assert [point["count"] for point in result["points"]] == [3]
    assert result["counts"]["metric_builds"] >= 6


def test_resume_keeps_the_runs_and_notices_other_starts(tmp_path):
    out = tmp_path / "out"
    first = solve(*WELL, *write(tmp_path, "0.5 0.5\n0.4 1\n"), "--out", out)
    assert table(solve("--resume", out, "--max-iter", 0)) == table(first)
    write(tmp_path, "0.5 0.5\n0.4 2\n")
    assert_refused(run("--resume", out), "starts")


def test_bad_input(tmp_path):
    assert_refused(run(*WELL, *write(tmp_path, "1 2 3\n4 5 6\n")), "starts.txt", "row of 2")
    assert_refused(run(*WELL, *write(tmp_path, "1 2\nnan 3\n")), "starts.txt", "line 2")
    assert_refused(run(*WELL, "--starts", tmp_path / "none.txt"), "none.txt")
    assert_refused(run(*WELL, *write(tmp_path, "1 2\n"), "--x0", "1,2"), "--x0", "--starts")
    assert_refused(run(*WELL, *write(tmp_path, "1 2\n"), "--index", 3), "index 3")
