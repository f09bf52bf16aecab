"""XYZ and extended XYZ as programs and people write them."""

import codecs
import subprocess

import numpy as np
import pytest
from ase import Atoms
from ase.constraints import FixAtoms
from ase.geometry import cellpar_to_cell
from ase.io import read, write
from harness import HOST, assert_refused, needs, run, solve

CLEAN = "3\na triangle\nAr 0.0 0.0 0.0\nAr 1.1 0.0 0.0\nAr 0.5 1.0 0.25\n"

VARIANTS = {
    "crlf and bom": codecs.BOM_UTF8 + CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n").encode(),
    "cr and an empty comment": CLEAN.replace("a triangle", "").replace("\n", "\r").encode(),
    "no-break spaces": CLEAN.replace(" ", "\u00a0").encode("utf-16"),
    "mathematica": CLEAN.replace("0.25", "2.5*^-1").encode(),
    "heading": b"element,x,y,z\n" + CLEAN.split("\n", 2)[2].replace(" ", ",").encode(),
    "separated frames": (CLEAN.replace("1.1", "1.3") + ">\n" + CLEAN + "END\n").encode(),
    "remark": (CLEAN + "\n40 steps were taken\n").encode(),
    "tabs and blanks": ("\n" + CLEAN.replace(" ", "\t") + "\n\n").encode(),
    "commas": CLEAN.replace(" ", ",").encode(),
    "decimal commas": CLEAN.replace(" ", ";").replace(".", ",").encode(),
    "fortran": CLEAN.replace("1.1", "+0.11D+01").rstrip().encode(),
    "empty comment": CLEAN.replace("a triangle", "").encode(),
    "numeric comment": CLEAN.replace("a triangle", "step 1 2.5 3.5").encode(),
    "no comment": CLEAN.replace("a triangle\n", "").encode(),
    "no header": CLEAN.split("\n", 2)[2].encode(),
    "no species": CLEAN.replace("Ar ", "").encode(),
    "numbers and charges": CLEAN.replace("Ar", "18").replace("0.25", "0.25 -1").encode(),
    "last frame": (CLEAN.replace("1.1", "1.3") + CLEAN).encode(),
    "columns": b'3\nproperties=pos:R:3:Z:I:1 note="pbc=T"\n0 0 0 18\n1.1 0 0 18\n.5 1 .25 18\n',
}


@pytest.mark.parametrize("name", VARIANTS)
def test_saved_variants_equal_the_clean_file(tmp_path, name):
    (tmp_path / "a.xyz").write_bytes(VARIANTS[name])
    result = solve("--problem", "atoms", "--x0", tmp_path / "a.xyz", "--max-iter", 0)
    assert result["x"] == [0, 0, 0, 1.1, 0, 0, 0.5, 1, 0.25]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["no atoms"]),
        (CLEAN.replace("3\n", "4\n"), ["line 1", "ends after 3"]),
        (CLEAN.replace("3\n", "2\n"), ["line 5", "more atoms"]),
        (CLEAN.replace("3\n", "three\n"), ["line 1", "'three'"]),
        (CLEAN.replace("1.1", "1.l"), ["line 4", "'1.l'"]),
        ("0,0,0\n#DIV/0!,0,0\n0,1,0\n", ["line 2", "#DIV/0!"]),
        (CLEAN.replace("1.1", "nan"), ["line 4", "finite"]),
        (CLEAN.replace(" 0.25", ""), ["line 5", "columns"]),
        (CLEAN.replace("1.1", "0.0"), ["lines 3 and 4", "same place"]),
        (CLEAN.replace("a triangle", 'Lattice="1 2 3 4"'), ["line 2", "9 numbers"]),
        (CLEAN.replace("a triangle", 'pbc="T T F"'), ["line 2", "Lattice"]),
        ("1\nProperties=pos:R:3:move_mask:L:2\n0 0 0 T F\n", ["line 2", "move_mask"]),
        (CLEAN.replace("a triangle", 'a="b pbc="F F T"'), ["line 2", "quotes"]),
        (CLEAN.replace("a triangle", 'Lattice="4 4 4" Lattice="5 5 5"'), ["line 2", "twice"]),
        (CLEAN.replace("0.5 1.0", "100.5100.0"), ["line 5", "run together"]),
        (CLEAN + "3\n\nAr 0 0 0\n", ["line 6", "ends after 1"]),
        (CLEAN + "\n4 0 0\n0 4 0\n0 0 4\n", ["line 7", "Lattice"]),
        (CLEAN + "Tv 4 0 0\nTv 8 0 0\n", ["line 6", "dependent"]),
        (CLEAN.replace("Ar", "Ar 0"), ["line 3", "column 2 or column 3"]),
        (CLEAN.replace("Ar", "Ar 39.948"), ["line 3", "column 2 or column 3"]),
        (CLEAN.replace("Ar", "Ar -0.834"), ["line 3", "column 2 or column 3"]),
        ("2\n\nAr 0.3 0.100 0.200 0.300\nAr -0.4 1.100 0.500 0.200\n", ["column 2 or column 3"]),
        (CLEAN.replace("Ar 1.1", "Ar -1 1.1"), ["line 4", "column"]),
        ("2\n\nAr 0.1 1 0.2 1 0.3 0\nAr 1.1 1 0.5 0 0.2 1\n", ["line 3", "flag after each"]),
    ],
)
def test_mistakes_name_their_line(tmp_path, text, words):
    (tmp_path / "a.xyz").write_text(text)
    assert_refused(run("--problem", "atoms", "--x0", tmp_path / "a.xyz"), "a.xyz", *words)


