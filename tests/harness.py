"""Runs the built host for the tests and benchmarks. PHISD_BUILD names the build tree."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from unittest import SkipTest

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"
BUILD = Path(os.environ.get("PHISD_BUILD", ROOT / "build")).resolve()
HOST = BUILD / "bin" / "phisd-host"
PLUGINS = BUILD / "lib" / "phisd"


def run(*arguments, host=HOST, timeout=600, **options):
    """The finished process, with its output as text."""
    command = [str(word) for word in (host, *arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)


def solve(*arguments, **options):
    """The JSON result, with the exit code under "exit"."""
    done = run(*arguments, "--json", **options)
    assert done.stdout, done.stderr
    return json.loads(done.stdout) | {"exit": done.returncode}


def needs(program):
    """Skips the test if that optional program is missing. tests/CMakeLists.txt lists them."""
    if shutil.which(program) is None:
        raise SkipTest(f"{program} is not installed")


def flags(option, parameters):
    """flags("-P", {"n": 8}) is ["-P", "n=8"]."""
    return [word for key, value in parameters.items() for word in (option, f"{key}={value}")]


def assert_refused(done, *words):
    """Exit 2, and one line on stderr that holds all the words."""
    assert done.returncode == 2, done.stdout + done.stderr
    assert len(done.stderr.splitlines()) == 1, done.stderr
    for word in words:
        assert str(word) in done.stderr, done.stderr
