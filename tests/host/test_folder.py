"""The output folder: replacing a run, repeating one, and lasting through a power cut."""

import itertools
import json
import os
import subprocess
from pathlib import Path

import pytest
from harness import ROOT, run, solve

PAIR = ("--problem", "atoms", "-P", "n=3", "--index", 0)
RUNS = {
    "grid": ("--problem", "lane_emden", "-P", "n=8", "--vti", "--report"),
    "atoms": PAIR,
    "landscape": ("landscape", *PAIR),
    "starts": ("--config", ROOT / "problems/muller_brown/muller_brown-identity.ini", "--tol", 10),
}


def names(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*")}


@pytest.mark.parametrize(("first", "second"), itertools.permutations(RUNS, 2))
def test_force_leaves_only_the_new_run_and_the_users_files(tmp_path, first, second):
    solve(*RUNS[second], "--out", tmp_path / "fresh")
    out = tmp_path / "out"
    solve(*RUNS[first], "--out", out)
    (out / "x.txt").write_text("mine")
    assert solve(*RUNS[second], "--out", out, "--force")["exit"] != 2
    assert names(out) == names(tmp_path / "fresh") | {"x.txt"}


def test_force_removes_the_state_file_that_version_0_1_0_did_not_list(tmp_path):
    solve(*PAIR, "--out", tmp_path)
    result = json.loads((tmp_path / "result.json").read_text())
    assert result.pop("state_file") == "x.xyz"
    (tmp_path / "result.json").write_text(json.dumps(result))
    solve("--problem", "butterfly", "--out", tmp_path, "--force")
    assert "x.xyz" not in names(tmp_path)


def test_force_keeps_the_file_that_the_new_run_starts_from(tmp_path):
    solve(*PAIR, "--out", tmp_path)
    start = ("--problem", "atoms", "--index", 0, "--x0", tmp_path / "x.xyz")
    assert solve("landscape", *start, "--out", tmp_path, "--force")["exit"] == 0
    assert "x.npy" not in names(tmp_path)
    assert solve("--resume", tmp_path)["exit"] == 0


@pytest.mark.parametrize("name", ["grid", "landscape"])
def test_settings_ini_repeats_a_run_with_a_report(tmp_path, name):
    first = solve(*RUNS[name], "--report", "--out", tmp_path / "first")
    again = ("--config", tmp_path / "first/settings.ini")
    done = run(*again, "--json")
    assert (done.returncode, json.loads(done.stdout)["counts"]) == (0, first["counts"])
    assert "--out" in done.stderr
    solve(*again, "--out", tmp_path / "second")
    assert names(tmp_path / "second") == names(tmp_path / "first")


def test_every_new_name_is_synced_before_the_result_appears(tmp_path):
    tracer, out = tmp_path / "tracer.so", tmp_path.resolve() / "new" / "out"
    source = Path(__file__).with_name("tracer.c")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", tracer], check=True)
    traced = os.environ | {"LD_PRELOAD": str(tracer)}
    done = run(*RUNS["landscape"], "--out", out, "--checkpoint-every", 0, "--quiet", env=traced)
    unsynced, renamed = {out.parent, out.parent.parent}, []
    for call, path in (line.split(" ", 1) for line in done.stderr.splitlines()):
        if call == "fsync":
            unsynced.discard(Path(path))
            continue
        if path.endswith((".json", "checkpoint.phisd")):
            assert not unsynced, path
        renamed.append(Path(path))
        unsynced.add(Path(path).parent)
    assert not unsynced
    assert out / "points/0.npy" in renamed and renamed[-1] == out / "landscape.json"
