"""The spin lattice against its definition, and its files against Spirit's OVF library."""

import numpy as np
import pytest
from harness import assert_refused, flags, run, solve
from probe import Problem, assert_agrees_with_differences

COLLAPSE = -5811.524519


def spins(*more, **parameters):
    return solve("--problem", "spins", *flags("-P", parameters), *more)


@pytest.mark.parametrize("dmi", ["bloch", "neel"])
@pytest.mark.parametrize("boundary", ["periodic,open,periodic", "open,periodic,open"])
def test_the_energy_is_its_definition(dmi, boundary):
    given = dict(J=1.5, D=-0.7, K=0.4, axis="1,2,2", B="3,-2,1", mu_s=1.2)
    problem = Problem("spins", n="4,3,2", dmi=dmi, boundary=boundary, **given)
    s = np.random.default_rng(0).normal(size=(2, 3, 4, 3))
    energy = -0.4 * np.sum((s @ [1, 2, 2] / 3) ** 2) - 1.2 * 0.057883817555 * np.sum(s @ [3, -2, 1])
    for e, end, axis in zip(np.eye(3), boundary.split(","), (2, 1, 0), strict=True):
        ahead = np.roll(s, -1, axis)
        bonds = 1.5 * np.sum(s * ahead, -1)
        bonds -= 0.7 * np.cross(s, ahead) @ (e if dmi == "bloch" else np.cross(e, [0, 0, 1]))
        energy -= (bonds if end == "periodic" else np.delete(bonds, -1, axis)).sum()
    assert problem.energy(s) == pytest.approx(energy, rel=1e-13)
    assert_agrees_with_differences(problem, s.ravel())


@pytest.mark.parametrize("change", [{}, {"dmi": "neel"}, {"D": -6}, {"B": -25}])
def test_the_collapse_whichever_way_it_winds(change, tmp_path):
    result = spins("--out", tmp_path, **change)
    assert result["energy"] == pytest.approx(COLLAPSE, abs=1e-6)
    assert result["eigenvalues"] == pytest.approx([-11.82184, 0.744427], rel=1e-4)
    s = np.load(tmp_path / "x.npy")
    assert s.shape == (16, 16, 3) and abs(s[..., 2].mean()) == pytest.approx(0.966573, abs=1e-6)
    assert np.linalg.norm(s, axis=2) == pytest.approx(1, abs=1e-14)
    assert np.load(tmp_path / "multipliers.npy").shape == (16, 16)


def test_field_states_the_same_lattice(tmp_path):
    spins("--out", tmp_path)
    field = dict(components="a,b,c", constraint="unit", n=16, length=16, boundary="periodic")
    field |= dict(kappa=10, potential="-20 - 50*0.057883817555*c")
    field |= dict(density="-6*(b*c_x - c*b_x + c*a_y - a*c_y)")
    result = solve("--problem", "field", *flags("-P", field), "--x0", tmp_path / "x.npy")
    assert (result["status"], result["steps"]) == ("converged", 0)
    assert result["energy"] == pytest.approx(COLLAPSE, abs=1e-6)


def test_a_shift_by_whole_sites_is_the_same_state():
    problem = Problem("spins")
    s = problem.start().reshape(16, 16, 3)
    assert problem.distance(s, np.roll(s, (3, -5), (0, 1))) < 1e-12
    assert problem.distance(s, Problem("spins", centre="7.5,8").start()) > 0.1


def test_the_collapse_joins_the_skyrmion_to_the_uniform_state():
    result = solve("landscape", "--problem", "spins", "--max-points", 3, timeout=200)
    (transition,) = result["transitions"]
    assert sorted(transition["barriers"]) == pytest.approx([38.166974, 49.388346], abs=1e-4)


