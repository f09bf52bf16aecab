"""Well-known applications as the parameters of bundled problems, and their reference states.

The values are those of Newton's method and a symmetric eigensolver, in NumPy and SciPy, on the same
discretisations. A state is its parameters, energy integral, index and number of zero modes.
"""

import numpy as np

NEMATIC = {
    "components": "q1,q2",
    "potential": "mu*(q1^2+q2^2-1)^2/4",
    "boundary_value": "(min(x,1-x)-min(y,1-y))/max(0.06,abs(min(x,1-x)-min(y,1-y))), 0",
    "n": 32,
}
CONDENSATE = {
    "potential": "x^2*u^2/2 + beta*u^4/2",
    "beta": 100,
    "constraint": "norm",
    "dim": 1,
    "origin": -8,
    "length": 16,
    "n": 511,
}
SWIFT_HOHENBERG = {
    "symbol": "(1-k^2)^2",
    "potential": "-r*u^2/2 - b*u^3/3 + u^4/4",
    "boundary": "periodic",
}
LINE = SWIFT_HOHENBERG | dict(r=-0.27, b=1.8, dim=1, n=256, length="16*pi", origin="-8*pi")
SQUARE = SWIFT_HOHENBERG | dict(r=0.3, b=0, n=32, length="4*pi")
OHTA_KAWASAKI = {
    "symbol": "eps^2*k^2 + sigma/k^2",
    "potential": "(1-u^2)^2/4",
    "eps": 0.02,
    "sigma": 50,
    "boundary": "periodic",
    "conserve": "true",
    "dim": 1,
    "n": 256,
}
DISC = {
    "potential": "-u^4/4",
    "domain": "x^2+y^2-1",
    "origin": -1,
    "length": 2,
    "start": "3.5*(1-x^2-y^2)^2",
}


def nodes(count):
    """A start of the condensate."""
    return "*".join(
        ["exp(-(x/4.5)^4)", *(f"tanh(3*(x-{j - (count - 1) / 2}))" for j in range(count))]
    )


NEMATIC_STATES = {
    "WORS": ("0,0", {30: (17.876179, 2), 100: (26.482059, 4), 200: (35.686517, 8)}),
    "BD": ("1,0", {30: (17.846692, 1), 100: (24.069154, 2), 200: (30.232452, 4)}),
    "diagonal": ("0,1", {30: (17.663788, 0), 100: (21.308860, 0), 200: (23.598304, 0)}),
    "rotated": ("cos(2*pi*y),sin(2*pi*y)", {100: (23.699405, 0), 200: (26.960987, 0)}),
}
PEAK = "(0.3+cos(x))*exp(-x^2/16)"
FIELDS = {
    **{
        f"nematic {name} {mu}": (NEMATIC | dict(mu=mu, start=start), energy, index, 0)
        for name, (start, values) in NEMATIC_STATES.items()
        for mu, (energy, index) in values.items()
    },
    **{
        f"condensate {k}": (CONDENSATE | dict(start=nodes(k)), energy, k, 0)
        for k, energy in enumerate([8.5085248, 9.2415432, 10.0070534, 10.7974176])
    },
    "line uniform": (LINE, 0, 0, 0),
    "nucleus": (LINE | dict(start=f"0.6*{PEAK}"), 0.0911465, 1, 1),
    "one peak": (LINE | dict(start=PEAK), 0.0810809, 0, 1),
    "three peaks": (LINE | dict(start="(0.4+cos(x))*exp(-(x/9)^4)"), -0.0644192, 0, 1),
    "line stripes": (LINE | dict(start="0.4+cos(x)"), -0.6085979, 0, 1),
    "weak stripes": (LINE | dict(start="0.4*cos(x)"), 0.2710443, 8, 1),
    "square uniform": (SQUARE, 0, 16, 0),
    "stripes": (SQUARE | dict(start="0.6*cos(x)"), -2.3711667, 0, 1),
    "squares": (SQUARE | dict(start="0.4*(cos(x)+cos(y))"), -1.5923742, 1, 2),
    "copolymer uniform": (OHTA_KAWASAKI, 0.25, 12, 1),
    **{
        # The conserved mean is listed as a zero mode too.
        f"lamellae {m}": (
            OHTA_KAWASAKI | dict(start=f"0.9*cos({2 * m}*pi*x)"),
            energy,
            index,
            1 + 1,
        )
        for m, energy, index in [
            (2, 0.1723235, 0),
            (3, 0.1548077, 0),
            (4, 0.1708408, 0),
            (5, 0.1968932, 0),
            (6, 0.2233322, 6),
        ]
    },
    **{
        f"disc {n}": (DISC | dict(n=n), energy, 1, 0)
        for n, energy in [(31, 10.5812518), (63, 10.7678603), (127, 10.8775338)]
    },
}
SPINS = {
    "uniform": (dict(radius=0), -5860.912865, 0, 0),
    "skyrmion": (dict(radius=2.2, centre="8,8"), -5849.691493, 0, 0),
    "collapse": ({}, -5811.524519, 1, 0),
    "collapse on a bond": (dict(centre="7.5,8"), -5810.316069, 2, 0),
}

# Staggered regular polygons, as (corners, height); then the energy, the index, the lowest
# eigenvalue that is not 0.
THOMSON = [
    ([(1, 1), (3, 0), (1, -1)], 6.4746915, 0, 0.250178),
    ([(1, 1), (4, -0.2)], 6.4836605, 1, -0.133104),
    ([(5, 0)], 6.8819096, 2, -1.051462),
    ([(1, 1), (5, 0), (1, -1)], 14.4529774, 0, 0.009198),
    ([(1, 1), (3, 0.3), (3, -0.6)], 14.4585807, 2, -0.039272),
]


def polygons(layers):
    turns = [(np.pi * (2 * j + i) / m, z) for i, (m, z) in enumerate(layers) for j in range(m)]
    angle, z = np.transpose(turns)
    return np.c_[np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z]


def coulomb(x):
    """The energy of unit charges, and its gradient."""
    gaps = x[:, None] - x
    inverse = 1 / (np.linalg.norm(gaps, axis=2) + np.diag(np.full(len(x), np.inf)))
    return inverse.sum() / 2, -(gaps * inverse[..., None] ** 3).sum(1)
