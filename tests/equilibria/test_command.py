"""Systems without an energy from the command line: searches, landscapes and their files."""

import shutil

import numpy as np
import pytest
from harness import BUILD, DATA, assert_refused, flags, run, solve
from systems import FLOWS, advected_spectrum_at_zero, assert_equilibrium, equilibria

ADVECTION = BUILD / "tests/lib/template_cpp_system.so"


def formula(rhs):
    return "--problem", "formula", "-P", f"rhs={rhs}"


def problem(name):
    return ("--problem", ADVECTION) if name == "front" else formula(FLOWS[name].formula)


def eigenvalues(result):
    return np.add(result["eigenvalues"], np.multiply(1j, result["imaginary_parts"]))


@pytest.mark.parametrize("name", FLOWS)
def test_searches_find_every_equilibrium(name, tmp_path):
    for number, (point, index) in enumerate(equilibria(name)):
        start, out = tmp_path / "start.npy", tmp_path / str(number)
        np.save(start, 0.8 * point + 0.02)
        result = solve(*problem(name), "--x0", start, "--index", index, "--tol", 1e-9, "--out", out)
        assert (result["status"], result["exit"], result["energy"]) == ("converged", 0, None)
        assert result["non_gradient"] is True
        found = np.load(out / "x.npy"), result["index"], eigenvalues(result)
        assert assert_equilibrium(name, *found, result["eigenvalue_errors"]) == number


@pytest.mark.parametrize("name", FLOWS)
def test_a_landscape_has_every_equilibrium(name, tmp_path):
    result = solve("landscape", *problem(name), "--index", 2, "--tol", 1e-9, "--out", tmp_path)
    assert result["status"] == "converged"
    found = [
        assert_equilibrium(name, np.load(tmp_path / p["file"]), p["index"], eigenvalues(p))
        for p in result["points"]
    ]
    assert sorted(found) == list(range(len(equilibria(name))))
    # At rho = 28 the orbits from the origin end on the strange attractor.
    stable = {p["id"] for p in result["points"] if p["index"] == 0}
    assert result["transitions"]
    for transition in result["transitions"]:
        assert set(transition["minima"]) == (stable or {None})


def test_the_summary_shows_the_published_eigenvalues():
    done = run(*problem("lorenz 28"), "--index", 2, "--x0", "5,5,20", "--tol", 1e-9)
    assert "eigenvalues  0.09395562 +- 10.19451i, -13.85458\n" in done.stdout
    done = run("landscape", *problem("lorenz 10"), "--tol", 1e-9)
    assert done.stdout.count("-0.595497 +- 6.17416i") == 2


def test_six_times_the_unknowns_take_under_twice_the_products(tmp_path):
    counts = []
    for n in 40, 100:
        np.save(tmp_path / "start.npy", np.full((n, n), 0.3))
        true = advected_spectrum_at_zero(n)
        index = (true > 0).sum()
        job = "--problem", ADVECTION, "-P", f"n={n}", "-P", "dimensions=2", "--index", index
        result = solve(*job, "--x0", tmp_path / "start.npy")
        assert (result["status"], result["index"]) == ("converged", index)
        off = abs(eigenvalues(result) - true[: index + 1])
        assert np.all(off <= result["eigenvalue_errors"]) and off.max() < 1e-5
        counts.append(result["counts"]["hessian_products"])
    assert counts[1] < 2 * counts[0]


@pytest.mark.parametrize(
    "metric",
    "identity jacobi block_jacobi spectral subspace_inertial laplacian fft laplacian_reaction "
    "cholmod_shift incomplete_cholesky multigrid".split(),
)
def test_any_metric_serves(metric, tmp_path):
    result = solve(*problem("front"), "--precond", metric, "--tol", 1e-9, "--out", tmp_path)
    assert (result["status"], result["index"]) == ("converged", 1)
    assert_equilibrium("front", np.load(tmp_path / "x.npy"), 1, eigenvalues(result))


@pytest.mark.parametrize(
    ("rhs", "start", "index", "status", "found"),
    [
        ("y, -sin(x)", "0.3,0.2", 0, "degenerate", 0),  # A centre.
        ("x*(1-y), y*(x-1)", "1.3,0.8", 2, "degenerate", 0),
        ("-y-x*(x^2+y^2), x-y*(x^2+y^2)", "0.3,0.2", 0, "degenerate", 0),  # A Hopf point.
        ("x^2, -y", "-0.3,0.2", 0, "degenerate", 0),  # A fold.
        ("-x^3, y", "0.3,0.2", 1, "degenerate", 1),
        ("y-2*x, 2*x-y", "1,0", 0, "degenerate", 0),  # A line of equilibria.
        ("y, -sin(x)", "0,0", 1, "converged", 1),  # From the centre to a saddle.
        ("y, (1-x^2)*y-x", "3,3", 2, "converged", 2),  # From outside a limit cycle.
        ("y, 1000*(1-x^2)*y-x", "2,0", 2, "converged", 2),
        ("x-y-x*(x^2+y^2), x+y-y*(x^2+y^2)", "2,0", 2, "converged", 2),
        ("x-y-x*(x^2+y^2), x+y-y*(x^2+y^2)", "2,0", 0, "wrong_index", 2),
        ("x+y, y+z, z", "1,2,3", 3, "converged", 3),  # One Jordan block.
        ("-x+1e9*y, -2*y", "1,2", 0, "converged", 0),
        ("-4*x*(x^2-1), -2*y", "1,0", 1, "converged", 1),  # A gradient, from its minimum.
        ("x-x^3, y-y^3", "0,0.5", 0, "converged", 0),  # From a plane of symmetry.
        ("1e4*(5/(1+y^2))-x, 4/(1+(x/1e4)^2)-y", "1.2e4,1.6", 1, "converged", 1),
        ("log(x), x-y", "5,1", 1, "converged", 1),
        ("exp(x), -y", "0,1", 1, "diverged", None),
        ("1+x^2, -y", "0,1", 0, "stalled", None),
    ],
)
def test_hard_inputs(rhs, start, index, status, found):
    result = solve(*formula(rhs), "--x0", start, "--index", index, "--max-iter", 5000)
    assert (result["status"], result["index"]) == (status, found), result["message"]
    assert (result["exit"] == 0) == (status == "converged")


