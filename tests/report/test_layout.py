"""The page at a phone's width and at a laptop's."""

import pytest
from views import VIEWS

PHONE, LAPTOP = 390, 1280


def assert_fits(page, width):
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    sizes = page.each(
        ".plot > text",
        """e => { const {c, d} = e.getScreenCTM();
                  return parseFloat(getComputedStyle(e).fontSize) * Math.hypot(c, d); }""",
    )
    assert min(sizes) >= 9
    if width == PHONE:
        sides = page.each(
            "button, select, input[type=range]", "e => Math.min(e.offsetWidth, e.offsetHeight)"
        )
        assert min(side for side in sides if side > 0) >= 32


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_fits_and_can_be_read(window, report, tmp_path, view):
    report(*VIEWS[view])
    assert_fits(window, LAPTOP)
    window.resize(PHONE, 800)
    window.open(tmp_path / "out" / "report.html")
    assert_fits(window, PHONE)


@pytest.mark.parametrize("name", ["runaway", "landscape_without_energy", "few_atoms"])
def test_long_names_fit_a_phone(window, samples, name):
    window.resize(PHONE, 800)
    window.open(samples / f"{name}.html")
    assert_fits(window, PHONE)


def swipe(page, selector, dx, dy):
    [(x, y)] = page.each(
        selector,
        "e => { const b = e.getBoundingClientRect(); return [b.x + 200, b.y + b.height / 2]; }",
    )
    for n, kind in enumerate(["Start", *["Move"] * 10, "End"]):
        finger = [] if kind == "End" else [{"x": x + n * dx / 10, "y": y + n * dy / 10}]
        page.call("Input.dispatchTouchEvent", type=f"touch{kind}", touchPoints=finger)
        page.evaluate("new Promise(requestAnimationFrame)")


def test_a_finger_turns_atoms_sideways_and_scrolls_upwards(window, samples):
    window.resize(PHONE, 800)
    window.call("Emulation.setTouchEmulationEnabled", enabled=True)
    window.open(samples / "few_atoms.html")
    before = window.pixels("#state canvas")
    swipe(window, "#state canvas", -100, 0)
    assert (window.pixels("#state canvas") != before).any()
    assert window.evaluate("scrollY") == 0
    swipe(window, "#state canvas", 0, -150)
    assert window.evaluate("scrollY") > 50
