"""The descents of a landscape and the curve of a path, against SciPy's integration of the flow."""

import numpy as np
import pytest
from browser import number
from energies import muller_brown
from harness import solve
from scipy.integrate import solve_ivp
from scipy.spatial import KDTree

SURFACE = muller_brown(bump=0)
LANDSCAPE = "landscape", "--problem", "muller_brown", "-P", "bump=0", "--x0", "0.15,0.25"


def orbit(velocity, start, direction, duration):
    """Rows of the arc length and the state, from just beside an equilibrium."""

    def with_length(_, y):
        v = np.asarray(velocity(y[1:]))
        return [np.linalg.norm(v), *v]

    first = [1e-6, *(np.asarray(start) + 1e-6 * direction)]
    found = solve_ivp(
        with_length, (0, duration), first, "LSODA", dense_output=True, rtol=1e-10, atol=1e-12
    )
    times = np.interp(np.arange(0, len(found.t) - 1, 0.02), np.arange(len(found.t)), found.t)
    return found.sol(times).T


def descents_from(saddle):
    mode = np.linalg.eigh(SURFACE.hessian(np.array(saddle)).toarray())[1][:, 0]
    return [orbit(lambda x: -SURFACE.gradient(x), saddle, s * mode, 0.5) for s in (1, -1)]


def distance(drawn, curves):
    """The farthest that the drawn line's corners, or the middles between them, are from a curve."""
    places = np.concatenate([drawn, (drawn[1:] + drawn[:-1]) / 2])
    return KDTree(np.concatenate(curves)[:, 1:]).query(places)[0].max()


def sides_of(page, saddle, kind="descent"):
    selector = f'#state .plot .{kind}[data-saddle="{saddle}"]'
    counts = page.each(selector, "e => e.getAttribute('d').split('L').length")
    return np.split(page.values(selector), np.cumsum(counts)[:-1])


def assert_true_descents(page, result):
    assert len(result["transitions"]) == 2
    for transition in result["transitions"]:
        saddle = result["points"][transition["saddle"]]
        true = descents_from(saddle["x"])
        sides = sides_of(page, saddle["id"])
        for side, minimum in zip(sides, transition["minima"], strict=True):
            assert distance(side, true) < 3e-3
            assert side[0] == pytest.approx(saddle["x"], abs=1e-3)
            assert side[-1] == pytest.approx(result["points"][minimum]["x"], abs=1e-3)
    assert page.each("#state .plot .link", "e => e.getAttribute('d')") == [""]


def test_the_curves_on_the_contours_are_steepest_descent(page, report):
    assert_true_descents(page, report(*LANDSCAPE))


def test_the_profile_is_the_energy_along_the_descents(page, report):
    result = report(*LANDSCAPE)
    for transition in result["transitions"]:
        saddle = result["points"][transition["saddle"]]
        page.click(f"#node-{saddle['id']}")
        lengths, energies = page.values("#descents .plot .line").T
        true = descents_from(saddle["x"])
        for sign, minimum in zip((-1, 1), transition["minima"], strict=True):
            end = result["points"][minimum]["x"]
            [curve] = [curve for curve in true if np.allclose(curve[-1, 1:], end, atol=1e-5)]
            curve = curve[::20]
            own = sign * lengths > 0
            assert (sign * lengths).max() == pytest.approx(curve[-1, 0], rel=2e-3)
            heights = [SURFACE.value(x) for x in curve[:, 1:]]
            expected = np.interp(sign * lengths[own], curve[:, 0], heights)
            assert energies[own] == pytest.approx(expected, abs=0.3)
    page.click(f'#descents [data-point="{minimum}"]')
    assert page.texts("#state h2") == [f"Point {minimum}"]


def test_the_report_changes_neither_result_nor_counts(tmp_path):
    plain = solve(*LANDSCAPE, "--out", tmp_path / "plain")
    reported = solve(*LANDSCAPE, "--out", tmp_path / "reported", "--report")
    for key in plain.keys() - {"seconds", "settings"}:
        assert reported[key] == plain[key]


@pytest.mark.parametrize("searches", [4, 100_000])
def test_a_resumed_landscape_has_all_its_descents(page, tmp_path, searches):
    solve(*LANDSCAPE, "--max-searches", searches, "--out", tmp_path)
    result = solve("landscape", "--resume", tmp_path, "--max-searches", 100_000, "--report")
    page.open(tmp_path / "report.html")
    assert_true_descents(page, result)


def test_a_path_follows_steepest_descent_even_beside_a_gap(page, report):
    path = "path", "--problem", "muller_brown", "--x0", "-0.56,1.44", "--x1", "0.62,0.03", "--force"
    for searches, saddles in ((200, 2), (1, 1)):
        result = report(*path, "--max-searches", searches, bump=0)
        tops = [point["x"] for point in result["points"] if point["index"] == 1]
        assert len(tops) == saddles
        [outline] = page.each("#state .plot .trail", "e => e.getAttribute('d')")
        pieces = [piece.count("L") + 1 for piece in outline.split("M")[1:]]
        drawn = max(np.split(page.values("#state .plot .trail"), np.cumsum(pieces)), key=len)
        assert len(pieces) == 3 - saddles
        assert distance(drawn, [curve for top in tops for curve in descents_from(top)]) < 3e-3


