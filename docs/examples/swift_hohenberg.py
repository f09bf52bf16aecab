"""The critical nucleus from which a localised peak of the Swift-Hohenberg energy grows."""

import matplotlib.pyplot as plt
import phisd

line = {
    "symbol": "(1-k^2)^2",  # The operator (1 + d^2/dx^2)^2, applied by Fourier transform.
    "potential": "-r*u^2/2 - b*u^3/3 + u^4/4",
    "r": -0.27,
    "b": 1.8,
    "boundary": "periodic",
    "dim": 1,
    "origin": "-8*pi",
    "length": "16*pi",
    "n": 256,
    "start": "0.6*(0.3+cos(x))*exp(-x^2/16)",
}
path = phisd.path("field", parameters=line)
uniform, peak, nucleus = sorted(path.points, key=lambda point: point.energy_integral)
print(f"{path.status}: the nucleus has index {nucleus.index} and {nucleus.zero_modes} zero mode")
print(f"nucleus {nucleus.energy_integral:.7f}, reference 0.0911465")
print(f"peak {peak.energy_integral:.7f}, reference 0.0810809")

figure, ax = plt.subplots(layout="constrained")
path.plot(ax, thumbnails=True)
figure.savefig("swift_hohenberg.png")
