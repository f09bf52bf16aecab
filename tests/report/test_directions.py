"""Arrows and directors, on states that are given as formulas and drawn before any step."""

import re

import numpy as np
import pytest
from views import VIEWS

UNMOVED = "--problem", "field", "--max-iter", 0
TURNING = "cos(2*x+y),sin(2*x+y)"


def glyphs(page, selector):
    """The centres, as fractions of the map, and the vectors, both with y upwards."""
    [(path, width, height)] = page.each(
        selector,
        """e => [e.getAttribute("d"),
                 ...["width", "height"].map(name => +e.parentNode.getAttribute(name))]""",
    )
    lines = np.array(re.findall(r"M([-\d.]+) ([-\d.]+)l([-\d.]+) ([-\d.]+)", path), float)
    centres = (lines[:, :2] + lines[:, 2:] / 2) / [width, -height] + [0, 1]
    return centres, lines[:, 2] - 1j * lines[:, 3]


def options(page):
    return page.texts("#state option")


def test_a_director_turns_half_as_fast_as_an_arrow(page, report):
    report(*UNMOVED, components="q1,q2", potential=0, boundary="neumann", n=40, start=TURNING)
    assert options(page) == ["directors", "components", "arrows"]
    for style, turns in ("directors", 2), ("arrows", 1):
        page.choose("#state select", style)
        centres, vectors = glyphs(page, f"#state .{style}")
        assert len(centres) > 100
        expected = np.exp(1j * (centres @ [2, 1]))
        assert (vectors / abs(vectors)) ** turns == pytest.approx(expected, abs=0.02)
    page.choose("#state select", "components")
    assert page.texts("#state .colour-bar .label") == ["q1", "q2"]


@pytest.mark.parametrize(
    ("parameters", "first"),
    [
        (dict(components="Q11,Q12"), "directors"),
        (dict(components="px,py"), "arrows"),
        (dict(components="a,b", constraint="unit"), "arrows"),
        (dict(components="a,b", constraint="norm"), "components"),
        (dict(components="re,im"), "components"),
        (dict(components="c1,c2"), "components"),
    ],
)
def test_the_first_style_follows_names_and_constraints(page, report, parameters, first):
    report(*UNMOVED, potential=0, n=8, start=TURNING, **parameters)
    assert options(page)[0] == first
    assert page.count("#state image") == (2 if first == "components" else 1)


@pytest.mark.parametrize(
    "parameters", [dict(components="q1,q2", dim=1), dict(components="a,b,c,d", n=8)]
)
def test_other_fields_have_only_their_components(page, report, parameters):
    report(*UNMOVED, potential=0, **parameters)
    assert options(page) == []
    assert page.count("#state .plot") == len(parameters["components"].split(","))


def test_each_slice_shows_the_components_that_lie_in_it(page, report):
    report(*UNMOVED, components="mx,my,mz", potential="mx", dim=3, n=6, start="2,-1,-2")
    for place, (vector, normal) in enumerate([(2 - 1j, -2), (2 - 2j, -1), (-1 - 2j, 2)], 1):
        slice_ = f"#state .slice:nth-child({place})"
        _, vectors = glyphs(page, f"{slice_} .arrows")
        assert np.angle(vectors) == pytest.approx(np.angle(vector), abs=0.01)
        red, _, blue, _ = page.pixels(f"{slice_} image")[0, 0]
        assert np.sign(red - blue) == np.sign(normal)


def test_no_director_stands_outside_the_domain_or_without_order(page, report):
    disc = dict(domain="(x-0.5)^2+(y-0.5)^2-0.16", boundary="neumann", boundary_value="1,0")
    report(*UNMOVED, components="q1,q2", potential=0, n=20, start="0,max(0,20*(x-0.5))", **disc)
    centres, _ = glyphs(page, "#state .directors")
    assert np.hypot(*(centres - 0.5).T).max() < 0.4
    assert centres[:, 0].min() > 0.5


def test_the_choice_holds_for_modes_thumbnails_and_other_points(page, report):
    report("landscape", *VIEWS["directors"], "--max-searches", 4)
    page.evaluate("showReport(window.shown = JSON.parse(document.scripts.data.textContent))")
    page.evaluate("document.body.append(thumbnailDrawer(shown)(0, 40))")
    assert page.count("body > svg .directors") == 1
    page.choose("#state select", "arrows")
    assert page.count("body > svg .arrows") == 1
    assert (page.count(".directors"), page.count("#modes .arrows")) == (0, 2)
    page.click("#points [aria-label='Show point 1']")
    assert (page.count(".directors"), page.count("#state .plot .arrows")) == (0, 1)
