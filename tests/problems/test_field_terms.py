"""Components, boundary data, domains, densities and symbols, against their definitions."""

import numpy as np
import pytest
from field_energy import FieldEnergy
from harness import assert_refused, flags, run, solve
from probe import Problem, assert_agrees_with_differences, assert_close

ENDS = ["dirichlet", "neumann", "periodic", "dirichlet:neumann", "neumann:dirichlet"]
# Each is its text and its function, for the components a, b and c.
TERMS = {
    "boundary_value": ("x+1, x^2, -2", lambda p: [p[0] + 1, p[0] ** 2, -2]),
    "density": (
        "(1+a^2+x)*b_x^4/9 + a*c_{0} - c*a_{0} + a_x*b_{0}",
        lambda p, u, d: (
            (1 + u[0] ** 2 + p[0]) * d[0][1] ** 4 / 9
            + u[0] * d[-1][2]
            - u[2] * d[-1][0]
            + d[0][0] * d[-1][1]
        ),
    ),
    "domain": ("sin(7*x+3*{0})-0.4", lambda p: np.sin(7 * p[0] + 3 * p[-1]) - 0.4),
    "symbol": ("k, (1-k^2)^2, 0", lambda k: [k, (1 - k * k) ** 2, 0]),
}


def random_field(seed):
    rng = np.random.default_rng(seed)
    dim = 1 + seed % 3
    terms = [name for name in TERMS if rng.random() < 0.55]
    ends = [str(end) for end in rng.choice(ENDS[:3] if "symbol" in terms else ENDS, dim)]
    if "symbol" in terms or not ("domain" in terms or "dirichlet" in "".join(ends)):
        terms = [name for name in terms if name != "boundary_value"]
    n = [int(rng.integers(4, 7)), *rng.integers(1, 5, dim - 1)]
    length, origin, kappa = 1 + rng.random(dim), rng.normal(size=dim), [0.5, 2, 1]
    lists = dict(n=n, length=length, origin=origin, boundary=ends, kappa=kappa)
    parameters = {key: ",".join(map(str, values)) for key, values in lists.items()}
    parameters |= {name: TERMS[name][0].format("xyz"[dim - 1]) for name in terms}
    parameters |= dict(dim=dim, components="a,b,c", potential="a^2*c^2 + cos(b)*x + a*b")
    oracle = FieldEnergy(
        n,
        length,
        origin,
        [(end.split(":") * 2)[:2] for end in ends],
        kappa,
        lambda p, u: u[0] ** 2 * u[2] ** 2 + np.cos(u[1]) * p[0] + u[0] * u[1],
        **{name: TERMS[name][1] for name in terms},
    )
    return parameters, oracle


@pytest.mark.parametrize("seed", range(45))
def test_any_mixture_is_its_definition_with_exact_derivatives(seed):
    parameters, oracle = random_field(seed)
    problem = Problem("field", **parameters)
    assert problem.n == 3 * len(oracle.unknowns)
    x = np.random.default_rng(seed).normal(size=problem.n)
    assert problem.energy(x) == pytest.approx(oracle(x), rel=1e-11)
    assert_agrees_with_differences(problem, x)
    assert solve("check", "field", *flags("-P", parameters))["status"] == "passed"


@pytest.mark.parametrize("seed", range(45))
def test_fft_is_a_metric_for_any_mixture(seed):
    parameters, _ = random_field(seed)
    result = solve("check", "fft", "--problem", "field", *flags("-P", parameters))
    assert result["status"] == "passed", result


LARGE = dict(
    components="a,b,c", potential="a*b*c + x*a^4", n="150,131", boundary="periodic,dirichlet"
)


@pytest.mark.parametrize("more", [{}, {"domain": "0.04-(x-0.5)^2-(y-0.5)^2"}])
def test_a_density_of_the_gradient_is_kappa_on_any_number_of_threads(more):
    links = Problem("field", **LARGE, **more, kappa="1,2,0")
    density = dict(kappa=0, density="(a_x^2+a_y^2)/2 + b_x^2 + b_y^2")
    one, three = (Problem("field", threads, **LARGE, **more, **density) for threads in (1, 3))
    x = np.random.default_rng(0).normal(size=links.n)
    assert one.energy(x) == three.energy(x) == pytest.approx(links.energy(x), rel=1e-12)
    assert np.array_equal(one.gradient(x), three.gradient(x))
    assert_close(one.gradient(x), links.gradient(x))
    assert_agrees_with_differences(links, x)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"domain": "abs(y-0.5)-0.3", "boundary_value": "y,0"},
        {"symbol": "k^4/1e4"},
        {"density": "a*b_x/5"},
        {"constraint": "unit"},
        {"constraint": "norm"},
    ],
)
def test_translation_is_a_symmetry_where_it_holds(more):
    field = dict(components="a,b", n="48,6", kappa=0.005, boundary="periodic,neumann") | more
    field |= dict(potential="(a^2+b^2-1)^2/4 + b^2/20")
    wound = "cos(2*pi*(x-{0})), sin(2*pi*(x-{0}))"
    here, there = (Problem("field", **field, start=wound.format(shift)) for shift in (0, 0.123))
    assert here.distance(here.start(), there.start()) < 1e-6
    result = solve(
        "--problem", "field", *flags("-P", field | dict(start=wound.format(0))), "--index", 0
    )
    assert result["status"] == "converged"
    assert Problem("field", **field | dict(potential="x*a")).most_modes == 0


