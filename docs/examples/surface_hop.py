"""A gold atom hops from one hollow of the Cu(100) surface to the next."""

import matplotlib.pyplot as plt
import phisd.ase
from ase.build import add_adsorbate, fcc100
from ase.calculators.emt import EMT
from ase.constraints import FixAtoms

initial = fcc100("Cu", size=(3, 3, 3), vacuum=8)
add_adsorbate(initial, "Au", height=1.9, position="hollow", offset=(0, 1))
initial.set_constraint(FixAtoms(mask=initial.get_tags() > 1))  # The top layer is free.
initial.calc = EMT()

final = initial.copy()
final.positions[-1] += initial.cell[0] / 3

# The two ends are relaxed first.
path = phisd.ase.path(initial, final, fmax=0.001)
barrier = path.transitions[0]["barriers"][0]
print(f"{path.status}, indices {[point.index for point in path.points]}")
print(f"barrier {barrier:.4f} eV, reference 0.4900")

figure, ax = plt.subplots(layout="constrained")
path.plot(ax, thumbnails=True).set(xlabel="arc length (Å √amu)", ylabel="energy (eV)")
figure.savefig("surface_hop.png")
