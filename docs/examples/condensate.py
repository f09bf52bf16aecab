"""The ground state of a trapped Bose-Einstein condensate, and its first three excited states."""

import matplotlib.pyplot as plt
import phisd

trap = {
    "potential": "x^2*u^2/2 + 100*u^4/2",
    "constraint": "norm",  # The integral of u^2 stays 1.
    "dim": 1,
    "origin": -8,
    "length": 16,
    "n": 511,
}
# The state of index k has k nodes, and so has its start.
nodes = ["1", "tanh(3*x)", "tanh(3*x-1.5)*tanh(3*x+1.5)", "tanh(3*x-3)*tanh(3*x)*tanh(3*x+3)"]
references = [8.5085248, 9.2415432, 10.0070534, 10.7974176]

figure, panels = plt.subplots(2, 2, sharex=True, sharey=True, layout="constrained")
states = []
for index, ax in enumerate(panels.flat):
    start = f"{nodes[index]}*exp(-(x/4.5)^4)"
    state = phisd.find_saddle("field", index=index, parameters=trap | {"start": start})
    states.append(state)
    energy = f"{state.energy_integral:.7f}"
    print(f"{state.status}, index {state.index}: energy {energy}, reference {references[index]}")
    state.plot(ax).set(title=f"index {state.index}, E = {state.energy_integral:.4f}", ylabel="u")
    ax.label_outer()
figure.savefig("condensate.png")
