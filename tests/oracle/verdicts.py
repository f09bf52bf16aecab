"""Seeded energies that are hard to verify, and an oracle that knows their critical points.

Each is a normal form in curved and turned coordinates, neither of which changes a point's type.
So the centre's type is known by construction. Any other point is judged by a dense Jacobian.
"""

import numpy as np

KINDS = ("regular", "degenerate", "soft", "kinked", "skew", "wrong_hessian")

# Polynomials with no quadratic part, as {powers: coefficient}, and whether 0 is a minimum.
FLAT_FORMS = [
    ({(0,): 0}, True),
    ({(4,): 1}, True),
    ({(6,): 1}, True),
    ({(4,): 1, (5,): 1}, True),
    ({(3,): 1}, False),
    ({(3,): 1, (4,): 3}, False),
    ({(4,): -1}, False),
    ({(4,): -1, (6,): 10}, False),
    ({(5,): 1}, False),
    ({(6,): -1}, False),
    ({(0, 0): 0}, True),
    ({(4, 0): 1}, True),
    ({(4, 0): 1, (0, 4): 1}, True),
    ({(4, 0): 1, (0, 6): 1}, True),
    ({(2, 2): 1}, True),
    ({(4, 0): 1, (0, 4): 1, (2, 2): -1.5}, True),
    ({(4, 0): 1, (0, 4): 1, (2, 2): -2.2}, False),
    ({(2, 2): -1}, False),
    ({(4, 0): 1, (0, 6): -1}, False),
    ({(4, 0): -1}, False),
    ({(3, 0): 1, (1, 2): -3, (4, 0): 1, (0, 4): 1, (2, 2): 2}, False),
    ({(0, 4): 1, (3, 2): -2, (6, 0): 0.5}, False),
    ({(4, 0, 0): 1, (0, 4, 0): 1, (0, 0, 4): 1}, True),
    ({(1, 1, 1): 1, (4, 0, 0): 1, (0, 4, 0): 1, (0, 0, 4): 1}, False),
    ({(4, 0, 0): 1, (0, 4, 0): 1, (0, 0, 4): 1, (2, 1, 1): -3.2}, False),
]


def dense_jacobian(field, x, step=1e-5):
    return np.array([field(x + d) - field(x - d) for d in step * np.eye(x.size)]).T / (2 * step)


