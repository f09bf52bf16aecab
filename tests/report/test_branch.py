"""The bifurcation diagram, from the command line to the screen."""

import numpy as np
import pytest
from browser import number
from harness import flags, solve


@pytest.fixture
def report(page, tmp_path):
    def report(problem, *arguments, **parameters):
        words = ["--problem", problem, *flags("-P", parameters), *arguments]
        result = solve("follow", *words, "--out", tmp_path, "--report")
        page.open(tmp_path / "report.html")
        assert page.texts("#outcome") == [result["status"] + result["message"]]
        return result

    return report


def test_the_lines_of_a_pitchfork_lie_on_its_branches(page, report):
    arguments = ["--x0", 0, "--vary", "a", "--to", 1, "--switch"]
    report("formula", *arguments, energy="x^6/6 - x^4/4 - a*x^2/2", a=-1)
    a, x = page.values("#diagram .plot .stretch").T
    assert x * (x**4 - x**2 - a) == pytest.approx(0 * x, abs=5e-3)
    # The dashed lines are those of the maxima.
    a, x = page.values('#diagram .plot .stretch[stroke-dasharray="6 3"]').T
    assert (5 * x**4 - 3 * x**2 - a).max() < 5e-3
    folds = sorted(page.values("#diagram .plot .fold").tolist(), key=lambda place: place[1])
    assert folds == pytest.approx(np.array([[-0.25, -(0.5**0.5)], [-0.25, 0.5**0.5]]), abs=2e-3)
    assert page.values("#diagram .plot .branch")[0] == pytest.approx([0, 0], abs=2e-3)
    assert [row[2] for row in page.rows("#events")] == ["branch point", "fold", "fold"]


def test_a_chosen_point_shows_its_state(page, report, tmp_path):
    field = {"potential": "-lam*exp(u)", "lam": 0, "dim": 1, "n": 50}
    result = report("field", "--vary", "lam", "--to", 4, "--at", 2, **field)
    upper = [point for point in result["points"] if point["value"] == 2][1]
    page.click(f'button[aria-label="Show point {upper["id"]}"]')
    assert page.values("#state .line")[:, 1] == pytest.approx(
        np.load(tmp_path / upper["file"]), abs=0.01
    )
    assert page.values("#diagram .cursor")[0] == pytest.approx([2, upper["rms"]], abs=0.02)
    page.click("#diagram .plot .point:nth-of-type(5)")
    page.press("ArrowRight")
    shown = number(page.facts("#state")["lam"])
    assert shown == pytest.approx(result["points"][5]["value"])


def test_a_run_without_points_has_a_page(page, report):
    report("formula", "--x0", 0, "--vary", "a", "--to", 1, energy="x^3/3 - a*x", a=0)
    assert page.texts("#diagram .note") == ["No critical point was found."]
