"""The solution landscape of a nematic liquid crystal in a square well."""

import matplotlib.pyplot as plt
import phisd

square = {
    "components": "q1,q2",
    "potential": "30*(q1^2 + q2^2 - 1)^2/4",
    # The director lies along each side, and the order fades within 0.06 of a corner.
    "boundary_value": "max(-1, min(1, (min(x,1-x) - min(y,1-y))/0.06)), 0",
    "n": 32,
}
found = phisd.landscape("field", index=2, parameters=square)

references = {2: 17.876179, 1: 17.846692, 0: 17.663788}
print(f"{found.status}, {len(found.points)} states")
for point in found.points:
    reference = references[point.index]
    print(f"index {point.index}: energy {point.energy_integral:.6f}, reference {reference}")

figure, ax = plt.subplots(figsize=(6.4, 6), layout="constrained")
found.plot(ax, thumbnails="directors")
figure.savefig("nematic_square.png")
