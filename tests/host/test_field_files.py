"""Starts and results of fields with components or a domain."""

import re

import numpy as np
import pytest
from applications import CONDENSATE, DISC, NEMATIC, nodes
from harness import assert_refused, flags, run, solve

BENT = NEMATIC | dict(mu=30, n="20,16", start="1,0")
SHAPED = BENT | dict(domain="0.03-(x-0.5)^2-(y-0.5)^2", start="0,1")


def field(parameters):
    return ["--problem", "field", *flags("-P", parameters)]


@pytest.fixture(scope="module", params=[(BENT, 1), (SHAPED, 0), (DISC | dict(n="21,17"), 1)])
def found(request, tmp_path_factory):
    parameters, index = request.param
    out = tmp_path_factory.mktemp("out")
    arguments = [*field(parameters), "--index", index]
    result = solve(*arguments, "--out", out, "--vti")
    assert result["status"] == "converged"
    return arguments, result, out


def test_arrays_fill_the_box(found):
    _, result, out = found
    x, modes = np.load(out / "x.npy"), np.load(out / "modes.npy")
    assert list(x.shape) == result["shape"] == list(modes.shape[1:])
    assert (out / "mask.npy").exists() == result["masked"]
    if result["masked"]:
        inside = np.load(out / "mask.npy") == 1
        assert x[inside].size == result["unknowns"] < x.size
        assert not modes[:, ~inside].any() and np.isfinite(x).all()


def test_vti_has_components_and_the_mask(found):
    _, result, out = found
    head, data = (out / "x.vti").read_bytes().split(b'<AppendedData encoding="raw">\n_')
    arrays = re.findall(r'type="(\w+)" Name="(\w+)"(.*) format=.* offset="(\d+)"', head.decode())
    for kind, name, more, offset in arrays:
        size = np.frombuffer(data, "<u8", 1, int(offset))[0]
        values = np.frombuffer(data[int(offset) + 8 :][:size], kind.lower())
        if name in ("x", "inside"):
            expected = np.load(out / ("x.npy" if name == "x" else "mask.npy"))
            assert np.array_equal(values, expected.ravel())
        assert ('NumberOfComponents="2"' in more) == (
            name != "inside" and bool(result["components"])
        )
    assert (arrays[-1][1] == "inside") == result["masked"]


def test_the_state_is_a_start_in_each_layout(found, tmp_path):
    arguments, result, out = found
    x = np.load(out / "x.npy")
    layouts = [x, x.ravel()]
    if result["masked"]:
        layouts.append(x[np.load(out / "mask.npy") == 1])
    if result["components"]:
        layouts += [np.moveaxis(x, -1, 0), x.reshape(-1, 2)]
    for layout in layouts:
        np.save(tmp_path / "start.npy", layout)
        assert solve(*arguments, "--x0", tmp_path / "start.npy")["steps"] == 0
    np.savetxt(tmp_path / "start.txt", x.reshape(-1, x.shape[-1]))
    assert solve(*arguments, "--x0", tmp_path / "start.txt")["steps"] == 0

    np.save(tmp_path / "starts.npy", [x, x])
    assert [
        each["steps"] for each in solve(*arguments, "--starts", tmp_path / "starts.npy")["runs"]
    ] == [0, 0]
    assert solve(*arguments, "--v0", out / "modes.npy")["status"] == "converged"

    np.save(tmp_path / "start.npy", x.swapaxes(0, 1))
    assert_refused(run(*arguments, "--x0", tmp_path / "start.npy"), "along the last axis")


def test_a_start_from_another_grid_is_interpolated(found):
    arguments, result, out = found
    finer = [re.sub(r"^n=.*", "n=45,37", str(word)) for word in arguments]
    done = run(*finer, "--x0", out / "x.npy", "--max-iter", 0, "--json")
    assert "interpolated onto the grid of 37 x 45" in done.stderr
    again = solve(*finer, "--x0", out / "x.npy")
    assert again["status"] == "converged"
    assert again["energy_integral"] == pytest.approx(result["energy_integral"], rel=0.15)


@pytest.mark.parametrize("parameters", [SHAPED, CONDENSATE | dict(start=nodes(0))])
def test_a_resumed_search_ends_as_an_unbroken_one(parameters, tmp_path):
    whole = solve(*field(parameters), "--index", 0, "--out", tmp_path / "whole")
    assert solve(*field(parameters), "--index", 0, "--out", tmp_path / "part", "--max-iter", 2)[
        "exit"
    ]
    resumed = solve("--resume", tmp_path / "part", "--max-iter", 100)
    assert (resumed["steps"], resumed["counts"]) == (whole["steps"], whole["counts"])
    assert np.array_equal(*(np.load(tmp_path / name / "x.npy") for name in ("whole", "part")))


def test_a_user_s_own_mask_file_is_not_lost(tmp_path):
    (tmp_path / "mask.npy").write_text("mine")
    assert_refused(run(*field(DISC | dict(n=9)), "--out", tmp_path), "mask.npy")
    assert solve(*field(BENT), "--out", tmp_path)["status"] == "converged"
    assert (tmp_path / "mask.npy").read_text() == "mine"
