"""The program and the plugins that the package carries."""

import os
import signal
import sys
from pathlib import Path

PLUGINS = Path(__file__).parent / "lib" / "phisd"
HOST = Path(__file__).parent / "bin" / "phisd-host"


def run_host() -> None:
    """The `phisd-host` command: this process becomes the program."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would keep that.
    os.execv(HOST, [str(HOST), *sys.argv[1:]])
