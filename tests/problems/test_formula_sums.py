"""Sums over an index, and formulas on whole lists."""

import itertools

import energies
import numpy as np
import pytest
import scipy.optimize
from harness import solve
from probe import Problem, Refusal, assert_close, assert_equals_oracle


def formula(energy, **parameters):
    return Problem("formula", energy=energy, **parameters)


def point(n):
    return np.random.default_rng(0).standard_normal(n)


@pytest.mark.parametrize(
    "text",
    [
        "sum(100*(x(i+1) - x(i)^2)^2 + (1 - x(i))^2, i, 1, n-1)",
        "sum(i, 1, n-1, 100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2)",
        "sum(100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2, i, 0, n-2)",
        "sum(100*(x_{i+1} - x_i^2)^2 + (1 - x_i)^2, i = 1..n-1)",
        "sum(i = 1:n-1, 100(x_{i+1} - xᵢ²)² + (1 - xᵢ)²)",
        "sum(100*(x[i+1] - x[i]**2)**2 + (1 - x[i])**2 for i in range(n-1))",
        "lambda v: sum([100*(v[i] - v[i-1]**2)**2 + (1 - v[i-1])**2 for i in range(1, len(v))])",
        "np.sum(100*(x[1:] - x[:-1]**2)**2 + (1 - x[:-1])**2)",
        "(100*(x[1:n] - x[0:n-1]**2)**2 + (1 - x[:-1])**2).sum()",
        "sum(100*(x(2:end) - x(1:end-1).^2).^2 + (1 - x(1:end-1)).^2)",
        "sum(100(x[i+1] - x[i]^2)^2 + (1 - x[i])^2 for i in 1:length(x)-1)",
        "sum(i -> 100(x[i+1] - x[i]^2)^2, 1:n-1) + sum((1 .- x[begin:end-1]).^2)",
        "Sum[100 (x[[i + 1]] - x[[i]]^2)^2 + (1 - x[[i]])^2, {i, n - 1}]",
        "Total[100 (x[[2;;n]] - x[[1;;n-1]]^2)^2] + Total[Table[(1 - x[[i]])^2, {i, 1, n-1}]]",
        "Sum(100*(x[i+1] - x[i]**2)**2 + (1 - x[i])**2, (i, 0, n-2))",
        "∑((i < n ? 100(x[i+1] - x[i]^2)^2 + (1 - x[i])^2 : 0) for i ∈ eachindex(x))",
    ],
)
def test_rosenbrock_in_each_language(text):
    n = 30
    problem, x = formula(text, n=n), point(n)
    assert problem.n == n
    assert problem.energy(x) == pytest.approx(scipy.optimize.rosen(x), rel=1e-13)
    assert_close(problem.gradient(x), scipy.optimize.rosen_der(x))
    assert_close(problem.hessian(x).toarray(), scipy.optimize.rosen_hess(x))
    assert problem.hessian(x).nnz == 3 * n - 2


@pytest.mark.parametrize(
    "text",
    [
        "np.sum(x[::2]**2) + np.prod(x[1::2]) + x[-1]*x[0]",
        "np.dot(x, x[::-1]) + x[-2:0:-2] @ x[5:99]",
        "np.sum(np.roll(x, 2)*x**2) + np.sum(np.diff(x)**4) + np.max(x) - np.min(x)*np.mean(x)",
        "np.sum(np.diff(np.concatenate(([0], x, [1])))**2) + np.linalg.norm(x)",
        "sum(np.cos(x[i] - x[i-1]) + x[i]*x[(i+3) % n] for i in range(n))",
        "sum(1/(x[i] - x[j])**2 for i in range(n) for j in range(n) if j != i)",
        "sum(x[i]*x[j]**2 for i in range(n-1, -1, -2) for j in range(i))",
        "sum(t**4 for t in x) + np.sum(np.arange(n)*np.where(x > 0, x, x**2))",
        "x @ x",
    ],
)
def test_lists_mean_what_numpy_means(text):
    x = point(8)
    assert formula(text, n=8).energy(x) == pytest.approx(eval(text, {"np": np, "x": x, "n": 8}))


@pytest.mark.parametrize(
    "text",
    [
        "sum(x[i]*x[j] for i in 1:n, j in i+1:n)",
        "Sum[x[[i]] x[[j]], {i, 1, n}, {j, n, i + 1, -1}]",
        "Sum(x(i)*x(j), (j, i+1, n), (i, 1, n))",
        "sum(x(i)*sum(x(i+1:end)), i, 1, n)",
        "(sum(x)^2 - sum(x(:).^2))/2",
    ],
)
def test_sums_over_pairs(text):
    x = point(6)
    expected = sum(a * b for a, b in itertools.combinations(x, 2))
    assert formula(text, n=6).energy(x) == pytest.approx(expected)


def test_a_long_sum_stays_sparse():
    n = 20000
    text = (
        "sum(100*(x(i+1) - x(i)^2)^2 + (1 - x(i))^2, i, 1, n-1)"
        "+ sum(where(i <= 5, s, 1)*atan(x(i) - 1)^2, i, 1, n)"
    )
    problem, oracle = formula(text, n=n, s=-5e4), energies.rosenbrock(n)
    assert_equals_oracle(problem, oracle, oracle.start + 0.2)
    assert problem.hessian(oracle.start).nnz == 3 * n - 2