def test_a_wound_field_declares_its_zero_mode(tmp_path):
    field = dict(components="a,b", dim=1, n=64, boundary="periodic", kappa=0.01, constraint="unit")
    field |= dict(potential="b^2/20", start="cos(2*pi*x), sin(2*pi*x)")
    result = solve("--problem", "field", *flags("-P", field), "--index", 0, "--out", tmp_path)
    assert (result["status"], result["zero_modes"]) == ("converged", 1)
    assert len(Problem("field", **field).zero_modes(np.load(tmp_path / "x.npy"))) == 1


def test_each_component_keeps_its_own_mean(tmp_path):
    field = dict(components="a,b", potential="(a^2-1)^2/4 + a*b + b^4", kappa=0.01, n=12)
    field |= dict(boundary="neumann", conserve="true", start="0.2+cos(pi*x), -0.1")
    result = solve("--problem", "field", *flags("-P", field), "--index", 0, "--out", tmp_path)
    assert result["status"] == "converged"
    assert np.load(tmp_path / "x.npy").mean((0, 1)) == pytest.approx([0.2, -0.1], abs=1e-12)


TWO = {"components": "a,b", "potential": "a^2*b^2"}
RING = {"boundary": "periodic", "symbol": "1/k^2"}


@pytest.mark.parametrize(
    "change, words",
    [
        (TWO | {"start": "x"}, "start lists 1 formula, but components has 2 (a, b)"),
        (TWO | {"boundary_value": "0,min(x,y),1"}, "boundary_value lists 3 formulas"),
        (TWO | {"kappa": "1,2,3"}, "kappa lists 3"),
        (TWO | {"symbol": "k,k,k"}, "symbol lists 3"),
        ({"origin": "1,2,3", "dim": 2}, "origin has 3 values"),
        ({"components": "a,a"}, "different names"),
        ({"components": "x"}, "'x' will not do"),
        ({"domain": "x^2+1"}, "the domain is empty"),
        ({"domain": "sqrt(x-0.5)"}, "domain has no value at x = "),
        ({"boundary_value": "1/x"}, "boundary_value is not finite at x = 0,"),
        ({"boundary_value": "1", "boundary": "neumann"}, "needs a dirichlet side"),
        ({"boundary": "periodic:neumann"}, "both ends or at neither"),
        (RING, "not finite at k = 0; give conserve=true"),
        (RING | {"conserve": "true", "symbol": "sqrt(9-k)"}, "not finite at k = 12.5664"),
        ({"symbol": "k", "boundary_value": "1"}, "cannot go with boundary_value"),
        ({"constraint": "norm"}, "the start cannot be normalised"),
        (TWO | {"constraint": "unit", "start": "max(0,x-0.5),0"}, "cannot be normalised"),
        ({"constraint": "unit"}, "two or more components"),
        ({"constraint": "nrom"}, "did you mean 'norm'"),
        ({"constraint": "norm", "conserve": "true"}, "cannot go with a constraint"),
    ],
)
def test_what_cannot_work_is_refused_in_a_line(change, words):
    assert_refused(run("--problem", "field", *flags("-P", {"potential": "u^4"} | change)), words)


@pytest.mark.parametrize(
    "name", ["origin", "domain", "symbol", "density", "components", "boundary_value", "constraint"]
)
@pytest.mark.parametrize(
    "field",
    [
        dict(potential="-{0}*u^4/8", length="pi", start="sin(x)*sin(y)"),
        dict(potential="-u^4/4", length="{0}*pi/2", start="sin(x)*sin(y)"),
        dict(potential="-u^4/4", length="pi", start="sin(x)*sin(y)*{0}/2", kappa="{0}-1"),
    ],
)
def test_a_name_that_a_formula_uses_stays_a_constant(name, field):
    given = {key: text.format(name) for key, text in field.items()} | {name: 2, "n": 31}
    result = solve("--problem", "field", *flags("-P", given))
    assert result["energy_integral"] == pytest.approx(3.8153778, abs=1e-6)


def test_the_recorded_parameters_repeat_the_run():
    field = dict(components="a,b", potential="a^2 + b^2 - a", symbol="k^2", n=8)
    first = solve("--problem", "field", *flags("-P", field), "--index", 0)
    recorded = first["settings"]["problem_parameters"]
    assert (recorded["kappa"], recorded["start"]) == ("0", "0,0")
    assert (
        solve("--problem", "field", *flags("-P", recorded), "--index", 0)["energy"]
        == first["energy"]
    )
