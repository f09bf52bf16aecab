"""What an expert would write in SciPy: a stronger baseline than the published method.

Newton's method with MINRES, preconditioned by fast transforms, then LOBPCG for the two lowest
eigenvalues. It takes whichever critical point is near, and does not show that no mode was missed.
Each function returns the energy, those eigenvalues, and the number of preconditioner solves.
"""

import warnings
from functools import reduce

import energies
import numpy as np
import scipy.sparse.linalg as sla
from scipy.fft import dctn, dstn, idctn


def search(e, apply_inverse, first_mode, tol=1e-6):
    size, solves = len(e.start), 0

    def solve(v):
        nonlocal solves
        solves += 1
        return apply_inverse(v).ravel()

    metric = sla.LinearOperator((size, size), solve, dtype=float)
    u = e.start
    while (residual := e.weight * np.linalg.norm(g := e.gradient(u))) > tol:
        u = u - sla.minres(e.hessian(u), g, M=metric, rtol=1e-3 * min(0.1, residual))[0]
    block = np.column_stack([first_mode(u), solve(np.random.default_rng(0).standard_normal(size))])
    with warnings.catch_warnings(action="ignore"):
        values = sla.lobpcg(e.hessian(u), block, M=metric, largest=False, tol=0.1, maxiter=50)[0]
    return e.value(u), np.sort(values), solves


def lane_emden(n, dim=2):
    e, h = energies.lane_emden(n, dim=dim), np.pi / (n + 1)
    line = (2 - 2 * np.cos(h * np.arange(1, n + 1))) / h**2
    symbol = reduce(np.add.outer, [line] * dim) + 1

    def inverse(v):
        return dstn(dstn(v.reshape(symbol.shape), 1, norm="ortho") / symbol, 1, norm="ortho")

    return search(e, inverse, lambda u: u)


def allen_cahn(n, xi=0.07):
    e = energies.allen_cahn(n, xi)
    line = (2 - 2 * np.cos(np.pi * np.arange(n) / n)) * (n - 1) ** 2
    symbol = line[:, None] + line + 2 / xi**2
    return search(e, lambda v: idctn(dctn(v.reshape(n, n)) / symbol), lambda u: 1 - u * u)
