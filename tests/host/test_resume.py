"""Checkpoints, signals, the output folder's guard and full disks."""

import json
import random
import resource
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
from harness import DATA, HOST, assert_refused, run, solve

GRID = ("--problem", "lane_emden", "-P", "n=24", "--threads", "1")
CLASSIC = (*GRID, "--precond", "laplacian", "-M", "alpha=1", "--method", "classic", "--eta", "0.5")
ADAPTIVE = ("--problem", "butterfly", "--precond", "identity")
ENDLESS = (*CLASSIC, "--eta", "1e-6", "--max-iter", "100000000")
VERSION_1 = DATA / "format_1"


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def outcome(result):
    keys = ("status", "message", "steps", "residual", "eigenvalues", "counts", "check_counts")
    return {key: result[key] for key in keys}


def launch(*arguments):
    command = [str(word) for word in (HOST, *arguments, "--json", "--quiet")]
    return subprocess.Popen(command, stdout=subprocess.PIPE)


def wait_for_checkpoint(folder, process):
    while not (folder / "checkpoint.phisd").exists():
        assert process.poll() is None
        time.sleep(0.001)


@pytest.mark.parametrize(
    ("job", "half"),
    [(CLASSIC, 10), (ADAPTIVE, 10), ((*GRID, "--precond", "cholmod_shift"), 2), (ADAPTIVE, 0)],
)
def test_two_halves_equal_the_whole(tmp_path, job, half):
    whole = solve(*job, "--max-iter", 20, "--out", tmp_path / "whole")
    assert solve(*job, "--max-iter", half, "--out", tmp_path / "halves")["status"] == "max_iter"
    resumed = solve("--resume", tmp_path / "halves", "--max-iter", 20)
    assert resumed["steps"] == whole["steps"] > half
    assert outcome(resumed) == outcome(whole)
    first, second = (tmp_path / name for name in ("whole", "halves"))
    assert (first / "x.npy").read_bytes() == (second / "x.npy").read_bytes()
    histories = [
        np.loadtxt(f / "history.csv", delimiter=",", skiprows=1, usecols=(0, 1))
        for f in (first, second)
    ]
    assert np.array_equal(*histories)


@pytest.mark.parametrize("job", [CLASSIC, ADAPTIVE])
def test_killed_at_random_moments(tmp_path, job):
    began = time.monotonic()
    expected = solve(*job, "--out", tmp_path / "whole", "--checkpoint-every", 0)
    duration = time.monotonic() - began
    moments = random.Random(1)
    for trial in range(8):
        out = tmp_path / str(trial)
        for words in ((*job, "--out", out, "--checkpoint-every", 0), ("--resume", out)):
            with launch(*words) as process:
                wait_for_checkpoint(out, process)
                time.sleep(moments.uniform(0, duration / 2) if trial else 0)
                process.kill()
        result = solve("--resume", out)
        assert result["status"] == "converged" and outcome(result) == outcome(expected)
        assert (out / "x.npy").read_bytes() == (tmp_path / "whole" / "x.npy").read_bytes()
        assert not list(out.glob(".*"))


@pytest.mark.parametrize(
    ("job", "status"),
    [
        (GRID, "converged"),
        (CLASSIC, "converged"),
        (("--problem", "atoms"), "converged"),
        (("--problem", "formula", "-P", "energy=x^3+y^4", "--index", 0), "degenerate"),
        ((*GRID, "--tol", 1e-30), "stalled"),
        (("--problem", "formula", "-P", "energy=x+y^2"), "diverged"),
        ((*CLASSIC, "--eta", 5), "diverged"),
    ],
)
def test_a_run_that_has_ended_resumes_to_the_same_end(tmp_path, job, status):
    whole = solve(*job)
    assert whole["status"] == status
    assert outcome(solve(*job, "--out", tmp_path)) == outcome(whole)
    for _ in range(2):
        assert outcome(solve("--resume", tmp_path)) == outcome(whole)


def test_a_stalled_run_goes_on_with_another_tolerance(tmp_path):
    assert solve(*GRID, "--tol", 1e-30, "--out", tmp_path)["status"] == "stalled"
    assert solve("--resume", tmp_path, "--tol", 1e-8)["status"] == "converged"


def test_killed_before_any_step_was_saved(tmp_path):
    with launch(*ENDLESS, "--out", tmp_path) as process:
        wait_for_checkpoint(tmp_path, process)
        assert_refused(run("--resume", tmp_path), "another run")
        process.kill()
    assert solve("--resume", tmp_path, "--eta", 0.5)["residual"] == solve(*CLASSIC)["residual"]


def test_one_command_line_starts_and_resumes(tmp_path):
    assert_refused(run("--resume", tmp_path), "no", "checkpoint.phisd")
    assert solve(*CLASSIC, "--resume", tmp_path, "--max-iter", 3)["steps"] == 3
    done = run(*CLASSIC, "--resume", tmp_path, "--max-iter", 6)
    assert "from the beginning" not in done.stderr
    assert json.loads((tmp_path / "result.json").read_text())["steps"] == 6


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_search_in_order(tmp_path, number):
    with launch(*ENDLESS, "--out", tmp_path) as process:
        wait_for_checkpoint(tmp_path, process)
        process.send_signal(number)
        result = json.load(process.stdout)
    assert (process.returncode, result["status"]) == (1, "interrupted")
    assert np.load(tmp_path / "x.npy").shape == (24, 24)
    assert solve("--resume", tmp_path, "--eta", 0.5)["status"] == "converged"


