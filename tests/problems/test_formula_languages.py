"""Formulas as NumPy, MATLAB, Julia and Mathematica write them, and what those read differently."""

import math

import numpy as np
import pytest
import scipy.special
from harness import run, solve
from probe import Problem, Refusal, assert_agrees_with_differences

POINT = X, Y = 0.25, 1.5
SADDLE = X**2 - 2 * Y**2


def formula(energy, **parameters):
    return Problem("formula", energy=energy, **parameters)


def assert_value(text, expected, **parameters):
    problem = formula(text, **parameters)
    assert problem.n == 2
    assert problem.energy(POINT) == pytest.approx(expected, rel=1e-13)
    assert_agrees_with_differences(problem, np.array(POINT))


def notices(*parameters):
    words = [word for parameter in parameters for word in ("-P", parameter)]
    return run("--problem", "formula", *words, "--max-iter", "0").stderr


@pytest.mark.parametrize(
    "text",
    [
        "x.^2 - 2.*y.^2",
        "x .^ 2 .- 2 .* y .^ 2 ./ 1;",
        "x(1)^2 - 2*x(2)^2",
        "x (1)^2 - 2*x (2)^2",
        "x[0]**2 - 2*x[1]**2",
        "-2*x[1]**2 + x[0]**2",
        "x[1]^2 - 2x[2]^2",
        "x[[1]]^2 - 2 x[[2]]^2",
        "x_1^2 - 2*x_2^2",
        "x_{1}^{2} - 2x_{2}^2",
        "x₁² − 2x₂²",
        "x1^2 - 2*x(2)^2",
        "q[0]**2 - 2*q[1]**2",
        "theta[0]**2 - 2*theta[1]**2",
        "x^2\u00a0-\u20092\u202f*\u200by^2\ufeff",
        "x⋅x – 2∗y×y",
        "x²-2y⁵y⁻³",
        "x^2 - 2 y y",
        "(x - √2*y)(x + √(2)y)",
        "½(2x² − 4y²)",
        "x^2 - 2.*^0 y^2",
        "x^2 - ...\n 2*y^2",
        "x**2 \\\n - 2*y**2",
        "x^2 - 2*[y]^2",
        "V = x^2 - 2*y^2",
        "z = x^2 - 2*y^2",
        "V(x,y) = x^2 - 2*y^2",
        "V(x) = x1^2 - 2*x2^2",
        "V(y, x) = y^2 - 2*x^2",
        "E(r, θ) = r^2 - 2θ^2",
        "f[x_, y_] := x^2 - 2 y^2",
        "f[{a_, b_}] := a^2 - 2 b^2",
        "f = @(x, y) (x.^2) - 2*y.^2;",
        "@(pos) pos(1)^2 - 2*pos(2)^2",
        "lambda u, v: u**2 - 2*v**2",
        "f = lambda p: p[0]**2 - 2*p[1]**2",
        "def energy(x, y):\n    return x**2 - 2*y**2",
        "(x, y) -> x^2 - 2y^2",
        "u -> u[1]^2 - 2u[2]^2",
        "x^2 - (2*y^2 if y > x else 0)",
        "x^2 - (y <= x ? 0 : 2*y^2)",
        "x^2 - If[y ≠ x, 2 y^2, 0]",
        "x^2*(x < y) - 2*y^2*(y >= x) + (x == y)",
        "dot([1, -2], [x, y].^2)",
    ],
)
def test_spellings_of_one_saddle(text):
    assert_value(text, SADDLE)


