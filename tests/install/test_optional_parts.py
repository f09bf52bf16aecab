"""The build configures on machines that lack its optional parts, and says what it left out."""

import re
import subprocess

import pytest
from harness import PLUGINS, ROOT


def configure(folder, hidden, *options):
    command = [ROOT / ".ci/without", folder / "machine", hidden, "cmake", "-G", "Ninja"]
    command += ["-S", ROOT, "-B", folder / "build", *options]
    return subprocess.run(command, capture_output=True, text=True)


def left_out(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return set(re.findall(r"(\w+): left out, and with it .+\n +To get it, ", done.stdout))


def test_a_machine_with_none_of_them(tmp_path):
    hidden = "mpi|ompi|orte|petsc|python|gfortran|chromium|eslint|clang|dot|dpkg"
    no_python = ("-DPython3_FIND_VIRTUALENV=STANDARD", "-DCMAKE_DISABLE_FIND_PACKAGE_doctest=ON")
    parts = "MPI PETSc Python doctest pytest Fortran Chromium ESLint Clang Graphviz dpkg".split()
    assert left_out(configure(tmp_path, hidden, *no_python)) == set(parts)
    rules = (tmp_path / "build/build.ninja").read_text()
    assert "allen_cahn.so" in rules
    assert not re.search(r"mpi\.so|petsc\w*\.so|phisd_python", rules)
    insisting = configure(tmp_path, hidden, "-DPHISD_REQUIRE_ALL_PARTS=ON")
    assert insisting.returncode != 0 and "missing: MPI, PETSc" in " ".join(insisting.stderr.split())


@pytest.mark.skipif(not (PLUGINS / "host/mpi.so").exists(), reason="built without MPI")
def test_a_petsc_for_complex_numbers_is_left_out(tmp_path):
    (tmp_path / "petscsys.h").write_text(
        "struct PetscScalar { double re, im; };\ninline int PetscFinalize() { return 0; }\n"
    )
    (tmp_path / "machine/pkgconfig").mkdir(parents=True)
    (tmp_path / "machine/pkgconfig/PETSc.pc").write_text(
        f"Name: PETSc\nDescription: Complex\nVersion: 3.20\nCflags: -I{tmp_path}\n"
    )
    done = configure(tmp_path, "petsc", "-DPHISD_BUILD_TESTS=OFF")
    assert left_out(done) - {"Python"} == {"PETSc"}
    assert "real doubles" in done.stdout