def test_a_maximum_is_joined_to_its_saddles_by_their_stable_manifolds(page, report):
    def gradient(p):
        x, y = p
        return np.array([4 * x * (x * x - 1) + 0.6 * y, 6 * y * (y * y - 1) + 0.6 * x])

    energy = "(x^2-1)^2 + 1.5*(y^2-1)^2 + 0.6*x*y"
    result = report("landscape", "--problem", "formula", "--index", 2, "--x0", "0,0", energy=energy)
    assert len(result["transitions"]) == 4
    for transition in result["transitions"]:
        x, y = saddle = result["points"][transition["saddle"]]["x"]
        stable = np.linalg.eigh([[12 * x * x - 4, 0.6], [0.6, 18 * y * y - 6]])[1][:, 1]
        inwards = -np.sign(stable @ saddle) * stable
        [drawn] = sides_of(page, transition["saddle"], "ascent")
        assert distance(drawn, [orbit(gradient, saddle, inwards, 8)]) < 4e-3
        assert drawn[-1] == pytest.approx([0, 0], abs=2e-3)
    assert "not traced" not in page.texts("#state .legend")[0]


def test_without_an_energy_the_curves_are_orbits(page, report):
    rhs = "y, x - x^3 - 0.4*y"
    result = report("landscape", "--problem", "formula", "--x0", "0,0", rhs=rhs)
    unstable = np.array([1, -0.2 + 1.04**0.5]) / np.hypot(1, -0.2 + 1.04**0.5)
    true = [
        orbit(lambda p: [p[1], p[0] - p[0] ** 3 - 0.4 * p[1]], [0, 0], sign * unstable, 90)
        for sign in (1, -1)
    ]
    [transition] = result["transitions"]
    for side, end in zip(sides_of(page, transition["saddle"]), transition["minima"], strict=True):
        assert distance(side, true) < 0.015
        assert side[-1] == pytest.approx(result["points"][end]["x"], abs=2e-3)
    assert page.count("#descents, #disconnectivity") == 0


def test_a_descent_along_a_ridge_ends_at_the_listed_minimum(page, report):
    """From the origin the flow keeps to y = 0, down to the saddles at x = ±1."""
    energy = "(x^2-1)^2 + y^4/4 + (0.5-x^2)*y^2/2"
    result = report("landscape", "--problem", "formula", "--x0", "0,0", energy=energy)
    assert [point["index"] for point in result["points"]] == [1] * 3 + [0] * 4
    for transition in result["transitions"]:
        ends = [side[-1] for side in sides_of(page, transition["saddle"])]
        listed = [result["points"][end]["x"] for end in transition["minima"]]
        assert np.array(ends) == pytest.approx(np.array(listed), abs=2e-3)


def test_a_side_with_no_bottom_does_not_dwarf_the_other(page, report):
    report("landscape", "--problem", "formula", "--x0", "0,0", energy="x^3/3 - x^2/2 + y^2")
    lengths, energies = page.values("#descents .plot .line").T
    x = lengths * np.sign(lengths[np.abs(energies + 1 / 6).argmin()])
    assert 0.8 < np.abs(lengths[[0, -1]]).min() <= np.abs(lengths).max() < 1.01
    assert energies == pytest.approx(x**3 / 3 - x**2 / 2, abs=2e-3)
    assert "reaches no listed minimum" in page.texts("#descents figcaption")[0]


def test_images_under_a_symmetry_stand_for_their_listed_minimum(page, report):
    arguments = "--problem", "formula", "--x0", "0,0", "--up-to-symmetry"
    report("landscape", *arguments, energy="(x^2-1)^2 + y^2")
    marks = page.values("#descents .plot .node")
    assert marks == pytest.approx(np.array([[-1, 0], [0, 1], [1, 0]]), abs=3e-3)
    assert "equivalent to a listed point" in page.texts("#state figcaption")[0]


@pytest.mark.parametrize(
    "problem, parameters, key",
    [
        ("atoms", {"n": 7}, "energy"),
        (
            "field",
            {"potential": "15*(1-u^2)^2/4", "dim": 1, "n": 80, "boundary": "neumann", "start": 0},
            "energy_integral",
        ),
    ],
)
def test_any_problem_has_a_profile_between_its_listed_minima(
    page, report, problem, parameters, key
):
    result = report("landscape", "--problem", problem, "--index", 1, **parameters)
    assert result["transitions"]
    for transition in result["transitions"]:
        first, second = transition["minima"]
        ids = [first, transition["saddle"], second]
        page.click(f'#barriers button[aria-label="Show point {ids[1]}"]')
        assert page.each("#descents .plot .node", "e => +e.dataset.point") == ids
        lengths, energies = page.values("#descents .plot .line").T
        heights = [result["points"][i][key] for i in ids]
        assert [energies[0], energies.max(), energies[-1]] == pytest.approx(heights, abs=5e-3)
        assert (np.diff(energies) * np.sign(lengths[1:] + lengths[:-1]) < 1e-9).all()
        # The last step closes no gap that the flow has left.
        assert np.abs(np.diff(energies)[[0, -1]]).max() < 0.02 * np.ptp(energies)
        assert number(page.facts("#state")["Index"]) == 1
