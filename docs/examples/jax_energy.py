"""The minimum-energy path of the Müller-Brown surface, from its energy in JAX alone."""

import jax
import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np
import phisd

# Constants are NumPy's, so that they keep double precision.
HEIGHT = np.array([-200, -100, -170, 15])
A, B, C = np.array([[-1, -1, -6.5, 0.7], [0, 0, 11, 0.6], [-10, -10, -6.5, 0.7]])
X, Y = np.array([[1, 0, -0.5, -1], [0, 0.5, 1.5, 1]])


def energy(point: jax.Array) -> jax.Array:
    x, y = point[0] - X, point[1] - Y
    return jnp.sum(HEIGHT * jnp.exp(A * x**2 + B * x * y + C * y**2))


# JAX gives the gradient and the Hessian's products.
path = phisd.path(energy=energy, x0=[-0.56, 1.44], x1=[0.62, 0.03])
print(f"{path.status}, indices {[point.index for point in path.points]}")
for transition, reference in zip(path.transitions, [106.034674, 8.518878], strict=True):
    print(f"barrier {transition['barriers'][0]:.6f}, reference {reference}")

x, y = np.meshgrid(np.linspace(-1.5, 1.1, 150), np.linspace(-0.4, 2, 150))
surface = jax.vmap(jax.vmap(energy))(jnp.stack([x, y], axis=-1))
figure, ax = plt.subplots(layout="constrained")
bands = ax.contourf(x, y, surface, np.arange(-150, 51, 10), cmap="YlGn_r", extend="max")
figure.colorbar(bands, label="energy")
path.plot(ax, kind="curve").set_aspect("equal")
figure.savefig("jax_energy.png")
