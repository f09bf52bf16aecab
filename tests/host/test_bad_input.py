"""Bad input gets one clear line and exit 2, and leaves nothing behind."""

import ctypes
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import HOST, assert_refused, run, solve

SMALL = ("--problem", "allen_cahn", "--precond", "cholmod_shift", "-P", "n=8")

CASES = [
    (("--problem", "absent/energy.so"), ["absent/energy.so"]),
    (("--problem", "alen_cahn"), ["alen_cahn", "allen_cahn"]),
    (("--problem", "./notes.so"), ["notes.so"]),
    (("--x0", "absent.npy"), ["absent.npy", "No such file"]),
    (("--x0", "."), ["directory"]),
    (("--config", "absent.ini"), ["absent.ini"]),
    (("--problem", "cholmod_shift", "--precond", "allen_cahn"), ["cholmod_shift", "problem"]),
    (("-P", "xii=1"), ["xii", "xi"]),
    (("-M", "margn=1"), ["margn", "margin"]),
    (("-P", "dim=4"), ["dim", "1 to 3"]),
    (("-P", "n"), ["KEY=VALUE"]),
    (("--x0", "short.npy"), ["short.npy", "63", "64"]),
    (("--x0", "1,2,3,4"), ["4 values", "64"]),
    (("--x0", "nan.npy"), ["nan.npy", "entry 5", "NaN"]),
    (("--x0", "1,nan"), ["value 2", "NaN"]),
    (("--x0", "1,,2"), ["value 2"]),
    (("--index", "65"), ["65", "64"]),
    (("--index", "-1"), ["--index", "at least 0"]),
    (("--index", "1.5"), ["--index", "integer"]),
    (("--tol", "0"), ["--tol", "above 0"]),
    (("--tol", "nan"), ["--tol"]),
    (("--tol", "--quiet"), ["--tol"]),
    (("--threads", "0"), ["--threads", "1 to"]),
    (("--seed", "-1"), ["--seed"]),
    (("--method", "newton"), ["adaptive, classic"]),
    (("--method", "classic"), ["--eta"]),
    (("--eta", "0.1"), ["--method classic"]),
    (("--max-itr", "5"), ["--max-itr", "--max-iter"]),
    (("xi=0.1",), ["xi=0.1"]),
    (("--precond", "laplacian", "-M", "alpha=0"), ["singular"]),
    (("--out", "notes.so/run"), ["notes.so/run", "--out"]),
    (("--out", "/proc"), ["cannot write /proc"]),
]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "notes.so").write_text("no library")
    np.save(tmp_path / "short.npy", np.zeros(63))
    np.save(tmp_path / "nan.npy", np.where(np.arange(64) == 5, np.nan, 0))
    return tmp_path


@pytest.mark.parametrize(("flags", "words"), CASES, ids=[" ".join(case[0]) for case in CASES])
def test_refused(folder, flags, words):
    done = run(*SMALL, "--out", "out", *flags, cwd=folder)
    assert_refused(done, *words)
    assert done.stdout == ""
    assert not (folder / "out").exists()


def test_a_library_that_is_no_plugin():
    ctypes.CDLL("libm.so.6")
    library = next(word for word in Path("/proc/self/maps").read_text().split() if "/libm." in word)
    assert_refused(run("--problem", library), library, "plugin")


def test_commands():
    assert_refused(run("lst"), "lst", "list")
    assert_refused(run("describe"), "PLUGIN")
    assert_refused(run("list", "--tol", 1), "--tol", "list")
    assert_refused(run("--index", 1), "--problem")
    assert_refused(run(*SMALL, "--report"), "--out")


@pytest.mark.parametrize("flags", [("--nonsense",), ("-P", "n=0")])
def test_json_says_bad_input(flags):
    result = solve(*SMALL, *flags)
    assert (result["exit"], result["status"], result["format_version"]) == (2, "bad_input", 1)


def test_unknowns_beyond_memory():
    def two_gigabytes():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    done = run(*SMALL, "-P", "n=10000", "--threads", 1, preexec_fn=two_gigabytes)
    assert_refused(done, "100000000 unknowns", "GB", "available")


def test_a_full_stdout_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run([HOST, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert_refused(done, "No space left")


def test_another_commands_option_names_all_that_have_it():
    done = run("landscape", "--problem", "muller_brown", "--max-calls", 9)
    assert_refused(done, "--max-calls", "'path', 'search'", "not of 'landscape'")
