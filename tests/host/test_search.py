"""One search from the command line: the main job, its outputs, and the other commands."""

import contextlib
import csv
import json
import os
import pty
import subprocess
from xml.etree import ElementTree

import energies
import numpy as np
import pytest
from harness import BUILD, DATA, HOST, PLUGINS, run, solve

MAIN = ("--problem", "allen_cahn.so", "--precond", "cholmod_shift.so")
PUBLISHED_START = ("--x0", DATA / "starts" / "allen_cahn.npy")
QUADRATIC = ("--problem", "quadratic", "--precond", "identity", "-P", "n=2")
FAULTY = ("--problem", BUILD / "tests" / "lib" / "faulty_problem.so", "--precond", "identity")


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.fixture(scope="module")
def main_job(tmp_path_factory):
    out = tmp_path_factory.mktemp("main")
    return solve(*MAIN, *PUBLISHED_START, "--out", out, "--vti", "--report"), out


def test_main_job_has_the_published_saddle(main_job):
    result, _ = main_job
    assert (result["exit"], result["status"], result["index"]) == (0, "converged", 1)
    assert result["energy"] == pytest.approx(85075.69465, abs=1e-5)
    assert result["energy_integral"] == pytest.approx(result["energy"] / 79**2)
    assert result["eigenvalues"][0] == pytest.approx(-2.64e-5, abs=1e-7)
    assert result["eigenvalues"][1] == pytest.approx(9.6231, abs=1e-4)
    assert result["steps"] <= 20
    assert result["check_counts"]["metric_solves"] < result["counts"]["metric_solves"] <= 150
    assert sum(result["time_shares"].values()) == pytest.approx(1)
    assert "x" not in result


def test_files_hold_the_saddle_and_its_modes(main_job):
    result, out = main_job
    assert strict_json((out / "result.json").read_text()) | {"exit": 0} == result
    x, modes = np.load(out / "x.npy"), np.load(out / "modes.npy")
    assert (x.shape, modes.shape) == ((80, 80), (2, 80, 80))
    oracle = energies.allen_cahn()
    assert oracle.weight * np.linalg.norm(oracle.gradient(x.ravel())) <= 1e-6
    for mode, value in zip(modes.reshape(2, -1), result["eigenvalues"], strict=True):
        assert mode @ (oracle.hessian(x.ravel()) @ mode) == pytest.approx(value, rel=1e-3)
    rows = list(csv.DictReader((out / "history.csv").read_text().splitlines()))
    assert [int(row["step"]) for row in rows] == list(range(result["steps"] + 1))
    assert float(rows[-1]["residual"]) == result["residual"]
    assert "<html" in (out / "report.html").read_text()


def test_vti_holds_the_state_and_modes(main_job):
    _, out = main_job
    head, data = (out / "x.vti").read_bytes().split(b'<AppendedData encoding="raw">\n_')
    image = ElementTree.fromstring(head + b"</VTKFile>").find("ImageData")
    assert image.get("WholeExtent") == "0 79 0 79 0 0"
    expected = [np.load(out / "x.npy"), *np.load(out / "modes.npy")]
    for array, values in zip(image.iter("DataArray"), expected, strict=True):
        offset = int(array.get("offset"))
        assert np.frombuffer(data, "<u8", 1, offset)[0] == values.nbytes
        assert np.array_equal(np.frombuffer(data, "<f8", values.size, offset + 8), values.ravel())


def test_settings_run_it_again_to_the_bit(main_job, tmp_path):
    result, out = main_job
    again = solve("--config", out / "settings.ini", "--out", tmp_path)
    assert again["settings"] == result["settings"]
    for name in ("x.npy", "modes.npy", "history.csv"):
        assert (tmp_path / name).read_bytes() == (out / name).read_bytes()


def test_the_seed_chooses_the_start():
    results = [solve(*MAIN, "--seed", seed, "--max-iter", 0) for seed in (0, 1, 1)]
    assert results[0]["residual"] != results[1]["residual"] == results[2]["residual"]


