"""Runs the programs that the repair needs."""

import os
import subprocess
import sysconfig
from pathlib import Path


class RepairError(Exception):
    """Why the wheel cannot be made self-contained."""


def attempt(*command: str | Path, **variables: str) -> subprocess.CompletedProcess[str]:
    # Without build isolation, patchelf is in an environment that may not be activated.
    path = os.pathsep.join([*os.get_exec_path(), sysconfig.get_path("scripts")])
    environment = os.environ | {"PATH": path, "LC_ALL": "C"} | variables
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def run(*command: str | Path) -> str:
    """The output of a program that must succeed."""
    done = attempt(*command)
    if done.returncode != 0:
        # A Python tool ends its traceback with the cause.
        cause = done.stderr.strip().rpartition("\n")[2]
        raise RepairError(f"{cause}\nThe command was: {' '.join(map(str, command))}")
    return done.stdout
