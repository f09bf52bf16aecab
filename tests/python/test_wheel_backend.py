"""What the backend does with other libraries and machines, on a project of one small program."""

import shutil
import sys

import pytest
from harness import ROOT, needs
from installing import attempt, call, check_licences, new_environment, pip

PYPROJECT = """
[build-system]
requires = ["scikit-build-core"]
build-backend = "wheel_backend"
backend-path = ["."]
[project]
name = "phisd"
version = "1"
license-files = ["LICENSE"]
"""

CMAKE = """
cmake_minimum_required(VERSION 3.25)
project(small C)
include(wheel_backend/compiled_in.cmake)
find_library(USED_LIBRARY $ENV{USED} HINTS $ENV{FOLDER} REQUIRED)
add_executable(program program.c)
target_link_options(program PRIVATE LINKER:--no-as-needed)
target_link_libraries(program ${USED_LIBRARY})
set_target_properties(program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS program DESTINATION phisd)
"""

# GCC needs this library, and phisd does not.
GMP = "libgmp.so.10"
NOTICE = "cannot be made self-contained"

# Runs a command on a terminal of its own, and passes on what that shows.
TERMINAL = "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))"
ON_TERMINAL = [sys.executable, "-c", TERMINAL]


@pytest.fixture(scope="module")
def tools(tmp_path_factory):
    needs("dpkg-query")
    wanted = ["scikit-build-core", "auditwheel", "patchelf", "wheel"]
    return new_environment(tmp_path_factory.mktemp("backend"), "tools", *wanted)


@pytest.fixture
def project(tmp_path):
    shutil.copytree(ROOT / "host/python/wheel_backend", tmp_path / "wheel_backend")
    shutil.copy(ROOT / "LICENSE", tmp_path)
    (tmp_path / "pyproject.toml").write_text(PYPROJECT)
    (tmp_path / "CMakeLists.txt").write_text(CMAKE)
    (tmp_path / "program.c").write_text("int main(void) { return 0; }")
    return tmp_path


def install(python):
    return [*pip(python), "install", "--no-build-isolation", "--target", "site", "."]


def own_library(project, name):
    """Makes a library that no package manager knows, and gives the variables that select it."""
    (project / "own.c").write_text("int own(void) { return 1; }")
    call(project, "cc", "-c", "-fPIC", "own.c")
    call(project, "cc", "-shared", "own.o", "-o", "libown.so", "-Wl,-soname,libown.so")
    call(project, "ar", "rc", "libown.a", "own.o")
    outside = project.with_name(project.name + "-lib")  # CMake puts no project folder in an RPATH.
    outside.mkdir()
    (project / name).rename(outside / name)
    return dict(USED=name, FOLDER=str(outside))


def assert_works_unbundled(project):
    call(project, project / "site/phisd/program")
    assert not list(project.glob("site/*.libs"))
    assert "-linux_" in (project / "site/phisd-1.dist-info/WHEEL").read_text()


def assert_notice(project, command, cause, **variables):
    """It is an error if bundling is demanded. Otherwise pip's user sees it, and has an install."""
    done = attempt(project, *command, **variables, PHISD_BUNDLE="yes")
    assert done.returncode != 0 and not (project / "site").exists()
    assert cause in done.stderr and "Traceback" not in done.stderr, done.stderr

    shown = call(project, *ON_TERMINAL, *command, **variables)
    assert NOTICE in shown and cause in shown, shown
    assert_works_unbundled(project)


def test_any_library_comes_with_its_licence(project, tools):
    assert NOTICE not in call(project, *ON_TERMINAL, *install(tools), USED=GMP)
    assert "phisd.libs/libgmp-" in call(project, "ldd", "site/phisd/program")
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in check_licences(project / "site")["gmp"]


@pytest.mark.parametrize("name", ["libown.so", "libown.a"])
def test_a_library_whose_licence_is_unknown(project, tools, name):
    assert_notice(project, install(tools), f"{name} is unknown", **own_library(project, name))


def test_a_patchelf_that_fails(project, tools):
    (project / "bin").mkdir()
    (project / "bin/patchelf").symlink_to(shutil.which("false"))
    command = ["sh", "-c", 'PATH="$PWD/bin:$PATH" "$@"', "sh", *install(tools)]
    assert_notice(project, command, "Could not call `patchelf`", USED=GMP)


def test_a_machine_without_dpkg(project, tools):
    without = [ROOT / ".ci/without", "machine", "dpkg"]
    assert_notice(project, [*without, *install(tools)], "Linux with dpkg", USED=GMP)

    hook = [tools, "-c", "import wheel_backend as b; print(b.get_requires_for_build_wheel())"]
    assert "auditwheel" in call(project, *hook)
    assert "auditwheel" not in call(project, *without, *hook)
    assert "auditwheel" not in call(project, *hook, PHISD_BUNDLE="no")


def test_bundling_can_be_declined(project, tools):
    done = attempt(project, *install(tools), USED=GMP, PHISD_BUNDLE="off")
    assert done.returncode != 0 and "must be auto, yes or no" in done.stderr
    assert NOTICE not in call(project, *ON_TERMINAL, *install(tools), USED=GMP, PHISD_BUNDLE="no")
    assert_works_unbundled(project)
