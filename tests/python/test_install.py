"""pip installs, from a wheel and from a git URL, into clean environments outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from harness import BUILD, ROOT

# With these as in the main build, and a build folder in the same place, ccache compiles nothing.
SHARED = r"CMAKE_(C|CXX)_(COMPILER|COMPILER_LAUNCHER|FLAGS)|CMAKE_UNITY_BUILD\w*|nanobind_DIR"
SHARED += "|PHISD_WARNINGS_AS_ERRORS"


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    return tmp_path_factory.mktemp("install")


def call(place, *command):
    hidden = ("PYTHON", "PHISD_", "GIT_")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(hidden)}
    environment |= dict(TMPDIR=str(place), CCACHE_BASEDIR=str(place), CCACHE_NOHASHDIR="1")
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=place, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(place):
    """The working tree, with any changes, as a repository of its own."""
    copy = place / "source"
    shutil.copytree(
        ROOT, copy, ignore=shutil.ignore_patterns(".*", "build*", "tests", "__pycache__")
    )
    git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        call(place, *git, *command)
    return copy


def build_settings():
    cache = (BUILD / "CMakeCache.txt").read_text()
    entries = re.finditer(rf"^(?P<name>{SHARED}):\w+=(?P<value>.+)$", cache, re.MULTILINE)
    return ["-Cbuild-dir=build", *(f"-Ccmake.define.{e['name']}={e['value']}" for e in entries)]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_main_job_and_readme_example(place, repository, source):
    pip = [sys.executable, "-m", "pip"]
    if source == "wheel":
        call(place, *pip, "wheel", "--no-deps", "-w", "dist", *build_settings(), repository)
        wanted = list((place / "dist").glob("phisd-*.whl"))
    else:
        wanted = [*build_settings(), f"git+{repository.as_uri()}"]
    call(place, sys.executable, "-m", "venv", "--without-pip", source)
    programs = place / source / "bin"
    call(place, *pip, "--python", programs / "python", "install", "--no-compile", *wanted)
    shutil.rmtree(repository / "build", ignore_errors=True)

    main_job = ["--problem", "allen_cahn.so", "--precond", "cholmod_shift.so", "--json"]
    result = json.loads(call(place, programs / "phisd-host", *main_job))
    assert (result["status"], result["index"]) == ("converged", 1)

    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    call(
        place, programs / "python", "-c", example + "\nassert result.success and result.index == 1"
    )
    assert list((place / source).glob("lib/python*/site-packages/phisd/py.typed"))