def test_summary_on_stdout_and_progress_on_stderr():
    done = run(*QUADRATIC)
    assert done.stdout.startswith("converged: ")
    assert done.stderr.split()[:2] == ["step", "residual"]
    assert run(*QUADRATIC, "--quiet").stderr == ""


def test_a_terminal_gets_a_live_line():
    reader, terminal = pty.openpty()
    subprocess.run([HOST, *QUADRATIC], stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):  # That is how a closed terminal ends.
        while piece := os.read(reader, 10000):
            shown += piece
    assert shown.endswith(b"\r\x1b[K")


@pytest.mark.parametrize("text", ["-1,2", "-1 2", "[-1.0, 2.0]", "-1D0;+2"])
def test_start_as_numbers(text):
    result = solve(*QUADRATIC, "--x0", text, "--max-iter", 0)
    assert (result["exit"], result["status"], result["x"]) == (1, "max_iter", [-1, 2])
    assert result["residual"] == pytest.approx(np.hypot(1, 4))


def test_wrong_index_is_exit_3():
    result = solve(*QUADRATIC, "--x0", "0,0", "--index", 2, "--method", "classic", "--eta", 0.1)
    assert (result["exit"], result["status"], result["index"]) == (3, "wrong_index", 1)


def test_json_stays_valid_with_overflow_and_foreign_bytes(tmp_path):
    done = run(*QUADRATIC, "--method", "classic", "--eta", 1e200, "--json")
    assert strict_json(done.stdout)["status"] == "diverged"
    start = os.fsencode(tmp_path) + b"/caf\xe9.txt"
    with open(start, "w") as file:
        file.write("1 2")
    done = subprocess.run([HOST, *QUADRATIC, "--json", "--x0", start], capture_output=True)
    assert strict_json(done.stdout.decode())["settings"]["x0"].endswith("caf\ufffd.txt")


def test_a_plugin_that_fails_at_creation_is_exit_4():
    throwing = BUILD / "tests" / "lib" / "throwing_problem.so"
    result = solve("--problem", throwing, "--precond", "identity", "-P", "where=create")
    assert (result["exit"], result["status"]) == (4, "plugin_error")


def test_what_a_plugin_prints_stays_out_of_the_json():
    done = run(*FAULTY, "-P", "fault=prints", "--json")
    assert strict_json(done.stdout)["status"] == "converged"
    assert "chatter" in done.stderr


def test_an_xyz_start_goes_to_the_problem_and_comes_back(tmp_path):
    (tmp_path / "pair.xyz").write_text("2\n\nAr 0 0 0\nAr 1.2 0 0\n")
    pair = ("--problem", "atoms", "--precond", "identity", "--index", 0, "--x0", "pair.xyz")
    assert solve(*pair, "--out", "out", cwd=tmp_path)["energy"] == pytest.approx(-1)
    first, second = np.loadtxt(tmp_path / "out" / "x.xyz", skiprows=2, usecols=(1, 2, 3))
    assert np.linalg.norm(first - second) == pytest.approx(2 ** (1 / 6))
    assert solve("--resume", tmp_path / "out")["status"] == "converged"


def test_list_and_describe():
    plugins = {plugin["name"]: plugin for plugin in solve("list")["plugins"]}
    assert set(plugins) == {file.stem for file in PLUGINS.glob("*.so")}
    assert (plugins["allen_cahn"]["kind"], plugins["identity"]["kind"]) == ("problem", "metric")
    parameters = solve("describe", "allen_cahn")["parameters"]
    assert {each["name"]: each["default"] for each in parameters}["xi"] == "0.07"
    assert "default 0.07" in run("describe", "allen_cahn.so").stdout
    assert "cholmod_shift" in run("list").stdout.split("Metrics")[1]


def test_help_and_version():
    assert "--problem allen_cahn.so --precond cholmod_shift.so" in run("--help").stdout
    assert "phisd-host describe PLUGIN" in run("describe", "-h").stdout
    assert run("--version").stdout == f"phisd-host {solve(*QUADRATIC)['phisd_version']}\n"
