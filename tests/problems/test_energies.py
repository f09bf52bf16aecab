"""The nine published energies against the oracle and against differences."""

import energies
import numpy as np
import pytest
from probe import (
    Problem,
    Refusal,
    assert_agrees_with_differences,
    assert_close,
    assert_equals_oracle,
)

NAMES = (
    "allen_cahn lane_emden semilinear_1d quadratic butterfly muller_brown rosenbrock "
    "bistable_chain optimal_control"
).split()
NOISY = {"allen_cahn", "rosenbrock", "bistable_chain"}
CASES = [(name, {}) for name in NAMES] + [
    ("allen_cahn", {"n": 2, "dim": 3}),
    ("allen_cahn", {"n": 1025, "dim": 1, "xi": 0.2}),
    ("allen_cahn", {"n": 27, "dim": 3, "xi": 0.1}),
    ("lane_emden", {"n": 1, "p": 2}),
    ("lane_emden", {"n": 23, "p": 6}),
    ("semilinear_1d", {"n": 513}),
    ("quadratic", {"n": 1}),
    ("butterfly", {"c": 2}),
    ("muller_brown", {"bump": 0}),
    ("rosenbrock", {"n": 7}),
    ("bistable_chain", {"n": 1}),
    ("bistable_chain", {"n": 9, "stiffness": 30, "coupling": 0.5}),
    ("optimal_control", {"n": 600, "penalty": 0.1}),
]


@pytest.mark.parametrize(("name", "parameters"), CASES, ids=str)
def test_a_plugin_is_the_oracles_energy(name, parameters):
    problem, oracle = Problem(name, **parameters), getattr(energies, name)(**parameters)
    assert (problem.n, problem.index) == (oracle.start.size, oracle.index)
    assert problem.weight == pytest.approx(oracle.weight, rel=1e-15)
    assert problem.block == (2 if name == "bistable_chain" else 0)
    assert problem.has_product == problem.has_sparse_hessian == (name != "optimal_control")
    if name not in NOISY:
        assert_close(problem.start(), oracle.start)
    for seed in range(3):
        x = oracle.start + 0.3 * np.random.default_rng(seed + 10).standard_normal(problem.n)
        assert_equals_oracle(problem, oracle, x)
        assert_agrees_with_differences(problem, x)


def test_noisy_starts():
    noise = Problem("allen_cahn").start(3) - energies.allen_cahn().start
    assert noise.std() == pytest.approx(0.05, rel=0.05) and abs(noise.mean()) < 0.003
    assert np.linalg.norm(Problem("rosenbrock").start(3) - 1) == pytest.approx(0.1)
    wells = np.sign(energies.bistable_chain().start)
    assert (Problem("bistable_chain").start(3) - wells).std() == pytest.approx(0.1, rel=0.3)
    for problem in map(Problem, NOISY):
        assert (problem.start(1) == problem.start(1)).all()
        assert (problem.start(1) != problem.start(2)).all()


def test_a_large_control_still_has_its_gradient():
    problem = Problem("optimal_control", n=20, penalty=0)
    assert_agrees_with_differences(problem, np.linspace(900, 1000, 20))


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("allen_cahn", {"n": 41, "dim": 3}),
        ("field", {"potential": "sin(x*u)+y*u^4", "n": 300, "start": "noise", "conserve": "true"}),
    ],
)
def test_threads_change_no_bit(name, parameters):
    def answers(threads):
        problem = Problem(name, threads, **parameters)
        x = problem.start()
        problem.linearize(x)
        parts = x, problem.energy(x), problem.gradient(x), problem.product(x)
        return np.hstack([*parts, problem.hessian(x).data])

    assert np.array_equal(answers(1), answers(3))


def test_a_million_terms_are_summed_to_rounding():
    problem = Problem("allen_cahn", n=1000, xi=0.5)
    u = np.full(problem.n, 0.3)
    assert problem.energy(u) == pytest.approx(1e6 * (0.3 * 0.3 - 1) ** 2, rel=1e-15)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [(name, {"n": 10**13}) for name in NAMES if name not in ("butterfly", "muller_brown")]
    + [
        ("allen_cahn", {"n": 2**22, "dim": 3}),  # 2^66 is 0 in 64 bits.
        ("field", {"potential": "u^4", "n": 10**9, "dim": 3}),
        ("formula", {"energy": "x^2", "n": 10**13}),
    ],
    ids=str,
)
def test_too_many_unknowns_are_refused_with_the_figure(name, parameters):
    with pytest.raises(Refusal, match=r"unknowns need about \S+ GB .* lower n"):
        Problem(name, **parameters)
