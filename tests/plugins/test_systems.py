"""Plugins that flag a system without an energy, and what `check` makes of them."""

import numpy as np
import pytest
from harness import BUILD, solve

SYSTEM = BUILD / "tests/lib/faulty_system.so"
START = "--x0", "1,2,3,1,2,3"


def statuses(*arguments):
    return {check["name"]: check["status"] for check in solve("check", *arguments)["checks"]}


@pytest.mark.parametrize(
    "plugin",
    [
        (SYSTEM,),
        (BUILD / "tests/lib/template_cpp_system.so", "-P", "dimensions=2", "-P", "n=12"),
        ("formula", "-P", "rhs=y*z, sin(x)-y, x^2"),
    ],
)
def test_a_system_passes_without_being_symmetric(plugin):
    found = statuses(*plugin)
    assert "failed" not in found.values()
    assert (found["hessian"], found["symmetric"]) == ("passed", "skipped")


@pytest.mark.parametrize(("fault", "check"), [("transposed", "hessian"), ("sign", "sign")])
def test_check_finds_the_likely_mistakes(fault, check):
    found = statuses(SYSTEM, "-P", f"fault={fault}")
    assert [name for name, status in found.items() if status == "failed"] == [check]


@pytest.mark.parametrize("metric", ["auto", "cholmod_shift", "spectral", "subspace_inertial"])
def test_a_metric_is_symmetric_on_a_system(metric):
    assert statuses(metric, "--problem", SYSTEM)["symmetric"] == "passed"


def test_a_sparse_jacobian_in_c():
    """The eigenvalues are those of a tridiagonal Toeplitz matrix."""
    result = solve("--problem", SYSTEM, *START)
    assert (result["status"], result["index"]) == ("converged", 1)
    true = 2 * np.sqrt(1.1 * 0.9) * np.cos(np.pi * np.array([1, 2]) / 7) - 1.7
    assert result["eigenvalues"] == pytest.approx(true)


@pytest.mark.parametrize(
    ("fault", "table"), [("both", "phisd.problem"), ("energy", "phisd.energy")]
)
def test_tables_that_contradict_the_flag_are_refused(fault, table):
    result = solve("--problem", SYSTEM, *START, "-P", f"fault={fault}")
    assert result["exit"] == 4 and f"{table} beside phisd.non_gradient" in result["message"]
