"""The pages that samples.cpp makes of awkward results: huge, crowded, failed or oddly named."""

import numpy as np
import pytest
from browser import number

MARKUP = '</script><!--<script><img src=x onerror=alert(1)>&amp; "é"'
MOST_BYTES = 4_000_000


@pytest.fixture
def show(page, samples):
    def show(name):
        path = samples / f"{name}.html"
        assert path.stat().st_size < MOST_BYTES
        page.open(path)
        [text] = page.each("main", "e => e.outerHTML.replace(/data:[^\"]*/g, '')")
        for word in ("NaN", "undefined", "Infinity", "null", "[object"):
            assert word not in text

    return show


def bright(page, selector):
    """Where a heat map is at the yellow end of its scale, with y upwards."""
    return page.pixels(selector)[::-1, :, 0] > 200


def centre_of(mask):
    """As fractions of the width and the height."""
    return ((np.argwhere(mask).mean(axis=0) + 0.5) / mask.shape)[::-1]


def test_one_spike_in_a_million_points_shows_on_the_curve(page, show):
    show("long_curve")
    corners = page.values("#state .envelope")
    assert corners[corners[:, 1].argmax()] == pytest.approx([0.25, 1], abs=2e-3)
    assert page.count("#modes .envelope") == 3


def test_one_spike_shows_on_a_coarsened_map(page, show):
    show("large_map")
    spot = bright(page, "#state image")
    assert spot.sum() == 1
    assert centre_of(spot) == pytest.approx([0.251, 0.751], abs=2e-3)
    assert "1500 × 1000 points" in page.texts("#state figcaption")[0]
    assert page.count("#state .colour-bar") == 1
    assert page.count("#modes .colour-bar") == 3


def test_slices_start_at_the_spike_and_move(page, show):
    show("large_volume")
    for place, expected in enumerate([(0.255, 0.505), (0.255, 0.755), (0.505, 0.755)], 1):
        spot = bright(page, f"#state .slice:nth-child({place}) image")
        assert centre_of(spot) == pytest.approx(expected, abs=0.015)
    page.click("#state .slice:first-child input")
    name, position = page.texts("#state .slice:first-child .heading")[0].split(" = ")
    assert (name, number(position)) == ("z", pytest.approx(0.5, abs=0.03))
    assert not bright(page, "#state .slice:first-child image").any()


def test_an_axis_of_one_point_is_left_out(page, show):
    show("thin_volume")
    assert page.texts("#state .label") == ["x", "z", "u"]
    assert page.pixels("#state image").shape[:2] == (30, 40)


@pytest.mark.parametrize("name, label", [("plane", "energy"), ("plane_without_energy", "residual")])
def test_the_path_lies_on_the_contours(page, show, name, label):
    show(name)
    path = [[-1, 0.8], [-0.6, 0.3], [-0.1, -0.1], [0, 0]]
    assert page.values("#state .plot .trail") == pytest.approx(np.array(path), abs=1e-3)
    assert page.texts("#state .colour-bar .label") == [label]
    # The lowest band, the bluest, has the minimum (-1, 0) in it.
    red = page.pixels("#state image")[:, :, 0]
    [[x, y]] = page.each(
        "#state .plot .start", "e => [e.cx.baseVal.value, e.cy.baseVal.value].map(v => 2 * v)"
    )
    [level] = page.each("#state .plot .node", "e => 2 * e.cy.baseVal.value")
    assert red[round(level), round(x)] < 110 < red[round(y), round(x)]


def test_text_stays_text(page, show):
    show("runaway")
    assert page.texts("h1")[0].startswith(MARKUP)
    assert page.evaluate("document.title").startswith(MARKUP)
    assert page.texts("#outcome") == ["diverged</script><!--<script>"]
    assert page.facts("#settings") == {
        "tol": "1e-6",
        "x0": "</script><b>a.npy",
        "seed": str(2**64 - 1),
    }
    assert page.count("img, b") == 0
    assert page.count("script") == 2


def test_a_failed_search_claims_no_index(page, show):
    show("runaway")
    assert page.facts("main > .tiles")["Index"] == "not checked"
    assert "not a verified" in page.texts("#state h2")[0]
    assert page.count("#modes, #spectrum .plot") == 0
    assert page.count("#history .dot") == 2


