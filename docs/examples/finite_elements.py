"""The positive solution of -Laplacian u = u^3 on the unit disc, with elements from scikit-fem."""

import matplotlib.pyplot as plt
import numpy as np
import phisd
import scipy.sparse as sp
import skfem
from scipy.spatial import Delaunay
from skfem.models import poisson

# A node at the centre, and 6k nodes on the ring of radius k/16. Any other mesh would do.
rings = [k / 16 * np.exp(2j * np.pi * np.arange(6 * k) / (6 * k)) for k in range(1, 17)]
z = np.concatenate([[0], *rings])
triangles = Delaunay(np.c_[z.real, z.imag]).simplices
mesh = skfem.MeshTri(np.array([z.real, z.imag]), triangles.T.copy())
basis = skfem.Basis(mesh, skfem.ElementTriP1())

free = basis.complement_dofs(basis.get_dofs())  # u = 0 on the boundary.
stiffness = poisson.laplace.assemble(basis)[free][:, free]
mass = poisson.mass.assemble(basis)[free][:, free]
weights = poisson.unit_load.assemble(basis)[free]  # They integrate u^4 node by node.

result = phisd.find_saddle(
    gradient=lambda u: stiffness @ u - weights * u**3,
    x0=3.5 * (1 - abs(z[free]) ** 2) ** 2,
    index=1,
    energy=lambda u: u @ stiffness @ u / 2 - weights @ u**4 / 4,
    hessian=lambda u: stiffness - sp.diags(3 * weights * u**2),
    mass=mass,  # Residuals and eigenvalues then mean the same on every mesh.
)
print(f"{result.status}, index {result.index}")
print(f"energy {result.energy:.7f}, reference 10.9227869")
print(f"lowest eigenvalue {result.eigenvalues[0]:.2f}, reference -14.33")

u = basis.zeros()
u[free] = result.x
figure, ax = plt.subplots(figsize=(4.8, 4), layout="constrained")
colours = ax.tripcolor(z.real, z.imag, u, triangles=triangles, edgecolors="white", linewidth=0.2)
figure.colorbar(colours, label="u")
ax.set(xlabel="x", ylabel="y", xticks=[-1, 0, 1], yticks=[-1, 0, 1], aspect="equal")
figure.savefig("finite_elements.png")
