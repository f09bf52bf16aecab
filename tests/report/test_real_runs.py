"""`--report` from the command line to the screen."""

import numpy as np
import pytest
from applications import NEMATIC
from browser import number


def correlation(a, b):
    return np.corrcoef(np.ravel(a), np.ravel(b))[0, 1]


def test_a_path_runs_from_the_start_to_the_saddle(page, report):
    result = report("--problem", "muller_brown", "--x0", "0.15,0.25", bump=0)
    path = page.values("#state .plot .trail")
    assert len(path) == page.count("#history .dot") == result["steps"] + 1
    assert path[0] == pytest.approx([0.15, 0.25], abs=1e-3)
    assert path[-1] == pytest.approx([0.212487, 0.292988], abs=1e-3)
    assert page.count("#state image") == page.count("#state .plot .mode-arrow") == 1
    assert page.count("#history .threshold") == 1
    rows = page.rows("#spectrum")
    assert [number(row[1]) for row in rows] == pytest.approx(result["eigenvalues"], rel=1e-5)
    assert [row[3] for row in rows] == ["unstable", "stable"]
    assert page.rows("#costs")[0][:2] == ["gradients", str(result["counts"]["gradients"])]


def test_one_unknown_is_drawn_on_its_energy(page, report):
    report("--problem", "formula", "--x0", "0.3", energy="(x^2-1)^2")
    x, energy = page.values("#state .plot .line").T
    assert energy == pytest.approx((x**2 - 1) ** 2, abs=2e-3)
    assert page.values("#state .plot .node")[0] == pytest.approx([0, 1], abs=2e-3)
    assert "(x^2-1)^2" in page.facts("#settings").values()


def test_a_heat_map_is_the_saved_state(page, report, tmp_path):
    box = {"dim": 2, "n": "20,12", "length": "3,2", "start": "2*x*(3-x)^2*y*(2-y)/5"}
    report("--problem", "field", potential="-u^4/4+x*y*u/10", **box)
    # Green rises all along the states' colour scale.
    green = page.pixels("#state image")[::-1, :, 1]
    assert correlation(green, np.load(tmp_path / "out" / "x.npy")) > 0.98
    assert page.count("#modes image") == 1


def test_a_curve_is_the_saved_state(page, report, tmp_path):
    report("--problem", "semilinear_1d", n=50)
    state = np.load(tmp_path / "out" / "x.npy")
    assert page.values("#state .line")[:, 1] == pytest.approx(state, abs=1e-3 * np.ptp(state))


def test_a_failed_search_has_a_report_with_its_file_name_as_text(page, report, tmp_path):
    start = tmp_path / "<" / "script><img src=x>.txt"
    start.parent.mkdir()
    start.write_text("0.7 0.9\n")
    result = report("--problem", "muller_brown", "--x0", start, "--max-iter", 1)
    assert result["status"] == "max_iter"
    assert page.facts("#settings")["x0"] == "script><img src=x>.txt"
    assert page.count("img, #modes") == 0
    assert "not a verified" in page.texts("#state h2")[0]


def test_an_undecided_index_is_not_given_as_a_number(page, report):
    result = report("--problem", "formula", "--index", 2, "--x0", "0,0", energy="-x^2+y^4")
    assert result["status"] == "degenerate"
    assert page.facts("main > .tiles")["Index"] == "undecided, at least 1"


def test_many_starts_show_their_counts(page, report, tmp_path):
    starts = tmp_path / "starts.txt"
    starts.write_text("0.9 0.1\n1.1 -0.1\n-0.9 0.2\n")
    report("--problem", "formula", "--index", 0, "--starts", starts, energy="(x^2-1)^2+y^2+x/10")
    assert [row[:3] for row in page.rows("#points")] == [["0", "2", "0"], ["1", "1", "0"]]
    page.click("#node-1")
    assert page.values("#state .chosen")[0] == pytest.approx([-1.012, 0], abs=5e-3)


