"""The formula problem: what formulas mean, their derivatives, and their mistakes."""

import math
import random

import energies
import numpy as np
import pytest
from harness import run, solve
from probe import Problem, Refusal, assert_agrees_with_differences, assert_equals_oracle

UNARY = (
    "sqrt cbrt exp expm1 log ln log1p log2 log10 sin cos tan asin acos atan arcsin arccos "
    "arctan sinh cosh tanh asinh acosh atanh arcsinh arccosh arctanh sech erf erfc abs"
).split()
PYTHON = vars(np) | vars(math) | {"ln": math.log, "sech": lambda a: 1 / math.cosh(a)}
PYTHON |= {"abs": abs, "min": min, "max": max}


def formula(energy, **parameters):
    return Problem("formula", energy=energy, **parameters)


def assert_means_what_python_means(text, point):
    problem, x = formula(text, n=3), np.array(point, float)
    expected = eval(text.replace("^", "**"), PYTHON | dict(zip("xyz", point, strict=True)))
    assert problem.energy(x) == pytest.approx(expected, rel=1e-11)
    assert_agrees_with_differences(problem, x, np.array([0.3, -0.2, 0.25]))
    field = Problem(
        "field",
        potential=text.replace("z", "u"),
        n=1,
        boundary="neumann",
        length=f"{2 * x[0]},{2 * x[1]}",
    )
    assert field.energy(x[2]) == pytest.approx(expected, rel=1e-11)
    assert field.gradient(x[2])[0] == pytest.approx(problem.gradient(x)[2], rel=1e-9)
    assert field.hessian(x[2])[0, 0] == pytest.approx(problem.hessian(x)[2, 2], rel=1e-9)


@pytest.mark.parametrize(
    "text",
    [f"{name}(x*z + {1 if 'cosh' in name else 0}*y + y/9)" for name in UNARY]
    + [f"{name}(x*z, y^2) * {name}(y, z)" for name in ("pow", "min", "max", "hypot", "atan2")]
    + [
        "-x^2 + 2^3^2*y",
        "2^-x^2",
        "x**-3 * -y",
        "x/y/z - x - -y - z",
        "x^y^z",
        "sign(x-y)*z^2",
        "1e-1*x^2 + .5*y^2 + 2.*z^2 + 1E+1*e*pi",
        "(x-2)^101 + (y-2)^-7",
        "z^2.5 + z^0.5 + z^0",
        "((z+1)+2)*3*z + (z*z+1)*(z*z+1)",
        "1/z + 2^z + max(1, z)",
    ],
)
def test_values_and_derivatives(text):
    assert_means_what_python_means(text, (0.7, 1.3, 0.4))


def test_random_formulas():
    rng = random.Random(0)
    forms = ["({}+{})", "({}-{})", "{}*{}", "{}/(2+({})^2)", "-({})^2", "sin({})", "tanh({})^3"]

    def grow(depth):
        if depth == 0 or rng.random() < 0.1:
            return rng.choice(["x", "y", "z", "z", "2", "0.5", "1", "0", "(-1)"])
        return rng.choice(forms).format(grow(depth - 1), grow(depth - 1))

    for _ in range(300):
        assert_means_what_python_means(f"{grow(5)} + exp(x*y*z)", (0.7, 0.9, -0.4))


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("x^2", 0, (0, 0, 2)),
        ("x^1 + x^0", 0, (1, 1, 0)),
        ("x^3", -2, (-8, 12, -12)),
        ("pow(x, 6/2)", -2, (-8, 12, -12)),
        ("x^-1", -2, (-0.5, -0.25, -0.25)),
        ("x^101", -1, (-1, 101, -10100)),
        ("x^100 + x^2.5", 0, (0, 0, 0)),
        ("abs(x)^2", 0, (0, 0, 2)),
        ("max(0, x)^1.5", -1, (0, 0, 0)),
        ("where(x > 0, sqrt(x), x^2)", -1, (1, -2, 2)),
        ("where(x > 0, sqrt(x), log(-x))", 4, (2, 0.25, -1 / 32)),
        ("softplus(x)", 0, (math.log1p(1), 0.5, 0.25)),
        ("sigmoid(x)", 0, (0.5, 0.25, 0)),
        ("sigmoid(x) + softplus(x)", -1000, (0, 0, 0)),
        ("Sinc[x]", 0, (1, 0, -1 / 3)),
        ("(1 − x²)² × 3·π/π", 2, (27, 72, 132)),
    ],
)
def test_exact_values(text, x, expected):
    problem = formula(text)
    problem.linearize(x)
    assert (problem.energy(x), problem.gradient(x)[0], problem.product(1)[0]) == expected
    assert problem.hessian(x)[0, 0] == expected[2]


def test_thousands_of_terms_stay_sparse():
    n = 5000
    terms = [f"100*(x{i + 1}-x{i}^2)^2+(1-x{i})^2" for i in range(1, n)]
    terms += [f"{'s*' if i <= 5 else ''}atan(x{i}-1)^2" for i in range(1, n + 1)]
    problem, oracle = formula("+".join(terms), s=-5e4), energies.rosenbrock(n)
    assert_equals_oracle(problem, oracle, oracle.start + 0.2)
    assert problem.hessian(oracle.start).nnz == 3 * n - 2


@pytest.mark.parametrize("joint", "+*")
def test_a_large_dense_hessian_is_offered_as_products_only(joint):
    n = 20000
    problem = formula("(" + joint.join(f"x{i + 1}" for i in range(n)) + ")^2")
    assert not problem.has_sparse_hessian
    problem.linearize(np.ones(n))
    assert (problem.product(np.ones(n)) == (2 * n if joint == "+" else 4 * n - 2)).all()