def test_the_spectrum_of_a_chain():
    """With fixed ends, the Hessian at 0 has the eigenvalues 4 sin^2(k pi/(2n + 2))/h^2 - a."""
    n, a = 1000, 50
    energy = "energy=sum(diff([0; x; 0]).^2)/(2*h^2) + sum(x.^4/4 - a*x.^2/2)"
    parameters = ("-P", energy, "-P", f"n={n}", "-P", f"a={a}", "-P", "h=1/(n+1)")
    result = solve("--problem", "formula", *parameters, "--index", 2)
    assert (result["status"], result["unknowns"], result["index"]) == ("converged", n, 2)
    exact = (2 * (n + 1) * np.sin(np.arange(1, 4) * np.pi / (2 * n + 2))) ** 2 - a
    assert result["eigenvalues"][:3] == pytest.approx(exact, rel=1e-4)


def test_lists_of_constants():
    lists = {
        "A": "[-200, -100, -170, 15]",
        "a": "[-1, -1, -6.5, 0.7]",
        "b": "{0, 0, 11, 0.6}",
        "c": "[-10; -10; -6.5; 0.7]",
        "X": "np.array([1, 0, -0.5, -1])",
        "Y": "[0, 1, 3, 2]/2",
    }
    term = "A#*exp(a#*(x - X#)^2 + b#*(x - X#)*(y - Y#) + c#*(y - Y#)^2)"
    saddle = [-0.822002, 0.624313]  # Müller and Brown's first, where the energy is -40.665.
    for index, loop in ("", ""), ("(k)", ", k, 1, 4"), ("[k]", " for k in range(4)"):
        problem = formula(f"sum({term.replace('#', index)}{loop})", **lists)
        assert problem.energy(saddle) == pytest.approx(-40.665, abs=1e-3)


def test_the_number_of_unknowns():
    assert formula("sum(x(i)^2, i, 1, N)", N=7).n == 7
    assert formula("sum(x(i)^2, i, 1, n-1)", n=7).n == 7
    assert formula("sum(x^k, k, 1, n)", n=3).energy(2) == 14
    assert formula("x(1)^2 + sum(c*x(i), i, 2, n)", n=1, c=3).energy(2) == 4


def test_a_system_on_a_ring():
    x = point(40)
    lorenz_96 = (np.roll(x, -1) - np.roll(x, 2)) * np.roll(x, 1) - x + 8
    for rhs in (
        "[(x[(i+1) % n] - x[i-2])*x[i-1] - x[i] + 8 for i in range(n)]",
        "(x(mod1(i+1, n)) - x(mod1(i-2, n)))*x(mod1(i-1, n)) - x(i) + 8 for i in 1:n",
        "(circshift(x, -1) - circshift(x, 2)).*circshift(x, 1) - x + 8",
    ):
        assert_close(-Problem("formula", rhs=rhs, n=40).gradient(x), lorenz_96)


@pytest.mark.parametrize(
    ("text", "n", "words"),
    [
        ("sum(x(i+1) - x(i), i, 1, n)", 5, "index is 6, but here x runs from 1 to 5"),
        ("sum(x[i] for i in range(1, n+1))", 5, "index is 5, but here x runs from 0 to 4"),
        ("sum(x[i] - x[i-1] for i in 1:n)", 5, "runs from 0 to 4"),
        ("sum(x[1:n-1]^2)", 5, "Python leaves out"),
        ("sum(x[i] for i in range(1, length(x)))", 5, "Julia's does not"),
        ("sum(x(i)*x, i, 1, n)", 5, "list of 5 for each i"),
        ("sum(x(1:3).*x(1:2))", 5, "3 and 2 entries"),
        ("sum(x(i), i, 1, n/2)", 5, "2.5, and must be a whole number"),
        ("sum(x(i) for i in 1:0:n)", 5, "step"),
        ("sum(x(i) for i in n)", 5, "runs over a list"),
        ("sum(x(i) for i in 1:n if x(i) > 0)", 5, "cannot depend"),
        ("sum(x(i), i)", 5, "write sum"),
        ("sum(x[i]^2)", 5, "'i' is not known"),
        ("sum(x(1))", 5, "takes a list"),
        ("x(i)^2 for i in 1:n", 5, "write sum"),
        ("sum(x.^2)", None, "-P n="),
        ("sum(x(i)^2, i, 1, n)", None, "-P n="),
        ("sum(x.^2)", 10**12, "operations"),
        ("sum(x(i), i, 1, 1e12)", None, "operations"),
        ("sum(x(i), i, 1, 1e300)", None, "15 digits"),
        ("sum(x*i*j*k for i in 1:1000, j in 1:1000, k in 1:1000)", None, "operations"),
        ("sum(" * 300 + "x" + ", i, 1, 2)" * 300, None, "nested"),
        ("sum(x" + " for i in 1:2" * 5000 + ")", None, "at most 8"),
        ("x if x > 0 else " * 5000 + "x", None, "nested"),
        ("√" * 5000 + "x", None, "nested"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faulty_sums(text, n, words):
    with pytest.raises(Refusal, match=words):
        formula(text, **({} if n is None else {"n": n}))
