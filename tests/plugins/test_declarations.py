"""The tables for fields, spheres and a mass matrix, as other people's plugins use them."""

import numpy as np
import pytest
from harness import BUILD, assert_refused, run, solve

FOLDER = BUILD / "tests/lib"
DECLARED = FOLDER / "declared_field.so"
RING = FOLDER / "template_cpp_field_problem.so"
CONDENSATE = FOLDER / "template_cpp_mesh_problem.so"


@pytest.mark.parametrize("plugin", [DECLARED, RING, CONDENSATE])
def test_sound_declarations_pass(plugin):
    result = solve("check", plugin)
    assert result["status"] == "passed", result
    assert {check["name"]: check["status"] for check in result["checks"]}["geometry"] == "passed"


def test_the_ring_against_its_field():
    result = solve("--problem", RING)
    assert (result["status"], result["shape"]) == ("converged", [12, 2])
    assert result["eigenvalues"] == pytest.approx([-0.1, 1.9 - np.sqrt(3)], abs=1e-5)
    assert result["multipliers"] == pytest.approx([0.1] * 12, abs=1e-5)


@pytest.mark.parametrize("n", [150, 600])
@pytest.mark.parametrize("metric", ["auto", "multigrid"])
def test_the_second_wave_of_a_box(n, metric):
    result = solve("--problem", CONDENSATE, "-P", f"n={n}", "--precond", metric)
    assert result["status"] == "converged"
    assert result["eigenvalues"] == pytest.approx([1 - 4, 9 - 4], rel=2e-3)
    assert result["multipliers"] == pytest.approx([4], rel=1e-3)
    assert result["counts"]["metric_solves"] < 200


@pytest.mark.parametrize(
    "fault, name",
    [
        ("diffusion", "stiffness"),
        ("symbol", "symbol"),
        ("nan_symbol", "symbol"),
        ("start", "geometry"),
        ("symmetry", "symmetry"),
    ],
)
def test_check_finds_a_wrong_declaration(fault, name):
    checks = solve("check", DECLARED, "-P", f"fault={fault}")["checks"]
    assert [check["name"] for check in checks if check["status"] == "failed"] == [name]


@pytest.mark.parametrize(
    "fault, words",
    [
        ("components", "16 points of 3 components for 32 unknowns"),
        ("ends", "axis 0 the ends 3 and 2"),
        ("spheres", "a length of 5"),
    ],
)
def test_the_loader_refuses_what_cannot_be_right(fault, words):
    done = run("--problem", DECLARED, "-P", f"fault={fault}")
    assert done.returncode == 4 and words in done.stderr


def test_a_mass_matrix_that_is_not_definite():
    assert_refused(run("--problem", DECLARED, "-P", "fault=mass"), "positive definite", "row 3")
