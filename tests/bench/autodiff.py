"""A field's energy in JAX, against the same from the formulas of `field`. Both in one process."""

import sys

import jax.numpy as jnp
import numpy as np
import phisd
from timing import best_of, conclude, heading, row

N = 256


def lane_emden():
    h = np.pi / (N + 1)

    def energy(u):
        edged = jnp.pad(u, 1)
        links = jnp.sum(jnp.diff(edged, axis=0) ** 2) + jnp.sum(jnp.diff(edged, axis=1) ** 2)
        return links / (2 * h**2) - jnp.sum(u**4) / 4

    sine = np.sin(h * np.arange(1, N + 1))
    formulas = dict(potential="-u^4/4", length="pi", start="1.2*sin(x)*sin(y)")
    return energy, 1.2 * np.outer(sine, sine), phisd.Grid(length=np.pi), formulas


def allen_cahn():
    def energy(u):
        links = jnp.sum(jnp.diff(u, axis=0) ** 2) + jnp.sum(jnp.diff(u, axis=1) ** 2)
        return 0.02 * N**2 * links / 2 + jnp.sum((1 - u**2) ** 2) / 4

    x = (np.arange(N) + 0.5) / N
    start = np.cos(np.pi * x) + 0.1 * np.cos(np.pi * x)[:, None]
    formulas = dict(potential="(1-u^2)^2/4", kappa=0.02, boundary="neumann")
    formulas["start"] = "cos(pi*x) + 0.1*cos(pi*y)"
    return energy, start, phisd.Grid(boundary="neumann", length=1), formulas


def compare(energy, start, grid, formulas):
    searches = [
        lambda: phisd.find_saddle(energy=energy, x0=start, grid=grid),
        lambda: phisd.find_saddle("field", parameters=formulas | dict(n=N)),
        lambda: phisd.find_saddle("field", parameters=formulas | dict(n=N), coarse=False),
    ]
    first, _ = best_of(searches[0], most=1)
    times, results = zip(*(best_of(search, seconds=4) for search in searches), strict=True)
    alike = all(r.success and np.isclose(r.energy, results[1].energy, 1e-9) for r in results)
    return first, times, alike


def main():
    verdicts = {}
    heading("field", "JAX, first call", "JAX", "`field`", "with `--no-coarse`", "ratio")
    for name, case in ("Lane-Emden", lane_emden), ("Allen-Cahn", allen_cahn):
        first, times, alike = compare(*case())
        row(name, *(f"{t:.3f}" for t in (first, *times)), f"{times[0] / times[1]:.1f}")
        verdicts[f"{name}: the same saddle, verified"] = alike
        verdicts[f"{name}: at most three times the time of field"] = times[0] <= 3 * times[1]
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main())
