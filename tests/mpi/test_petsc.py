"""The two plugins on PETSc, in one process and with no launcher."""

import numpy as np
import pytest
from harness import assert_refused, flags, run, solve
from launch import CUBE, HAS_PETSC, LANE_EMDEN, serial, spread

pytestmark = pytest.mark.skipif(not HAS_PETSC, reason="built without PETSc")

SMALL = LANE_EMDEN | {"n": 16}


@pytest.mark.parametrize("extra", [{}, {"conserve": "true", "boundary": "neumann,periodic"}])
def test_the_problem_passes_the_checker(extra):
    done = run("check", "petsc_field", *flags("-P", SMALL | extra))
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    "options",
    [
        {"pc_type": "gamg"},
        {"pc_type": "bjacobi", "sub_pc_type": "icc"},
        {"pc_hypre_boomeramg_strong_threshold": 0.5},
        {"operator": "stiffness"},
        {"shift": 30},
    ],
)
def test_options_pass_through(options):
    result = solve(*spread(SMALL), *flags("-M", options))
    assert (result["status"], result["index"]) == ("converged", 1)
    assert result["energy"] == pytest.approx(solve(*serial(SMALL))["energy"], rel=1e-9)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"pc_type": "sor", "pc_sor_local_forward": "true"}, "not symmetric"),
        ({"pc_hypre_boomeramg_relax_type_all": "SOR/Jacobi"}, "not symmetric"),
        ({"pc_type": "nonsense"}, "nonsense"),
        ({"pc_typ": "gamg"}, "pc_typ"),
        ({"shift": 0}, "raise shift"),
    ],
)
def test_options_that_give_no_metric_are_refused(options, words):
    assert_refused(run(*spread(SMALL), *flags("-M", options)), "petsc", words)


def test_the_default_cycle_is_symmetric():
    # An option that changes nothing, since only the user's choices are put to the test.
    result = solve(*spread(CUBE | {"n": 10}), "-M", "pc_type=hypre")
    assert result["status"] == "converged", result["message"]


def test_multigrid_makes_the_work_independent_of_the_mesh():
    coarse, fine = (solve(*spread(LANE_EMDEN | {"n": n})) for n in (32, 128))
    assert coarse["status"] == fine["status"] == "converged"
    assert abs(fine["steps"] - coarse["steps"]) <= 2
    # Without multigrid it would grow about fourfold.
    assert fine["counts"]["metric_solves"] < 1.5 * coarse["counts"]["metric_solves"]


def test_instances_on_several_threads_give_what_one_gives(tmp_path):
    rng = np.random.default_rng(0)
    wave = np.sin(np.arange(1, 17) * np.pi / 17)
    starts = [s * np.outer(wave, wave) + 0.1 * rng.random((16, 16)) for s in [2, -2] * 6]
    np.save(tmp_path / "starts.npy", starts)
    one, four = (
        solve(*spread(SMALL), "--starts", tmp_path / "starts.npy", "--threads", threads)
        for threads in (1, 4)
    )
    assert one["statuses"] == {"converged": 12}
    assert (four["runs"], four["points"]) == (one["runs"], one["points"])


@pytest.mark.parametrize(
    "name, text", [("domain", "x-1"), ("density", "u_x^4"), ("symbol", "k"), ("constraint", "norm")]
)
def test_what_only_field_has_is_refused_by_name(name, text):
    assert_refused(run(*spread(SMALL | {name: text})), f"does not take '{name}'")
