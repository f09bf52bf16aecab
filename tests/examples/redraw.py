"""Redraws the pictures in docs/examples: all of them, or those that the arguments name."""

import sys
import tempfile
from pathlib import Path

import matplotlib
from gallery import GALLERY, NAMES, run_example
from PIL import Image

DOTS_PER_INCH = 125
COLOURS = 256  # A palette makes the files small.


def redraw(name: str) -> None:
    matplotlib.rcParams["savefig.dpi"] = DOTS_PER_INCH
    with tempfile.TemporaryDirectory() as folder:
        _, printed = run_example(name, Path(folder))
        picture = Image.open(Path(folder, f"{name}.png")).convert("RGB")
    picture = picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1)
    picture.save(GALLERY / f"{name}.png", optimize=True)
    print(f"{name}.png\n{printed}")


if __name__ == "__main__":
    for name in sys.argv[1:] or NAMES:
        redraw(name)
