"""The graphs of a landscape: merges, thumbnails, and finding a point among 2,000."""

import csv
import json
import re

import numpy as np
import pytest
from browser import number
from harness import solve

MINIMA, SADDLES = 500, 1500


def made_up(template):
    """A page with a random network in place of its own. The last ten minima have no saddle."""
    random = np.random.default_rng(1)
    before, text, after = re.split(r'(?<="application/json">)(.*?)(?=</script>)', template)
    data = json.loads(text)
    lows = np.sort(random.normal(size=MINIMA))[::-1]
    ends = random.integers(MINIMA - 10, size=(SADDLES, 2))
    tops = lows[ends].max(axis=1) + random.exponential(size=SADDLES)
    order = np.argsort(-tops)
    energies = [*tops[order], *lows]
    data["points"] = [
        data["points"][0] | {"index": int(i < SADDLES), "energy": energy}
        for i, energy in enumerate(energies)
    ]
    data["pictures"] = data["pictures"][:1] * len(energies)
    data["unresolved"] = [False] * len(energies)
    data["transitions"] = [
        {"saddle": i, "minima": pair, "barriers": [energies[i] - energies[end] for end in pair]}
        for i, pair in enumerate((ends[order] + SADDLES).tolist())
    ]
    data["edges"] = [[t["saddle"], end, 1] for t in data["transitions"] for end in t["minima"]]
    data["descents"] = {"saddles": [], "shortfall": "tracing is limited to 5 seconds"}
    return before + json.dumps(data) + after, data


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crowd")
    problem = "--problem", "formula", "-P", "energy=(x^2-1)^2+y^2+z^2", "--x0", "0,0,0"
    solve("landscape", *problem, "--out", folder, "--report")
    text, data = made_up((folder / "report.html").read_text())
    (folder / "report.html").write_text(text)
    return folder / "report.html", data


@pytest.fixture(params=[1280, 390])
def opened(page, window, crowd, request):
    window.resize(request.param, 900)
    page.open(crowd[0])
    yield np.array([point["energy"] for point in crowd[1]["points"]])
    assert page.evaluate("document.documentElement.scrollWidth") <= request.param


def shown(page):
    """The points of the graph, with which the table must begin."""
    ids = page.each("#graph .node", "e => +e.id.slice(5)")
    assert page.each("#points tbody button", "e => +e.textContent") == ids[:200]
    return ids


def over_all_routes(levels):
    """By Floyd and Warshall: the highest step of the route on which that is lowest."""
    np.fill_diagonal(levels, -np.inf)
    for k in range(len(levels)):
        levels = np.minimum(levels, np.maximum(levels[:, k, None], levels[k]))
    return levels


def minimax(result):
    """The minima, and the least energy at which each two minima are joined."""
    ids = [i for i, point in enumerate(result["points"]) if point["index"] == 0]
    levels = np.full((len(ids), len(ids)), np.inf)
    for transition in result["transitions"]:
        a, b = (ids.index(end) for end in transition["minima"])
        top = result["points"][transition["saddle"]]["energy"]
        levels[a, b] = levels[b, a] = min(levels[a, b], top)
    return ids, over_all_routes(levels)


def assert_true_tree(page, result):
    """Reads the drawing as a person would: two leaves meet at the highest bar on the way."""
    ticks = page.each(
        "#disconnectivity .plot > text[text-anchor=end]",
        "e => [e.previousSibling.getPointAtLength(0).y, e.textContent]",
    )
    scale = np.poly1d(np.polyfit([y for y, _ in ticks], [number(text) for _, text in ticks], 1))
    nodes = page.each(
        "#disconnectivity .plot .node",
        "e => [+e.dataset.point, e.transform.baseVal[0].matrix.e, e.transform.baseVal[0].matrix.f]",
    )
    ids, levels = minimax(result)
    leaves = sorted((node for node in nodes if node[0] in ids), key=lambda node: node[1])
    for leaf, _, y in leaves:
        assert scale(y) == pytest.approx(result["points"][leaf]["energy"], abs=1e-3)
    [outline] = page.each("#disconnectivity .twig[stroke-width]", "e => e.getAttribute('d')")
    xs = np.array(leaves)[:, 1]
    assert np.diff(xs).min() > 0
    bars = np.array(re.findall(r"M([\d.]+) [\d.]+V([\d.]+)H([\d.]+)", outline), float)
    own, other = (np.abs(bars[:, end, None] - xs).argmin(axis=1) for end in (0, 2))
    drawn = np.full((len(xs), len(xs)), np.inf)
    drawn[own, other] = drawn[other, own] = scale(bars[:, 1])
    places = [ids.index(leaf) for leaf, _, _ in leaves]
    np.testing.assert_allclose(over_all_routes(drawn), levels[np.ix_(places, places)], atol=1e-3)
    # No bar crosses the line of another leaf. Places on the screen grow downwards.
    tops = np.zeros(len(xs))
    tops[own] = bars[:, 1]
    for ends, y in zip(np.sort([own, other], axis=0).T, bars[:, 1], strict=True):
        assert (tops[ends[0] + 1 : ends[1]] >= y).all()
    return [leaf for leaf, _, _ in leaves]


