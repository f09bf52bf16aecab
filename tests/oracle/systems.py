"""Systems dx/dt = F(x) without an energy, and their equilibria by Newton's method in SciPy."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.sparse as sparse
from scipy.linalg import block_diag
from scipy.sparse.linalg import spsolve


@dataclass
class Flow:
    rhs: Callable
    jacobian: Callable
    starts: list  # Newton's method reaches one equilibrium from each, and there are no others.
    formula: str = ""

    def refine(self, start):
        x = np.array(start, float)
        for _ in range(30):
            step = spsolve(sparse.csc_array(self.jacobian(x)), self.rhs(x))
            x -= step
            if abs(step).max() < 1e-12:
                return x
        raise ArithmeticError("Newton's method has not converged")

    def spectrum(self, x):
        """The rightmost first, and of a pair the one with the positive imaginary part."""
        matrix = sparse.csc_array(self.jacobian(np.asarray(x))).toarray()
        return np.sort_complex(np.linalg.eigvals(matrix))[::-1]

    def equilibria(self):
        """Each with its index."""
        points = map(self.refine, self.starts)
        return [(x, int((self.spectrum(x).real > 0).sum())) for x in points]


def lorenz(rho):
    """Lorenz, J. Atmos. Sci. 20, 130 (1963)."""
    return Flow(
        lambda p: np.array(
            [10 * (p[1] - p[0]), p[0] * (rho - p[2]) - p[1], p[0] * p[1] - 8 / 3 * p[2]]
        ),
        lambda p: np.array([[-10, 10, 0], [rho - p[2], -1, -p[0]], [p[1], p[0], -8 / 3]]),
        [[1, 1, 1], [8, 8, rho], [-8, -8, rho]],
        f"10*(y-x), x*({rho}-z)-y, x*y-8/3*z",
    )


def toggle():
    """Gardner, Cantor and Collins, Nature 403, 339 (2000)."""
    gain = np.array([5, 4])
    return Flow(
        lambda p: gain / (1 + p[::-1] ** 2) - p,
        lambda p: -np.eye(2) - np.diag(gain * (2 * p / (1 + p**2) ** 2)[::-1])[:, ::-1],
        [[5, 0], [1.2, 1.6], [0, 4]],
        "5/(1+y^2)-x, 4/(1+x^2)-y",
    )


def advected(n=127, dimensions=1, kappa=0.008, speed=0.1):
    """kappa Laplacian u - speed du/dx + u - u^3 on the unit box, by central differences."""
    h, shift = 1 / (n + 1), sparse.eye(n, k=1)
    diffusion = kappa * (shift + shift.T - 2 * sparse.eye(n)) / h**2
    linear = diffusion - speed * (shift - shift.T) / (2 * h) + sparse.eye(n)
    linear = sparse.csr_array(sparse.kronsum(linear, diffusion) if dimensions == 2 else linear)
    x = h * np.arange(1, n + 1)
    front = x * np.sin(2 * np.pi * x**2)
    return Flow(
        lambda u: linear @ u - u**3,
        lambda u: linear - sparse.diags(3 * u**2),
        [0 * x, front, -front, 1 + 0 * x, -1 + 0 * x] if dimensions == 1 else [],
    )


def advected_spectrum_at_zero(n, kappa=0.008, speed=0.1):
    """In two dimensions: the sums of the eigenvalues of two tridiagonal Toeplitz matrices."""
    h = 1 / (n + 1)
    link, drift, cosines = kappa / h**2, speed / (2 * h), np.cos(np.pi * h * np.arange(1, n + 1))
    along, across = 2 * np.sqrt(link**2 - drift**2) * cosines, 2 * link * cosines
    return np.sort(1 - 4 * link + np.add.outer(along, across).ravel())[::-1]


FLOWS = {"lorenz 28": lorenz(28), "lorenz 10": lorenz(10), "toggle": toggle(), "front": advected()}


@cache
def equilibria(name):
    return FLOWS[name].equilibria()


def assert_equilibrium(name, x, index, eigenvalues, errors=None):
    """Returns the number of the equilibrium. The eigenvalues end with the first stable one."""
    distances = [abs(np.ravel(x) - point).max() for point, _ in equilibria(name)]
    number = int(np.argmin(distances))
    point, true_index = equilibria(name)[number]
    assert distances[number] < 1e-6 and index == true_index
    true = FLOWS[name].spectrum(point)
    true = true[: index + (1 if true[index].imag == 0 else 2)]
    assert len(eigenvalues) == len(true)
    assert np.all(abs(eigenvalues - true) <= 1e-6), (eigenvalues, true)
    assert errors is None or np.all(abs(eigenvalues - true) <= np.add(errors, 1e-11))
    return number


def random_matrix(random, n, index):
    """A matrix that is far from normal, and its eigenvalues."""
    blocks = []
    for sign, count in (1, index), (-1, n - index):
        while count > 0:
            real, turn = sign * random.uniform(0.1, 2), random.uniform(0.1, 5)
            paired = count > 1 and random.random() < 0.5
            blocks.append([[real, turn], [-turn, real]] if paired else [[real]])
            count -= len(blocks[-1])
    form = block_diag(*blocks) + np.triu(random.normal(size=(n, n)), 2) * 3 / np.sqrt(n)
    basis = np.linalg.qr(random.normal(size=(n, n)))[0]
    values = np.concatenate([np.linalg.eigvals(block) for block in blocks])
    return basis @ form @ basis.T, np.sort_complex(values)[::-1]
