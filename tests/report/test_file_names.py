"""A report names the user's files, and none of their folders."""

import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from harness import BUILD, PLUGINS, flags, solve


@pytest.fixture
def home(tmp_path):
    """A folder of inputs, with spaces and brackets in its path."""
    folder = tmp_path / "secret work (old)" / "secret, too"
    folder.mkdir(parents=True)
    np.save(folder / "my start.npy", [-0.56, 1.44])
    np.save(folder / "end.npy", [0.62, 0.03])
    np.save(folder / "v.npy", [1.0, 0.0])
    np.save(folder / "starts.npy", [[-0.7, 0.5], [0.15, 0.25]])
    (folder / "three.xyz").write_text("3\n\nAr 0 0 0\nAr 1.1 0 0\nAr 0.5 1 0\n")
    (folder / "run.ini").write_text("problem = muller_brown\nx0 = my start.npy\n")
    shutil.copy(PLUGINS / "muller_brown.so", folder / "mine.so")
    shutil.copy(PLUGINS / "identity.so", folder / "metric.so")
    return folder


def data_of(report):
    text = report.read_text()
    for folder in "secret", str(report.parents[2]), str(BUILD):
        assert folder not in text
    return json.loads(re.search(r'"application/json">(.*?)</script>', text)[1])


RUNS = {
    "search": "--problem ./mine.so --precond ./metric.so --x0 START --v0 v.npy",
    "stopped": "--problem muller_brown --x0 START --max-iter 1",
    "config": "--config run.ini",
    "verify": "verify --problem ./mine.so --x0 START",
    "starts": "--problem muller_brown --starts starts.npy",
    "landscape": "landscape --problem ./mine.so --x0 START --max-searches 3",
    "path": "path --problem muller_brown -P bump=0 --x0 START --x1 end.npy",
    "follow": "follow --problem ./mine.so -P bump=0 --index 0 --x0 START --vary bump --to 1",
    "parameter": "--problem atoms --index 0 -P file=three.xyz",
    "routed start": "--problem atoms --index 0 --x0 three.xyz",
}


@pytest.mark.parametrize("name", RUNS)
def test_every_command_keeps_only_names(home, name):
    words = [home / "my start.npy" if word == "START" else word for word in RUNS[name].split()]
    result = solve(*words, "--out", home / "out", "--report", cwd=home)
    settings = json.dumps(result["settings"])
    assert f"{home}/" in settings
    expected = json.loads(settings.replace(f"{home}/", ""))
    assert data_of(home / "out" / "report.html")["settings"] == expected


def test_a_resumed_run_whose_inputs_have_gone(home, tmp_path):
    out = tmp_path / "out"
    solve("--problem", "muller_brown", "--x0", home / "my start.npy", "--max-iter", 1, "--out", out)
    shutil.rmtree(home.parent)
    result = solve("--resume", out, "--max-iter", 100, "--report")
    assert result["settings"]["x0"] == str(home / "my start.npy")
    assert data_of(out / "report.html")["settings"]["x0"] == "my start.npy"


def test_formulas_stay_whole(tmp_path):
    formulas = dict(energy="a/b*x^2 + x /2 + y^2 /tmp/2 + (x)/usr/lib + x /2/np.pi", a="1 /3", b=2)
    constants = flags("-P", formulas | dict(tmp=1, usr=1, lib=1))
    solve("--problem", "formula", "--index", 0, *constants, "--out", tmp_path, "--report")
    shown = data_of(tmp_path / "report.html")["settings"]["problem_parameters"]
    assert (shown["energy"], shown["a"]) == (formulas["energy"], formulas["a"])


def shown(folder, message, **settings):
    record = json.dumps({"message": message, "settings": settings})
    subprocess.run([BUILD / "tests" / "bin" / "report_samples", folder, record], check=True)
    data = data_of(folder / "given.html")
    return data["message"], data["settings"]


@pytest.mark.parametrize(
    "text",
    [
        "cannot read @/my start.npy: it ends early",
        "@/three.xyz:3: no such element; see '@/missing file.txt'",
        "solver -I@/include --log=@/new.log <@/run.ini",
        "@/end.npy,@/v.npy",
        "@/mine.so --scale 1/2",
        "@/end.npy @/v.npy",
    ],
)
def test_paths_within_messages_and_parameters(home, text):
    whole, short = text.replace("@", str(home)), text.replace("@/", "")
    assert shown(home, whole, command=whole) == (short, {"command": short})


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("xtb failed in /tmp/secret_x1/run/out.log, line 3", "xtb failed in out.log, line 3"),
        ("No such file: '/secret disk/my data/a.xyz'", "No such file: 'a.xyz'"),
        ("cannot open /secret/a b/c.npy", "cannot open c.npy"),
        ("see https://example.org/a/b.html", None),
        ("x /a/b is 0 / 0 in data/a/b.txt and ../a/b", None),
    ],
)
def test_paths_that_are_not_on_disk(home, message, expected):
    found, _ = shown(home, message, x0="/secret/a b/start.npy", energy="1 + x /a/b")
    assert found == (expected or message)
