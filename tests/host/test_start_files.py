"""Starts as people save them. With no step made, x.npy is the start as it was read."""

import io

import numpy as np
import pytest
from harness import assert_refused, run

GRID = ("--problem", "allen_cahn", "-P", "n=4")
VALUES = (np.arange(16).reshape(4, 4) * 5 % 16 - 6) / 8 + 1 / 16
COLUMN = VALUES.reshape(16, 1)


def text(values=VALUES, between=" ", end="\n", cell=repr):
    return "".join(between.join(cell(float(v)) for v in row) + end for row in values)


def comma(value):
    return repr(value).replace(".", ",")


def npy(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, array, version)
    return file.getvalue()


def labelled(values, header):
    rows = text(values, ",").splitlines()
    return header + "\n" + "".join(f"{i},{row}\n" for i, row in enumerate(rows))


SAME = {
    "npy": npy(VALUES),
    "npy flat": npy(VALUES.ravel()),
    "npy column": npy(COLUMN),
    "npy float32": npy(VALUES.astype("<f4")),
    "npy big-endian": npy(VALUES.astype(">f8")),
    "npy Fortran order": npy(np.asfortranarray(VALUES.astype(">f4"))),
    "npy version 3": npy(VALUES, (3, 0)),
    "savetxt": "# u\n" + text(cell="{:.18e}".format),
    "row": text(COLUMN.T, ", ", ""),
    "column": text(COLUMN),
    "print": str(VALUES),
    "list": str(VALUES.tolist()).replace("], ", "],\n"),
    "MATLAB": "% u\n" + text(cell="{:16.7e}".format),
    "Fortran": text(cell=lambda v: f"{v:+14.5E}".replace("E", "D")),
    "Fortran wrapped": text(np.split(VALUES.ravel(), [3, 6, 9, 12, 15])),
    "semicolons": text(between=";", cell=comma),
    "tabs with decimal commas": text(between="\t", cell=comma),
    "spaces with decimal commas": text(cell=comma),
    "column with decimal commas": text(COLUMN, cell=comma),
    "quoted decimal commas": text(between=",", cell=lambda v: f'"{comma(v)}"'),
    "title and header": "Run 3 of 2024-01-05,,,\n,,,\nx1,x2,x3,x4\n" + text(between=",") + ",,,\n",
    "margins": ";;;;;\n" + text(between=";", end=";\n;")[:-1].join([";", ""]),
    "comments": "\n! start\n" + text(end="  # row\n\n"),
    "pandas": labelled(VALUES, ",0,1,2,3"),
    "pandas series": labelled(COLUMN, ",0"),
    "pandas without index": "0,1,2,3\n" + text(between=","),
    "named index": labelled(COLUMN, "i,u"),
    "BOM and CRLF": "\ufeff" + text(between=",", end="\r\n"),
    "CR": text(end="\r"),
    "typeset": text(between="\u00a0").replace("-", "\u2212"),
    "UTF-16": text(between="\t", end="\r\n").encode("utf-16"),
    "UTF-16 unmarked": text().encode("utf-16-be"),
    "code page": ("Größe\n" + text()).encode("cp1252"),
}

