"""Every built problem with every built metric, each end point checked without the driver."""

import json
from collections import defaultdict
from functools import cache

import classic
import energies
import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse.linalg as sla
from applications import FIELDS, SPINS
from harness import DATA, assert_refused, flags, run, solve
from plugin_gradient import PluginGradient

PLUGINS = {plugin["name"]: plugin for plugin in json.loads(run("list", "--json").stdout)["plugins"]}
PROBLEMS = [name for name, plugin in PLUGINS.items() if plugin["kind"] == "problem"]
# Reference states, whose energy and index are known. Each is a column of the matrix.
STATES = {"spins": ("spins", *SPINS["collapse"])} | {
    name: ("field", *FIELDS[state])
    for name, state in dict(
        components="nematic BD 30", norm="condensate 1", symbol="nucleus", domain="disc 31"
    ).items()
}
COLUMNS = [*dict.fromkeys([*PROBLEMS, *STATES])]
METRICS = [name for name, plugin in PLUGINS.items() if plugin["kind"] == "metric"]

# Smaller sizes, and parameters that have no default. Any other problem runs as it comes.
LANE_EMDEN = {"potential": "-u^4/4", "length": np.pi, "n": 12, "start": "1.2*sin(x)*sin(y)"}
QUICK = {
    "allen_cahn": {"n": 24, "xi": 0.12},
    "lane_emden": {"n": 20},
    "rosenbrock": {"n": 300},
    "formula": {"energy": "(x^2-1)^2 + y^2"},
    "field": LANE_EMDEN,
    "petsc_field": LANE_EMDEN,
}

# The only refusals allowed: these metrics, of a problem that lacks the extension.
NEEDS = {"fft": "phisd.grid", "exp": "phisd.atoms"}

# The paper's energies. The chain and the Müller–Brown surface have many saddles.
PUBLISHED = {
    case["problem"]: case["energy"]
    for case in json.loads((DATA / "cases.json").read_text())
    if case["converged"]
    and case["params"] in ({}, {"n": 128, "p": 3})
    and case["problem"] != "bistable_chain"
}
PAPER = [*PUBLISHED, "bistable_chain", "muller_brown"]

# The default tolerance, and a little for the rounding of another implementation.
TOLERANCE = 1.05e-6

# A differenced Hessian near a critical point gives a zero mode about this fraction of its norm.
DIFFERENCED_ZERO = 1e-7


def oracle(problem, parameters):
    if parameters is LANE_EMDEN:
        return energies.lane_emden(parameters["n"])
    return getattr(energies, problem)(**parameters) if problem in PAPER else None


@cache
def quick_energy(problem):
    """The energy of the paper's saddle at the quick size, by Newton's method from near it."""
    energy = oracle(problem, QUICK.get(problem, {}))
    if problem not in QUICK or energy is None or problem == "rosenbrock":
        return PUBLISHED.get(problem)
    x = energy.start
    for _ in range(12):
        x = x - sla.spsolve(energy.hessian(x).tocsc(), energy.gradient(x))
    assert la.norm(energy.gradient(x)) < 1e-8
    return energy.value(x)


def verify(problem, parameters, result, folder, expected_energy):
    assert result["status"] == "converged", result["message"]
    x = np.load(folder / "x.npy").ravel()
    if energy := oracle(problem, parameters):
        assert energy.weight * la.norm(energy.gradient(x)) < TOLERANCE
        values = classic.lowest_eigenvalues(energy.hessian(x), energy.index + 1)
        assert result["index"] == energy.index == (values < 0).sum()
        assert result["energy"] == pytest.approx(energy.value(x), rel=1e-10, abs=1e-10)
    else:
        gradient = PluginGradient(PLUGINS[problem], parameters)
        assert la.norm(gradient(x)) < TOLERANCE
        values = la.eigvalsh(gradient.hessian(x))
        zero = DIFFERENCED_ZERO * abs(values).max()
        assert result["settings"]["index"] == (values < -zero).sum()
        assert result["zero_modes"] == (abs(values) <= zero).sum()
    if expected_energy is not None:
        assert result["energy"] == pytest.approx(expected_energy, rel=1e-8, abs=1e-8)


def offers(problem, extension):
    parameters = QUICK.get(problem, {})
    if parameters is LANE_EMDEN:
        return extension == "phisd.grid"
    return PluginGradient(PLUGINS[problem], parameters).offers(extension)


@pytest.fixture(scope="module")
def table(request):
    """Steps and solves of each pair, printed when all have run."""
    cells = defaultdict(lambda: "")
    yield cells
    with request.config.pluginmanager.getplugin("capturemanager").global_and_fixture_disabled():
        print(f"\n\n{'steps/solves':20}", *(f"{problem[:10]:>10}" for problem in COLUMNS))
        for metric in METRICS:
            print(f"{metric:20}", *(f"{cells[problem, metric]:>10}" for problem in COLUMNS))


def test_the_plugins_are_found():
    assert {*PAPER} <= {*PROBLEMS} and len(PAPER) == 9
    assert {"auto", *NEEDS} < {*METRICS}


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("problem", [name for name in PROBLEMS if name not in STATES])
def test_pair(problem, metric, table, tmp_path):
    parameters = QUICK.get(problem, {})
    arguments = ["--problem", problem, *flags("-P", parameters), "--precond", metric]
    table[problem, metric] = "FAILED"
    if metric in NEEDS and not offers(problem, NEEDS[metric]):
        assert_refused(run(*arguments), NEEDS[metric])
        table[problem, metric] = "refused"
        return
    result = solve(*arguments, "--out", tmp_path)
    verify(problem, parameters, result, tmp_path, quick_energy(problem))
    table[problem, metric] = f"{result['steps']}/{result['counts']['metric_solves']}"


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("name", STATES)
def test_pair_on_a_reference_state(name, metric, table):
    problem, parameters, energy, index, zero_modes = STATES[name]
    arguments = ["--problem", problem, *flags("-P", parameters), "--precond", metric]
    table[name, metric] = "FAILED"
    if metric == "exp":
        assert_refused(run(*arguments), NEEDS[metric])
        table[name, metric] = "refused"
        return
    result = solve(*arguments, "--index", index)
    assert (result["status"], result["zero_modes"]) == ("converged", zero_modes), result["message"]
    assert result["energy_integral"] == pytest.approx(energy, abs=1e-6)
    table[name, metric] = f"{result['steps']}/{result['counts']['metric_solves']}"


@pytest.mark.parametrize("problem", PAPER)
def test_auto_at_the_default_size(problem, tmp_path):
    result = solve("--problem", problem, "--out", tmp_path)
    verify(problem, {}, result, tmp_path, PUBLISHED.get(problem))
    assert result["steps"] <= (150 if problem in ("butterfly", "muller_brown") else 60)
