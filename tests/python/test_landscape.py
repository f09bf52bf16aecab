"""Landscapes from Python: declared symmetries, and counts of the work."""

from collections import Counter

import numpy as np
import phisd
import pytest

CENTRE = np.array([0.5, -2.0])
TURN = np.array([[-1, -np.sqrt(3)], [np.sqrt(3), -1]]) / 2


def slope(x):
    """Of r^4/4 - r^2/2 - r^3 cos(3 angle)/6 about the centre."""
    z = complex(*(x - CENTRE))
    g = (abs(z) ** 2 - 1) * z - z.conjugate() ** 2 / 2
    return np.array([g.real, g.imag])


def turn(x):
    return CENTRE + TURN @ (x - CENTRE)


def mirror(x):
    return CENTRE + [1, -1] * (x - CENTRE)


@pytest.mark.parametrize(
    ("symmetry", "order", "classes"), [(False, 1, 7), (turn, 3, 3), ([turn, mirror], 6, 3)]
)
def test_a_declared_group(symmetry, order, classes):
    found = phisd.landscape(slope, CENTRE + 0.1, 2, symmetry=symmetry)
    assert (found.success, found.group_order, found.index_sum) == (True, order, 1)
    assert len({point.symmetry_class for point in found.points}) == classes
    assert [point.index for point in found.points] == [2, 1, 1, 1, 0, 0, 0]
    radii = [np.linalg.norm(point.x - CENTRE) for point in found.points]
    outer = (np.sqrt(17) + 1) / 4
    assert radii == pytest.approx([0, *[1 / outer] * 3, *[outer] * 3], abs=1e-5)
    assert len({frozenset(transition["minima"]) for transition in found.transitions}) == 3


def test_one_point_of_each_class():
    found = phisd.landscape(slope, CENTRE, 2, symmetry=turn, up_to_symmetry=True, effort=0)
    assert [point.multiplicity for point in found.points] == [1, 3, 3]


@pytest.mark.parametrize("wrong", [lambda x: 2 * CENTRE - x, lambda x: 2 * x, lambda x: x[:1]])
def test_a_false_symmetry_is_refused(wrong):
    with pytest.raises(ValueError, match="symmetry"):
        phisd.landscape(slope, CENTRE, 2, symmetry=wrong)


def test_a_symmetry_must_be_a_function():
    with pytest.raises(TypeError, match="symmetry"):
        phisd.landscape(slope, CENTRE, 2, symmetry=[TURN])


@pytest.mark.parametrize("seed", range(3))
def test_an_image_that_a_rotation_reaches_is_the_same_point(seed):
    """Four charges on a sphere. A square is flat, so its mirror images are rotations of it."""

    def gradient(x):
        apart = x[:, None] - x
        return -(apart / (np.linalg.norm(apart, axis=2) + np.eye(4))[..., None] ** 3).sum(1)

    a, b = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 2)))[0].T
    found = phisd.landscape(gradient, [a, b, -a, -b], 1, constraint="unit", max_searches=1)
    assert found.group_order > 1
    assert [point.multiplicity for point in found.points if point.index == 1] == [1]


@pytest.mark.parametrize("n", [3, 70])
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("limit", [{}, {"max_points": 4}, {"max_searches": 20}])
def test_counts_include_all_work(n, exact, limit):
    calls = Counter()
    linear = np.r_[-1, -0.5, np.linspace(1, 2, n - 2)]

    def gradient(x):
        calls["gradients"] += 1
        return x**3 + linear * x

    def hessian(x):
        return np.diag(3 * x**2 + linear)

    more = {"hessian": hessian} if exact else {}
    found = phisd.landscape(gradient, np.full(n, 0.1), 2, effort=0.1, **more, **limit)
    assert found.counts["gradients"] == calls["gradients"]
    assert limit or len(found.points) == 9
