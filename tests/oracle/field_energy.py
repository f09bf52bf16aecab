"""The energy of `field`, from the manual's words, link by link and cell by cell. For tiny grids."""

from itertools import product

import numpy as np

MARGINS = {"dirichlet": 1, "neumann": 0.5, "periodic": 0.5}


class FieldEnergy:
    """Its functions take the coordinates p, the components u, and the derivatives d[axis]."""

    def __init__(self, n, length, origin, ends, kappa, potential, **optional):
        self.n, self.ends, self.kappa, self.potential = n, ends, np.array(kappa), potential
        self.given = optional.get("boundary_value", lambda p: np.zeros(len(kappa)))
        self.density, self.symbol = optional.get("density"), optional.get("symbol")
        margins = np.array([[MARGINS[end] for end in pair] for pair in ends])
        self.h = np.array(length) / (np.array(n) - 1 + margins.sum(1))
        self.first = origin + self.h * margins[:, 0] * [pair[0] != "periodic" for pair in ends]
        domain = optional.get("domain", lambda p: -1)
        points = [at[::-1] for at in product(*map(range, n[::-1]))]
        self.unknowns = [at for at in points if domain(self.place(at)) < 0]

    def place(self, at):
        return self.first + self.h * at

    def source(self, at):
        """Whose value stands at a position."""
        found = []
        for i, count, (lower, upper) in zip(at, self.n, self.ends, strict=True):
            end = lower if i < 0 else upper
            kept = {"periodic": i % count, "neumann": min(max(i, 0), count - 1), "dirichlet": i}
            found.append(kept[end])
        return tuple(found)

    def __call__(self, state):
        own = dict(zip(self.unknowns, np.reshape(state, (len(self.unknowns), -1)), strict=True))

        def value(at):
            at = self.source(at)
            return own[at] if at in own else np.array(self.given(self.place(at)), float)

        steps = np.eye(len(self.n), dtype=int)
        total = sum(self.potential(self.place(at), u) for at, u in own.items())
        for at, a, side in product(own, range(len(self.n)), (-1, 1)):
            other = at + side * steps[a]
            share = 0.5 if self.source(other) in own else 1
            total += share * self.kappa @ ((value(other) - own[at]) / self.h[a]) ** 2 / 2

        for at in product(*(range(-1, count + 1) for count in self.n)) if self.density else ():
            for sides in product((-1, 1), repeat=len(self.n)) if self.source(at) == at else ():
                cell = [at + np.multiply(sides, on) for on in product((0, 1), repeat=len(at))]
                within = all(-1 <= i <= count for i, count in zip(cell[-1], self.n, strict=True))
                if within and any(self.source(corner) in own for corner in cell):
                    d = [
                        side * (value(at + side * step) - value(at)) / h
                        for side, step, h in zip(sides, steps, self.h, strict=True)
                    ]
                    total += self.density(self.place(at), value(at), d) / len(cell)
        return total + (self.spectral(own) if self.symbol else 0)

    def spectral(self, own):
        """From each wave's coefficient."""
        bases = []
        for count, h, (end, _) in zip(self.n, self.h, self.ends, strict=True):
            j = np.arange(count)
            if end == "periodic":
                k = 2 * np.pi * np.fft.fftfreq(count)
                waves = np.exp(1j * np.outer(k, j))
            elif end == "neumann":
                k = np.pi * j / count
                waves = np.cos(np.outer(k, j + 0.5))
            else:
                k = np.pi * (j + 1) / (count + 1)
                waves = np.sin(np.outer(k, j + 1))
            bases.append(
                list(zip(k / h, waves / np.linalg.norm(waves, axis=1)[:, None], strict=True))
            )
        total = 0
        for wave in product(*bases):
            coefficient = sum(
                u * np.prod([values[i] for (_, values), i in zip(wave, at, strict=True)])
                for at, u in own.items()
            )
            k = np.linalg.norm([k for k, _ in wave])
            total += np.dot(self.symbol(k), abs(coefficient) ** 2) / 2
        return total
