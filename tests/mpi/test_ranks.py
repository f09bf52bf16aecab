"""One state over many ranks, and many searches over many ranks."""

import os
import shutil
import subprocess

import energies
import numpy as np
import pytest
from applications import NEMATIC
from harness import DATA, HOST, assert_refused, run, solve
from launch import (
    CUBE,
    HAS_MPI,
    HAS_PETSC,
    LANE_EMDEN,
    launch,
    run_on,
    serial,
    solve_on,
    spread,
)

needs_mpi = pytest.mark.skipif(not HAS_MPI, reason="built without MPI")
needs_petsc = pytest.mark.skipif(not (HAS_MPI and HAS_PETSC), reason="built without PETSc")

SQUARE = LANE_EMDEN | {"n": "18,23"}
WELLS = {"potential": "(1-u^2)^2/4", "kappa": 0.01}
LANDSCAPE = ["landscape", "--problem", "butterfly", "-P", "c=2", "--index", 2, "--x0", "0.1,0.1"]


def assert_same_saddle(found, expected):
    assert (found["status"], found["exit"]) == ("converged", 0), found["message"]
    assert (found["index"], found["zero_modes"]) == (expected["index"], expected["zero_modes"])
    assert found["energy"] == pytest.approx(expected["energy"], rel=1e-9)