@pytest.mark.parametrize("kind", ["BIN", "TEXT", "CSV"])
@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_files_go_both_ways_with_spirit_s_library(kind, precision, tmp_path):
    ovf = pytest.importorskip("ovf.ovf")
    start = Problem("spins", n="16,12").start().reshape(1, 12, 16, 3).astype(precision)
    segment = ovf.ovf_segment(n_cells=[16, 12, 1], valuedim=3, step_size=[2, 2, 2])
    with ovf.ovf_file(str(tmp_path / "start.ovf")) as file:
        assert file.write_segment(segment, start, getattr(ovf, f"FILEFORMAT_{kind}")) == ovf.OK
    result = spins("--x0", tmp_path / "start.ovf", "--out", tmp_path / "out")
    assert result["energy"] == pytest.approx(spins(n="16,12")["energy"], abs=1e-8)

    found, segment = np.zeros((1, 12, 16, 3)), ovf.ovf_segment()
    with ovf.ovf_file(str(tmp_path / "out" / result["state_file"])) as file:
        assert file.read_segment_header(0, segment) == ovf.OK
        assert file.read_segment_data(0, segment, found) == ovf.OK
    assert (list(segment.n_cells), list(segment.step_size)) == ([16, 12, 1], [2, 2, 2])
    assert found[0] == pytest.approx(np.load(tmp_path / "out" / "x.npy"), abs=1e-14)


def ovf_bytes(values, order="<", **changes):
    """As mumax writes version 2; with ">", as OOMMF writes version 1."""
    header = dict(meshtype="rectangular", meshunit="m", xstepsize="5e-09", valuedim=3)
    header |= dict(zip(["znodes", "ynodes", "xnodes"], values.shape, strict=False)) | changes
    lines = ["OOMMF OVF 2.0" if order == "<" else "OOMMF: rectangular mesh v1.0"]
    lines += ["Segment count: 1", "Begin: Segment", "Begin: Header", "Desc: time:  0  s"]
    lines += [f"{key}: {value}" for key, value in header.items()]
    head = "".join(f"# {line}\n" for line in [*lines, "End: Header", "Begin: Data Binary 4"])
    data = np.r_[1234567, values.ravel()].astype(f"{order}f4").tobytes()
    return head.encode() + data + b"# End: Data Binary 4\n# End: Segment\n"


@pytest.mark.parametrize("order", "<>")
def test_a_zero_vector_is_no_spin_and_others_may_have_any_length(order, tmp_path):
    values = np.tile([1e5, 0, 8e5], (1, 3, 4, 1))
    values[0, 1, 1] = 0
    (tmp_path / "m.ovf").write_bytes(ovf_bytes(values, order))
    result = spins("--x0", tmp_path / "m.ovf", "--index", 0, "--out", tmp_path / "out", D=0, B=1)
    assert result["unknowns"] == 33
    assert result["energy"] == pytest.approx(-10 * (24 - 4) - 11 * 2 * 0.057883817555)
    assert "# xstepsize: 5e-09\n" in (tmp_path / "out" / "x.ovf").read_text()
    assert spins("--x0", tmp_path / "out" / "x.ovf", "--index", 0, D=0, B=1)["steps"] == 0


UP = np.tile([0.0, 0, 1], (1, 2, 2, 1))


@pytest.mark.parametrize(
    "content, words",
    [
        (b"1 2 3\n", "no OVF file"),
        (ovf_bytes(UP)[:120], "ends before"),
        (ovf_bytes(UP)[:-50], "too short"),
        (ovf_bytes(UP, xnodes=1), "does not follow"),
        (ovf_bytes(UP, xnodes=10**17), "too short"),
        (ovf_bytes(UP, ynodes="two"), "ynodes"),
        (ovf_bytes(UP, valuedim=1), "valuedim is 1"),
        (ovf_bytes(UP, meshtype="irregular"), "'irregular'"),
        (ovf_bytes(UP * np.nan), "not finite"),
        (ovf_bytes(0 * UP), "no spin"),
        (ovf_bytes(UP).replace(b"Binary 4", b"Binary 8"), "control value"),
    ],
    ids=range(11),
)
def test_a_file_that_cannot_be_read_is_refused(content, words, tmp_path):
    (tmp_path / "m.ovf").write_bytes(content + b" " * 30 * (words == "control value"))
    assert_refused(run("--problem", "spins", "--x0", tmp_path / "m.ovf"), words)


@pytest.mark.parametrize(
    "parameters, words",
    [
        ({"start": "0,1"}, "3 formulas"),
        ({"start": "0,0,x"}, "cannot be normalised"),
        ({"B": "1,2"}, "B has 2 values"),
        ({"axis": "0"}, "no direction"),
        ({"boundary": "free"}, "periodic or open"),
    ],
)
def test_parameters_that_cannot_work_are_refused(parameters, words):
    assert_refused(run("--problem", "spins", *flags("-P", parameters)), words)
