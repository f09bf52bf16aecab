"""The small pictures of states, apart from any graph that shows them."""

import numpy as np
import pytest
from views import VIEWS

DRAWER = "thumbnailDrawer(JSON.parse(document.getElementById('data').textContent))"


def draw(page, point=0):
    page.evaluate(
        f"""document.querySelector("main").prepend(
              svg("svg", {{id: "small", width: 80, height: 80}}, {DRAWER}({point}, 48)))"""
    )


@pytest.mark.parametrize("view", ["plane", "line", "failed"])
def test_two_unknowns_have_none(page, report, view):
    report(*VIEWS[view])
    assert page.evaluate(f"{DRAWER} === null")


@pytest.mark.parametrize(
    ("view", "marks", "count"),
    [
        ("unknowns", ".line", 1),
        ("curves", ".line", 2),
        ("map", "image", 1),
        ("directors", ".directors", 1),
        ("arrows", ".arrows", 1),
        ("slices", "image", 1),
        ("atoms", "circle", 7),
    ],
)
def test_the_marks_fill_the_square(page, report, view, marks, count):
    report(*VIEWS[view])
    draw(page)
    assert page.count(f"#small {marks}") == count
    box = "e => { const b = e.getBBox(); return [b.x, b.y, b.x + b.width, b.y + b.height]; }"
    corners = np.array(page.each(f"#small {marks}", box))
    assert corners.min() > -0.01 and corners.max() < 48.01
    assert corners[:, 2].max() - corners[:, 0].min() > 15
    assert page.count("#small [id]") == 0


def test_each_point_has_its_own(page, samples):
    page.open(samples / "crowd.html")
    for point in 16, 432:
        draw(page, point)
        bright = page.pixels("#small image")[:, :, 0] > 200
        assert bright.mean() == pytest.approx(point % 64 / 64, abs=0.03)


def test_many_atoms_are_one_image(page, samples):
    page.open(samples / "many_atoms.html")
    draw(page)
    assert page.count("#small circle") == 0
    assert page.pixels("#small image")[:, :, 3].mean() > 50