def names(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


def test_the_host_does_not_link_mpi():
    libraries = subprocess.run(["ldd", HOST], capture_output=True, text=True, check=True).stdout
    assert "libc." in libraries and "libmpi" not in libraries and "libpetsc" not in libraries


def test_a_launch_without_the_module_is_refused_once(tmp_path):
    (tmp_path / "bin").mkdir()
    host = shutil.copy(HOST, tmp_path / "bin")

    def as_rank(rank, **more):
        variables = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": str(rank), **more}
        return run("--version", host=host, env=os.environ | variables)

    assert_refused(as_rank(0), "MPI cannot be loaded", "PHISD_NO_MPI")
    assert as_rank(1).stderr == ""
    assert as_rank(1, PHISD_NO_MPI="1").stdout.startswith("phisd-host")


@needs_petsc
@pytest.mark.parametrize("ranks", [1, 2, 4])
def test_lane_emden_reaches_the_serial_saddle(ranks, tmp_path):
    result = solve_on(ranks, *spread(LANE_EMDEN | {"n": 30}), "--out", tmp_path)
    assert_same_saddle(result, solve("--problem", "lane_emden", "-P", "n=30"))
    oracle = energies.lane_emden(30)
    x = np.load(tmp_path / "x.npy").ravel()
    assert oracle.weight * np.linalg.norm(oracle.gradient(x)) < 1.05e-6
    for value, mode in zip(result["eigenvalues"], np.load(tmp_path / "modes.npy"), strict=True):
        assert mode.ravel() @ oracle.hessian(x) @ mode.ravel() == pytest.approx(value, rel=1e-6)


@needs_petsc
def test_a_cube_takes_the_same_steps_on_any_ranks_and_mesh():
    steps = []
    for n, counts in ((12, (1, 2, 4)), (24, (2,))):
        expected = solve(*serial(CUBE | {"n": n}))
        for ranks in counts:
            result = solve_on(ranks, *spread(CUBE | {"n": n}))
            assert_same_saddle(result, expected)
            steps.append(result["steps"])
    assert max(steps) - min(steps) <= 2


@needs_petsc
@pytest.mark.parametrize(
    "ranks, parameters",
    [
        (3, WELLS | {"dim": 1, "n": 40, "boundary": "neumann", "start": "cos(pi*x)+noise/9"}),
        (3, WELLS | {"n": "5,32", "length": "0.1,1", "boundary": "periodic",
                     "potential": "(1-u^2)^2/4+u^2*cos(4*pi*y)/9", "start": "sin(2*pi*y)"}),
        (2, WELLS | {"n": "24,2", "length": "1,0.1", "boundary": "neumann,periodic",
                     "start": "cos(pi*x)+noise/9"}),
        (2, WELLS | {"n": "4,24", "length": "0.1,1", "boundary": "neumann", "conserve": "true",
                     "start": "0.1+cos(2*pi*y)"}),
    ],
)  # fmt: skip
def test_boundaries_and_constraints_cross_the_cuts(ranks, parameters):
    assert_same_saddle(solve_on(ranks, *spread(parameters)), solve(*serial(parameters)))


@needs_petsc
def test_files_are_those_of_a_serial_run(tmp_path):
    start = np.random.default_rng(0).random((23, 18))
    np.save(tmp_path / "start.npy", np.asfortranarray(start))
    common = ["--x0", tmp_path / "start.npy", "--max-iter", 0, "--vti", "--report", "--out"]
    assert run(*spread(SQUARE), *common, tmp_path / "one").returncode == 1
    assert run_on(3, *spread(SQUARE), *common, tmp_path / "three").returncode == 1
    assert names(tmp_path / "one") == names(tmp_path / "three")
    assert np.array_equal(np.load(tmp_path / "three/x.npy"), start)
    for name in ("x.npy", "modes.npy", "x.vti"):
        assert (tmp_path / "one" / name).read_bytes() == (tmp_path / "three" / name).read_bytes()


@needs_petsc
def test_a_coarse_start_is_interpolated_and_a_small_state_is_whole_in_the_json(tmp_path):
    np.save(tmp_path / "coarse.npy", np.random.default_rng(0).random((4, 3)))
    arguments = [*spread(LANE_EMDEN | {"n": "7,9"}), "--x0", tmp_path / "coarse.npy"]
    found = solve_on(2, *arguments, "--max-iter", 0)["x"]
    assert len(found) == 63 and found == solve(*arguments, "--max-iter", 0)["x"]


@needs_petsc
def test_a_checkpoint_resumes_on_other_ranks(tmp_path):
    # This metric does not depend on the partition, so only rounding tells the runs apart.
    arguments = [*spread(SQUARE), "-M", "pc_type=jacobi", "--checkpoint-every", 0]
    whole = solve(*arguments, "--out", tmp_path / "whole")
    parts = tmp_path / "parts"
    assert solve_on(2, *arguments, "--max-iter", 1, "--out", parts)["status"] == "max_iter"
    assert solve("--resume", parts, "--max-iter", 2)["steps"] == 2
    result = solve_on(3, "--resume", parts, "--max-iter", 100)
    assert_same_saddle(result, whole)
    assert result["steps"] == whole["steps"] > 3
    assert np.load(parts / "x.npy") == pytest.approx(np.load(tmp_path / "whole/x.npy"), abs=1e-6)

    damaged = bytearray((parts / "checkpoint.phisd").read_bytes())
    damaged[len(damaged) // 2] ^= 1
    (parts / "checkpoint.phisd").write_bytes(damaged)
    assert_refused(run_on(2, "--resume", parts), "checksum")


@needs_petsc
@pytest.mark.parametrize(
    "arguments, words",
    [
        (spread(SQUARE, "cholmod_shift"), ["cholmod_shift", "cannot be distributed"]),
        (serial(SQUARE), ["field", "petsc_field"]),
        (spread(LANE_EMDEN | {"n": "9,1"}), ["2 ranks", "along y"]),
        (["--no-such-flag"], ["no-such-flag"]),
    ],
)
def test_bad_input_gets_one_line(arguments, words):
    assert_refused(run_on(2, *arguments), *words)


@needs_petsc
def test_auto_converges_and_names_a_better_metric():
    done = run_on(2, *spread(SQUARE, "auto"))
    assert done.returncode == 0 and done.stdout.count("converged") == 1
    assert done.stderr.count("petsc") == 1


@needs_petsc
def test_a_fault_in_one_ranks_slice_gets_one_line(tmp_path):
    start = np.ones((23, 18))
    start[-1, -1] = np.nan
    np.save(tmp_path / "start.npy", start)
    done = run_on(3, *spread(SQUARE), "--x0", tmp_path / "start.npy", "--out", tmp_path / "out")
    assert_refused(done, "entry 413", "NaN")
    assert not (tmp_path / "out").exists()


@needs_petsc
def test_ranks_that_fail_while_another_waits_end_the_run():
    # Rank 0 is inside PETSc, waiting for the two whose metric was refused.
    good = [HOST, *spread(SQUARE)]
    done = launch("-n", 1, *good, ":", "-n", 2, *good, "-M", "operator=none")
    assert_refused(done, "rank 1", "operator")


def assert_same_results(found, expected, folders):
    for result in (found, expected):
        del result["seconds"], result["settings"]["threads"]
    assert found == expected
    assert names(folders[0]) == names(folders[1])
    for file in folders[0].glob("points/*"):
        assert file.read_bytes() == (folders[1] / "points" / file.name).read_bytes()


@needs_mpi
@pytest.mark.parametrize(
    "arguments",
    [
        LANDSCAPE,
        ["landscape", "--problem", "atoms", "-P", "n=6", "--index", 2, "--effort", 0.2],
        ["--problem", "muller_brown", "--starts", *DATA.rglob("muller_brown_500.txt")],
    ],
)
def test_searches_on_three_ranks_equal_those_on_threads(arguments, tmp_path):
    folders = tmp_path / "ranks", tmp_path / "threads"
    expected = solve(*arguments, "--threads", 2, "--out", folders[1])
    assert expected["exit"] == 0 and len(expected["points"]) > 1
    assert_same_results(solve_on(3, *arguments, "--out", folders[0]), expected, folders)
    assert_refused(run_on(2, *arguments, "--out", folders[0]), "--force")


@needs_petsc
def test_each_rank_has_a_whole_field_in_a_landscape():
    parameters = WELLS | {"dim": 1, "n": 24, "kappa": 0.05, "boundary": "neumann"}
    arguments = ["landscape", *spread(parameters), "--index", 2]
    found, expected = solve_on(2, *arguments, "--threads", 2), solve(*arguments)
    assert len(expected["points"]) == 5
    assert (found["points"], found["edges"]) == (expected["points"], expected["edges"])


def on_second_rank(shell, arguments):
    """The launcher's words for two ranks, of which a shell starts the second."""
    return ["-n", 1, HOST, *arguments, ":", "-n", 1, "sh", "-c", shell, "sh", HOST, *arguments]


@needs_petsc
def test_a_signal_to_one_rank_stops_all_with_a_checkpoint(tmp_path):
    endless = [*spread(SQUARE, "identity"), "--method", "classic", "--eta", 1e-9]
    endless += ["--max-iter", 10**9, "--out", tmp_path / "out", "--quiet"]
    wait = f"until [ -e {tmp_path}/out/checkpoint.phisd ]; do sleep 0.05; done"
    done = launch(*on_second_rank(f'({wait}; kill -TERM $$) & exec "$@"', endless), timeout=120)
    assert done.returncode == 1 and done.stdout.count("interrupted:") == 1
    assert solve("--resume", tmp_path / "out", "--max-iter", 0)["status"] == "max_iter"


@needs_petsc
def test_a_file_that_the_leader_cannot_write_leaves_no_rank_waiting(tmp_path):
    (tmp_path / ".modes.npy.partial").mkdir()
    done = run_on(3, *spread(SQUARE), "--out", tmp_path, "--quiet", timeout=120)
    assert_refused(done, "cannot write", "modes.npy")
    assert done.stdout.count("converged") == 1


@needs_petsc
@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    "more",
    [
        {},
        {"kappa": "1,1.5", "boundary": "neumann:dirichlet,dirichlet:neumann", "origin": 0.01},
        {"boundary": "dirichlet,periodic", "conserve": "true", "start": "x*cos(2*pi*y),0.5"},
    ],
)
def test_components_and_boundary_values(ranks, more, tmp_path):
    parameters = NEMATIC | {"mu": 30, "n": "14,17", "start": "0.1*noise,1"} | more
    expected = solve(*serial(parameters), "--index", 0, "--out", tmp_path / "one")
    found = solve_on(ranks, *spread(parameters), "--index", 0, "--out", tmp_path / "many")
    assert_same_saddle(found, expected)
    assert found["unresolved"] == expected["unresolved"]
    one, many = (np.load(tmp_path / name / "x.npy") for name in ("one", "many"))
    assert many == pytest.approx(one, abs=1e-5)


@needs_petsc
def test_a_boundary_value_that_only_one_rank_meets_is_refused_by_all():
    done = run_on(2, *spread(SQUARE | {"boundary_value": "log(3-y)"}), timeout=60)
    assert done.returncode == 2 and "boundary_value is not finite" in done.stderr
