"""Seeded smooth energies, each with a start and an index at which it must have a saddle.

Morse theory gives the saddles. A function on a torus has critical points of every index. One that
is even and grows without bound has every index up to that of the origin. Weakly coupled double
wells keep all their critical points.
"""

import numpy as np

SIZES = (2, 2, 3, 3, 4, 5, 6, 8, 10, 14, 20, 30, 45, 70, 130)
MOST_INDEX = 6


def symmetric(rng, n):
    """Of norm 1."""
    matrix = rng.normal(size=(n, n))
    matrix += matrix.T
    return matrix / np.linalg.norm(matrix, 2)


def rotation(rng, n):
    return np.linalg.qr(rng.normal(size=(n, n)))[0]


def links(rng, n):
    """The incidence matrix of a random connected graph."""
    pairs = {(int(rng.integers(i)), i) for i in range(1, n)}
    pairs |= {tuple(sorted(rng.choice(n, 2, replace=False))) for _ in range(n)}
    return np.array([np.eye(n)[i] - np.eye(n)[j] for i, j in sorted(pairs)])


def negatives(matrix):
    return int((np.linalg.eigvalsh(matrix) < -1e-3).sum())


class Ridges:
    """x'Ax/2 + b'x plus the sum of f(Wx). `slope` and `curvature` are the derivatives of f."""

    zero_modes = 0

    def __init__(self, rng, n):
        self.a, self.b, self.w = np.zeros((n, n)), np.zeros(n), np.eye(n)
        self.start, self.most_index = self.draw(rng, n)

    def gradient(self, x):
        return self.a @ x + self.b + self.slope(self.w @ x) @ self.w

    def hessian(self, x):
        return self.a + self.w.T * self.curvature(self.w @ x) @ self.w


class Wells(Ridges):
    """Tilted and weakly coupled double wells, started anywhere."""

    def draw(self, rng, n):
        self.depth = rng.uniform(0.5, 2, n)
        self.a, self.b = 0.3 * symmetric(rng, n), rng.uniform(-0.1, 0.1, n)
        self.w = rotation(rng, n) if rng.random() < 0.5 else self.w
        return rng.uniform(-1.4, 1.4, n) @ self.w, n

    def slope(self, s):
        return 4 * self.depth * s * (s**2 - 1)

    def curvature(self, s):
        return self.depth * (12 * s**2 - 4)


class BoundWells(Wells):
    """Double wells joined by springs, started in or near a well."""

    def draw(self, rng, n):
        self.depth = rng.uniform(0.7, 1.4, n)
        graph = links(rng, n)
        self.a = rng.uniform(0.1, 1) * graph.T @ graph
        start = np.ones(n) if rng.random() < 0.5 else rng.choice([-1.0, 1.0], n)
        start += rng.choice([0, 0.05, 0.2]) * rng.normal(size=n)
        return start, negatives(self.hessian(np.zeros(n)))


class Chain(Wells):
    """A chain of equal double wells with free or fixed ends, all started in the same well."""

    def draw(self, rng, n):
        self.depth = 0.25
        steps = np.diff(np.eye(n) if rng.random() < 0.5 else np.eye(n + 2, n, -1), axis=0)
        self.a = (n / rng.uniform(5, 16)) ** 2 * steps.T @ steps
        start = 1 + rng.choice([0, 0.01, 0.1]) * rng.normal(size=n)
        return start, negatives(self.hessian(np.zeros(n)))


class Cosines(Ridges):
    """Plane waves on a torus."""

    def draw(self, rng, n):
        waves = rng.integers(-2, 3, (n, n)) * (rng.random((n, n)) < 2.5 / n)
        self.w = np.vstack([self.w, waves])
        self.height, self.phase = rng.uniform(0.3, 1, 2 * n), rng.uniform(0, 2 * np.pi, 2 * n)
        return rng.uniform(-np.pi, np.pi, n), n

    def slope(self, s):
        return self.height * np.sin(s - self.phase)

    def curvature(self, s):
        return self.height * np.cos(s - self.phase)


class Angles(Cosines):
    """An XY model. All spins may turn together."""

    zero_modes = 1

    def draw(self, rng, n):
        self.w = links(rng, n)
        self.height = rng.uniform(0.5, 1.5, len(self.w))
        self.phase = rng.choice([0, 0.5]) * rng.normal(size=len(self.w))
        return rng.choice([0.1, 0.5, 2]) * rng.normal(size=n), n - 1