def test_a_landscape_shows_the_point_that_is_clicked(page, report):
    search = ["--problem", "muller_brown", "--index", 1, "--x0", "0.15,0.25"]
    result = report("landscape", *search, bump=0)
    points = result["points"]
    assert page.facts("main > .tiles")["Index:count"].split() == ["1:2", "0:3"]
    for point in points:
        page.click(f"#node-{point['id']}")
        assert number(page.facts("#state")["Energy"]) == pytest.approx(point["energy"])
        assert page.values("#state .chosen")[0] == pytest.approx(point["x"], abs=2e-3)
    page.click("#state [data-point='1']")
    assert page.texts("#state h2") == ["Point 1"]

    rows = page.rows("#barriers")
    assert len(rows) == 2
    for saddle, *sides in rows:
        for minimum, barrier in (sides[:2], sides[2:]):
            expected = points[int(saddle)]["energy"] - points[int(minimum)]["energy"]
            assert number(barrier) == pytest.approx(expected, rel=1e-5)


def test_a_cluster_is_drawn_as_atoms(page, report):
    report("--problem", "atoms", "--index", 1)
    assert page.texts("#state figcaption")[0].startswith("7 atoms")
    assert page.pixels("#state canvas")[:, :, 3].mean() > 5
    assert page.count("#modes canvas") == 1
    kinds = [row[3] for row in page.rows("#spectrum")]
    assert (kinds[0], kinds[-1], kinds.count("unstable")) == ("unstable", "stable", 1)


def test_each_component_has_a_heat_map_with_the_domain_left_out(page, report, tmp_path):
    shape = dict(mu=30, n="30,24", domain="0.03-(x-0.5)^2-(y-0.5)^2", start="0,1")
    shape |= dict(boundary_value="2*x-1,1-2*y^2")
    report("--problem", "field", "--index", 0, **NEMATIC | shape)
    state, inside = (np.load(tmp_path / "out" / name) for name in ("x.npy", "mask.npy"))
    assert (page.pixels("#state image")[::-1][inside == 0, :3] == 205).all()
    page.choose("#state select", "components")
    for c in range(2):
        pixels = page.pixels(f"#state .plot:nth-child({c + 1}) image")[::-1]
        assert correlation(pixels[inside == 1, 1], state[inside == 1, c]) > 0.98
        assert (pixels[inside == 0, :3] == 205).all()


def test_a_path_has_its_profile_rates_and_curve(page, report):
    ends = "--x0", "-0.56,1.44", "--x1", "0.62,0.03"
    result = report("path", "--problem", "muller_brown", *ends, "--temperature", 10, bump=0)
    lengths, energies = np.array(result["profile"]).T
    drawn = np.interp(lengths, *page.values("#profile .plot .line").T)
    assert drawn == pytest.approx(energies, abs=0.05)
    marks = [[point["arc_length"], point["energy"]] for point in result["points"]]
    assert page.count("#profile .plot .node") == len(marks)
    curve = page.values("#state .plot .trail")
    assert curve[[0, -1]] == pytest.approx(np.array([[-0.558, 1.442], [0.623, 0.028]]), abs=3e-3)
    assert [number(row[3]) for row in page.rows("#barriers")] == [254.5, 109.2]
    page.click("#profile [data-point='4']")
    assert page.texts("#state h2") == ["Point 4"]


def test_a_gap_in_a_path_is_not_drawn_as_known(page, report):
    ends = "--x0", "-0.56,1.44", "--x1", "0.62,0.03"
    result = report("path", "--problem", "muller_brown", *ends, "--max-searches", 1, bump=0)
    gap = [[point["arc_length"], point["energy"]] for point in result["points"][2:]]
    assert page.values("#profile .plot .link") == pytest.approx(np.array(gap), abs=0.05)
    assert "no connection found" in page.texts("#profile .legend")[0]


def test_a_path_with_no_point(page, report):
    report("path", "--problem", "formula", "--x0", "0,1", energy="exp(x)+y^2")
    assert page.texts("#profile .note") == ["No critical point was found."]


def test_a_landscape_shows_its_rates(page, report):
    report(
        "landscape", "--problem", "muller_brown", "--x0", "0.15,0.25", "--temperature", 10, bump=0
    )
    prefactors = [number(row[i]) for row in page.rows("#barriers") for i in (3, 7)]
    assert sorted(prefactors) == [109.2, 112.6, 244.1, 254.5]