POSITIONS = [[0.125, 0.25, 0.375], [1.25, 0.125, 0.5], [0.5, 1.125, 0.625]]
BOX = np.diag([3.5, 4.0, 4.5])
SKEW = np.array([[3.5, 0, 0], [0.5, 4, 0], [0.25, -0.75, 4.5]])
ANGLES = cellpar_to_cell([3.5, 4, 4.5, 80, 95, 105])
NINE = "3.5 0 0 0.5 4 0 0.25 -0.75 4.5"


def frame(comment="", row="Ar {x} {y} {z}", count=3, after=""):
    """A row may use `i`, from 1; `moves`, which is F for the first atom; and Gaussian's `flag`."""
    rows = [
        row.format(x=x, y=y, z=z, i=i + 1, moves="FTT"[i], held="TFF"[i], flag=-(i == 0))
        for i, (x, y, z) in enumerate(POSITIONS)
    ]
    return "\n".join([str(count), *([] if comment is None else [comment]), *rows, after])


def understood(folder, text):
    """The atoms as ASE reads them from the result, and the notices on lines of the file."""
    (folder / "a.xyz").write_text(text)
    done = run("--problem", "atoms", "--x0", "a.xyz", "--max-iter", 0, "--out", "out", cwd=folder)
    assert done.returncode == 1, done.stderr
    notices = [line for line in done.stderr.splitlines() if "a.xyz, line" in line]
    return read(folder / "out/x.xyz"), "\n".join(notices)


@pytest.mark.parametrize(
    "comment",
    [
        f'"Lattice"="{NINE}"',
        f"Lattice = '{NINE}'",
        f"lattice={{{NINE}}}",
        "Lattice=[ [3.5, 0, 0] , [0.5,4,0], [ 0.25, -0.75, 4.5 ] ]",
        "Lattice=[3.5,0,0,0.5,4,0,0.25,-0.75,4.5]",
        f'Lattice="{NINE.replace(".", ",")}"',
        rf'path="c:\\runs\\" Lattice="{NINE}"',
        rf'path=c:\runs\ Lattice="{NINE}"',
        rf'note="a \" and Lattice=\"9 0 0 0 9 0 0 0 9\"" Lattice="{NINE}"',
        f"""note='2" thick' Lattice="{NINE}" """,
        f"""Ann's run Lattice="{NINE}" isn't done""",
        f'names=["a]", "pbc=F"] flag Lattice="{NINE}"',
        f'name= Lattice="{NINE}"',
        f'#step=1,Lattice="{NINE}"; pbc=[True, true, T]',
        f'lattice=fcc Lattice="{NINE}"',
    ],
)
def test_the_grammar_of_the_comment_line(tmp_path, comment):
    atoms, notices = understood(tmp_path, frame(comment))
    assert (atoms.cell == SKEW).all() and atoms.pbc.all() and not notices


@pytest.mark.parametrize("pbc", ['"T F T"', "[T, F, T]", "T F T", "T,F,T", "{1 0 1}"])
def test_spellings_of_pbc(tmp_path, pbc):
    atoms, _ = understood(tmp_path, frame(f'pbc={pbc} Lattice="3.5 4 4.5"'))
    assert (atoms.cell == BOX).all() and list(atoms.pbc) == [True, False, True]


