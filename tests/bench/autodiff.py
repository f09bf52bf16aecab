"""A field's energy in JAX, against the same from the formulas of `field`. Both in one process."""

import sys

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


def compare(energy, start, grid, formulas, coarse):
    searches = [
        lambda: phisd.find_saddle(energy=energy, x0=start, grid=grid, coarse=coarse),
        lambda: phisd.find_saddle("field", parameters=formulas | dict(n=N), coarse=coarse),
    ]
    times, results = zip(*(best_of(search, seconds=6) for search in searches), strict=True)
    alike = all(r.success and np.isclose(r.energy, results[1].energy, 1e-9) for r in results)
    return *times, alike


def main():
    verdicts = {}
    heading("field", "coarse grids", "JAX", "`field`", "ratio", "to `field` with coarse grids")
    for name, case in ("Lane-Emden", lane_emden), ("Allen-Cahn", allen_cahn):
        times = {coarse: compare(*case(), coarse) for coarse in (True, False)}
        for coarse, (ours, plugin, alike) in times.items():
            ratios = (f"{ours / other:.1f}" for other in (plugin, times[True][1]))
            row(name, "yes" if coarse else "no", f"{ours:.3f}", f"{plugin:.3f}", *ratios)
            claim = f"{name}, coarse={coarse}: the same saddle in at most three times the time"
            verdicts[claim] = alike and ours <= 3 * plugin
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main())
