"""POSCAR and .con against ASE's readers, foreign formats, and who reads which start."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk
from ase.calculators.morse import MorsePotential
from ase.constraints import FixAtoms, FixCartesian, FixScaled
from ase.io import read, write
from ase.io.formats import ioformats
from harness import assert_refused, run, solve

ATOMS = ("--problem", "atoms", "-P", "potential=morse", "-P", "cutoff=2.7")


def crystal(constraint=None):
    atoms = bulk("Ar", a=2**0.5) * (2, 1, 3)
    atoms.symbols[4:] = "Ne"
    atoms.set_cell(atoms.cell.standard_form()[0], scale_atoms=True)
    atoms.rattle(0.02)
    atoms.set_constraint(constraint)
    return atoms


def energy(atoms):
    return MorsePotential().get_potential_energy(atoms)


def mobility(atoms):
    """For each of x, y and z, how every atom responds to a push along it."""
    pushes = np.repeat(np.eye(3)[:, None], len(atoms), axis=1)
    moved = [atoms.copy() for _ in pushes]
    for copy, push in zip(moved, pushes, strict=True):
        copy.set_positions(atoms.positions + push)
    return np.array([copy.positions - atoms.positions for copy in moved])


def assert_same(found, expected):
    assert list(found.symbols) == list(expected.symbols)
    assert found.positions == pytest.approx(expected.positions, abs=1e-12)
    assert found.cell[:] == pytest.approx(expected.cell[:], abs=1e-12)
    assert mobility(found) == pytest.approx(mobility(expected), abs=1e-12)


def start(file, *arguments):
    result = solve(*ATOMS, "--x0", file, "--max-iter", 0, *arguments)
    assert result["exit"] == 1, result["message"]
    return result


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("POSCAR", {"format": "vasp", "direct": True}),
        ("a.vasp", {"format": "vasp", "direct": False}),
        ("CONTCAR_2", {"format": "vasp", "vasp5": False}),
        ("final", {"format": "vasp"}),
        ("pos.con", {"format": "eon"}),
        ("reactant", {"format": "eon"}),
    ],
)
def test_what_ase_writes_is_read_and_written_back(tmp_path, name, options):
    atoms = crystal(FixAtoms([0, 5]))
    atoms.set_velocities(atoms.positions)
    write(tmp_path / name, [atoms], **options)
    expected = read(tmp_path / name, format=options["format"])
    expected.pbc = True  # As in eOn, though not in ASE's reader.
    result = start(tmp_path / name, "--out", tmp_path / "out")
    assert result["energy"] == pytest.approx(energy(expected), rel=1e-12)
    assert result["input_format_file"] == {"vasp": "x.vasp", "eon": "x.con"}[options["format"]]
    assert_same(read(tmp_path / "out/x.xyz"), expected)
    assert_same(read(tmp_path / "out" / result["input_format_file"]), expected)
    assert solve("--resume", tmp_path / "out", "--max-iter", 200)["steps"] > 0


POSCAR = """two kinds
1.5
 2.0 0.0 0.0
 0.5 2.0 0.0
 0.0 0.25 2.0
Ar Ne
1 2
Cartesian
0.1 0.1 0.1
0.8 0.1 0.2
0.4 0.7 0.3
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1.5", "-30"),
        ("1.5", "1.5 1.25 1.75"),
        ("1.5", "1.5 ! the scale"),
        ("two kinds", ""),
        ("Ar Ne", "Ar_pv/6a2f546d Ne_GW"),
        ("1 2", "1 2 ! atoms"),
        ("Cartesian", "k"),
        ("Cartesian", "direct"),
        ("0.1 0.2\n", "0.1 0.2 Ne\n"),
    ],
)
def test_dialects_of_poscar(tmp_path, old, new):
    (tmp_path / "POSCAR").write_text(POSCAR.replace(old, new))
    start(tmp_path / "POSCAR", "--out", tmp_path / "out")
    for name in ("x.xyz", "x.vasp"):
        assert_same(read(tmp_path / "out" / name), read(tmp_path / "POSCAR"))


CON = """title
{"con_spec_version":2,"pbc":[true,true,false],"sections":["forces"],"energy":1}
4 4 4
90 90 90


1
2
39.948
Ar
Coordinates of Component 1
0.1 0.2 0.3 7 0
1.1 0.4 0.5 1 1

Ar
Forces of Component 1
9 9 9 7 0
9 9 9 1 1
"""


