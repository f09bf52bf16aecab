"""Results as text, HTML, plots and graphs; and the progress bar."""

import pickle
import sys
from xml.etree import ElementTree

import matplotlib.figure
import networkx
import numpy as np
import phisd
import phisd.ase
import pytest
from ase.build import add_adsorbate, fcc100
from ase.calculators.emt import EMT
from ase.constraints import FixAtoms
from ase.data import covalent_radii
from harness import DATA
from scipy.integrate import solve_ivp


def wells(x):
    return 4 * x * (x**2 - 1)


def energy(x):
    return np.sum((x**2 - 1) ** 2)


def drawn(result, **options):
    ax = matplotlib.figure.Figure().subplots()
    assert result.plot(ax, **options) is ax
    ax.figure.draw_without_rendering()
    return ax


@pytest.fixture(scope="module")
def landscape():
    return phisd.landscape(wells, [0, 0], 2, energy)


def test_text_is_short_however_large_the_result():
    found = phisd.landscape(wells, np.zeros(4), 4, energy)
    assert len(found.points) == 81 and "points: 81" in repr(found)
    field = phisd.find_saddle("lane_emden", parameters={"n": 40})
    assert "shape (40, 40)" in repr(field)
    for result in found, field, found.points[0]:
        assert len(repr(result).splitlines()) < 25


def test_a_users_text_stays_text():
    name = r"<b>&$\nosuch$"
    branch = phisd.follow(lambda x, mu: x - mu, [0], value=0, to=1, vary=name)
    cells = ElementTree.fromstring(branch._repr_html_()).iter("code")
    assert name in [cell.text for cell in cells]
    assert drawn(branch).get_xlabel() == name


def test_a_field_is_drawn_on_its_box():
    formulas = dict(potential="-u^4/4", n="15,7", length="2,1", origin="-1,0", start="5")
    result = phisd.find_saddle("field", parameters=formulas)
    (image,) = drawn(result).images
    assert np.array_equal(image.get_array(), result.x)
    assert image.get_extent() == pytest.approx([-15 / 16, 15 / 16, 1 / 16, 15 / 16])
    (line,) = drawn(result, kind="history").lines
    assert line.get_ydata()[-1] == result.residual


@pytest.mark.parametrize(
    ("shape", "grid", "lines", "image"),
    [
        ((5,), None, 1, None),
        ((5, 3), None, 3, None),
        ((5, 2), dict(components=2), 2, None),
        ((20,), (4, 5), 0, (4, 5)),
        ((3, 4, 5), True, 0, (4, 5)),
        ((4, 5, 2), (4, 5), 0, (4, 5)),
    ],
)
def test_every_layout_of_a_state(shape, grid, lines, image):
    found = phisd.find_saddles(lambda x: x - 1, np.zeros((1, *shape)), 0, grid=grid)
    ax = drawn(pickle.loads(pickle.dumps(found)).points[0])
    assert len(ax.lines) == lines
    assert [each.get_array().shape for each in ax.images] == ([image] if image else [])


def field_at(values):
    """A result whose state is these vectors, on a periodic grid with a spacing of 1."""
    grid = phisd.Grid(values.shape[:-1], "periodic", components=values.shape[-1])
    return phisd.find_saddle(lambda x: x - values, values, 0, grid=grid)


@pytest.mark.parametrize(("kind", "turns"), [("arrows", 1), ("directors", 2)])
@pytest.mark.parametrize("shape", [(5, 7), (3, 5, 7), (40, 100)])
def test_arrows_and_directors_point_the_right_way(kind, turns, shape):
    def angle(x, y):
        return 0.3 * x - 0.7 * y

    *_, y, x = np.indices(shape)
    values = 2 * np.stack([np.cos(turns * angle(x, y)), np.sin(turns * angle(x, y))], -1)
    (arrows,) = drawn(field_at(values), kind=kind).collections
    assert 35 <= arrows.N <= 32**2 and (arrows.headlength == 0) == (kind == "directors")
    error = np.arctan2(arrows.V, arrows.U) - angle(arrows.X, arrows.Y)
    assert np.cos(turns * error) == pytest.approx(1)


def test_spins_get_arrows_unasked():
    result = phisd.find_saddle("spins")
    ax = drawn(result)
    assert np.array_equal(ax.images[0].get_array(), result.x[..., 2])
    assert ax.collections[0].V == pytest.approx(result.x[..., 1].ravel())
    assert not drawn(result, component=0).collections
    assert not drawn(field_at(2 * result.x)).collections


def balls_and_sticks(ax):
    """Each ball's centre, radius and colour, in the order drawn; and the number of sticks."""
    (shapes,) = ax.collections
    corners = [path.vertices[:-1] for path in shapes.get_paths()]
    outlined = (shapes.get_facecolor() != shapes.get_edgecolor()).any(1)
    balls = [i for i in np.flatnonzero(outlined) if len(corners[i]) > 4]
    centres = np.array([corners[i].mean(0) for i in balls])
    radii = np.array([np.ptp(corners[i][:, 0]) / 2 for i in balls])
    return centres, radii, shapes.get_facecolor()[balls], sum(len(each) == 4 for each in corners)


