"""`phisd-host check` passes every bundled plugin, and finds each planted fault where it is."""

import pytest
from harness import BUILD, PLUGINS, assert_refused, flags, run, solve

PROBLEM = BUILD / "tests/lib/faulty_problem.so"
METRIC = BUILD / "tests/lib/faulty_metric.so"

# For the plugins that require these parameters.
REQUIRED = {"energy": "(x^2-1)^2 + x*sin(y)", "potential": "(1-u^2)^2/4"}
WELLS = {"potential": REQUIRED["potential"], "kappa": 0.02, "n": 12}


def failures(result):
    return {check["name"]: check for check in result["checks"] if check["status"] == "failed"}


def assert_passes(result):
    assert result["status"] == "passed", failures(result) if "checks" in result else result
    assert result["exit"] == 0


def assert_finds(result, name, entry):
    assert (result["exit"], result["status"]) == (4, "failed")
    assert failures(result)[name]["entry"] == entry, failures(result)


@pytest.mark.parametrize("plugin", sorted(path.stem for path in PLUGINS.glob("*.so")))
def test_every_bundled_plugin_passes(plugin):
    declared = solve("describe", plugin)["parameters"]
    needed = {p["name"]: REQUIRED[p["name"]] for p in declared if p["required"]}
    if plugin == "formula":  # It needs either this or rhs.
        needed["energy"] = REQUIRED["energy"]
    result = solve("check", plugin, *flags("-P", needed))
    assert_passes(result)
    status = {check["name"]: check["status"] for check in result["checks"]}
    assert status["gradient" if result["kind"] == "problem" else "positive"] == "passed"


@pytest.mark.parametrize(
    "plugin, parameters",
    [
        ("field", WELLS | {"boundary": "periodic", "start": "0.3*cos(2*pi*x)"}),
        ("field", WELLS | {"boundary": "neumann", "conserve": "true"}),
        ("field", WELLS | {"boundary": "periodic", "conserve": "true", "dim": 3, "n": 5}),
        ("allen_cahn", {"dim": 3, "n": 9, "xi": 0.01}),
        ("atoms", {"n": 13, "potential": "morse", "cutoff": 1.8}),
        ("formula", {"energy": "1e9 + 1e6*x^4 + 1e-6*y^2"}),
        ("formula", {"energy": "sin(300*x)*exp(y)"}),
    ],
)
def test_no_false_alarm_on_awkward_problems(plugin, parameters):
    assert_passes(solve("check", plugin, *flags("-P", parameters)))


@pytest.mark.parametrize("offset, status", [("1e6", "passed"), ("1e12", "skipped")])
def test_an_energy_with_few_digits_raises_no_alarm_and_gives_no_false_comfort(offset, status):
    result = solve("check", "formula", "-P", f"energy={offset} + x^2 + y^2 - {offset}")
    assert_passes(result)
    assert {check["name"]: check["status"] for check in result["checks"]}["gradient"] == status


def test_no_false_alarm_near_the_edge_of_the_domain():
    assert_passes(solve("check", "formula", "-P", "energy=x*log(x) + y^2", "--x0", "1e-3,1"))


@pytest.mark.parametrize("plugin", [PROBLEM, METRIC])
def test_the_faulty_plugins_pass_without_a_fault(plugin):
    assert_passes(solve("check", plugin))


@pytest.mark.parametrize("n, entry", [(8, 5), (5000, 0), (5000, 3217), (20000, 19999)])
def test_one_gradient_entry_that_is_one_percent_wrong(n, entry):
    result = solve(
        "check", PROBLEM, *flags("-P", {"fault": "wrong_gradient", "n": n, "entry": entry})
    )
    assert_finds(result, "gradient", [entry])
    found = failures(result)["gradient"]
    assert found["value"] / found["expected"] == pytest.approx(1.01, rel=1e-4)


def test_a_wrong_gradient_shows_as_asymmetry_when_there_is_nothing_else():
    without = "phisd.energy phisd.hessian_product phisd.sparse_hessian"
    result = solve("check", PROBLEM, *flags("-P", {"fault": "wrong_gradient", "without": without}))
    assert 5 in failures(result)["symmetric"]["entry"]


@pytest.mark.parametrize(
    "fault, name, entry",
    [
        ("unwritten", "outputs", [700]),
        ("nan_gradient", "outputs", [700]),
        ("nan_energy", "outputs", []),
        ("bad_suffix", "description", []),
        ("drifts", "repeatable", [700]),
        ("wrong_product", "hessian", [700, 700]),
        ("asymmetric_product", "hessian", [700, 0]),
        ("wrong_matrix", "sparse", [700, 700]),
        ("negative_column", "sparse", []),
        ("false_zero_mode", "zero_modes", [0]),
    ],
)
def test_faulty_problem(fault, name, entry):
    result = solve("check", PROBLEM, *flags("-P", {"fault": fault, "n": 1000, "entry": 700}))
    assert_finds(result, name, entry)


@pytest.mark.parametrize(
    "fault, name, entry",
    [
        ("unwritten", "outputs", [700]),
        ("indefinite", "positive", [700]),
        ("singular", "positive", [700]),
        ("nonlinear", "linear", [700]),
        ("wrong_apply", "inverse", [700, 700]),
        ("remembers", "repeatable", [700]),
        ("fails", "update", []),
    ],
)
def test_faulty_metric(fault, name, entry):
    settings = flags("-M", {"fault": fault, "entry": 700})
    assert_finds(
        solve("check", METRIC, "--problem", PROBLEM, "-P", "n=1000", *settings), name, entry
    )


@pytest.mark.parametrize(
    "plugin, fault, name",
    [
        (PROBLEM, "first_of_block", "block"),
        (PROBLEM, "moving_stiffness", "stiffness"),
        (PROBLEM, "wrong_boundary", "stiffness"),
        (METRIC, "first_of_block", "block"),
    ],
)
def test_a_fault_fails_its_own_check_alone(plugin, fault, name):
    assert list(failures(solve("check", plugin, "-P", f"fault={fault}"))) == [name]


@pytest.mark.parametrize("plugin, fault", [(PROBLEM, "asymmetric_product"), (METRIC, "asymmetric")])
def test_asymmetry_is_traced_to_its_entry(plugin, fault):
    found = failures(solve("check", plugin, "-P", f"fault={fault}"))["symmetric"]
    assert sorted(found["entry"]) == [0, 5]
    assert abs(found["value"] - found["expected"]) == pytest.approx(0.01)


def test_the_text_names_check_and_entry():
    done = run("check", PROBLEM, "-P", "fault=wrong_gradient")
    assert done.returncode == 4
    assert "FAILED   gradient     entry 5: gradient gives" in done.stdout


def test_a_start_file_goes_to_the_problem_that_reads_it(tmp_path):
    (tmp_path / "three.xyz").write_text("3\n\nAr 0 0 0\nAr 1.1 0 0\nAr 0.5 1 0\n")
    result = solve("check", "atoms", "--x0", tmp_path / "three.xyz")
    assert_passes(result)
    assert result["unknowns"] == 9


def test_bad_input():
    assert_refused(run("check", PROBLEM, "-P", "falt=none"), "did you mean 'fault'")
    assert_refused(run("check", PROBLEM, "--problem", "quadratic"), "is a problem")
    assert_refused(run("check", "fft", "--problem", "quadratic"), "phisd.grid")
