"""Bratu's equation -Laplacian u = lambda exp(u) has two solutions, which meet at a fold."""

import matplotlib.pyplot as plt
import numpy as np
import phisd

bratu = {"potential": "-lam*exp(u)", "lam": 1, "n": 63}
values = np.arange(11, 69) / 10  # The branch has a point at each, which makes its picture smooth.

# It starts at the minimum, turns at the fold short of 7, and is followed back to its first value.
branch = phisd.follow("field", index=0, parameters=bratu, vary="lam", to=7, at=values)
(fold,) = branch.events
lower, upper = branch.solutions(5)
print(f"{branch.status}: the index goes from {fold.index_before} to {fold.index_after}")
print(f"{fold.kind} at {fold.value:.6f}, reference 6.807757")
print(f"lower solution at 5: height {lower.max:.6f}, reference 0.556899")
print(f"upper solution at 5: height {upper.max:.6f}, reference 2.845910")

figure, ax = plt.subplots(layout="constrained")
branch.plot(ax, y="max").set(xlabel="λ", ylabel="u at the centre")
figure.savefig("fold.png")
