"""find_saddle and landscape, on functions and on plugins."""

import collections
import importlib.util
import pickle
import re
import signal
import threading
import time

import numpy as np
import phisd
import pytest
from harness import DATA, ROOT
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

N = 30
# The sum of (x[i+1] - x[i])^2 / 2 - 0.01 x[i]^2 + x[i]^4 / 4, with fixed ends: index 1 at 0.
LAPLACIAN = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (N, N), format="csr")
LOWEST = 2 - 2 * np.cos(np.pi * np.array([1, 2]) / (N + 1)) - 0.02
START = 0.02 * np.cos(np.arange(N))


def gradient(x):
    return LAPLACIAN @ x - 0.02 * x + x**3


def hessian(x):
    return LAPLACIAN + sparse.diags(3 * x**2 - 0.02)


def well(x):
    return np.array([4 * x[0] * (x[0] ** 2 - 1), 2 * x[1]])


def assert_chain_saddle(result):
    assert result.success, result.message
    assert result.index == 1
    assert np.abs(result.x).max() < 1e-3
    assert result.eigenvalues == pytest.approx(LOWEST, rel=1e-3)


def test_result_reads_like_scipys():
    result = phisd.find_saddle(well, [0.3, 0.4], energy=lambda x: (x[0] ** 2 - 1) ** 2 + x[1] ** 2)
    assert (result.success, result.status, result["index"]) == (True, "converged", 1)
    assert result.x == pytest.approx([0, 0], abs=1e-6)
    assert result.fun == result.energy == pytest.approx(1)
    assert result.eigenvalues == pytest.approx([-4, 2], rel=1e-5)
    assert np.abs(result.modes) == pytest.approx(np.eye(2), abs=1e-5)
    assert result.nit == result.steps == len(result.history) - 1
    assert pickle.loads(pickle.dumps(result)).message in repr(result)


@pytest.mark.parametrize("precond", ["auto", "cholmod_shift", None])
@pytest.mark.parametrize(
    "form",
    [None, sparse.coo_array, lambda h: h.toarray(), aslinearoperator],
    ids=["none", "sparse", "dense", "operator"],
)
def test_every_form_of_hessian(form, precond):
    given = form and (lambda x: form(hessian(x)))
    result = phisd.find_saddle(gradient, START, hessian=given, precond=precond)
    assert_chain_saddle(result)
    assert (result.njev > 2 * result.counts["hessian_products"]) == (form is None)


def test_every_form_of_metric():
    inverse = np.linalg.inv(LAPLACIAN.toarray())
    operator = LinearOperator((N, N), inverse.dot, dtype=float)
    plain = phisd.find_saddle(gradient, START, hessian=hessian, precond="identity")
    for precond in (LAPLACIAN, LAPLACIAN.toarray(), inverse.dot, operator):
        result = phisd.find_saddle(gradient, START, hessian=hessian, precond=precond)
        assert_chain_saddle(result)
        assert 0 < result.counts["metric_solves"] < plain.counts["metric_solves"]


def test_classic_method_applies_a_matrix():
    options = dict(method="classic", eta=0.5, tau=0.1, precond=LAPLACIAN)
    assert_chain_saddle(phisd.find_saddle(gradient, START, hessian=hessian, **options))


def test_states_keep_their_shape_and_belong_to_the_user():
    signs = np.array([[-1, 2, 3], [4, 5, 6]])

    def in_place(x):
        x *= signs
        return x.astype(np.float32)

    start = np.asfortranarray(np.ones((2, 3)))
    result = phisd.find_saddle(in_place, start, precond=lambda b: b / abs(signs))
    assert result.success and result.x.shape == (2, 3) and result.modes.shape == (2, 2, 3)
    assert abs(result.modes[0, 0, 0]) == pytest.approx(1)
    assert (start == 1).all()


def test_declared_zero_modes():
    def ring(x):
        return np.append(4 * (x[0] ** 2 + x[1] ** 2 - 4) * x[:2], -6 * x[2])

    result = phisd.find_saddle(ring, [1.5, 1, 0.2], zero_modes=lambda x: [-x[1], x[0], 0])
    assert (result.success, result.index, result.zero_modes) == (True, 1, 1)


