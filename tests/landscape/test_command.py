"""The landscape command: threads, limits, checkpoints, files and refusals."""

import json
import signal
import subprocess
import time

import numpy as np
import pytest
from harness import HOST, assert_refused, needs, run, solve

ENERGY = "energy=(x1^2-1)^2 + 2*(x2^2-1)^2 + 3*(x3^2-1)^2"
CUBE = ("landscape", "--problem", "formula", "-P", ENERGY, "--index", 3, "--x0", "0,0,0")
FIELD = ("landscape", "--problem", "field", "-P", "potential=(1-u^2)^2/4", "-P", "start=0")
FIELD += ("-P", "boundary=periodic", "-P", "dim=2", "-P", "n=24", "-P", "kappa=0.02", "--index", 5)


def graph(result):
    points = [{k: v for k, v in point.items() if "file" not in k} for point in result["points"]]
    return points, [result[key] for key in ("edges", "transitions", "failures", "counts")]


@pytest.fixture(scope="module")
def field():
    return graph(solve(*FIELD, "--threads", 1))


@pytest.mark.parametrize(
    "command", [CUBE, ("landscape", "--problem", "atoms", "--max-searches", 100)]
)
def test_threads_change_no_bit(command):
    assert graph(solve(*command, "--threads", 1)) == graph(solve(*command, "--threads", 5))


def test_threads_change_no_bit_of_a_field(field):
    assert graph(solve(*FIELD, "--threads", 3)) == field


@pytest.mark.parametrize(
    ("option", "limit", "key"), [("--max-points", 5, "points"), ("--max-searches", 30, "searches")]
)
def test_a_limit_stops_the_run_and_can_be_raised(option, limit, key, tmp_path):
    part = solve(*CUBE, option, limit, "--out", tmp_path)
    assert (part["status"], part["exit"]) == ("max_iter", 1)
    assert f"limit of {limit} {key}" in part["message"]
    assert part["limit"] == f"max_{key}"
    assert (len(part[key]) if key == "points" else part[key]) == limit
    assert graph(solve("--resume", tmp_path, option, 10000)) == graph(solve(*CUBE))


def test_a_limit_that_is_just_enough_is_not_met():
    assert solve(*CUBE, "--max-points", 27)["exit"] == 0


def test_the_energy_limit():
    result = solve(*CUBE[:-1], "1,1,1", "--max-energy", 2.5)
    energies = sorted(round(point["energy"]) for point in result["points"])
    assert energies == [0] * 8 + [1] * 4 + [2] * 4
    alone = solve(*CUBE[:-1], "1,1,1", "--max-energy", 2.5, "--no-symmetry", "--effort", 0)
    assert sorted(round(point["energy"]) for point in alone["points"]) == [0] * 4 + [1, 1, 2, 2]
    assert result["failures"]["above_max_energy"] > 0
    assert result["failed_searches"] == sum(result["failures"].values())


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes_to_the_same_graph(how, field, tmp_path):
    command = [HOST, *FIELD, "--out", tmp_path, "--checkpoint-every", 0, "--quiet", "--threads", 1]
    checkpoint = tmp_path / "checkpoint.phisd"
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL) as process:
        # Only a checkpoint with points in it is this large.
        while process.poll() is None and not (
            checkpoint.exists() and checkpoint.stat().st_size > 10000
        ):
            time.sleep(0.001)
        process.send_signal(how)
    assert graph(solve("--resume", tmp_path, "--threads", 2)) == field


def test_the_index_that_the_start_gave_is_kept(tmp_path):
    command = [word for word in CUBE if word not in ("--index", 3)]
    assert solve(*command, "--max-points", 2, "--out", tmp_path)["settings"]["index"] == 3
    assert len(solve("--resume", tmp_path, "--max-points", 99)["points"]) == 27


def test_files(tmp_path):
    done = run(*CUBE, "--out", tmp_path, "--report")
    assert "3:1, 2:6, 1:12, 0:8" in done.stdout
    assert "diverged" in done.stdout
    result = json.loads((tmp_path / "landscape.json").read_text())
    assert result["format_version"] == 1
    assert result["settings"]["problem"] == "formula"
    for place, point in enumerate(result["points"]):
        assert point["id"] == place
        assert np.load(tmp_path / point["file"]).tolist() == point["x"]
    dot = (tmp_path / "landscape.dot").read_text()
    assert all(f" {edge['from']} -> {edge['to']}" in dot for edge in result["edges"])
    assert dot.count("->") == 54
    assert "<html" in (tmp_path / "report.html").read_text()

    assert_refused(run(*CUBE, "--out", tmp_path), "--force")
    (tmp_path / "points" / "notes.txt").write_text("mine")
    solve(*CUBE, "--out", tmp_path, "--force", "--max-points", 2)
    assert sorted(f.name for f in (tmp_path / "points").iterdir()) == [
        "0.npy",
        "1.npy",
        "notes.txt",
    ]


def test_text_stays_text_in_graphviz(tmp_path):
    file = tmp_path / 'a"\\N&lt;.xyz'
    file.write_text("2\n\nAr 0 0 0\nAr 1.1 0 0\n")
    out = tmp_path / "out"
    solve("landscape", "--problem", "atoms", "-P", f"file={file}", "--index", 0, "--out", out)
    assert 'a\\"\\\\N&amp;lt;.xyz";\n' in (out / "landscape.dot").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--method", "classic"), ("--method", "adaptive")),
        (("--max-points", 0), ("--max-points",)),
        (("--max-energy", "high"), ("--max-energy", "high")),
        (("--effort", -1), ("--effort", "at least 0")),
        (("--index", 3), ("index 3",)),
        (("--x0", "1,2,3"), ("2 unknowns",)),
    ],
)
def test_bad_input(arguments, words):
    assert_refused(run("landscape", "--problem", "butterfly", *arguments), *words)


@pytest.mark.parametrize("term", ["+0*x", "+0·x²"])
def test_graphviz_draws_a_long_title(tmp_path, term):
    needs("dot")
    energy = "energy=(x^2-1)^2" + term * 6000
    solve("landscape", "--problem", "formula", "-P", energy, "--out", tmp_path)
    drawn = run("-Tplain", tmp_path / "landscape.dot", host="dot")
    assert (drawn.returncode, drawn.stderr) == (0, "")
    assert drawn.stdout.count("\nnode ") == 3
    assert float(drawn.stdout.split()[2]) < 30  # The width in inches.