@pytest.mark.parametrize(
    "text",
    [
        "np.sin(np.pi*x) - numpy.exp(y) + math.e",
        "np.power(x, 3) * np.square(y) + np.arctan2(x, y) + np.fabs(-x)",
        "np.maximum(x, y) * np.minimum(x, y) + max(x, y, 2) + min(3, x, y) + math.hypot(x, y, 2)",
        "np.sinc(x) + np.sinc(y) + np.sinc(x/9)",
        "math.log(y, x) + np.exp2(x) + np.floor(y)*x + np.ceil(x)*y",
        "np.where(x > y, x, y**3) + np.clip(y, 0, 1)*x + np.heaviside(x, 0.5)",
        "np.logaddexp(x, y) + scipy.special.expit(x) + scipy.special.expit(-y)",
        "np.deg2rad(x) + np.degrees(y) + np.mod(-y, 1) + (-x) % 0.7 + y // 0.4",
        "np.linalg.norm([x, y, 1]) + np.mean([x, y]) + np.prod([x, y, y])",
    ],
)
def test_numpy(text):
    names = {"np": np, "numpy": np, "math": math, "scipy": scipy, "x": X, "y": Y}
    assert_value(text, eval(text, names))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("jnp.tanh(x) + jax.numpy.cos(y) + torch.sin(x)", math.tanh(X) + math.cos(Y) + math.sin(X)),
        ("std::pow(x, 2) + Math.sin(M_PI*y)", X**2 - 1),
        ("Sin[2 Pi x] - Exp[y] + E^x", 1 - math.exp(Y) + math.exp(X)),
        ("Sqrt[y] ArcSin[x] + Abs[-x]", Y**0.5 * math.asin(X) + X),
        ("ArcTan[x, y]", math.atan2(Y, X)),
        ("atan(x, y)", math.atan2(X, Y)),
        ("Log[x, y]", math.log(Y, X)),
        ("Sinc[x] + Sinc[y]", math.sin(X) / X + math.sin(Y) / Y),
        ("1/2 x^2 y", X**2 * Y / 2),
        ("sin.(x)cos(y) + ℯ^x + 2πy", math.sin(X) * math.cos(Y) + math.exp(X) + 2 * math.pi * Y),
        ("cot(x) + sec(y) + csc(x)", 1 / math.tan(X) + 1 / math.cos(Y) + 1 / math.sin(X)),
        ("coth(x) + csch(y)", 1 / math.tanh(X) + 1 / math.sinh(Y)),
        ("acot(-x) + 2*ArcCot[y]", -math.atan(1 / X) + 2 * math.atan(1 / Y)),
        ("asec(y) + 2acsc(y) + asech(x)", math.acos(1 / Y) + 2 * math.asin(1 / Y) + math.acosh(4)),
        ("acoth(y) + acsch(x)", math.atanh(1 / Y) + math.asinh(4)),
        ("sind(120x) + cosd(40y) + tand(30y) + sinpi(2x) + cospi(2y) + abs2(y)", 2 + Y**2),
        ("exp10(4x) + UnitStep[y] + heaviside(-y) + Mod[y, 1, 2]", 13.5),
    ],
)
def test_functions(text, expected):
    assert_value(text, expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1/2x + y", "Julia reads"),
        ("1/2(x + y)", "Julia reads"),
        ("x^2y", "part of the power"),
        ("√2x", "part of the power or root"),
        ("x.^2.^y", "MATLAB reads"),
        ("@(x, y) x^2^y", "MATLAB reads"),
        ("log(x, y)", "base"),
        ("np.log(x, y)", "base"),
        ("ArcTan(x, y)", "atan2"),
        ("sinc(x)", "np.sinc"),
        ("np.max(x, 0)", "maximum"),
        ("x % 2", "mod"),
        ("1//2*x", "floor"),
        ("x ÷ 2", "floor"),
        ("(0 < x < 1)*x", "differently"),
        ("x(0)^2", "runs from 1"),
        ("x[0] + x(1)", "one way"),
        ("x[0] + x1", "one way"),
        ("x[0] + x_1", "one way"),
        ("np.sin(x[[1]])", "NumPy counts"),
        ("x[-1] + x[0]", "-P n="),
        ("x[1.5]", "whole number"),
        ("x[1, 2]", "matrices"),
        ("x[j]", "'j' is not known"),
        ("x(1 - x)", r"x\*\(...\)"),
        ("x(1) + y", "not both"),
        ("x[0] + y[0]", "no function or list 'y'"),
        ("k[1]*x^2", "-P k="),
        ("gamma(2)*x^2", "no function or list 'gamma'"),
        ("E*x^2", "-P E=VALUE"),
        ("(x - x_0)^2", "-P x_0=VALUE"),
        ("V(x) = x^2 - y^2", "those on the left"),
        ("V(x, x) = x^2", "twice"),
        ("x' = y", "rhs"),
        ("a = 1; a*x^2", "-P"),
        ("1d-3*x", "1.5e3"),
        ("1.5 e-3*x", "exponent"),
        ("sum([[x, 1], [y, 2]])", "matrices"),
        ("dot([x, y], 2)", "takes a list"),
        ("1 000*x", "operator is missing"),
        ("x1 + ... + x9", "sum"),
        ("x^2\ny^2", "operator is missing"),
        ("(0,5)*x", "point"),
        ("[x, y]", "list of 2"),
        ("sum([x -y])", "new entry"),
        ("sum([x y])", "comma"),
        ("sum([x, 1; y, 2])", "matrices"),
        ("sum([x] + [y])", "joins"),
        ("x'*x", "dot"),
        (r"\frac{x}{2}", "LaTeX"),
        ("|x|", "abs"),
        ("foo.sin(x)", "operator"),
    ],
)
def test_what_has_no_single_meaning_is_refused(text, words):
    with pytest.raises(Refusal, match=words):
        formula(text)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        (["energy=x[1]^2 - x[2]^2"], "x[1] was taken for the first"),
        (["energy=x^2^2"], "a^(b^c)"),
        (["energy=1/2 x^2"], "(a/b)*c"),
        (["energy=E^x"], "2.718"),
        (["energy=V(y, x) = x^2 - y^2"], "are y, x, in this order"),
        (["rhs=y' = x, x' = -y"], "are y, x, in this order"),
        (["energy=x^n - y^2", "n=4"], "not for the number of unknowns"),
        (["energy=e*x^2 + a", "e=5", "a=2*e"], "2.718"),
    ],
)
def test_a_reading_that_was_chosen_is_told(parameters, words):
    assert words in notices(*parameters)