class Planted(Ridges):
    """One saddle at the origin, within quartic walls."""

    def draw(self, rng, n):
        self.index = int(rng.integers(min(n, MOST_INDEX) + 1))
        values = 10 ** rng.uniform(-0.5, 1, n) * np.where(np.arange(n) < self.index, -1, 1)
        turn = rotation(rng, n)
        self.a, self.w = turn * values @ turn.T, rng.normal(size=(2 * n, n)) / np.sqrt(n)
        self.cubic = rng.normal(size=2 * n)
        return rng.uniform(0.1, 1) * rng.normal(size=n), self.index

    def slope(self, s):
        return self.cubic * s**2 + s**3

    def curvature(self, s):
        return 2 * self.cubic * s + 3 * s**2


class SoftSpins:
    """Plane vectors held near unit length. All may turn together, along a curve."""

    zero_modes = 1

    def __init__(self, rng, n):
        spins = max(2, n // 2)
        graph = links(rng, spins)
        coupling = graph.T * rng.uniform(0.5, 1.5, len(graph)) @ graph
        self.a = np.kron(coupling / np.linalg.norm(coupling, 2), np.eye(2))
        angles = rng.choice([0.1, 0.5, 2]) * rng.normal(size=spins)
        self.start = np.column_stack([np.cos(angles), np.sin(angles)]).ravel()
        self.most_index = spins - 1

    def gradient(self, x):
        s = x.reshape(-1, 2)
        return self.a @ x + (4 * s * ((s**2).sum(1, keepdims=True) - 1)).ravel()

    def hessian(self, x):
        excess = np.repeat((x.reshape(-1, 2) ** 2).sum(1) - 1, 2)
        same_spin = np.kron(np.eye(x.size // 2), np.ones((2, 2)))
        return self.a + np.diag(4 * excess) + 8 * same_spin * np.outer(x, x)


class Hopfield(Ridges):
    """An associative memory, which is quadratic far from the origin."""

    def draw(self, rng, n):
        self.a = np.eye(n)
        self.w = rng.uniform(1.3, 2.5) * rng.normal(size=(max(2, n // 2), n)) / np.sqrt(n)
        return 2 * rng.normal(size=n), negatives(self.hessian(np.zeros(n)))

    def slope(self, s):
        return -np.tanh(s)

    def curvature(self, s):
        return np.tanh(s) ** 2 - 1


class Pendulums(Cosines):
    """A Frenkel-Kontorova chain, whose springs are weak enough to leave every critical point."""

    def draw(self, rng, n):
        steps = np.diff(np.eye(n), axis=0)
        self.a = rng.uniform(0.01, 0.1) * steps.T @ steps
        self.height, self.phase = rng.uniform(0.8, 1.2, n), 0
        return rng.choice([0.05, 0.5]) * rng.normal(size=n), n


class Gaussians(Ridges):
    """A bowl with a Gaussian ridge across each of some directions."""

    def draw(self, rng, n):
        self.a, self.w = np.eye(n), rotation(rng, n)[: max(1, n // 2)]
        self.w = self.w + 0.2 * rng.normal(size=self.w.shape) / np.sqrt(n)
        self.height = rng.uniform(2, 6, len(self.w))
        return 1.5 * rng.normal(size=n), negatives(self.hessian(np.zeros(n)))

    def slope(self, s):
        return -self.height * s * np.exp(-(s**2) / 2)

    def curvature(self, s):
        return self.height * (s**2 - 1) * np.exp(-(s**2) / 2)


class Cluster:
    """Morse atoms in a plane, which have several minima. They may move rigidly."""

    zero_modes = 3
    most_index = 1

    def __init__(self, rng, n):
        sites = np.array([[i + j / 2, j * 0.75**0.5] for i in range(-3, 4) for j in range(-3, 4)])
        order = np.argsort(np.linalg.norm(sites - rng.uniform(0, 0.5, 2), axis=1))
        sites = sites[order[: np.clip(n // 2, 4, 12)]]
        self.start = (sites + 0.08 * rng.normal(size=sites.shape)).ravel()
        self.steepness = rng.uniform(3, 6)

    def gradient(self, x):
        apart = x.reshape(-1, 1, 2) - x.reshape(-1, 2)
        r = np.sqrt((apart**2).sum(2) + np.eye(len(apart)))
        decay = np.exp(self.steepness * (1 - r))
        return ((2 * self.steepness * decay * (1 - decay) / r)[..., None] * apart).sum(1).ravel()

    def hessian(self, x):
        # Complex steps are exact to rounding.
        return np.array([self.gradient(x + 1e-20j * e).imag for e in np.eye(x.size)]) * 1e20


class TripleWells(Ridges):
    """Weakly coupled wells of the sixth degree, in turned coordinates."""

    def draw(self, rng, n):
        self.a, self.w = 0.05 * symmetric(rng, n), rotation(rng, n)
        self.barrier = rng.uniform(0.25, 0.5, n)
        return rng.uniform(-1.2, 1.2, n) @ self.w, n

    def slope(self, s):
        return 4 * s * (s**2 - self.barrier) * (s**2 - 1)

    def curvature(self, s):
        return 20 * s**4 - 12 * (1 + self.barrier) * s**2 + 4 * self.barrier


class Blend(Ridges):
    """Flory and Huggins's free energy on a graph. It is not defined beyond 1 in any unknown."""

    def draw(self, rng, n):
        graph = links(rng, n)
        self.a = rng.uniform(0.01, 0.1) * graph.T @ graph - np.diag(rng.uniform(1.3, 2, n))
        return rng.uniform(-0.95, 0.95, n), negatives(self.hessian(np.zeros(n)))

    def slope(self, s):
        return np.arctanh(s)

    def curvature(self, s):
        return 1 / (1 - s**2)


class Strut(Cosines):
    """The angles along a clamped rod under load, started bent."""

    def draw(self, rng, n):
        steps = np.diff(np.eye(n + 2, n, -1), axis=0)
        self.a = (n / rng.uniform(4, 14)) ** 2 * steps.T @ steps
        self.height, self.phase = -1, 0
        bend = rng.uniform(0.5, 3) * np.sin(np.pi * np.arange(1, n + 1) / (n + 1))
        return bend + 0.05 * rng.normal(size=n), negatives(self.hessian(np.zeros(n)))


class Factors:
    """|A - U U'|^2 / 4 for U of two columns, which may turn. Its critical points are pairs of
    eigenvectors of A, and the index counts the larger eigenvalues that each passes over."""

    zero_modes = 1

    def __init__(self, rng, n):
        rows = max(3, n // 2)
        turn = rotation(rng, rows)
        self.a = turn * (0.1 + 3 * rng.uniform(0.5, 0.8) ** np.arange(rows)) @ turn.T
        self.start = rng.uniform(0.3, 2) * rng.normal(size=2 * rows) / np.sqrt(rows)
        self.most_index = 2 * (rows - 2)

    def gradient(self, x):
        u = x.reshape(-1, 2)
        return (u @ (u.T @ u) - self.a @ u).ravel()

    hessian = Cluster.hessian


KINDS = (Wells, BoundWells, Chain, Cosines, Angles, Planted, SoftSpins)
KINDS += (Hopfield, Pendulums, Gaussians, Cluster)
# Written after the method, and reported apart.
HELD_OUT = (TripleWells, Blend, Strut, Factors)
UNITS = ("plain", "SI", "large", "shifted", "mixed")


class Case:
    """An energy of that kind in those units. The seed alone decides the energy, start and index."""

    def __init__(self, kind, seed, units):
        rng = np.random.default_rng([seed, *kind.__name__.encode()])
        self.plain = kind(rng, int(rng.choice(SIZES)))
        n = self.plain.start.size
        index = min(rng.choice([0, 1, 1, 1, 2, 2, 3, 4, MOST_INDEX]), self.plain.most_index)
        self.index = int(getattr(self.plain, "index", index))
        self.scale, self.energy_unit, self.origin = np.ones(n), 1.0, np.zeros(n)
        if units == "SI":
            self.scale, self.energy_unit = 1e-10 * self.scale, 1.6e-19
        elif units == "large":
            self.scale, self.energy_unit = 1e5 * self.scale, 1e9
        elif units == "shifted":
            self.origin = 10 ** rng.uniform(1, 4) * rng.normal(size=n)
        elif units == "mixed":
            self.scale = 10 ** rng.permutation(np.r_[-2, 2, rng.uniform(-2, 2, n - 2)])
        self.start = self.origin + self.scale * self.plain.start
        self.tolerance = 1e-6 * self.energy_unit / self.scale.max()

    def in_plain_units(self, x):
        return (x - self.origin) / self.scale

    def gradient(self, x):
        return self.energy_unit / self.scale * self.plain.gradient(self.in_plain_units(x))

    def hessian(self, x):
        units = self.energy_unit / np.outer(self.scale, self.scale)
        return units * self.plain.hessian(self.in_plain_units(x))

    def is_saddle(self, x):
        """Whether Newton's method stays at x, and finds the index sought there."""
        y = first = self.in_plain_units(x)
        if np.linalg.norm(self.plain.gradient(y)) > 1.01e-6:
            return False
        for _ in range(3):
            y = y - np.linalg.lstsq(self.plain.hessian(y), self.plain.gradient(y), 1e-7)[0]
        values = np.linalg.eigvalsh(self.plain.hessian(y))
        signed = values[np.argsort(np.abs(values))[self.plain.zero_modes :]]
        return np.abs(y - first).max() < 0.05 and (signed < -1e-9).sum() == self.index