def test_a_cluster_is_drawn_from_above_with_its_bonds():
    result = phisd.find_saddle("atoms", index=0)
    centres, _, _, sticks = balls_and_sticks(drawn(result))
    positions = result.x.reshape(-1, 3)
    assert centres == pytest.approx(positions[np.argsort(positions[:, 2], kind="stable"), :2])
    assert sticks == 16  # A pentagonal bipyramid has 15 edges, and its poles touch.


def test_ases_atoms_are_drawn_as_their_elements():
    slab = fcc100("Cu", (2, 2, 2), vacuum=8)
    add_adsorbate(slab, "Au", 2.0, "bridge")
    slab.set_constraint(FixAtoms(mask=slab.get_tags() > 0))
    slab.calc = EMT()
    search = phisd.ase.SaddleSearch(slab, logfile=None)
    assert search.run(fmax=0.01)
    path = pickle.loads(pickle.dumps(phisd.ase.path(slab)))
    for ax in (
        drawn(search.result),
        drawn(path.points[1]),
        drawn(path, thumbnails=True).child_axes[1],
    ):
        centres, radii, colours, sticks = balls_and_sticks(ax)
        assert radii == pytest.approx(covalent_radii[slab.numbers]) and not sticks
        assert centres[-1] == pytest.approx(slab.positions[-1, :2], abs=0.02)
        assert colours[0, 0] < colours[-2, 0] < colours[-1, 0]  # Below, on top, and gold.


def test_the_disconnectivity_graph_joins_minima_at_their_lowest_pass():
    """Four wells, of depths 0, -1, -3 and -4. The pass costs 2 along x and 5 along y."""
    passes, tilts = np.array([2, 5]), np.array([1, 3])

    def tilted(x):
        return passes @ (x**2 - 1) ** 2 + tilts @ (x**3 - 3 * x - 2) / 4

    def slope(x):
        return (x**2 - 1) * (4 * passes * x + 0.75 * tilts)

    top = -3 * tilts / (16 * passes)
    ax = drawn(phisd.landscape(slope, top, 2, tilted), kind="disconnectivity", thumbnails=True)
    forks, leaves = ax.collections
    assert leaves.get_offsets()[:, 1].tolist() == pytest.approx([-4, -3, -1, 0], abs=1e-9)
    first, second, last = (tilted(np.array(x)) for x in ([top[0], 1], [top[0], -1], [1, top[1]]))
    expected = [[-4, first, first, -3], [-1, second, second, 0], [first, last, last, second]]
    assert np.array(forks.get_segments())[..., 1] == pytest.approx(np.array(expected), abs=1e-9)
    states = [frame.lines[0].get_ydata().round().tolist() for frame in ax.child_axes]
    assert states == [[1, 1], [-1, 1], [1, -1], [-1, -1]]


def test_minima_that_nothing_joins_stand_alone():
    found = phisd.landscape(wells, [0, 0], 2, energy)
    for transition in found.transitions:
        transition["minima"][1] = None
    forks, leaves = drawn(found, kind="disconnectivity").collections
    assert not forks.get_segments() and len(leaves.get_offsets()) == 4


def test_thumbnails_share_one_scale_and_do_not_overlap():
    formulas = dict(potential="30*(u^2-1)^2/4", n=7)
    found = phisd.landscape("field", index=1, parameters=formulas)
    path = phisd.path("field", parameters=formulas | dict(start="0.1"))
    for result in found, path:
        frames = drawn(result, thumbnails=True).child_axes
        top = max(point.x.max() for point in result.points)
        assert len(frames) == 3 and top > 0.5
        for frame, point in zip(frames, result.points, strict=True):
            assert np.array_equal(frame.images[0].get_array(), point.x)
            assert frame.images[0].get_clim() == pytest.approx((-top, top), abs=1e-5)
            assert sum(frame.bbox.overlaps(other.bbox) for other in frames) == 1


def test_a_path_is_drawn_as_its_curve():
    """Steepest descent on this energy keeps to a curve that SciPy's integrator gives too."""

    def slope(x):
        pull = 2 * (x[1] - x[0] ** 2)
        return np.array([wells(x[0]) - 2 * x[0] * pull, pull])

    (line,) = drawn(phisd.path(slope, [-1, 1], [1, 1]), kind="curve").lines
    flow = solve_ivp(lambda t, x: -slope(x), (0, 6), [1e-4, 0], max_step=0.01).y
    x, y = line.get_data()
    assert len(x) > 20 and abs(x[[0, -1]]) == pytest.approx(1)
    assert y[abs(x) < 0.8] == pytest.approx(np.interp(abs(x[abs(x) < 0.8]), *flow), abs=0.01)


