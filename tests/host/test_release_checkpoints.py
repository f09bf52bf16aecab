"""Checkpoints that release 0.1.0 wrote part of the way through a run.

The critical points of the surface are those of Müller and Brown, Theor. Chim. Acta 53, 75 (1979).
"""

import shutil

import energies
import numpy as np
import pytest
from harness import BUILD, DATA, HOST, PLUGINS, solve

SADDLES = [[-0.822002, 0.624313], [0.212487, 0.292988]]
MINIMA = [[-0.050011, 0.466694], [0.623499, 0.028038], [-0.558224, 1.441726]]


@pytest.fixture
def resume(tmp_path):
    """The runs name their plugins as bundled ones, so the test's own joins those."""
    (tmp_path / "bin").mkdir()
    host = shutil.copy(HOST, tmp_path / "bin")
    (tmp_path / "lib/phisd").mkdir(parents=True)
    for plugin in (*PLUGINS.glob("*.so"), BUILD / "tests/lib/costly_problem.so"):
        (tmp_path / "lib/phisd" / plugin.name).symlink_to(plugin)

    def go_on(name, *arguments, **options):
        shutil.copytree(DATA / "release_0.1.0" / name, tmp_path / "run", dirs_exist_ok=True)
        return solve("--resume", tmp_path / "run", *arguments, host=host, **options)

    return go_on


@pytest.mark.parametrize(
    ("name", "steps", "saddle"),
    [("restart", 70, SADDLES[0]), ("stages", 20, SADDLES[1]), ("secant", 8, [0] * 6)],
)
def test_a_search(resume, name, steps, saddle):
    assert resume(name, "--max-iter", 0)["steps"] == steps
    result = resume(name, "--max-iter", 2 * steps + 10)
    assert (result["status"], result["index"]) == ("converged", 1)
    assert result["x"] == pytest.approx(saddle, abs=1e-5)


def test_a_search_that_tracks_its_modes(resume, tmp_path):
    assert resume("field", "--max-iter", 0)["steps"] == 2
    assert resume("field", "--max-iter", 20)["status"] == "converged"
    energy, x = energies.lane_emden(16), np.load(tmp_path / "run/x.npy").ravel()
    assert energy.weight * np.linalg.norm(energy.gradient(x)) <= 1e-6
    assert (np.linalg.eigvalsh(energy.hessian(x).toarray()) < 0).sum() == 1


def test_a_landscape(resume):
    assert resume("landscape", "--max-searches", 0)["searches"] == 5
    result = resume("landscape", "--max-searches", 1000)
    assert result["status"] == "converged"
    found = np.array([point["x"] for point in result["points"]])
    assert found == pytest.approx(np.array(SADDLES + MINIMA), abs=1e-5)


def test_a_landscape_keeps_points_that_no_edge_joins(resume, tmp_path):
    """The release listed six saddles and a minimum of LJ8, with one edge."""
    stored = resume("cluster")
    assert [point["index"] for point in stored["points"]] == [1] * 6 + [0]
    assert (stored["searches"], len(stored["edges"])) == (12, 1)
    host = tmp_path / "bin" / HOST.name
    assert solve("--resume", tmp_path / "run", host=host)["points"] == stored["points"]
    whole = solve("--resume", tmp_path / "run", "--max-searches", 10000, host=host)
    assert [point["index"] for point in whole["points"]] == [1] * 42 + [0] * 8


def test_many_starts(resume):
    """The run read its starts from /dev/stdin, which is the same path on every machine."""
    with (DATA / "starts/muller_brown_500.txt").open() as starts:
        result = resume("starts", stdin=starts)
    assert (result["status"], result["searches"]) == ("converged", 500)
    for point in result["points"]:
        assert any(point["x"] == pytest.approx(saddle, abs=1e-5) for saddle in SADDLES)
