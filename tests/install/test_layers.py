"""An include against the directions of docs/development.md fails the build."""

import shutil
import subprocess

import pytest
from harness import ROOT


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    """A copy of the sources, configured."""
    root = tmp_path_factory.mktemp("layers")
    for name in ("core", "plugins", "problems", "preconditioners", "host"):
        shutil.copytree(ROOT / name, root / name)
    for name in ("CMakeLists.txt", "LICENSE", "README.md"):
        shutil.copy(ROOT / name, root)
    options = ["-DPHISD_BUILD_TESTS=OFF", "-DPHISD_WITH_MPI=OFF"]
    subprocess.run(["cmake", "-B", "build", *options], cwd=root, check=True, capture_output=True)
    return root


def build(tree, target):
    command = ["cmake", "--build", "build", "--target", target]
    done = subprocess.run(command, cwd=tree, capture_output=True, text=True)
    return done.returncode, " ".join((done.stdout + done.stderr).split())


def test_the_sources_keep_to_them(tree):
    assert build(tree, "phisd_layers")[0] == 0


@pytest.mark.parametrize(
    ("source", "header", "words"),
    [
        ("core/src/verify/spectrum.cpp", '"search/iterate.hpp"', "verify may not use search"),
        ("core/src/solvers/pencil.hpp", "<phisd/core/options.hpp>", "solvers may not use search"),
        ("core/src/linalg/space.cpp", '"../model/meter.hpp"', "linalg may not use model"),
        ("core/include/phisd/core/search.hpp", '"model/meter.hpp"', "private to core/src"),
        ("host/app/run.cpp", '"cli/console.hpp"', "app may not use cli"),
        ("host/python/src/module.cpp", '"cli/console.hpp"', "python may not use cli"),
        (
            "preconditioners/exp/exp.cpp",
            '"../../problems/atoms/unknowns.hpp"',
            "may not use problems",
        ),
        ("problems/atoms/atoms.cpp", "<phisd/loader/plugin.hpp>", "may not use loader"),
        ("host/stray.hpp", "<vector>", "is in no layer"),
    ],
)
def test_an_include_against_them(tree, source, header, words):
    file = tree / source
    before = file.read_text() if file.exists() else None
    file.write_text(f"#include {header}\n{before or ''}")
    try:
        code, printed = build(tree, "phisd_core")
    finally:
        file.unlink() if before is None else file.write_text(before)
    assert code != 0
    assert source in printed and words in printed, printed