def test_what_ase_writes_is_read_as_ase_reads_it(tmp_path):
    atoms = Atoms("ArNeAr", POSITIONS, cell=SKEW, pbc=[1, 1, 0], tags=[3, 2, 1], momenta=SKEW)
    atoms.set_constraint(FixAtoms([1]))
    atoms.info = {"a key": 'pbc="F F F"', "nested": {"Lattice": [1, 2, 3]}, "m": np.eye(2)}
    atoms.new_array("label", np.array(["a#1", "b,2", "c;3"]))
    write(tmp_path / "ase.xyz", atoms)
    expected = read(tmp_path / "ase.xyz")
    found, notices = understood(tmp_path, (tmp_path / "ase.xyz").read_text())
    assert found == expected and repr(found.constraints) == repr(expected.constraints)
    assert not notices


@pytest.mark.parametrize(
    ("comment", "cell"),
    [
        ("# CELL(abcABC): 3.5 4 4.5 80 95 105 Step: 1 positions{angstrom} cell{angstrom}", ANGLES),
        ("# CELL{abcABC}: .35 .4 .45 80 95 105 x_centroid{angstrom} cell{nanometer}", ANGLES),
        ("# CELL{H}: 3.5 0.5 0.25 0 4 -0.75 0 0 4.5", SKEW),
        (f"# CELL(GENH): {NINE}", SKEW),
        ("Conf 7. Box X: 3.5 0 0 Y: 0.5 4 0 Z: 0.25 -0.75 4.5", SKEW),
        ("# BOX: 3.5 4.0 4.5", BOX),
        ("step 10, box size = (3.5, 4.0, 4.5)", BOX),
        ("box 3.5 x 4 x 4.5", BOX),
        ("Lx=3.5 Ly=4 Lz=4.5", BOX),
        ("cell a=3.5 b=4 c=4.5 alpha=80 beta=95 gamma=105", ANGLES),
        (f'cell="{NINE}" energy=-1', SKEW),
        (f"Lattice={NINE}", SKEW),
        ("3.5 4 4.5 80 95 105", ANGLES),
        (NINE, SKEW),
    ],
)
def test_cells_as_other_programs_write_them(tmp_path, comment, cell):
    atoms, notices = understood(tmp_path, frame(comment))
    assert atoms.cell[:] == pytest.approx(cell) and atoms.pbc.all()
    assert "read a cell" in notices


@pytest.mark.parametrize(
    "text",
    [
        frame("3.5 4.0 4.5"),
        frame("box 4.0"),
        frame("4.0"),
        frame("3.5x4.0x4.5"),
        frame("cut from a lattice of 3 x 3 x 3"),
        frame("a=3.5 b=4.0 c=4.5"),
        frame("box 0 3.5 0 4 0 4.5"),
        frame("fcc, lattice = 5.26"),
        frame(f"note=\"was Lattice='{NINE}'\""),
        frame(count="3 3.5 4.0 4.5"),
        frame(after="# box 3.5 4.0 4.5"),
        "# box 3.5 4.0 4.5\n" + frame(),
        frame('Lattice="3.5 4 4.5"') + frame(),
    ],
)
def test_what_may_be_a_cell_is_named(tmp_path, text):
    atoms, notices = understood(tmp_path, text)
    assert atoms == Atoms("Ar3", POSITIONS) and "cell" in notices


@pytest.mark.parametrize(
    "comment",
    ["lattice = fcc, and its properties = good", "i = 1, time = 0.5, E = -1.2", "box 4 4 4 pbc=F"],
)
def test_other_comments_are_no_cells(tmp_path, comment):
    assert understood(tmp_path, frame(comment)) == (Atoms("Ar3", POSITIONS), "")


@pytest.mark.parametrize("labels", [["Tv"] * 3, ["VEC1", "VEC2", "VEC3"], ["TV"] * 2, ["VEC1"]])
@pytest.mark.parametrize("counted", [False, True])
def test_rows_of_cell_vectors(tmp_path, labels, counted):
    rows = "".join(f"{name} {x} {y} {z}\n" for name, (x, y, z) in zip(labels, SKEW, strict=False))
    atoms, _ = understood(tmp_path, 2 * frame(count=3 + counted * len(labels), after=rows))
    periodic = np.arange(3) < len(labels)
    assert atoms == Atoms("Ar3", POSITIONS, cell=SKEW * periodic[:, None], pbc=periodic)