def test_unknowns_and_constants():
    assert [formula(text).n for text in ("x", "z", "x2*x10")] == [1, 3, 10]
    problem = formula("a*(x2-x0)^2 + e", n=3, a="pi/2", e=5, x0=1)
    assert problem.energy([9, 3, 9]) == pytest.approx(2 * math.pi + 5)
    assert problem.zero_modes([1, 2, 3]).tolist() == [[1, 0, 0], [0, 0, 1]]
    assert problem.index == 1
    assert formula("x*y", n=50).most_modes == 48


@pytest.mark.parametrize(
    ("text", "x"),
    [("log(x)", -1), ("sqrt(x)", 0), ("1/x", 0), ("x^1.5", -1), ("exp(x)", 1e3), ("sqrt(x)^2", -1)],
)
def test_a_value_that_is_not_finite_is_outside_the_domain(text, x):
    for problem in (
        formula(text),
        Problem(
            "field", potential=text.replace("(x", "(u").replace("x^", "u^").replace("/x", "/u"), n=1
        ),
    ):
        with pytest.raises(Refusal, match="outside the domain"):
            problem.gradient(x)


@pytest.mark.parametrize(
    ("power", "curvature"),
    [
        ("({0}^2+{1}^2)^1.5", 0),
        ("({0}^2+{1}^2)^1.1", 0),
        ("sqrt({0}^2+{1}^2)^3", 0),
        ("sqrt({0}^2+{1}^2)^2", 2),
        ("hypot({0}, {1})^2.5", 0),
        ("norm([{0}, {1}])^2", 2),
    ],
)
def test_a_power_of_the_radius_at_its_centre(power, curvature):
    text, centre = "{0}*{1} + " + power, np.zeros(2)
    field = Problem(
        "field", potential=text.format(*"pq"), components="p,q", n=1, boundary="neumann"
    )
    for problem in formula(text.format(*"xy")), field:
        assert problem.gradient(centre).tolist() == [0, 0]
        assert problem.hessian(centre).toarray().tolist() == [[curvature, 1], [1, curvature]]
        problem.linearize(centre)
        assert problem.product([1, 0]).tolist() == [curvature, 1]
        assert_agrees_with_differences(problem, np.array([0.3, -0.4]))


@pytest.mark.parametrize(
    "problem",
    [
        ("formula", "-P", "energy=abs(x)^1.5 - y^2", "--x0", "0,0"),
        ("field", "-P", "potential=abs(u)^1.5", "-P", "n=8"),
    ],
)
def test_a_start_with_an_infinite_curvature_is_refused(problem):
    done = run("--problem", *problem)
    assert done.returncode == 2 and "start" in done.stderr and "no finite" in done.stderr


@pytest.mark.parametrize("text", ["x*y", "log(x)+log(-x+5)", "1/(x-y)", "log(x)*log(-y)"])
def test_its_own_start_is_in_the_domain(text):
    problem = formula(text)
    assert np.isfinite(problem.gradient(problem.start())).all()


@pytest.mark.parametrize(
    ("marked", "words"),
    [
        ("x^2 + y @2", "write *"),
        ("x*@(y+1", "never closed"),
        ("x+y@)", "closes nothing"),
        ("x + @", "ends"),
        ("x * @* y", "should come here"),
        ("x + @sinn(y)", "did you mean 'sin'"),
        ("x + @sin y", "sin(...)"),
        ("x + @atan2(y)", "2 arguments"),
        ("x² − @q", "-P q=VALUE"),
        ("x + @x1", "not both"),
        ("@x99999999999999999999", "cannot exceed"),
        ("0@,5*x", "point"),
        ("x + y @= 1", "on the left"),
        ("x@/(1-1)", "zero"),
        ("x + @log(-1)", "no finite value"),
        ("x*@1e999", "range"),
        ("x+" * 100 + "@$" + "+x" * 100, "character 201"),
        ("(" * 201 + "@" + "(" * 10**5, "nested more than 200"),
        ("-" * 201 + "@-x", "nested more than 200"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_has_a_caret_under_it(marked, words):
    before, after = marked.split("@")
    with pytest.raises(Refusal) as refusal:
        formula(before + after)
    reason, excerpt, caret = str(refusal.value).split("\n")
    assert words in reason and caret.strip() == "^"
    assert excerpt[: len(caret) - 1].endswith(before[-20:])
    assert excerpt[len(caret) - 1 :].startswith(after[:20])


@pytest.mark.parametrize(
    ("energy", "parameters", "words"),
    [
        ("alpha*x", {"alpah": 1}, "did you mean 'alpah'"),
        ("alpha*x", {"alpha": 1, "alpah": 1}, "'alpah' is neither .* did you mean 'alpha'"),
        ("x", {"N": 2}, "did you mean 'n'"),
        ("a*x", {"a": "two"}, "the constant a"),
        ("x5", {"n": 2}, "n is 2 but energy names x5"),
        ("x", {"n": 1.5}, "number of unknowns, and must be an integer"),
        ("2+pi", {}, "does not vary"),
        ("x+" * 500000 + "x", {}, "1000001 characters long and the limit is 1000000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_other_refusals(energy, parameters, words):
    with pytest.raises(Refusal, match=words):
        formula(energy, **parameters)


def test_on_the_command_line():
    result = solve("--problem", "formula", "-P", "energy=(x^2-a)^2 + y^2", "-P", "a=2")
    assert (result["status"], result["index"]) == ("converged", 1)
    assert result["eigenvalues"] == pytest.approx([-8, 2])
    done = run("--problem", "formula", "-P", "energy=x^2 + 1/2y")
    assert done.returncode == 2
    assert done.stderr.splitlines()[1:] == ["    x^2 + 1/2y", "             ^"]