@pytest.mark.parametrize(
    "text", ["x[0]**2**2", "x(1)^2", "V(x, y) = 2x*y", "1/2 Sin[x]", "x -> x[1]^2", "x^(2^2)"]
)
def test_a_plain_reading_is_not(text):
    told = notices(f"energy={text}")
    assert "was taken" not in told and "was read" not in told and "order" not in told


def test_numpy_counts_from_zero_even_if_it_skips_an_unknown():
    assert formula("np.sin(x[1])*x[2]").energy([9, X, Y]) == math.sin(X) * Y


def test_words_of_the_languages_remain_free_for_constants():
    names = ["lambda", "end", "in", "if", "np", "sum", "cot", "E", "Pi", "x_1", "def", "range"]
    constants = {name: value for value, name in enumerate(names, 2)}
    assert_value("*".join(names) + "*x*y", math.factorial(13) * X * Y, **constants)
    assert_value("exp*exp(x) + np.e*e*y", math.exp(1 + X) + 5 * math.e * Y, exp="exp(1)", e=5)


def test_constants_through_others():
    assert_value("a*x^2 - β*y^2", SADDLE, a="c/3", β="2a", c="d^2 - 1", d=2)
    assert_value("f(x, k, y) = x^2 - k (y + 0)^2", SADDLE, k=2)
    assert_value("x^n - y^2", X**4 - Y**2, n=4)
    assert_value("x1^n - x2^2", X**-0.5 - Y**2, n=-0.5)
    assert_value("e*x + a*y", 5 * X + 2 * math.e * Y, e=5, a="2*e")
    assert_value("c0*x*y", 199 * X * Y, c199=0, **{f"c{i}": f"c{i + 1} + 1" for i in range(199)})


@pytest.mark.parametrize(
    ("constants", "words"),
    [
        ({"a": "b", "b": "2*c", "c": "b + 1"}, "cycle, b -> c -> b"),
        ({"a": "a"}, "cycle, a -> a"),
        ({"a": "x"}, "only constants"),
        ({"a": "1,5"}, "point"),
        ({"a": 1, "c": "2*b", "b": 1}, "'c' is neither"),
        ({"a": "c0"} | {f"c{i}": f"c{i + 1}" for i in range(300)}, "more than 200 deep"),
    ],
)
def test_faulty_constants(constants, words):
    with pytest.raises(Refusal, match=words):
        formula("a*x^2", **constants)


