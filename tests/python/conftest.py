"""The tests import the package that the build lays out."""

import os
import sys

from harness import BUILD

sys.path.insert(0, str(BUILD / "python"))

# With more threads tblite adds in no fixed order, and its forces do not repeat.
os.environ["OMP_NUM_THREADS"] = "1"
