"""The tests import the package that the build lays out."""

import sys

from harness import BUILD

sys.path.insert(0, str(BUILD / "python"))
