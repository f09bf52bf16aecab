"""The flat front between the two phases of the Allen-Cahn energy."""

import matplotlib.pyplot as plt
import phisd

# A bundled problem brings its own start: here a front with noise on it.
result = phisd.find_saddle(
    "allen_cahn",
    index=1,
    parameters={"n": 80, "xi": 0.07},
    precond="cholmod_shift",
)
print(f"{result.status}, index {result.index}")
print(f"energy {result.energy:.4f}, reference 85075.6946")

figure, (left, right) = plt.subplots(1, 2, figsize=(8.4, 3.4), layout="tight")
result.plot(left).set_title("The saddle")
result.plot(right, kind="history").set_title("The search")
figure.savefig("allen_cahn.png")
