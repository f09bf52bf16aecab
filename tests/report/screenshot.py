"""Redraws the pictures of the reports that docs/report.md and docs/tutorial.md make."""

from pathlib import Path
from tempfile import TemporaryDirectory

from browser import Browser
from harness import ROOT, flags, solve
from PIL import Image

NEMATIC_SQUARE = {
    "components": "q1,q2",
    "potential": "100*(q1^2+q2^2-1)^2/4",
    "n": 32,
    "start": "0,0",
    "boundary_value": "max(-1, min(1, (min(x,1-x) - min(y,1-y))/0.06)), 0",
}
WELLS = {"energy": "(x^2-1)^2 + 2*(y^2-1)^2"}
MARGIN = 12


def draw(picture: str, *options: object) -> None:
    """The top of a landscape's report, with a saddle of index 1 chosen."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        result = solve("landscape", *options, "--out", folder / "out", "--report")
        assert result["exit"] == 0, result["message"]
        saddle = next(point["id"] for point in result["points"] if point["index"] == 1)
        page = Browser(folder / "profile")
        try:
            page.open(folder / "out" / "report.html")
            page.click(f"#node-{saddle}")
            page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
            [bottom] = page.each("#graph", "e => Math.ceil(e.getBoundingClientRect().bottom)")
            page.screenshot(folder / "page.png", "body")
        finally:
            page.close()
        with Image.open(folder / "page.png") as whole:
            top = whole.convert("RGB").crop((0, 0, whole.width, bottom + MARGIN))
    # A palette keeps the file small.
    small = top.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE)
    small.save(ROOT / "docs" / picture, optimize=True)


if __name__ == "__main__":
    draw("report.png", "--problem", "field", *flags("-P", NEMATIC_SQUARE), "--index", 4)
    draw("tutorial.png", "--problem", "formula", *flags("-P", WELLS), "--x0=0.4,0.8", "--index", 2)