class Case:
    """`index` is that of the quadratic part, and `truth` the centre's own, if it has one."""

    def __init__(self, seed):
        rng = self.rng = np.random.default_rng(seed)
        self.kind = KINDS[seed % len(KINDS)]
        n = self.n = int(rng.choice([2, 3, 5, 10, 30, 120], p=[0.25, 0.25, 0.2, 0.15, 0.12, 0.03]))
        self.centre = rng.normal(size=n) * rng.choice([0, 1])
        self.axes = np.linalg.qr(rng.normal(size=(n, n)))[0] if rng.random() < 0.8 else np.eye(n)
        self.scale = 10 ** rng.uniform(-1, 2)
        self.values = 10 ** rng.uniform(0, rng.uniform(0, 2), n)
        self.values[n - rng.integers(min(n, 3) + 1) :] *= -1
        self.cubic = rng.uniform(-0.3, 0.3, n) * rng.choice([0, 1])
        self.bend = rng.uniform(-1, 1, n) * rng.choice([0, 1]) / np.sqrt(n)
        self.bend[0] = 0
        self.form, self.kink, self.skew = {}, np.zeros(n), np.zeros((n, n))
        self.flat, self.crease, self.hessian_error = 0, 0.0, np.zeros((n, n))
        has_index = getattr(self, "_" + self.kind)()
        self.index = int(np.sum(self.values < 0))
        self.truth = self.index if has_index else None
        self.noise_kind = rng.choice(["none", "white", "float32", "digits"], p=[0.5, 0.3, 0.1, 0.1])
        self.sigma = self.scale * 10 ** rng.uniform(-9, -4)

    def _regular(self):
        return True

    def _degenerate(self):
        forms = [entry for entry in FLAT_FORMS if len(next(iter(entry[0]))) <= self.n]
        self.form, is_minimum = forms[self.rng.integers(len(forms))]
        self.flat = len(next(iter(self.form)))
        self.values[: self.flat] = self.bend[: self.flat] = 0
        return is_minimum

    def _soft(self):
        self.values[0] = self.rng.choice([-1, 1]) * 10 ** self.rng.uniform(-6, -1)
        return True

    def _kinked(self):
        """The curvature along an axis, or along a diagonal, has two values."""
        rng, values = self.rng, self.values
        ratio = 10 ** rng.choice([rng.uniform(-2, -0.1), rng.uniform(0.1, 1)])
        if rng.random() < 0.7:
            axis = rng.integers(self.n)
            self.kink[axis] = rng.choice([-1, 1]) * ratio * abs(values[axis])
        else:
            values[:2] = np.abs(values[:2])
            self.crease = ratio * np.sqrt(values[0] * values[1])
        return ratio < 1

    def _skew(self):
        entries = self.rng.normal(size=(self.n, self.n))
        skew = entries - entries.T
        size = np.linalg.norm(self.values) * 10 ** self.rng.uniform(-0.5, 0.5)
        self.skew = size * skew / np.linalg.norm(skew)
        return False

    def _wrong_hessian(self):
        axis = self.rng.integers(self.n)
        factor = self.rng.choice([-1, -0.2, 0.5, 0.99, 3])
        mode = self.axes[:, axis]
        self.hessian_error = self.scale * (factor - 1) * self.values[axis] * np.outer(mode, mode)
        return True

    def field(self, x):
        """The gradient, with no noise."""
        turned = self.axes.T @ (x - self.centre)
        y = turned + self.bend * turned[0] ** 2
        g = self.values * y * (1 + self.cubic * y) + self.kink * np.abs(y) + self.skew @ y
        g[:2] -= self.crease * np.sign(y[:2]) * np.abs(y[1::-1])
        for powers, factor in self.form.items():
            for i in np.flatnonzero(powers):
                lowered = powers - (np.arange(self.flat) == i) * 1
                g[i] += factor * powers[i] * np.prod(y[: self.flat] ** lowered)
        g[0] += 2 * turned[0] * (self.bend @ g)
        return self.scale * self.axes @ g

    def gradient(self, x):
        if self.noise_kind == "float32":
            return self.field(x.astype(np.float32).astype(float)).astype(np.float32)
        g = self.field(x)
        if self.noise_kind == "digits":
            return np.round(g / self.sigma) * self.sigma
        return g + self.sigma * self.rng.normal(size=self.n) * (self.noise_kind == "white")

    def noise(self):
        """A bound on the typical norm of the gradient's error."""
        single = 1e-7 * self.scale * max(np.abs(self.values).max(), 1) * 2
        each = {"none": 0, "white": self.sigma, "digits": self.sigma / 2, "float32": single}
        return each[self.noise_kind] * np.sqrt(self.n)

    def hessian(self, x):
        """By Richardson's extrapolation, which is good to ten digits where there is no kink."""
        if self.kind == "kinked":
            matrix = dense_jacobian(self.field, x, 1e-7)
        else:
            fine, coarse = (dense_jacobian(self.field, x, step) for step in (1e-4, 2e-4))
            matrix = (4 * fine - coarse) / 3
        return matrix + self.hessian_error

    def has_index(self, x, index, zero_modes, tolerance):
        """Whether it is true, as far as the noise allows, that x is at a point of that index."""
        if self.kind == "skew" or np.linalg.norm(self.field(x)) > tolerance + 5 * self.noise():
            return False
        turned = self.axes.T @ (x - self.centre)
        y = turned + self.bend * turned[0] ** 2
        distance = np.abs(y).max()
        # A curvature that noise hides over several lengths may pass for a zero mode.
        hidden = self.kind == "soft" and self.scale * abs(self.values[0]) < 50 * self.noise()
        # Beside the centre of -x²y², both axes are families of saddles.
        reach = 1e-4 if self.form == {(2, 2): -1} else 0.05 if zero_modes else 0.02
        if distance < reach and not (hidden and zero_modes):
            return index == self.truth
        values = np.linalg.eigvalsh(self.hessian(x) - self.hessian_error)
        unsigned = min(zero_modes, self.flat + hidden)
        return index == np.sum(values[np.argsort(np.abs(values))[unsigned:]] < 0)
