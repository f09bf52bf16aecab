"""Folds and branch points by Newton's method and root finders, in NumPy and SciPy."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as sla
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

Array = NDArray[np.float64]


def laplacian(n: int, dim: int, length: float = 1) -> tuple[sp.csc_array, float]:
    """The negative one, between Dirichlet ends; and the spacing."""
    h = length / (n + 1)
    line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n)) / h**2
    return sp.csc_array(line if dim == 1 else sp.kronsum(line, line)), h


def newton(gradient: Callable[[Array], Array], hessian: Callable, x: Array) -> Array:
    for _ in range(50):
        g, h = gradient(x), sp.csc_array(hessian(x))
        if abs(g).max() < 1e-14 * abs(h).max():
            return x
        x = x - sla.spsolve(h, g)
    raise ArithmeticError("Newton's method did not converge")


class Bratu:
    """-Laplacian u = lambda exp(u), with the value at the centre as the coordinate. n is odd."""

    def __init__(self, n: int, dim: int) -> None:
        self.a, h = laplacian(n, dim)
        self.volume = h**dim
        wave = np.sin(np.pi * h * np.arange(1, n + 1))
        self.shape = wave if dim == 1 else np.outer(wave, wave).ravel()
        self.centre = sp.eye(1, n**dim, n**dim // 2)

    def _bordered(self, z: Array) -> sp.csc_array:
        load = np.exp(z[:-1])
        blocks = [[self.a - sp.diags(z[-1] * load), -load[:, None]], [self.centre, None]]
        return sp.csc_array(sp.bmat(blocks))

    def solution(self, height: float) -> Array:
        """u, and then lambda."""

        def equations(z: Array) -> Array:
            return np.r_[self.a @ z[:-1] - z[-1] * np.exp(z[:-1]), 0]

        return newton(equations, self._bordered, np.r_[height * self.shape, 1])

    def fold(self) -> tuple[float, float]:
        """lambda, and the height."""

        def slope(height: float) -> float:
            z = self.solution(height)
            return sla.spsolve(self._bordered(z), np.r_[0 * z[:-1], 1])[-1]

        height = brentq(slope, 1, 1.5, xtol=1e-9)
        return self.solution(height)[-1], height

    def state(self, lam: float, low: float, high: float) -> tuple[Array, float]:
        """The solution whose height is in that range, and its energy integral."""
        height = brentq(lambda height: self.solution(height)[-1] - lam, low, high, xtol=1e-10)
        u = self.solution(height)[:-1]
        return u, self.volume * (u @ (self.a @ u) / 2 - lam * np.exp(u).sum())


def chafee_infante(n: int, lam: float) -> tuple[Array, list[Array]]:
    """On (0, pi): the pitchforks of u = 0 below lambda, and one solution from each."""
    a, h = laplacian(n, 1, np.pi)
    forks = (2 / h * np.sin(np.arange(1, n + 1) * h / 2)) ** 2
    forks = forks[forks < lam]
    return forks, [
        newton(
            lambda u: a @ u + lam * (u**3 - u),
            lambda u: a + sp.diags(lam * (3 * u**2 - 1)),
            np.sin(k * h * np.arange(1, n + 1)),
        )
        for k in range(1, len(forks) + 1)
    ]


def nematic_crossings(n: int, ramp: float = 0.06) -> list[float]:
    """The mu at which each of the four lowest eigenvalues of the cross changes sign.

    The cross has q2 = 0, so that the Hessian has a block for each component.
    """
    a, h = laplacian(n, 2)
    edge = np.minimum(1, h * np.minimum(np.arange(1, n + 1), np.arange(n, 0, -1)) / ramp)
    load = np.zeros((n, n))
    load[[0, -1], :] += edge
    load[:, [0, -1]] -= edge[:, None]

    def eigenvalue(mu: float, k: int) -> float:
        q, implicit = np.zeros(n * n), sla.factorized(sp.csc_array(a + 2 * mu * sp.eye(n * n)))
        for _ in range(20):  # The gradient flow, which keeps the symmetry.
            q = implicit(load.ravel() / h**2 + mu * (3 * q - q**3))
        q = newton(
            lambda q: a @ q - load.ravel() / h**2 + mu * (q**3 - q),
            lambda q: a + sp.diags(mu * (3 * q**2 - 1)),
            q,
        )
        blocks = [sp.csc_array(a + sp.diags(mu * (weight * q**2 - 1))) for weight in (1, 3)]
        lowest = [sla.eigsh(each, 4, sigma=-mu - 1, return_eigenvectors=False) for each in blocks]
        return np.sort(np.concatenate(lowest))[k]

    return [brentq(eigenvalue, 15, 90, (k,), xtol=1e-9) for k in range(4)]


class RandomQuartic:
    """|x|^4/4, and random terms of up to third degree whose coefficients are linear in `a`."""

    def __init__(self, seed: int, size: int) -> None:
        rng = np.random.default_rng(seed)
        factors = [f for d in (1, 2, 3) for f in combinations_with_replacement(range(size), d)]
        weights = rng.normal(size=(len(factors), 2)) * [[1, len(f) < 3] for f in factors]
        weights = np.round(weights, 3) / 2
        names = [f"x{i + 1}" for i in range(size)]
        self.formula = f"({'+'.join(f'{name}^2' for name in names)})^2/4" + "".join(
            f"+({c}+({d})*a)*" + "*".join(names[i] for i in f)
            for f, (c, d) in zip(factors, weights, strict=True)
        )
        # The derivatives at 0, of each order and for each power of a.
        self.tensors = [np.zeros((2,) + (size,) * d) for d in (1, 2, 3)]
        for f, weight in zip(factors, weights, strict=True):
            for order in np.ndindex(*(len(f),) * len(f)):
                if len(set(order)) == len(f):
                    self.tensors[len(f) - 1][(slice(None), *(f[i] for i in order))] += weight

    def linearize(self, z: Array) -> tuple[Array, Array]:
        """The gradient, and its derivatives in x and then in a."""
        x, powers = z[:-1], np.array([1, z[-1]])
        first, second, third = self.tensors
        parts = first + second @ x + third @ x @ x / 2
        hessian = np.tensordot(powers, second + third @ x, 1) + 2 * np.outer(x, x)
        hessian += (x @ x) * np.eye(len(x))
        return powers @ parts + (x @ x) * x, np.c_[hessian, parts[1]]

    def index(self, x: Array, a: float) -> int:
        return int((np.linalg.eigvalsh(self.linearize(np.r_[x, a])[1][:, :-1]) < 0).sum())

    def trace(self, x: Array, first: float, last: float) -> tuple[list[float], Array]:
        """The folds of the branch from x, and where it leaves the interval; by Davidenko's ODE."""

        def tangent(z: Array) -> Array:
            jacobian = self.linearize(z)[1]
            t = np.linalg.svd(jacobian)[2][-1]
            return t * np.sign(np.linalg.det(np.r_[jacobian, [t]]))

        z = np.r_[x, first]
        sign = np.sign(tangent(z)[-1] * (last - first))

        def leaves(_: float, z: Array) -> float:
            return (z[-1] - first) * (last - z[-1])

        leaves.terminal, leaves.direction = True, -1  # type: ignore[attr-defined]
        run = solve_ivp(
            lambda _, z: sign * tangent(z),
            (0, 1e3),
            z,
            "DOP853",
            events=[lambda _, z: tangent(z)[-1], leaves],
            rtol=1e-11,
            atol=1e-11,
            max_step=0.05,
        )
        return [self._on_branch(fold)[-1] for fold in run.y_events[0]], run.y[:, -1]

    def _on_branch(self, z: Array) -> Array:
        """The ODE keeps whatever residual it has picked up."""
        gradient, jacobian = self.linearize(z)
        return z - np.linalg.pinv(jacobian) @ gradient