def test_the_minima_of_a_cluster_merge_at_their_lowest_barriers(page, report):
    result = report("landscape", "--problem", "atoms", n=8)
    leaves = assert_true_tree(page, result)
    assert len(leaves) == 8
    for leaf in leaves:
        page.click(f'#disconnectivity [data-point="{leaf}"]')
        assert page.texts("#state h2") == [f"Point {leaf}"]


def test_many_minima_in_several_groups_merge_at_their_lowest_barriers(page, crowd, opened):
    data = crowd[1]
    lowest = assert_true_tree(page, data)
    assert sorted(lowest) == list(range(2000 - len(lowest), 2000))
    page.choose("#filter [name=point]", SADDLES)
    assert SADDLES in assert_true_tree(page, data)
    page.choose("#disconnectivity select", "all 500 minima")
    assert len(assert_true_tree(page, data)) == MINIMA
    groups = len(np.unique(minimax(data)[1] < np.inf, axis=0))
    assert f"into {groups} groups" in page.texts("#disconnectivity figcaption")[0]


def test_zooming_keeps_the_chosen_point_until_the_states_show(page, opened):
    assert len(shown(page)) == 2000
    assert page.count("#graph .node-state") == 0
    page.click("#node-1234")
    assert page.texts("#state h2") == ["Point 1234"]
    assert page.count("#state .pictured svg[data-thumbnail]") > 0
    for count in (667, 222, 74, 25, 8):
        page.click("#filter [name=in]")
        ids = shown(page)
        assert len(ids) == count
        assert 1234 in ids
    assert page.each("#graph [data-thumbnail]", "e => parseInt(e.dataset.thumbnail)") == ids
    page.click(f"#node-{ids[0]}")
    assert page.texts("#state h2") == [f"Point {ids[0]}"]
    page.choose("#filter [name=point]", 1999)
    assert shown(page) == sorted(np.argsort(opened)[:8])
    page.click("#filter [name=all]")
    assert len(shown(page)) == 2000


def test_a_window_of_energies_and_an_index_pick_the_points(page, opened):
    page.choose('#filter [aria-label="Lowest energy"]', -1)
    page.choose('#filter [aria-label="Highest energy"]', 0.5)
    inside = np.flatnonzero((opened >= -1) & (opened <= 0.5))
    assert shown(page) == inside.tolist()
    page.click("#barriers [name=rows]")
    assert [int(row[0]) for row in page.rows("#barriers")] == inside[inside < SADDLES].tolist()
    page.click('#filter [data-index="1"] input')
    assert shown(page) == inside[inside >= SADDLES].tolist()
    page.choose('#filter [aria-label="Highest energy"]', -2)
    assert page.texts("#graph .note") == ["No point is within these limits."]
    assert "1,500 of 1,500 saddles are left out" in page.texts("#descents .note")[0]


def test_thumbnails_of_a_field_do_not_cover_each_other(page, report):
    field = dict(potential="(1-u^2)^2/4", kappa=0.02, dim=2, n=24, boundary="periodic", start=0)
    result = report("landscape", "--problem", "field", "--index", 5, **field)
    boxes = np.array(
        page.each(
            "#graph .node-frame",
            "e => { const {x, y, width} = e.getBoundingClientRect(); return [x, y, width]; }",
        )
    )
    assert len(boxes) == len(result["points"]) > 4
    gaps = np.abs(boxes[:, None, :2] - boxes[:, :2]).max(axis=2) + 1e9 * np.eye(len(boxes))
    assert gaps.min() >= boxes[0, 2] >= 38
    page.click("#graph [name=pictured]")
    assert page.count("#graph .node circle") == len(boxes)


def test_saved_figures_and_tables_hold_unrounded_numbers(page, report, tmp_path):
    def saved(card):
        with page.save(f"{card} .save .csv", tmp_path).open() as file:
            return list(csv.DictReader(file))

    result = report("landscape", "--problem", "muller_brown", "--x0", "0.15,0.25", bump=0)
    energies = [point["energy"] for point in result["points"]]
    assert [float(row["Energy"]) for row in saved("#points")] == energies
    assert [float(row["energy"]) for row in saved("#graph") if row["kind"] == "point"] == energies
    barriers = [[float(row["Barrier"]), float(row["Other barrier"])] for row in saved("#barriers")]
    assert barriers == [transition["barriers"] for transition in result["transitions"]]
    places = [[float(row[x]) for x in "xy"] for row in saved("#state") if row["kind"] == "point"]
    assert places == [point["x"] for point in result["points"]]
    marked = [row for row in saved("#descents") if row["point"]]
    assert [float(row["energy"]) for row in marked] == [energies[int(r["point"])] for r in marked]
    assert len(marked) == 3
    merges = [row["saddle's energy"] for row in saved("#disconnectivity")]
    assert merges == ["", repr(energies[0]), repr(energies[1])]


@pytest.mark.parametrize("card", ["#graph", "#disconnectivity"])
def test_a_saved_figure_does_not_show_the_choice_of_a_point(page, report, tmp_path, card):
    report("landscape", "--problem", "muller_brown", "--x0", "0.15,0.25", bump=0)
    first = page.save(f"{card} .save .svg", tmp_path).read_text()
    page.click("#node-2")
    assert page.save(f"{card} .save .svg", tmp_path).read_text() == first
    assert page.each("#graph g.chosen", "e => e.getBBox().width > 0") == [True]
