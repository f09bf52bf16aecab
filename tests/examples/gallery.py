"""Runs the examples of docs/examples as a user does: copied to an empty folder."""

import contextlib
import io
import os
import runpy
import shutil
from pathlib import Path

from harness import ROOT

GALLERY = ROOT / "docs" / "examples"
NAMES = sorted(script.stem for script in GALLERY.glob("*.py"))

# With more threads tblite adds in no fixed order, and its forces do not repeat.
os.environ["OMP_NUM_THREADS"] = "1"


def sources(name: str) -> list[Path]:
    return [file for file in GALLERY.glob(f"{name}.*") if file.suffix not in (".md", ".png")]


def run_example(name: str, folder: Path) -> tuple[dict[str, object], str]:
    """The script's variables, and what it printed."""
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    for file in sources(name):
        shutil.copy(file, folder)
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as printed:
        variables = runpy.run_path(str(folder / f"{name}.py"), run_name="__main__")
    plt.close("all")
    return variables, printed.getvalue()