REFUSED = {
    "slip": (text().replace("0.5625", "O.5625"), ["line", "O.5625"]),
    "slip in the first cell": (text(COLUMN).replace("-0.6875", "-O.6875"), ["line 1"]),
    "word in the first cell": ("a,b,c\ntbd,1.5,2\n1,2,3\n", ["line 2", "tbd"]),
    "missing first value": ("n/a\n" + text(COLUMN[1:]), ["line 1", "n/a"]),
    "gap": ("1.5,,3,4\n" + text(VALUES[1:], ","), ["line 1", "empty"]),
    "short row": (text(VALUES[:2]) + "1 2\n" + text(VALUES[3:]), ["line 3", "2 values"]),
    "NaN": ("nan\n" + text(COLUMN[1:]), ["line 1", "NaN"]),
    "spreadsheet error": (text(COLUMN[1:]) + "#N/A\n", ["line 16", "#N/A"]),
    "percent": (text(COLUMN, end="%\n"), ["line 1", "%"]),
    "thousands": ("1,234\t1\t1\t1\n" * 4, ["line 1", "thousands"]),
    "mixed marks": ("1,5;1.234;1;1\n" * 4, ["line 1", "mixes"]),
    "pairs or decimals": ("1,5\n" * 9, ["line 1", "one number or two"]),
    "coordinates and values": (text(np.ones((50, 3))), ["50 x 3", "16"]),
    "lost row": (text(VALUES[:3]), ["3 x 4", "4 x 4"]),
    "lost column": (text(VALUES[:, :3]), ["4 x 3", "4 x 4"]),
    "empty": ("", ["no numbers"]),
    "archive": (b"PK\3\4", [".npz"]),
    "npy cut short": (npy(VALUES)[:-8], ["128 bytes", "120"]),
    "npy complex": (npy(VALUES + 0j), ["c16"]),
}


def start(folder, contents, *problem):
    (folder / "start").write_bytes(contents.encode() if isinstance(contents, str) else contents)
    flags = ("--precond", "identity", "--x0", "start", "--max-iter", 0, "--out", "out")
    return run(*problem, *flags, cwd=folder)


def as_read(folder, contents, *problem):
    done = start(folder, contents, *problem)
    assert done.returncode == 1, done.stderr
    return np.load(folder / "out" / "x.npy"), "interpolated" in done.stderr


@pytest.mark.parametrize("form", SAME)
def test_same_values(tmp_path, form):
    x, interpolated = as_read(tmp_path, SAME[form], *GRID)
    assert np.array_equal(x, VALUES)
    assert not interpolated


@pytest.mark.parametrize("form", REFUSED)
def test_refused(tmp_path, form):
    contents, words = REFUSED[form]
    assert_refused(start(tmp_path, contents, *GRID), "start", *words)


def test_three_axes_in_fortran_order(tmp_path):
    cube = np.arange(-30, 34, dtype=">i2").reshape(4, 4, 4)
    x, _ = as_read(tmp_path, npy(np.asfortranarray(cube)), *GRID, "-P", "dim=3")
    assert np.array_equal(x, cube)


def test_fortran_drops_the_letter_of_a_long_exponent(tmp_path):
    x, _ = as_read(tmp_path, "0.25-100 1.5Q0", "--problem", "quadratic", "-P", "n=2")
    assert list(x) == [0.25e-100, 1.5]


def test_a_transposed_grid_is_refused(tmp_path):
    box = ("--problem", "field", "-P", "potential=u^2", "-P", "dim=2", "-P", "n=3,5")
    assert_refused(start(tmp_path, npy(np.ones((3, 5))), *box), "3 x 5", "5 x 3")


@pytest.mark.parametrize(
    ("boundary", "wave", "points"),
    [
        ("dirichlet", lambda x: np.sin(np.pi * x), lambda n: np.arange(1, n + 1) / (n + 1)),
        ("neumann", lambda x: np.cos(np.pi * x), lambda n: (np.arange(n) + 0.5) / n),
        ("periodic", lambda x: np.sin(2 * np.pi * x + 1), lambda n: np.arange(n) / n),
    ],
)
def test_interpolation_is_of_second_order_up_to_the_boundary(tmp_path, boundary, wave, points):
    def sample(nx, ny):
        return np.outer(wave(points(ny)), wave(points(nx)))

    box = ("-P", "potential=u^2", "-P", "dim=2", "-P", "n=101,90", "-P", f"boundary={boundary}")
    x, interpolated = as_read(tmp_path, npy(sample(64, 70)), "--problem", "field", *box)
    assert interpolated
    # Linear interpolation errs by at most h^2 |u''| / 8 along each axis.
    assert np.abs(x - sample(101, 90)).max() < 2 * (2 * np.pi / 64) ** 2 / 8
