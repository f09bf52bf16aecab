"""Results as text, HTML, plots and graphs; and the progress bar."""

import pickle
import sys
from xml.etree import ElementTree

import matplotlib.figure
import networkx
import numpy as np
import phisd
import pytest
from harness import DATA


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


def test_atoms_are_drawn_from_above():
    result = phisd.find_saddle("atoms", index=0)
    dots = drawn(result).collections[0].get_offsets()
    assert sorted(dots.tolist()) == sorted(result.x.reshape(-1, 3)[:, :2].tolist())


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
