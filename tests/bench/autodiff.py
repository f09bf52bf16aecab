"""A field's energy in JAX, against the same from the formulas of `field`. Both in one process."""

import sys
from functools import partial

import jax.numpy as jnp
import numpy as np
import phisd
from timing import best_of, conclude, heading, row

N = 256


def lane_emden():
    def energy(u):
        h = np.pi / (len(u) + 1)
        edged = jnp.pad(u, 1)
        links = jnp.sum(jnp.diff(edged, axis=0) ** 2) + jnp.sum(jnp.diff(edged, axis=1) ** 2)
        return links / (2 * h**2) - jnp.sum(u**4) / 4

    sine = np.sin(np.pi * np.arange(1, N + 1) / (N + 1))
    formulas = dict(potential="-u^4/4", length="pi", start="1.2*sin(x)*sin(y)")
    return energy, 1.2 * np.outer(sine, sine), phisd.Grid(length=np.pi, any_size=True), formulas


def allen_cahn():
    def energy(u):
        links = jnp.sum(jnp.diff(u, axis=0) ** 2) + jnp.sum(jnp.diff(u, axis=1) ** 2)
        return 0.02 * u.size * links / 2 + jnp.sum((1 - u**2) ** 2) / 4

    x = (np.arange(N) + 0.5) / N
    start = np.cos(np.pi * x) + 0.1 * np.cos(np.pi * x)[:, None]
    formulas = dict(potential="(1-u^2)^2/4", kappa=0.02, boundary="neumann")
    formulas["start"] = "cos(pi*x) + 0.1*cos(pi*y)"
    return energy, start, phisd.Grid(boundary="neumann", length=1, any_size=True), formulas


def compare(energy, start, grid, formulas):
    """JAX and `field` with coarse grids, and both without. They take turns, as the load varies."""
    ours = dict(energy=energy, x0=start, grid=grid)
    plugin = dict(gradient="field", parameters=formulas | dict(n=N))
    searches = [
        partial(phisd.find_saddle, **problem, coarse=coarse)
        for coarse in (True, False)
        for problem in (ours, plugin)
    ]
    rounds = [[best_of(search, most=3) for search in searches] for _ in range(15)]
    results = [result for _, result in rounds[0]]
    alike = all(r.success and np.isclose(r.energy, results[1].energy, 1e-9) for r in results)
    return np.min([[time for time, _ in each] for each in rounds], axis=0), alike


def main():
    verdicts = {}
    heading("field", "`field`", "JAX", "`field`, one grid", "JAX, one grid")
    for name, case in ("Lane-Emden", lane_emden), ("Allen-Cahn", allen_cahn):
        (ours, plugin, ours_alone, plugin_alone), alike = compare(*case())
        others = (f"{t:.3f} ({t / plugin:.1f})" for t in (ours, plugin_alone, ours_alone))
        row(name, f"{plugin:.3f}", *others)
        verdicts[f"{name}: the same saddle, verified"] = alike
        verdicts[f"{name}: at most three times the time of field"] = ours <= 3 * plugin
        verdicts[f"{name}: the same with both on one grid"] = ours_alone <= 3 * plugin_alone
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main())
