"""Atoms as shaded balls, seen along z. Importing this needs matplotlib."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from scipy.spatial import KDTree

from ._specs import Array

BONDED = 1.2  # The longest bond, as a multiple of the two atoms' radii.
BALL, STICK = 0.5, 0.1  # Radii beside sticks, as shares of the atom's own and of the mean.
MOST_WITH_STICKS = 100
MOST_SHADED = 2000
NO_ELEMENT = 0.35, 0.6, 0.85  # A colour.

Shape = tuple[float, Array, Array, Array]  # Its depth, corners, face colour and edge colour.


def broadside(structures: Sequence[Array]) -> list[Array]:
    """Centred, and all turned alike to show their widest side, with a tilt so that few hide."""
    centred = [positions - positions.mean(0) for positions in structures]
    together = np.concatenate(centred)
    turn = np.linalg.eigh(together.T @ together)[1][:, ::-1]
    turn[:, 2] *= np.linalg.det(turn)  # No mirror image.
    c, s = np.cos(0.3), np.sin(0.3)
    turn = turn @ [[1, 0, 0], [0, c, s], [0, -s, c]] @ [[c, 0, s], [0, 1, 0], [-s, 0, c]]
    return [positions @ turn for positions in centred]


def _radii_and_colours(positions: Array, numbers: Any) -> tuple[Array, Array]:
    if numbers is not None:  # Then they are ASE's atoms.
        from ase.data import covalent_radii
        from ase.data.colors import jmol_colors

        return covalent_radii[numbers], jmol_colors.take(numbers, axis=0, mode="clip")
    count = len(positions)
    bond = np.median(KDTree(positions).query(positions, 2)[0], axis=0)[1] if count > 1 else 0
    return np.full(count, (bond or 1) / 2), np.tile(NO_ELEMENT, (count, 1))


def _ball(centre: Array, radius: float, colour: Array, shades: int) -> Iterator[Shape]:
    """Discs that grow smaller and paler towards a highlight."""
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    circle = np.c_[np.cos(angles), np.sin(angles)]
    for t in np.arange(shades) / shades:
        disc = centre[:2] + radius * ((1 - t) * circle + t * np.array([-0.35, 0.35]))
        face = colour * min(0.75 + t / 2, 1)
        face += (1 - face) * 0.8 * t**3
        yield centre[2], disc, face, face if t else 0.3 * colour


def _sticks(positions: Array, radii: Array) -> Iterator[Shape]:
    for i, j in KDTree(positions).query_pairs(2 * BONDED * radii.max()):
        bond = positions[j] - positions[i]
        length, seen = np.linalg.norm(bond), np.linalg.norm(bond[:2])
        if seen and length < BONDED * (radii[i] + radii[j]):
            inside = 0.9 * BALL * bond / length  # A stick ends just under a ball's surface.
            a, b = positions[i] + radii[i] * inside, positions[j] - radii[j] * inside
            across = STICK * radii.mean() * np.array([-bond[1], bond[0]]) / seen
            corners = np.array([a[:2] + across, b[:2] + across, b[:2] - across, a[:2] - across])
            yield (a[2] + b[2]) / 2, corners, np.full(3, 0.7), np.full(3, 0.35)


def atoms(ax: Any, positions: Array, numbers: Any, is_free: bool) -> None:
    """A small free cluster as balls and sticks. Others fill space, and darken with depth."""
    ax.set(xlabel="x", ylabel="y", aspect="equal")
    if not len(positions):
        return
    radii, colours = _radii_and_colours(positions, numbers)
    shapes = []
    if is_free and len(positions) <= MOST_WITH_STICKS:
        shapes, radii = list(_sticks(positions, radii)), BALL * radii
    else:
        depths = positions[:, 2].max() - positions[:, 2]
        colours = colours * (1 - 0.5 * depths / max(depths.max(), radii.max()))[:, None]
    shades = 10 if len(positions) <= MOST_SHADED else 1
    for centre, radius, colour in zip(positions, radii, colours, strict=True):
        shapes += _ball(centre, radius, colour, shades)
    _, corners, faces, edges = zip(*sorted(shapes, key=lambda shape: shape[0]), strict=True)
    style: dict[str, Any] = dict(facecolors=faces, edgecolors=edges, linewidths=0.5, snap=False)
    ax.add_collection(PolyCollection(corners, **style))
    ax.autoscale_view()