@pytest.mark.parametrize(
    ("comment", "row", "held", "notice"),
    [
        ("", "Ar {i} {x} {y} {z}", 0, "atoms' numbers"),
        ("", "Ar 18.000 {x} {y} {z}", 0, "atomic numbers"),
        ("", "Ar {i} 18 {x} {y} {z}", 0, "atomic numbers"),
        ("", "{i} 18 {x} {y} {z}", 0, "atoms' numbers"),
        ("", "Ar {flag} {x} {y} {z}", 1, "Gaussian"),
        ("", "{i} Ar {x} {y} {z}", 0, ""),
        (None, "{i} Ar {x} {y} {z} 1 2", 0, "nothing after column 5"),
        ("", "18 {x} {y} {z}", 0, ""),
        ("Properties=species:S:1:pos:R:3", "18 {x} {y} {z}", 0, ""),
        ('fixed="0 1"', "Ar {x} {y} {z}", 0, "constraints"),
        ("", "{x} {y} {z} Ar", 0, ""),
        ("", "Ar gas {x} {y} {z}", 0, "column 2 is not read"),
        ("", "Ar {x} {y} {z} {moves} {moves} {moves}", 0, "move_mask"),
        ("", "Ar {x} {y} {z} -0.5", 0, "nothing after column 4"),
        ("Properties=species:S:1:pos:R:3", "Ar {i} {x} {y} {z}", 0, "atoms' numbers"),
        ('"Properties"="Z:I:1:q:R:1:pos:R:3"', "18 0.5 {x} {y} {z}", 0, ""),
        ("Properties=type:I:1:pos:R:3:species:S:1", "1 {x} {y} {z} Ar", 0, ""),
        ("Properties=species:S:1:pos:R:3:fixed:L:1", "Ar {x} {y} {z} {held}", 1, ""),
        ("Properties=species:S:1:pos:R:3:pinned:L:1", "Ar {x} {y} {z} {held}", 0, "'pinned'"),
        (
            "Properties=Z:I:1:selective_dynamics:L:3:pos:R:3",
            "18" + 3 * " {moves}" + " {x} {y} {z}",
            1,
            "",
        ),
    ],
)
def test_columns(tmp_path, comment, row, held, notice):
    atoms, notices = understood(tmp_path, frame(comment, row))
    assert atoms == Atoms("Ar3", POSITIONS)
    assert [list(c.index) for c in atoms.constraints] == [[0]] * held
    assert notice in notices and bool(notice) == bool(notices)


def test_a_flat_molecule_with_charges_keeps_its_first_column(tmp_path):
    atoms, _ = understood(tmp_path, "2\n\nAr 5.00 0.25 0.50 0.10\nAr 5.00 1.25 0.75 0.30\n")
    assert atoms.positions.tolist() == [[5, 0.25, 0.5], [5, 1.25, 0.75]]


def test_types_stay_numbers(tmp_path):
    (tmp_path / "a.xyz").write_text("2\nAtoms. Timestep: 0\n1 0 0 0\n2 1.1 0 0\n")
    solve("--problem", "atoms", "--x0", tmp_path / "a.xyz", "--index", 0, "--out", tmp_path / "out")
    assert list(np.loadtxt(tmp_path / "out/x.xyz", skiprows=2)[:, 0]) == [1, 2]


def test_tinker_with_a_box_and_bonds(tmp_path):
    text = frame("3.5 4 4.5 80 95 105", "{i} Ar {x} {y} {z} 7", "3 argon")
    atoms, _ = understood(tmp_path, text.replace("0.5 7", "0.5 7 1 3"))
    assert atoms.positions.tolist() == POSITIONS and atoms.cell[:] == pytest.approx(ANGLES)


def test_a_minus_sign_separates_columns(tmp_path):
    atoms, _ = understood(tmp_path, "2\n\nAr-100.5-1.0e-1-200.25\nAr-101.5   0.5-200.25\n")
    assert atoms.positions.tolist() == [[-100.5, -0.1, -200.25], [-101.5, 0.5, -200.25]]


def peak_kilobytes(*arguments):
    needs("time")
    command = ["time", "-f", "%M", HOST, "--problem", "atoms", "--max-iter", "0"]
    done = subprocess.run([*command, *arguments], capture_output=True, text=True)
    assert done.returncode == 1, done.stderr
    return int(done.stderr.split()[-1])


@pytest.mark.parametrize(
    ("name", "kind"),
    [("a.xyz", "extxyz"), ("run", "extxyz"), ("a.con", "eon"), ("XDATCAR", "vasp-xdatcar")],
)
def test_a_long_trajectory_needs_the_memory_of_one_frame(tmp_path, name, kind):
    file = tmp_path / name
    atoms = Atoms("Ar", cell=[1.1] * 3, pbc=True) * 4
    atoms.rattle(0.01)
    write(file, [atoms], format=kind)
    short = peak_kilobytes("--x0", file)
    text = file.read_text().rstrip() + "\n"
    copies = 12_000_000 // len(text)
    file.write_text(text * copies)
    positions_kilobytes = copies * 64 * 24 / 1000
    assert peak_kilobytes("--x0", file) - short < positions_kilobytes / 2
