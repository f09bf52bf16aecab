"""The files that other programs read: min.data, ts.data and GraphML."""

from xml.etree import ElementTree

import numpy as np
import pytest
from harness import assert_refused, run, solve
from test_cluster import eigenvalues

SQUARE = ["landscape", "--problem", "formula", "-P", "energy=(x^2-1)^2 + 2*(y^2-1)^2", "--x0=0,0"]


def test_a_cluster_s_minima_and_transition_states(tmp_path):
    result = solve("landscape", "--problem", "atoms", "--index", 1, "--out", tmp_path)
    points = result["points"]
    minima, saddles = np.loadtxt(tmp_path / "min.data"), np.loadtxt(tmp_path / "ts.data")
    assert (minima.shape, saddles.shape) == ((4, 6), (12, 8))
    # By falling energy, the point groups are C2, C3v, C3v and D5h.
    assert minima[:, 2].tolist() == [2, 6, 6, 20]
    for row, point in zip([*saddles, *minima], points, strict=True):
        x = np.array(point["x"])
        positive = eigenvalues(x)[6 + point["index"] :]
        assert row[:2] == pytest.approx([point["energy"], np.log(positive).sum()], abs=1e-4)
        arms = x.reshape(-1, 3) - x.reshape(-1, 3).mean(0)
        inertia = (arms**2).sum() * np.eye(3) - arms.T @ arms
        assert row[-3:] == pytest.approx(np.linalg.eigvalsh(inertia), abs=1e-6)
    for row, transition in zip(saddles, result["transitions"], strict=True):
        assert row[0] - minima[row[3:5].astype(int) - 1, 0] == pytest.approx(transition["barriers"])


def test_a_class_counts_for_its_images(tmp_path):
    solve(*SQUARE, "--up-to-symmetry", "--out", tmp_path)
    assert np.loadtxt(tmp_path / "min.data")[:3] == pytest.approx([0, np.log(8 * 16), 1], abs=1e-5)
    expected = np.array([[2, np.log(8), 2, 1, 1], [1, np.log(16), 2, 1, 1]])
    assert np.loadtxt(tmp_path / "ts.data")[:, :5] == pytest.approx(expected, abs=1e-5)


def test_graphml(tmp_path):
    result = solve(*SQUARE, "--out", tmp_path)
    root = ElementTree.parse(tmp_path / "landscape.graphml").getroot()
    declared = {key.get("id") for key in root.findall("{*}key")}
    assert {data.get("key") for data in root.findall(".//{*}data")} <= declared
    for node, point in zip(root.findall(".//{*}node"), result["points"], strict=True):
        values = {data.get("key"): data.text for data in node} | node.attrib
        for key in ("id", "index", "energy", "class", "multiplicity"):
            assert float(values[key]) == point[key]
    edges = [(int(e.get("source")), int(e.get("target"))) for e in root.findall(".//{*}edge")]
    assert edges == [(edge["from"], edge["to"]) for edge in result["edges"]]
    assert len(edges) == 12


def test_another_program_s_database_is_not_replaced(tmp_path):
    (tmp_path / "min.data").write_text("mine")
    assert_refused(run(*SQUARE, "--out", tmp_path), "min.data")
    assert (tmp_path / "min.data").read_text() == "mine"
