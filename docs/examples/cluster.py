"""The minima of eight Lennard-Jones atoms, and the transition states that join them."""

import matplotlib.pyplot as plt
import phisd

# A structure is listed once, however it is turned, reflected or numbered.
found = phisd.landscape("atoms", index=1, parameters={"n": 8, "potential": "lj"})

indices = [point.index for point in found.points]
print(found.status)
print(f"minima {indices.count(0)}, reference 8")
print(f"transition states {indices.count(1)}, reference 42")

figure, ax = plt.subplots(figsize=(8, 5), layout="constrained")
found.plot(ax, kind="disconnectivity", thumbnails=True).set_ylabel("energy (ε)")
figure.savefig("cluster.png")