def test_runs_with_nothing_to_draw_say_so(page, show):
    show("no_state")
    assert "before it had a state" in page.texts("#state")[0]
    show("no_points")
    assert "No critical point" in page.texts("#graph")[0]
    assert page.rows("#failures") == [["stalled", "1"]]


def test_a_long_history_keeps_its_spike_and_many_modes_are_cut(page, show):
    show("slow")
    [line] = page.each("#history .line", "e => e.getAttribute('d')")
    corners = np.array([corner.split() for corner in line[1:].split("L")], float)
    assert len(corners) <= 2002
    across = (corners[:, 0] - corners[0, 0]) / (corners[-1, 0] - corners[0, 0])
    assert across[corners[:, 1].argmin()] == pytest.approx(123_457 / 500_000, abs=1e-3)
    assert page.values("#state .dot")[:, 1] == pytest.approx(np.sin(np.arange(30)), abs=1e-3)
    assert "24 of 29 modes" in page.texts("#modes .note")[0]
    assert [row[3] for row in page.rows("#spectrum")] == ["unstable"] * 29 + ["stable"]


def arrows(page, selector):
    return (page.pixels(selector) == [200, 30, 58, 255]).all(axis=2)


def test_atoms_turn_together_and_modes_have_arrows(page, show):
    show("few_atoms")
    assert page.texts("#state .legend li") == [MARKUP + "\ufffd, fixed", "Cu"]
    assert not arrows(page, "#state canvas").any()
    # The mode lifts one atom along z, which is up.
    rows, columns = np.nonzero(arrows(page, "#modes canvas"))
    assert np.ptp(rows) > 2 * np.ptp(columns) > 0
    before = centre_of(arrows(page, "#modes canvas"))
    page.click("#state canvas", drag=80)
    dragged = centre_of(arrows(page, "#modes canvas"))
    assert dragged[0] != pytest.approx(before[0], abs=0.02)
    page.press("ArrowLeft")
    assert centre_of(arrows(page, "#modes canvas"))[0] != pytest.approx(dragged[0], abs=0.002)


def test_of_many_atoms_those_that_move_are_drawn(page, show):
    show("many_atoms")
    assert "out of 64,000 atoms" in page.texts("#state figcaption")[0]
    assert arrows(page, "#modes canvas").any()


def chosen(page):
    """The point that the page shows, which the graph must mark too."""
    point = int(page.texts("#state h2")[0].split()[1])
    assert page.each("#graph [aria-selected=true]", "e => e.id") == [f"node-{point}"]
    return point


def test_each_of_900_points_can_be_reached(page, show):
    show("crowd")
    places = np.array(page.each("#graph .node", "e => [e.getCTM().e, e.getCTM().f]"))
    [radius] = page.each("#node-0 circle", "e => e.r.baseVal.value * e.getCTM().a")
    gaps = np.linalg.norm(places[:, None] - places, axis=2) + 1e9 * np.eye(900)
    assert gaps.min() >= 2 * radius

    for point in (16, 432, 880):
        page.click(f"#node-{point}")
        assert chosen(page) == point
        assert bright(page, "#state image").mean() == pytest.approx(point % 64 / 64, abs=0.03)
    page.press("ArrowDown")
    assert chosen(page) == 881
    page.press("ArrowLeft")
    assert page.facts("#state")["Index"] == "1"
    page.press("Home")
    assert chosen(page) == 0

    assert page.rows("#barriers")[1] == ["601", "757", "0.5", "none reached", "–"]
    page.click("#barriers tbody tr:nth-child(2) td:nth-child(2) button")
    assert chosen(page) == 757
    assert page.texts("#state .links")[-1] == "Barriers0.5 over 601"
    page.click("#graph input")
    assert chosen(page) == 757
    assert "evenly spaced" in page.texts("#graph .label")[1]
    assert page.rows("#failures") == [[MARKUP, "17"]]


def test_a_landscape_needs_no_energy(page, show):
    show("landscape_without_energy")
    page.click("#node-4")
    assert page.facts("#state") == {"Index": "4", "Residual": "1e-8"}
    assert page.values("#state .dot")[:, 1] == pytest.approx([1] * 4 + [0] * 4, abs=1e-3)
    assert page.count("#modes .plot") == 4