@pytest.mark.parametrize(
    ("rhs", "point", "status"),
    [
        ("x^2-2*x+1", "1.00000001", "degenerate"),  # The right-hand side rounds to 0.
        ("1-cos(x)", "1e-8", "degenerate"),
        ("abs(x)-0.1*x, -y", "0,0", "degenerate"),
        ("1e-7*x-y, x+1e-7*y", "0,0", "converged"),
        (FLOWS["lorenz 28"].formula, "8.485,8.485,27", "converged"),
        (FLOWS["lorenz 28"].formula, "3,8,27", "degenerate"),
    ],
)
def test_the_check_alone(rhs, point, status):
    result = solve("verify", *formula(rhs), "--x0", point)
    assert result["status"] == status, result["message"]
    assert status != "converged" or result["index"] == 2


def test_a_tolerance_below_rounding_stalls_promptly():
    result = solve(*problem("front"), "--tol", 1e-30)
    assert result["status"] == "stalled" and "rounding floor" in result["message"]
    assert result["steps"] < 30


@pytest.mark.parametrize(
    ("rhs", "indices"),
    [
        ("x-x^3", [1, 0, 0]),
        ("y, x-x^3", [1, None, None]),  # Two centres.
        ("y, (1-x^2)*y-x", [2]),
        ("4*x*(1-x^2), 4*y*(1-y^2)", [2, 1, 1, 1, 1, 0, 0, 0, 0]),
    ],
)
def test_small_landscapes(rhs, indices):
    result = solve("landscape", *formula(rhs), "--index", rhs.count(",") + 1)
    assert [None if p["degenerate"] else p["index"] for p in result["points"]] == indices


def test_many_starts(tmp_path):
    np.savetxt(tmp_path / "starts.txt", np.random.default_rng(0).normal(size=(20, 3)) * 10)
    job = *problem("lorenz 10"), "--index", 0, "--tol", 1e-9
    result = solve(*job, "--starts", tmp_path / "starts.txt")
    assert result["statuses"] == {"converged": 20}
    found = [assert_equilibrium("lorenz 10", p["x"], 0, eigenvalues(p)) for p in result["points"]]
    assert sorted(found) == [1, 2]


def without_clocks(result):
    return {k: v for k, v in result.items() if k not in ("seconds", "time_shares", "settings")}


@pytest.mark.parametrize(
    ("job", "limit", "halves"),
    [
        ((*problem("lorenz 28"), "--index", 0), "--max-iter", (0, 7, 55, 131, 300)),
        ((*problem("front"), "-P", "n=255", "--threads", 1), "--max-iter", (0, 5, 100)),
        (("landscape", *problem("lorenz 28"), "--index", 2), "--max-searches", (3, 20, 10000)),
    ],
)
def test_a_resumed_run_equals_the_whole(job, limit, halves, tmp_path):
    whole = solve(*job, limit, halves[-1], "--out", tmp_path / "whole")
    assert solve(*job, limit, halves[0], "--out", tmp_path / "parts")["status"] == "max_iter"
    for count in halves[1:]:
        resumed = solve("--resume", tmp_path / "parts", limit, count)
    assert without_clocks(resumed) == without_clocks(whole)


@pytest.mark.parametrize(
    ("name", "limit"), [("search", "--max-iter"), ("landscape", "--max-searches")]
)
def test_stored_checkpoints_open(name, limit, tmp_path):
    """Of Lorenz's system with rho = 28, stopped after 2 steps and after 20 searches."""
    shutil.copytree(DATA / "equilibria_1" / name, tmp_path / "run")
    result = solve("--resume", tmp_path / "run", limit, 1000)
    assert result["status"] == "converged"
    points = result.get("points", [result])
    assert len(points) == (3 if name == "landscape" else 1)
    for point in points:
        assert_equilibrium("lorenz 28", point["x"], point["index"], eigenvalues(point))


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({}, ["energy", "rhs"]),
        ({"rhs": "y, -x", "energy": "x^2"}, ["leave one out"]),
        ({"rhs": "x*z, y"}, ["2 formulas", "z"]),
        ({"rhs": "y, -x", "n": 3}, ["n is 3"]),
        ({"rhs": "1, 2"}, ["does not vary"]),
        ({"rhs": "y, -x", "a": 1}, ["'a'"]),
    ],
)
def test_bad_formulas_are_refused(parameters, words):
    assert_refused(run("--problem", "formula", *flags("-P", parameters)), *words)


def test_options_that_need_an_energy_are_refused():
    assert_refused(run(*problem("toggle"), "--method", "classic", "--eta", 0.1), "classic")
    assert_refused(run("landscape", *problem("toggle"), "--max-energy", 1), "no energy")
    assert_refused(run(*problem("toggle"), "--index", 3), "0 to 2")


def test_a_name_that_a_formula_uses_stays_a_constant():
    result = solve("--problem", "formula", "-P", "energy=y^2 - rhs*x^2", "-P", "rhs=3")
    assert result["eigenvalues"] == pytest.approx([-6, 2]) and "non_gradient" not in result
    result = solve(*formula("energy*x, -y"), "-P", "energy=3")
    assert result["eigenvalues"] == pytest.approx([3, -1])
