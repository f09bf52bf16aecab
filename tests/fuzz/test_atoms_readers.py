"""Fuzzes the readers of XYZ, POSCAR and .con under ASan and UBSan."""

from harness import ROOT
from test_readers import fuzz

ATOMS = ROOT / "problems" / "atoms"
SEEDS = [
    '2\nLattice="4 0 0 0 4 0 1 0 4" a=[1,"]"] pbc="T T F" Properties=Z:I:1:pos:R:3:move_mask:L:3\n'
    "18 0 0 0 T F T\n18 1 0 0 T T T\n",
    "2\n# CELL(abcABC): 4 4 4 90 80 70 positions{bohr} cell{angstrom}\n"
    "H -1 0.1 0.2-0.3\nH 0 1 0 .5\n",
    "3\r\nbox 4\r\nAr 1 0.5 0 1*^-1\r\nAr 2 1.5 0 0.1\r\nTv 4 0 0\r\n>\r\n1\n\n1 C 0 0 0 1\nend",
    "t\n-9\n2 0 0\n1 2 0\n0 0 2\nAr Ne\n1 1\nSel\nDirect\n0 0 0 F T T\n.5 .5 .5 T T T\n\n0 0 0\n",
    "Ar\n1 2 3\n2 0 0\n0 2 0\n0 0 2\n1\nCart\n0 0 0\nDirect configuration= 2\n1 1 1\n",
    't\n{"con_spec_version":2,"pbc":[true,true,false]}\n4 4 4\n90 90 90\n\n\n1\n1\n1\nH\n'
    "Coordinates of Component 1\n0 0 0 3 0\n\nH\nForces of Component 1\n0 0 0 3 0\n",
    "x,y,z\n0,0,0\n1,0,0\n",
]


def test_the_readers_of_atoms_survive_fuzzing(tmp_path):
    (tmp_path / "corpus").mkdir()
    for number, text in enumerate(SEEDS):
        (tmp_path / "corpus" / str(number)).write_text(text)
    (tmp_path / "corpus" / "wide").write_text(SEEDS[-1], "utf-16")
    sources = [ATOMS / "structure.cpp", *sorted((ATOMS / "files").glob("*.cpp"))]
    includes = [".", "plugins/include", "plugins/support/atomistic/include"]
    fuzz("atoms", sources, includes, tmp_path)