def test_con_of_version_2_has_masks_and_pbc(tmp_path):
    (tmp_path / "a.con").write_text(CON.replace("1.1", "1.3") + CON)
    assert start(tmp_path / "a.con", "--out", tmp_path / "out")["x"] == [0.4, 0.5]
    assert list(read(tmp_path / "out/x.xyz").pbc) == [True, True, False]
    metadata = json.loads((tmp_path / "out/x.con").read_text().splitlines()[1])
    assert metadata == {"con_spec_version": 2, "pbc": [True, True, False]}
    assert start(tmp_path / "out/x.con")["x"] == [0.4, 0.5]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("POSCAR", POSCAR.replace("1 2", "1 1"), ["line 11", "more atoms"]),
        ("POSCAR", POSCAR.replace("1 2", "1 3") + "\n0 0 0\n", ["line 12", "atom 4"]),
        ("POSCAR", POSCAR.replace("1 2", "3"), ["line 7", "2 species"]),
        ("POSCAR", POSCAR.replace("Cartesian\n", ""), ["line 8", "Direct or Cartesian"]),
        ("POSCAR", POSCAR.replace("Cart", "Selective\nCart"), ["line 10", "three flags"]),
        ("POSCAR", POSCAR.replace("1.5", "0"), ["line 2", "scale"]),
        ("a.con", CON.replace("0.3 7", "0.3 8"), ["line 12", "column 4"]),
        ("a.con", CON.replace("\n2\n", "\n1\n"), ["line 13", "more atoms"]),
        ("a.con", CON.replace("90 90 90", "10 10 90"), ["line 3", "angles"]),
        ("a.con", CON.replace(":2,", ":4,"), ["line 2", "con_spec_version"]),
        ("a.con", CON + "title\n\n4 4 4\n", ["line 22"]),
    ],
)
def test_mistakes_name_their_line(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    assert_refused(run(*ATOMS, "--x0", tmp_path / name), name, *words)


@pytest.mark.parametrize(
    ("name", "constraints", "unknowns", "zero_modes"),
    [
        ("a.xyz", [FixCartesian([0]), FixCartesian([1], [0, 0, 1])], 14, 0),
        ("a.xyz", [FixCartesian(range(6), [0, 1, 0])], 12, 2),
        ("POSCAR", [FixScaled([1], [1, 0, 1]), FixScaled([2], [1, 0, 0])], 15, 1),
    ],
)
def test_single_coordinates_are_held(tmp_path, name, constraints, unknowns, zero_modes):
    write(tmp_path / name, crystal(constraints))
    first = read(tmp_path / name)
    result = solve(*ATOMS, "--x0", tmp_path / name, "--index", 0, "--out", tmp_path / "out")
    assert result["status"] == "converged"
    assert (result["unknowns"], result["zero_modes"]) == (unknowns, zero_modes)
    end = read(tmp_path / "out" / result.get("input_format_file", "x.xyz"))
    assert mobility(end) == pytest.approx(mobility(first))
    first.set_positions(end.positions)  # ASE leaves out any change to a held coordinate.
    assert first.positions == pytest.approx(end.positions, abs=1e-12)
    forces = MorsePotential().get_forces(end)
    assert np.abs(np.einsum("aib,ib->ia", mobility(end), forces)).max() < 1e-6
    again = solve(*ATOMS, "--x0", tmp_path / "out/x.xyz", "--index", 0)
    assert again["steps"] == 0 and again["x"] == pytest.approx(result["x"], abs=1e-12)
    checked = run("check", *ATOMS[1:], "--x0", tmp_path / name)
    assert checked.returncode == 0, checked.stdout + checked.stderr


@pytest.mark.parametrize(
    ("positions", "mask", "zero_modes"),
    [
        ([[0, 0, 0], [1.1, 0, 0], [0.5, 0.9, 0]], [0, 0, 1], 3),
        ([[0, 0, 0], [1.2, 0, 0]], [1, 0, 0], 2),  # Stretched, so that turning costs energy.
    ],
)
def test_zero_modes_of_a_cluster_held_in_planes(tmp_path, positions, mask, zero_modes):
    atoms = Atoms(["Ar"] * len(positions), positions)
    atoms.set_constraint(FixCartesian(range(len(atoms)), mask))
    write(tmp_path / "a.xyz", atoms)
    result = solve(*ATOMS, "--x0", tmp_path / "a.xyz", "--index", 0)
    assert (result["status"], result["zero_modes"]) == ("converged", zero_modes)


def convert(file, called):
    """Runs the command that the refusal ends with."""
    done = run(*ATOMS, "--x0", file)
    assert_refused(done, called)
    command = done.stderr.split("with ASE: ")[1]
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    subprocess.run(command, shell=True, check=True, cwd=file.parent, env=environment)


@pytest.mark.parametrize(
    ("name", "kind", "called"),
    [
        ("it's $(touch gotcha).cif", "cif", "CIF"),
        ("structure", "cif", "CIF"),
        ("a.traj", "traj", "ASE trajectory"),
        ("a.pdb", "proteindatabank", "PDB"),
        ("data.argon", "lammps-data", "LAMMPS data"),
        ("a.gen", "gen", "DFTB+"),
        ("a.xsf", "xsf", "XSF"),
        ("a.gro", "gromacs", "GROMACS"),
        ("a.xyz.gz", "extxyz", "compressed"),
        ("a.magres", "magres", "neither XYZ"),
    ],
)
def test_a_foreign_format_is_named_with_a_command_that_works(tmp_path, name, kind, called):
    options = {"masses": True} if kind == "lammps-data" else {}
    write(tmp_path / name, crystal(FixAtoms([0])), format=kind, **options)
    convert(tmp_path / name, called)
    assert {file.name for file in tmp_path.iterdir()} == {name, f"{name}.xyz"}
    expected = read(tmp_path / name, format=kind)
    result = start(tmp_path / f"{name}.xyz")
    assert result["energy"] == pytest.approx(energy(expected), rel=1e-6)
    assert result["unknowns"] == round(np.einsum("aia->", mobility(expected)))


@pytest.mark.filterwarnings("ignore")
def test_no_format_that_ase_writes_is_misread(tmp_path):
    atoms = crystal()
    tried = []
    for kind, io in ioformats.items():
        # Plain XYZ has no cell, and the others are no text files of atoms.
        if not io.can_write or not io.can_read or not io.acceptsfd or io.isbinary or kind == "xyz":
            continue
        try:
            write(tmp_path / "start", [atoms], format=kind)
        except Exception:  # It needs a calculator, or another kind of cell.
            continue
        tried.append(kind)
        result = solve(*ATOMS, "--x0", tmp_path / "start", "--max-iter", 0)
        if result["exit"] == 2:
            assert "ase convert" in result["message"], kind
        else:
            assert result["energy"] == pytest.approx(energy(atoms), rel=1e-5), kind
    assert {"gpumd", "vasp", "lammps-data"} <= set(tried)


def test_a_lammps_dump_keeps_its_open_sides_through_the_command(tmp_path):
    (tmp_path / "dump.run").write_text(
        "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp ff\n0 2\n0 2\n0 2\n"
        "ITEM: ATOMS id type xs ys zs\n1 1 0 0 0\n2 1 0.3 0.2 0.4\n"
    )
    convert(tmp_path / "dump.run", "LAMMPS dump")
    expected = Atoms("H2", [[0, 0, 0], [0.6, 0.4, 0.8]], cell=[2, 2, 2], pbc=[1, 1, 0])
    assert start(tmp_path / "dump.run.xyz")["energy"] == pytest.approx(energy(expected))


def test_a_table_is_the_state_if_it_fits_and_else_the_atoms(tmp_path):
    atoms = crystal()
    write(tmp_path / "POSCAR", atoms)
    atoms.rattle(0.02, seed=1)
    np.savetxt(tmp_path / "points.txt", atoms.positions)
    in_cell = start(tmp_path / "points.txt", "-P", f"file={tmp_path / 'POSCAR'}")
    assert in_cell["energy"] == pytest.approx(energy(atoms))
    start(tmp_path / "points.txt", "-P", "n=6", "--out", tmp_path / "out")
    assert read(tmp_path / "out/x.xyz") == Atoms("Ar6", atoms.positions)
    atoms.pbc = False
    assert start(tmp_path / "points.txt")["energy"] == pytest.approx(energy(atoms))

    np.savetxt(tmp_path / "points.txt", atoms.positions[1:])
    done = run(*ATOMS, "--x0", tmp_path / "points.txt", "-P", f"file={tmp_path / 'POSCAR'}")
    assert_refused(done, "18 unknowns")
    np.savetxt(tmp_path / "points.txt", np.linspace(0.5, 9, 20))
    assert_refused(run(*ATOMS, "--x0", tmp_path / "points.txt"), "21 unknowns", "number of atoms")


def hop(held):
    """An atom beside a triangle, on two of its edges."""
    triangle = [[4, 4, 4], [5, 4, 4], [4.5, 4.87, 4]]
    return [
        Atoms("Ar4", [*triangle, place], cell=[12] * 3, pbc=True, constraint=held)
        for place in ([4.5, 3.13, 4], [5.5, 4.87, 4])
    ]


def test_both_ends_of_a_path_may_have_any_format(tmp_path):
    first, second = hop(FixAtoms(range(3)))
    first.positions[3], second.positions[3] = [4.5, 4.29, 4.8], [4.5, 4.29, 3.2]
    write(tmp_path / "POSCAR_a", first)
    write(tmp_path / "product", [second], format="eon")
    ends = ("--x0", tmp_path / "POSCAR_a", "--x1", tmp_path / "product")
    points = solve("path", *ATOMS, *ends, "--out", tmp_path / "out")["points"]
    heights = [read(tmp_path / "out" / p["input_format_file"]).positions[3, 2] for p in points]
    assert heights[0] - 4 == pytest.approx(4 - heights[-1]) and heights[0] > 4.7


def test_the_ends_of_a_path_must_hold_the_same_coordinates(tmp_path):
    first, second = hop([FixCartesian(range(3)), FixCartesian([3], [0, 0, 1])])
    second.positions[3, 2] += 0.1
    write(tmp_path / "a.xyz", first)
    write(tmp_path / "b.xyz", second)
    done = run("path", *ATOMS, "--x0", tmp_path / "a.xyz", "--x1", tmp_path / "b.xyz")
    assert done.returncode == 2 and "holds them elsewhere" in done.stderr


@pytest.mark.parametrize(
    ("name", "kind"), [("a.xyz", "extxyz"), ("frames", "eon"), ("XDATCAR", "vasp-xdatcar")]
)
def test_each_frame_is_a_start(tmp_path, name, kind):
    frames = [Atoms("Ar3", cell=[12] * 3, pbc=True) for _ in range(3)]
    for frame, bond in zip(frames, (0.95, 1.05, 1.1), strict=True):
        frame.positions = 4 + bond * np.array([[0, 0, 0], [1, 0, 0], [0.5, 0.9, 0]])
    write(tmp_path / name, frames, format=kind)
    result = solve(*ATOMS, "--starts", tmp_path / name, "--max-iter", 0)
    expected = [np.linalg.norm(MorsePotential().get_forces(frame)) for frame in frames]
    assert [each["residual"] for each in result["runs"]] == pytest.approx(expected)


def test_a_table_of_starts_stays_with_the_host(tmp_path):
    np.savetxt(tmp_path / "pairs", [[0, 0, 0, 1.1, 0, 0], [0, 0, 0, 0, 0.9, 0]])
    result = solve(*ATOMS, "-P", "n=2", "--starts", tmp_path / "pairs", "--index", 0)
    assert [(point["count"], point["energy"]) for point in result["points"]] == [
        (2, pytest.approx(-1))
    ]


def test_starts_must_be_of_the_same_atoms(tmp_path):
    write(tmp_path / "a.xyz", [crystal(FixAtoms([0])), crystal(FixAtoms([1]))])
    done = run(*ATOMS, "--starts", tmp_path / "a.xyz")
    assert done.returncode == 2 and "line 3" in done.stderr and "held" in done.stderr


@pytest.mark.parametrize(
    "command",
    [
        ("--index", 0),
        ("landscape", "--index", 0),
        ("follow", "--index", 0, "--vary", "rho0", "--to", 6.1),
    ],
)
def test_every_command_writes_the_format_and_force_removes_it(tmp_path, command):
    (tmp_path / "POSCAR").write_text(POSCAR.replace("Ne", "Ar").replace("2.0", "8.0"))
    out = tmp_path / "out"
    result = solve(*command, *ATOMS, "--x0", tmp_path / "POSCAR", "--out", out)
    for point in result.get("points", [result]):
        assert_same(read(out / point["input_format_file"]), read(out / point["state_file"]))
    assert list(out.rglob("*.vasp"))
    solve("--problem", "atoms", "--index", 0, "--out", out, "--force")
    assert not list(out.rglob("*.vasp"))
