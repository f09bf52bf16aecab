"""The transition state between HCN and HNC on GFN2-xTB, and its reaction path."""

import matplotlib.pyplot as plt
import phisd.ase
from ase import Atoms
from tblite.ase import TBLite

# A rough guess, in Å: the hydrogen is halfway round.
atoms = Atoms("CNH", [(0, 0, 0), (1.2, 0, 0), (0.4, 1.2, 0)])
atoms.calc = TBLite(method="GFN2-xTB", accuracy=0.01, verbosity=0)

search = phisd.ase.SaddleSearch(atoms, index=1, logfile=None)
search.run(fmax=0.001)  # This moves the atoms, as ASE's optimizers do.
result = search.result
assert result is not None and result.frequencies is not None
print(f"{result.status}, index {result.index}")
print(f"energy {result.energy:.4f} eV, reference -146.5979")
print(f"imaginary frequency {-result.frequencies[0]:.0f} per cm, reference 1426")

# From a transition state alone, the path is the intrinsic reaction coordinate.
path = phisd.ase.path(atoms)

figure, ax = plt.subplots(layout="constrained")
path.plot(ax, thumbnails=True).set(xlabel="arc length (Å √amu)", ylabel="energy (eV)")
figure.savefig("molecule.png")
