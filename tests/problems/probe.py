"""A problem plugin as a Python object, through the loader."""

import ctypes as c

import numpy as np
import scipy.sparse as sp
from harness import BUILD, PLUGINS

LIBRARY = c.CDLL(str(BUILD / "tests" / "problem_probe.so"))


class Refusal(Exception):
    pass


def call(name, *arguments):
    function = getattr(LIBRARY, f"probe_{name}")
    function.restype = c.c_char_p
    message = function(*(a.ctypes if isinstance(a, np.ndarray) else a for a in arguments))
    if message is not None:
        raise Refusal(message.decode())


def borrow(address, kind, count):
    return np.array(np.ctypeslib.as_array(c.cast(address, c.POINTER(kind)), (count,)))


class Problem:
    def __init__(self, name, threads=1, **parameters):
        self.handle = c.c_void_p()
        words = [str(word).encode() for pair in parameters.items() for word in pair]
        settings = (c.c_char_p * (len(words) + 1))(*words)
        call(
            "open",
            bytes(PLUGINS / f"{name}.so"),
            settings,
            c.c_int64(threads),
            c.byref(self.handle),
        )
        self.weight, *whole = self.ask("traits", 9)
        self.n, self.index, self.block, self.most_modes, self.constraints = map(int, whole[:5])
        self.has_sparse_hessian, self.has_product, self.has_distance = map(bool, whole[5:])

    def __del__(self):
        call("close", self.handle)

    def ask(self, name, length, *arguments):
        out = np.full(length, np.nan)
        call(name, self.handle, *arguments, out)
        return out

    def state(self, x):
        return np.ascontiguousarray(x, float).reshape(self.n)

    def start(self, seed=0):
        return self.ask("start", self.n, c.c_int64(seed))

    def energy(self, x):
        return self.ask("energy", 1, self.state(x))[0]

    def gradient(self, x):
        return self.ask("gradient", self.n, self.state(x))

    def linearize(self, x):
        call("linearize", self.handle, self.state(x))

    def product(self, v):
        return self.ask("product", self.n, self.state(v))

    def hessian(self, x, stiffness=False):
        arrays = (c.c_void_p * 3)()
        call("matrix", self.handle, c.c_int64(stiffness), self.state(x), arrays)
        rows = borrow(arrays[0], c.c_int64, self.n + 1)
        columns = borrow(arrays[1], c.c_int64, rows[-1])
        return sp.csr_matrix((borrow(arrays[2], c.c_double, rows[-1]), columns, rows))

    def zero_modes(self, x):
        modes = np.empty((self.most_modes, self.n))
        return modes[: int(self.ask("zero_modes", 1, self.state(x), modes)[0])]

    def distance(self, a, b):
        return self.ask("distance", 1, self.state(a), self.state(b))[0]


def assert_close(ours, theirs, tolerance=1e-12):
    """Relative to the largest entry."""
    assert abs(ours - theirs).max() <= tolerance * abs(theirs).max()


def assert_equals_oracle(problem, oracle, x, tolerance=1e-12):
    v = np.random.default_rng(1).standard_normal(problem.n)
    assert_close(problem.energy(x), np.float64(oracle.value(x)), tolerance)
    assert_close(problem.gradient(x), oracle.gradient(x), tolerance)
    if problem.has_product:
        hessian = sp.csr_matrix(oracle.hessian(x))
        problem.linearize(x)
        problem.hessian(x + v)  # Calls at other points may come between.
        problem.gradient(x + v)
        assert_close(problem.product(v), hessian @ v, tolerance)
        assert_close(problem.hessian(x), hessian, tolerance)
    if oracle.stiffness is not None:
        assert_close(problem.hessian(x, stiffness=True), oracle.stiffness, tolerance)


def assert_agrees_with_differences(problem, x, v=None):
    v = np.random.default_rng(2).standard_normal(problem.n) if v is None else v

    def difference(f, h=1e-4):
        return (8 * (f(x + h * v) - f(x - h * v)) - f(x + 2 * h * v) + f(x - 2 * h * v)) / (12 * h)

    g = problem.gradient(x)
    assert abs(difference(problem.energy) - g @ v) <= 1e-7 * (abs(g) @ abs(v))
    if problem.has_product:
        problem.linearize(x)
        assert_close(problem.product(v), difference(problem.gradient), 1e-7)
    if problem.has_sparse_hessian and not problem.constraints:
        hessian = problem.hessian(x)
        assert_close(hessian @ v, problem.product(v), 1e-11)
        assert (hessian != hessian.T).nnz == 0
