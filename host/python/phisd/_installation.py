"""The program, the plugins and the headers that the package carries."""

import os
import signal
import sys
from pathlib import Path

from . import _core

# In an editable install, what CMake installs lies beside the extension module and not this file.
PREFIX = Path(_core.__file__).parent
PLUGINS = PREFIX / "lib" / "phisd"
HOST = PREFIX / "bin" / "phisd-host"


def get_include() -> str:
    """Finds the headers `<phisd/plugin.h>` and `<phisd/plugin.hpp>`, for compiling a plugin.

    A plugin needs only these headers, and links to no library of phisd.

    Returns:
        The folder to give to the compiler's `-I` option.
    """
    return str(PREFIX / "include")


def run_host() -> None:
    """The `phisd-host` command: this process becomes the program."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would keep that.
    os.execv(HOST, [str(HOST), *sys.argv[1:]])