def test_a_gap_in_a_path_is_left_open():
    path = phisd.path(wells, [-1, -1], [1, 1], energy, max_searches=1)
    assert len(path.pieces) == 2
    for line, piece in zip(drawn(path).lines, path.pieces, strict=True):
        ends = [path.points[piece[end]].arc_length for end in (0, -1)]
        assert line.get_xdata()[[0, -1]] == pytest.approx(ends)
    for line in drawn(path, kind="curve").lines:
        assert abs(line.get_xydata()).max(1) == pytest.approx(1, abs=0.01)


def test_a_picture_that_cannot_be_drawn_is_refused(landscape):
    path = phisd.path(wells, [-1, 1, 1], [1, 1, 1])
    for result, options, words in [
        (landscape, dict(kind="tree"), "'graph', 'disconnectivity'"),
        (landscape, dict(thumbnails="arrow"), "'arrows'"),
        (landscape.points[0], dict(kind="arrows"), "2 or 3 components"),
        (field_at(np.ones((4, 4, 3))), dict(kind="directors"), "of 2 components"),
        (phisd.landscape(wells, [0, 0], 2), dict(kind="disconnectivity"), "needs the energy"),
        (phisd.landscape(wells, np.zeros(4), 4), dict(thumbnails=True), "not for 81"),
        (path, dict(kind="curve"), "two unknowns"),
        (path, dict(kind="curve", thumbnails=True), "only on its profile"),
    ]:
        with pytest.raises(ValueError, match=words):
            drawn(result, **options)


def test_a_landscapes_picture_and_graphs(landscape):
    edges, *marks = drawn(landscape).collections
    assert len(edges.get_segments()) == len(landscape.edges)
    heights = [mark.get_offsets()[:, 1].tolist() for mark in marks]
    assert heights == [pytest.approx(row, abs=1e-9) for row in ([0] * 4, [1] * 4, [2])]

    graph = landscape.to_networkx()
    assert sorted(index for _, index in graph.nodes(data="index")) == [0] * 4 + [1] * 4 + [2]
    assert graph.number_of_edges() == len(landscape.edges)
    minima = landscape.to_networkx(transitions=True)
    assert networkx.is_isomorphic(networkx.Graph(minima), networkx.cycle_graph(4))
    assert [top for *_, top in minima.edges(data="energy")] == pytest.approx([1] * 4)


def test_the_first_releases_results_are_drawn():
    found = phisd.load(DATA / "results_0.1.0/landscape")
    assert networkx.is_isomorphic(networkx.Graph(found.to_networkx(True)), networkx.path_graph(3))
    assert len(drawn(found).texts) == 5
    assert len(drawn(found, kind="disconnectivity", thumbnails=True).child_axes) == 3
    search = phisd.load(DATA / "results_0.1.0/search")
    rows = np.genfromtxt(DATA / "results_0.1.0/search/history.csv", delimiter=",", names=True)
    assert drawn(search).lines[0].get_ydata().tolist() == rows["residual"].tolist()


def test_a_path_a_branch_and_many_starts():
    path = phisd.path(wells, [-1, 1], [1, 1], energy)
    assert drawn(path).lines[0].get_ydata().max() == pytest.approx(1)
    assert path.to_networkx().number_of_edges() == 1

    branch = phisd.follow(lambda x, mu: x**3 - 3 * x - mu, [-2.2], value=-4, to=4)
    ax = drawn(branch, y="max")
    assert [line.get_label() for line in ax.lines] == ["index 0", "index 1"]
    assert np.nanmax(np.abs(ax.lines[1].get_ydata())) == pytest.approx(1, abs=1e-3)
    assert ax.collections[0].get_offsets().ravel().tolist() == pytest.approx(
        [2, -1, -2, 1], abs=1e-3
    )
    with pytest.raises(ValueError, match="no 'energy'"):
        drawn(branch, y="energy")

    found = phisd.find_saddles(wells, [[0.1, 0.9], [-0.1, 1.1], [0.9, 0.1]])
    assert sorted(bar.get_width() for bar in drawn(found).patches) == [1, 2]


def test_a_missing_library_is_named(landscape, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match=r"phisd\[graph\]"):
        landscape.to_networkx()


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (lambda **more: phisd.find_saddle(wells, [0.1, 0.9], **more), "residual"),
        (lambda **more: phisd.landscape(wells, [0, 0], 2, **more), "landscape"),
        (lambda **more: phisd.find_saddles(wells, [[0.1, 0.9]] * 3, **more), "/3"),
        (lambda **more: phisd.path(wells, [-1, 1], [1, 1], **more), "minima"),
        (lambda **more: phisd.follow(lambda x, mu: x - mu, [0], value=0, to=1, **more), "value"),
    ],
)
def test_progress_is_shown_when_asked_for_and_not_in_a_log(command, words, capsys):
    command()
    assert not capsys.readouterr().err
    command(progress=True)
    assert words in capsys.readouterr().err
