"""INI files: their syntax, their stages, and how flags combine with them."""

import shutil

import pytest
from harness import DATA, PLUGINS, assert_refused, run, solve

CLEAN = """problem = lane_emden
precond = laplacian
max-iter = 3
tol = 1e-8
[problem]
n = 6
[precond]
alpha = 0.5
"""

STAGES = f"""problem = allen_cahn
method = classic
tau = 0.01
x0 = "{DATA / "starts" / "allen_cahn.npy"}"
[stage.1]
precond = laplacian
eta = 0.2
until-plateau = 0.9
[stage.1.precond]
alpha = {2 / 0.07**2}
[stage 2]
precond = cholmod_shift
eta = 1
[stage.2.precond]
factor = 1
margin = 0.1
"""

SAME = {
    "BOM and CRLF": "\ufeff" + CLEAN.replace("\n", "\r\n"),
    "UTF-16": CLEAN.encode("utf-16"),
    "code page": ("; Größe\n" + CLEAN).encode("cp1252"),
    "comments": "# run\n\n" + CLEAN.replace("\n", "\t; why\n  "),
    "quotes": CLEAN.replace("laplacian", '"laplacian" # A').replace("0.5", "\u201c0.5\u201d"),
    "spelling": CLEAN.replace("max-iter =", "Max_Iter:").replace("[problem]", "[ Problem ]"),
    "Fortran": CLEAN.replace("1e-8", "1.0D-8").replace("= 3", "= 3.0"),
    "version": "format-version = 1\n" + CLEAN.rstrip(),
}

REFUSED = {
    "unknown key": ("toll = 1\n" + CLEAN, ["line 1", "toll", "tol?"]),
    "unknown section": (CLEAN + "[metric]\n", ["line 9", "[precond]"]),
    "twice": ("tol = 1\n" + CLEAN, ["line 1", "line 5", "twice"]),
    "no value": ("vti\n" + CLEAN, ["line 1", "key = value"]),
    "decimal comma": (CLEAN.replace("1e-8", "0,001"), ["line 4", "0,001"]),
    "bad parameter": (CLEAN.replace("0.5", "0,5"), ["line 8", "0,5"]),
    "option in a section": (CLEAN + "seed = 1\n", ["line 9", "seed"]),
    "unknown plugin": (CLEAN.replace("lane_emden", "lane"), ["line 1", "lane"]),
    "open quote": (CLEAN.replace("= lap", '= "lap'), ["line 2", "quote"]),
    "too new": ("format-version = 2\n" + CLEAN, ["line 1", "at most 1"]),
    "missing stage": (STAGES.replace("stage.1", "stage.3"), ["[stage.1] is missing"]),
    "endless stage": (STAGES.replace("until-plateau = 0.9\n", ""), ["line 5", "until-residual"]),
    "stage without eta": (STAGES.replace("eta = 1\n", ""), ["[stage.2]", "eta"]),
    "stages need classic": (STAGES.replace("method = classic\ntau = 0.01\n", ""), ["classic"]),
}


def saved(folder, contents):
    (folder / "run.ini").write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return "--config", folder / "run.ini"


@pytest.mark.parametrize("form", SAME)
def test_same_as_the_flags(tmp_path, form):
    pair = ("--problem", "lane_emden", "-P", "n=6", "--precond", "laplacian", "-M", "alpha=0.5")
    expected = solve(*pair, "--max-iter", 3, "--tol", 1e-8)
    result = solve(*saved(tmp_path, SAME[form]))
    assert (result["settings"], result["x"]) == (expected["settings"], expected["x"])


@pytest.mark.parametrize("form", REFUSED)
def test_refused(tmp_path, form):
    contents, words = REFUSED[form]
    assert_refused(run(*saved(tmp_path, contents)), "run.ini", *words)


def test_flags_win(tmp_path):
    settings = solve(*saved(tmp_path, CLEAN), "--tol", 1, "-P", "n=5")["settings"]
    assert (settings["tol"], settings["problem_parameters"]["n"]) == (1, 5)
    assert settings["precond_parameters"]["alpha"] == 0.5
    assert solve(*saved(tmp_path, CLEAN), "--precond", "identity")["steps"] == 3


def test_paths_are_relative_to_the_file(tmp_path):
    shutil.copy(PLUGINS / "quadratic.so", tmp_path / "own.so")
    (tmp_path / "a #1.txt").write_text("1 2")
    lines = 'problem = own.so\nprecond = identity\nx0 = "a #1.txt"\nout = out\n[problem]\nn = 2'
    assert solve(*saved(tmp_path, lines), "--max-iter", 0, cwd="/")["x"] == [1, 2]
    assert solve("--config", tmp_path / "out" / "settings.ini")["x"] == [1, 2]
    assert solve("--resume", "out", "--max-iter", 99, cwd=tmp_path)["status"] == "converged"


def test_the_published_stages_stopped_in_each(tmp_path):
    out = tmp_path / "out"
    assert solve(*saved(tmp_path, STAGES), "--max-iter", 10, "--out", out)["steps"] == 10
    assert solve(*saved(tmp_path, STAGES), "--resume", out, "--max-iter", 170)["steps"] == 170
    result = solve("--resume", out, "--max-iter", 1000)
    assert (result["status"], result["steps"]) == ("converged", pytest.approx(174, abs=1))
    assert result["residual"] == pytest.approx(3.0e-7, rel=0.1)
    again = solve("--config", out / "settings.ini", "--max-iter", 0)
    assert again["settings"]["stages"] == result["settings"]["stages"]


def test_adaptive_on_a_file_with_stages_takes_the_last_metric(tmp_path):
    result = solve(*saved(tmp_path, STAGES), "--method", "adaptive")
    assert (result["status"], result["settings"]["precond"]) == ("converged", "cholmod_shift")
    assert "stages" not in result["settings"]
