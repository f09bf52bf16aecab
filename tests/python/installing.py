"""What the tests of pip's installs share."""

import os
import re
import subprocess
import sys

from harness import ROOT


def isolated(place):
    """An environment with nothing in it that leads to the checkout."""
    hidden = ("PYTHON", "PHISD_", "GIT_")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(hidden)}
    return environment | dict(TMPDIR=str(place), CCACHE_BASEDIR=str(place), CCACHE_NOHASHDIR="1")


def attempt(place, *command, **variables):
    words = [str(word) for word in command]
    streams = dict(stdin=subprocess.DEVNULL, capture_output=True, text=True)
    return subprocess.run(words, cwd=place, env=isolated(place) | variables, **streams)


def call(place, *command, **variables):
    done = attempt(place, *command, **variables)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pip(python):
    return [sys.executable, "-m", "pip", "--python", python]


def new_environment(place, name, *wanted):
    """The Python of a new virtual environment, in which pip has installed `wanted`."""
    call(place, sys.executable, "-m", "venv", "--without-pip", name)
    python = place / name / "bin" / "python"
    call(place, *pip(python), "install", "--no-compile", *wanted)
    return python


def check_licences(site):
    """LICENSE lists all that is bundled. Gives each listed package's texts as one line."""
    (folder,) = site.glob("phisd-*.dist-info/licenses")
    licence = (folder / "LICENSE").read_text()
    assert licence.startswith((ROOT / "LICENSE").read_text())
    bundled = {file.name for file in site.glob("phisd.libs/*")}
    assert bundled and bundled == set(re.findall(r"bundled: (\S+)", licence))
    texts = {}
    for package, entry in re.findall(r"^(\S+)\n((?:    .*\n)+)", licence, re.MULTILINE):
        words = [w for file in (folder / package).iterdir() for w in file.read_bytes().split()]
        texts[package] = b" ".join(words).decode("latin-1")
        assert "source: " in entry and "copyright" in texts[package].lower(), package
    return texts
