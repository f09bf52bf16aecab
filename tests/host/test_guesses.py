"""--v0, --hessian0, --bonds and --coordinates."""

import numpy as np
import pytest
from harness import BUILD, assert_refused, run, solve

WELLS = ("--problem", "formula", "-P", "energy=(x^2-1)^2 + 3*(y^2-1)^2", "--x0", "0.95,0.95")
COSTLY = ("--problem", BUILD / "tests/lib/costly_problem.so", "--x0", "0.3,0.1,0.1,0.1,0.1,0.1")


@pytest.mark.parametrize(
    "guess, saddle",
    [("-1 0", [0, 1]), ("0 -1", [1, 0]), ("y,x\n-1,0", [1, 0]), ("v = [-1; 0];", [0, 1])],
)
def test_v0_chooses_the_way_out_of_a_well(tmp_path, guess, saddle):
    (tmp_path / "v0.txt").write_text(guess)
    result = solve(*WELLS, "--v0", tmp_path / "v0.txt")
    assert result["status"] == "converged" and result["x"] == pytest.approx(saddle, abs=1e-6)


def test_guesses_for_a_costly_gradient_survive_a_resume(tmp_path):
    np.save(tmp_path / "v0.npy", np.eye(6)[0])
    np.savetxt(tmp_path / "h.txt", np.diag([-1.0, 1, 2, 3, 4, 5]))
    job = (*COSTLY, "--v0", tmp_path / "v0.npy", "--hessian0", tmp_path / "h.txt")
    whole = solve(*job)
    assert whole["status"] == "converged" and whole["x"] == pytest.approx([0] * 6, abs=1e-5)
    for step in (0, 2):
        solve(*job, "--max-iter", step, "--out", tmp_path / str(step))
        resumed = solve("--resume", tmp_path / str(step), "--max-iter", 99)
        assert (resumed["x"], resumed["counts"]) == (whole["x"], whole["counts"])


def test_what_cannot_be_used_is_refused(tmp_path):
    (tmp_path / "three.txt").write_text("1 2 3")
    (tmp_path / "four.txt").write_text("1 0\n0 1")
    assert_refused(run(*WELLS, "--v0", tmp_path / "three.txt"), "three.txt", "vectors of 2")
    np.save(tmp_path / "columns.npy", np.eye(6, 2))
    assert_refused(run(*COSTLY, "--v0", tmp_path / "columns.npy"), "6 x 2", "transpose")
    assert_refused(run(*WELLS, "--v0", tmp_path / "none.txt"), "none.txt")
    assert_refused(run(*WELLS, "--hessian0", tmp_path / "four.txt"), "costly gradient")
    assert_refused(run(*COSTLY, "--bonds", "0-1"), "need atoms")
    assert_refused(run(*COSTLY, "--bonds", "0;1"), "--bonds", "0-1,1-4")
    assert_refused(run(*COSTLY, "--coordinates", "internal"), "need atoms")