def test_plugins_by_name():
    result = phisd.find_saddle(
        "allen_cahn", DATA / "starts/allen_cahn.npy", precond="cholmod_shift"
    )
    assert result.success and result.energy == pytest.approx(85075.69465, abs=1e-4)
    small = phisd.find_saddle("lane_emden", parameters={"n": 12})
    assert small.success and small.x.shape == (12, 12) and small.energy_integral > 0


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (dict(gradient="allen_chan", x0=None), ValueError, "allen_cahn"),
        (dict(gradient="allen_cahn", x0=None, parameters={"xii": 1}), ValueError, "'xi'"),
        (dict(gradient="allen_cahn", energy=sum), ValueError, "energy belongs"),
        (dict(gradient=lambda x: x[:1]), ValueError, "gradient must have 2"),
        (dict(gradient=lambda x: None), TypeError, "not None"),
        (dict(gradient=lambda x: 1j * x), TypeError, "complex"),
        (dict(x0=None), ValueError, "needs x0"),
        (dict(x0=[0, np.nan]), ValueError, "NaN"),
        (dict(index=3), ValueError, "index 3"),
        (dict(index=1.5), TypeError, "index"),
        (dict(tol=0), ValueError, "tolerance"),
        (dict(hessian=np.eye(3)), ValueError, "Hessian must have"),
        (dict(hessian=[[1, 1], [0, 1]]), ValueError, "symmetric"),
        (dict(precond=np.diag([1, -1])), ValueError, "positive definite"),
        (dict(precond=sparse.csr_array([[1, 2], [2, 1]])), ValueError, "positive definite"),
        (dict(precond=np.eye(3)), ValueError, "3 rows"),
        (dict(precond="exp"), ValueError, "phisd.atoms"),
        (dict(method="newton"), ValueError, "classic"),
    ],
)
def test_bad_arguments(arguments, error, words):
    with pytest.raises(error, match=words):
        phisd.find_saddle(**dict(gradient=well, x0=[0.3, 0.4]) | arguments)


class Mine(Exception):
    pass


@pytest.mark.parametrize("search", [phisd.find_saddle, phisd.landscape])
@pytest.mark.parametrize("fatal_call", [1, 2, 3, 20, 60])
def test_exceptions_come_through_even_from_inside_a_metric_plugin(search, fatal_call):
    calls = 0

    def failing(x):
        nonlocal calls
        calls += 1
        if calls == fatal_call:
            raise Mine
        return gradient(x)

    with pytest.raises(Mine):
        search(failing, START, precond="cholmod_shift")
    assert calls == fatal_call


def test_callback_can_stop_the_search():
    seen = []

    def callback(step):
        seen.append(step.step)
        assert step.gradient == pytest.approx(well(step.x))
        if step.step == 1:
            raise StopIteration

    result = phisd.find_saddle(well, [0.3, 0.4], callback=callback)
    assert (result.success, result.status, seen) == (False, "interrupted", [0, 1])


def test_ctrl_c_from_a_thread_that_needs_the_gil():
    def interrupt():
        time.sleep(0.2)
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    endless = dict(method="classic", eta=1e-12, tau=1e-9, max_iter=10**9, precond="identity")
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        phisd.find_saddle("allen_cahn", parameters={"n": 30}, **endless)
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("threads", [1, 2])
def test_landscape_of_two_double_wells(threads):
    depths = np.array([1, 2])
    found = phisd.landscape(
        lambda x: 4 * depths * x * (x**2 - 1),
        [0, 0],
        index=2,
        energy=lambda x: depths @ (x**2 - 1) ** 2,
        threads=threads,
    )
    assert found.success
    assert collections.Counter(point.index for point in found.points) == {2: 1, 1: 4, 0: 4}
    assert sorted(round(t["barriers"][0], 6) for t in found.transitions) == [1, 1, 2, 2]


def test_landscape_up_to_a_symmetry():
    def mirror(a, b):
        return np.linalg.norm(abs(a) - abs(b))

    found = phisd.landscape(well, [0.3, 0.4], distance=mirror)
    assert [point.index for point in found.points] == [1, 0]


@pytest.mark.parametrize("page", ["python", "paths", "branches", "equilibria", "molecules"])
def test_the_manuals_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)
    assert all("\nassert " in example for example in examples) and examples
    for example in examples:
        if all(map(importlib.util.find_spec, re.findall(r"^(?:from|import) (\w+)", example, re.M))):
            exec(example, {})