@pytest.fixture
def earlier(tmp_path):
    assert run(*CLASSIC, "--max-iter", 3, "--vti", "--out", tmp_path / "run").returncode == 1
    return tmp_path / "run"


@pytest.mark.parametrize(
    "flags",
    [
        ("-P", "n=25"),
        ("-P", "p=5"),
        ("--index", 2),
        ("--seed", 1),
        ("--precond", "identity"),
        ("--method", "adaptive"),
        ("--x0", "1,2"),
        ("--problem", "quadratic"),
    ],
)
def test_resume_refuses_another_run(earlier, flags):
    before = contents(earlier)
    assert_refused(run("--resume", earlier, *flags), flags[0], "cannot change")
    assert contents(earlier) == before


def test_resume_elsewhere_leaves_the_original(earlier, tmp_path):
    before = contents(earlier)
    result = solve(
        "--resume", earlier, "--out", tmp_path / "other", "--max-iter", 99, "--tol", 1e-3
    )
    assert 1e-4 < result["residual"] <= 1e-3
    assert contents(earlier) == before
    assert set(contents(tmp_path / "other")) == set(before)


def test_only_force_and_good_input_replace_a_run(earlier):
    before = contents(earlier)
    assert_refused(run(*CLASSIC, "--out", earlier), "--force", "--resume")
    assert_refused(run(*CLASSIC, "--out", earlier, "--force", "--index", 1000), "1000")
    assert contents(earlier) == before
    assert solve(*CLASSIC, "--out", earlier, "--force", "--x0", earlier / "x.npy")["exit"] == 0
    assert set(contents(earlier)) == set(before) - {"x.vti"}


def test_a_full_disk_loses_neither_the_result_nor_earlier_files(earlier):
    def two_kilobytes():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048))

    before = contents(earlier)
    flags = ("--resume", earlier, "--max-iter", 99, "--checkpoint-every", 0)
    result = solve(*flags, preexec_fn=two_kilobytes)
    assert (result["exit"], result["search_status"], result["index"]) == (2, "converged", 1)
    assert "cannot write" in result["message"]
    assert contents(earlier) == before


def test_damage_anywhere_in_a_checkpoint_is_found(earlier):
    file = earlier / "checkpoint.phisd"
    good = file.read_bytes()
    for place in (0, 17, 40, 300, len(good) // 2, len(good) - 1):
        file.write_bytes(good[:place] + bytes([good[place] ^ 64]) + good[place + 1 :])
        assert_refused(run("--resume", earlier), "damaged")
        file.write_bytes(good[:place])
        assert_refused(run("--resume", earlier), "damaged")
    file.write_bytes(good[:8] + b"\2" + good[9:])
    assert_refused(run("--resume", earlier), "version 2", "version 1")


@pytest.mark.parametrize("method", ["adaptive", "classic"])
def test_files_of_format_version_1_still_open(tmp_path, method):
    """The folders hold two steps towards the quadratic's saddle at the origin."""
    out = shutil.copytree(VERSION_1 / method, tmp_path / "run")
    stored = json.loads((out / "result.json").read_text())
    assert solve("--resume", out)["x"] == pytest.approx(stored["x"])
    again = solve("--config", VERSION_1 / method / "settings.ini")
    assert set(again) >= set(stored)
    assert again["settings"] | {"threads": 1} == again["settings"] | stored["settings"]
    result = solve("--resume", out, "--max-iter", 1000)
    assert (result["status"], result["index"]) == ("converged", 1)
    assert result["x"] == pytest.approx([0, 0, 0], abs=1e-6)


# Unlike units, a rotation that is not declared, and a start in a well.
SPINS = (
    *("--problem", "formula", "--x0", "0.01,10,1,-0.1", "--index", 1, "-P"),
    "energy=((100*x1)^2+(x2/100)^2-1)^2+(x3^2+x4^2-1)^2+((100*x1-x3)^2+(x2/100-x4)^2)/4",
)
WALLS = ("--problem", "formula", "--x0", "1,100", "--index", 2, "-P")
WALLS += ("energy=(x^2-1)^2+((y/100)^2-1)^2+0.3*(x-y/100)^2",)


@pytest.mark.parametrize("job", [SPINS, WALLS])
def test_scales_flat_modes_and_restarts_resume(tmp_path, job):
    whole = solve(*job)
    assert whole["status"] == "converged"
    limits = [("--max-iter", half) for half in range(0, whole["steps"], 2)]
    for number, limit in enumerate([*limits, ("--max-calls", 5), ("--max-calls", 60)]):
        folder = tmp_path / str(number)
        assert solve(*job, *limit, "--out", folder)["status"] in (
            "max_iter",
            "degenerate",
            "wrong_index",
        )
        resumed = solve("--resume", folder, "--max-iter", 1000, "--max-calls", 100_000)
        assert outcome(resumed) == outcome(whole), limit
