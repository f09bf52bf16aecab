"""Compiles plugin.cpp, checks its derivatives, and finds two states of five charges on a sphere."""

import subprocess
from itertools import combinations
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import phisd

source = Path(__file__).with_name("plugin.cpp")
flags = ["-std=c++20", "-O2", "-shared", "-fPIC", "-I", phisd.get_include()]
subprocess.run(["c++", *flags, source, "-o", "thomson.so"], check=True)

start = np.array([[0, 0, 1], [1, 0, -0.1], [0, 1, -0.3], [-1, 0, -0.1], [0, -1, -0.3]])
check = phisd.check("./thomson.so", x0=start)
print(check.message)

minimum = phisd.find_saddle("./thomson.so", start, index=0, parameters={"charges": 5})
saddle = phisd.find_saddle("./thomson.so", start, index=1, parameters={"charges": 5})

theta, phi = np.meshgrid(np.linspace(0, np.pi, 25), np.linspace(0, 2 * np.pi, 49))
sphere = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
space = {"projection": "3d", "elev": 12, "azim": -65, "computed_zorder": False}
figure, panels = plt.subplots(1, 2, figsize=(7, 4.2), subplot_kw=space, layout="constrained")
for ax, result, reference in zip(panels, [minimum, saddle], [6.4746915, 6.4836605], strict=True):
    print(f"{result.status}, index {result.index}: {result.energy:.7f}, reference {reference}")
    ax.plot_wireframe(*sphere, rstride=4, cstride=4, color="0.85", linewidth=0.5)
    for a, b in combinations(result.x, 2):
        if np.linalg.norm(a - b) < 1.8:  # An edge of the polyhedron.
            ax.plot(*np.transpose([a, b]), color="0.3")
    ax.scatter(*result.x.T, s=200, color="C3", zorder=3)
    ax.set_box_aspect((1, 1, 1), zoom=1.5)
    ax.set_title(f"index {result.index}, E = {result.energy:.4f}")
    ax.set_axis_off()
figure.savefig("plugin.png")