@pytest.mark.parametrize(
    "rhs",
    [
        "[y, -x^3]",
        "[y; -x.^3];",
        "{y, -x^3}",
        "(y, -x**3)",
        "np.array([x[1], -x[0]**3])",
        "lambda t, y: [y[1], -y[0]**3]",
        "@(t, y) [y(2); -y(1)^3]",
        "(u, p, t) -> [u[2], -u[1]^3]",
        "f(t, a, b) = b, -a^3",
        "x' = y, y' = -x^3",
        "dy/dt = x; dx/dt = -y^3",
        "dq/dt = p\ndp/dt = -q^3",
    ],
)
def test_systems(rhs):
    assert (-Problem("formula", rhs=rhs).gradient(POINT)).tolist() == [Y, -(X**3)]


@pytest.mark.parametrize(
    ("rhs", "words"),
    [("@(t, x) t*x", "time"), ("y = x, x = -y", "on the left"), ("x' = y, -x", "comma")],
)
def test_faulty_systems(rhs, words):
    with pytest.raises(Refusal, match=words):
        Problem("formula", rhs=rhs)


def field(**parameters):
    return Problem("field", **{"potential": 0, "n": 3, "length": 4} | parameters)


@pytest.mark.parametrize(
    "start",
    [
        "@(x, y) sin(pi*x/4).*y.^2",
        "lambda x: np.sin(np.pi*x[0]/4)*x[1]**2",
        "u0[x_, y_] := Sin[Pi x/4] y^2",
        "u = sinpi(x(1)/4)x(2)²;",
        "sum(sin(k*π*x/4)*y^2*(k == 1) for k in 1:3)",
    ],
)
def test_the_start_of_a_field(start):
    y, x = np.mgrid[1:4, 1:4]
    assert field(start=start).start() == pytest.approx((np.sin(np.pi * x / 4) * y**2).ravel())


def test_the_other_formulas_of_a_field():
    one_point = {"n": 1, "boundary": "neumann", "length": "[2a, a]", "a": 1}
    pair = field(
        potential="W(q) = c (q[0]^2 - q[1])", components="q1,q2", c="1/(4ε^2)", ε=0.1, **one_point
    )
    assert pair.energy([3, 4]) == pytest.approx(125)
    assert field(potential="c*u^2", c="1/kappa", kappa="a/2", **one_point).energy(3) == 18
    assert field(domain="(x-2)² + (y-2)² < 1.5").n == 5
    spins = Problem("spins", n=2, start="{0, Sin[Pi/2], 0}")
    assert spins.start().tolist() == [0, 1, 0] * 4


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"kappa": "c", "c": "1/kappa"}, "cycle"),
        ({"potential": "u^n"}, "another name"),
        ({"potential": "u(x)^2"}, "no function"),
        ({"potential": "norm(x)*u"}, "takes a list"),
        ({"start": "x[0] + x[2]"}, "no z"),
        ({"domain": "y = x"}, "equation"),
        ({"boundry": "periodic"}, "did you mean 'boundary'"),
    ],
)
def test_faulty_fields(parameters, words):
    with pytest.raises(Refusal, match=words):
        field(**parameters)


def test_a_potential_in_the_coordinate_alone_is_told():
    done = run("--problem", "field", "-P", "potential=@(x) (1-x.^2).^2", "-P", "n=4")
    assert "not with u" in done.stderr


def test_a_pasted_formula_runs_again_from_its_stored_settings(tmp_path):
    text = "f = @(x) (x(1)²\u00a0- α).^2 + ...\n    x(2).^2;"
    first = solve("--problem", "formula", "-P", f"energy={text}", "-P", "α=2", "--out", tmp_path)
    again = solve("--config", tmp_path / "settings.ini")
    assert first["eigenvalues"] == pytest.approx([-8, 2]) == again["eigenvalues"]
