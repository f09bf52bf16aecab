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


def events_of(page, kind):
    """Where those marks stand, read off the axes by a circle that is put at each."""
    page.each(
        f"#diagram .plot .event.{kind}",
        """e => { const {e: cx, f: cy} = e.transform.baseVal[0].matrix;
                  e.after(svg("circle", {class: "read", cx, cy})); }""",
    )
    places = page.values("#diagram .read")
    page.each("#diagram .read", "e => e.remove()")
    return places[places[:, 1].argsort()]


def test_the_lines_of_a_pitchfork_lie_on_its_branches(page, report):
    arguments = ["--x0", 0, "--vary", "a", "--to", 1, "--switch"]
    report("formula", *arguments, energy="x^6/6 - x^4/4 - a*x^2/2", a=-1)
    a, x = page.values("#diagram .plot .stretch").T
    assert x * (x**4 - x**2 - a) == pytest.approx(0 * x, abs=5e-3)
    # The dashed lines are those of the maxima.
    a, x = page.values('#diagram .plot .stretch:not([stroke-dasharray="none"])').T
    assert (5 * x**4 - 3 * x**2 - a).max() < 5e-3
    a, x = page.values('#diagram .plot .stretch[stroke-dasharray="none"]').T
    assert (5 * x**4 - 3 * x**2 - a).min() > -5e-3
    folds = np.array([[-0.25, -(0.5**0.5)], [-0.25, 0.5**0.5]])
    assert events_of(page, "fold") == pytest.approx(folds, abs=2e-3)
    assert events_of(page, "branch")[0] == pytest.approx([0, 0], abs=2e-3)
    assert page.texts("#diagram .event-label") == ["BP0", "LP1", "LP2"]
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
    page.click("#diagram input")
    page.click("#diagram .plot .point:nth-of-type(5)")
    page.press("ArrowRight")
    shown = number(page.facts("#state")["lam"])
    assert shown == pytest.approx(result["points"][5]["value"])


def test_hopf_points_are_labelled_in_a_measure_that_tells_the_branches_apart(page, report):
    lorenz = {"rhs": "10*(y-x), x*(rho-z) - y, x*y - 8/3*z", "rho": 0.5}
    report("formula", "--x0", "0,0,0", "--vary", "rho", "--to", 28, "--switch", **lorenz)
    rho = 470 / 19
    x = (8 / 3 * (rho - 1)) ** 0.5
    assert events_of(page, "hopf") == pytest.approx(np.array([[rho, -x], [rho, x]]), abs=0.01)
    assert page.texts("#diagram .event-label") == ["BP0", "H1", "H2"]
    assert number(page.rows("#events")[1][-1]) == pytest.approx((8 / 3 * (10 + rho)) ** 0.5, 1e-5)
    styles = page.each("#diagram .plot .stretch", "e => e.getAttribute('stroke-dasharray')")
    assert len(set(styles)) == 3
    page.choose("#diagram select", "x[2]")
    assert events_of(page, "hopf") == pytest.approx(np.array([[rho, rho - 1]] * 2), abs=0.02)


def test_a_run_without_points_has_a_page(page, report):
    report("formula", "--x0", 0, "--vary", "a", "--to", 1, energy="x^3/3 - a*x", a=0)
    assert page.texts("#diagram .note") == ["No critical point was found."]
