"""The collapse of a magnetic skyrmion into the uniform state."""

import matplotlib.pyplot as plt
import phisd

# Spins on a periodic 16 x 16 lattice, in meV and tesla. The start is a very small skyrmion.
lattice = {"n": 16, "J": 10, "D": 6, "B": 25, "radius": 0.7}

# With no ends given, the path is the two descents from the saddle nearest the start.
path = phisd.path("spins", parameters=lattice)
uniform, skyrmion, saddle = sorted(path.points, key=lambda point: point.energy or 0)
print(f"{path.status}, indices {[point.index for point in path.points]}")
print(f"skyrmion {skyrmion.energy:.4f} meV, reference -5849.6914")
print(f"saddle {saddle.energy:.4f} meV, reference -5811.5244")

figure, ax = plt.subplots(figsize=(8, 5.6), layout="constrained")
path.plot(ax, thumbnails="arrows").set_ylabel("energy (meV)")
figure.savefig("skyrmion.png")
