"""Figures and tables, saved by real downloads."""

import csv
from xml.etree import ElementTree

import numpy as np
import pytest
from views import VIEWS

Image = pytest.importorskip("PIL.Image")
SVG = "{http://www.w3.org/2000/svg}"


def read_csv(file):
    """The headings and the rows. What is quoted is text, and all else must be a number or empty."""
    with open(file, newline="", encoding="utf-8-sig") as lines:
        headings, *rows = csv.reader(lines, quoting=csv.QUOTE_NONNUMERIC)
    return headings, rows


def colours(file, size=None):
    image = Image.open(file).convert("RGB")
    return np.asarray(image.resize(size or image.size, Image.Resampling.BOX), float)


def blurred(pixels):
    """Means of 6 x 6 pixels, which a shift by a part of a pixel changes little."""
    rows, columns = (length // 6 for length in pixels.shape[:2])
    return pixels[: 6 * rows, : 6 * columns].reshape(rows, 6, columns, 6, 3).mean(axis=(1, 3))


@pytest.mark.parametrize("view", ["plane", "unknowns", "map", "directors", "arrows", "atoms"])
def test_the_saved_pictures_look_like_the_page(page, window, report, tmp_path, view):
    window.resize(800, 900)  # One column, in which no drawing is scaled.
    report(*VIEWS[view])
    page.screenshot(tmp_path / "page.png", "#state [data-saves]")
    vector, raster = (page.save(f"#state .save .{kind}", tmp_path) for kind in ("svg", "png"))
    root = ElementTree.parse(vector).getroot()
    size = int(root.get("width")), int(root.get("height"))
    assert set(page.texts("#state .legend li")) <= {text.text for text in root.iter(f"{SVG}text")}
    assert all(link.startswith("data:") for link in links(root))

    with Image.open(raster) as image:
        assert image.info["dpi"] == pytest.approx((600, 600), abs=0.1)
        assert image.size == pytest.approx(np.multiply(size, 600 / 96), abs=1)
    # The PNG is the SVG file as the browser draws it alone, without the page's style sheet.
    saved, shown = colours(raster, size), colours(tmp_path / "page.png")
    assert (saved[:3] == 255).all()
    x, y = (int(root.find(f"{SVG}svg").get(name)) for name in "xy")
    drawing = saved[y : y + shown.shape[0], x : x + shown.shape[1]]
    ink = (255 - blurred(shown)).mean()
    assert np.abs(blurred(drawing) - blurred(shown)).mean() < 0.15 * ink


def links(root):
    return [value for part in root.iter() for name, value in part.items() if name.endswith("href")]


def test_slices_are_saved_together_with_their_places(page, report, tmp_path):
    report(*VIEWS["slices"])
    page.click("#state .slice:first-child input")
    page.press("End")
    root = ElementTree.parse(page.save("#state .svg", tmp_path)).getroot()
    assert len(links(root)) == 3
    assert set(page.texts("#state .heading")) <= {text.text for text in root.iter(f"{SVG}text")}


@pytest.mark.parametrize(
    ("view", "headings", "levels"),
    [
        ("curve", "x u", 65534),
        ("curves", "x a b", 65534),
        ("map", "x y u", 254),
        ("directors", "x y q1 q2", 254),
        ("slices", "x y z u", 254),
    ],
)
def test_a_fields_data_is_the_state_to_its_last_digit(
    page, report, tmp_path, view, headings, levels
):
    axes = report(*VIEWS[view])["axes"]
    file = page.save("#state .csv", tmp_path)
    found, rows = read_csv(file)
    assert (file.name, found) == ("state.csv", headings.split())
    places, values = np.hsplit(np.array(rows), [len(axes)])
    lines = [axis["origin"] + axis["spacing"] * np.arange(axis["points"]) for axis in axes]
    grid = np.stack(np.meshgrid(*lines, indexing="ij")[::-1], axis=-1)
    assert places == pytest.approx(grid.reshape(places.shape), abs=1e-9)
    state = np.load(tmp_path / "out" / "x.npy").reshape(values.shape)
    steps = np.ptp(state, axis=0) / levels
    assert (np.abs(values - state) <= steps).all()
    units = values / 10 ** np.floor(np.log10(steps))
    assert units == pytest.approx(units.round(), abs=1e-6)


def test_a_modes_data_is_the_mode(page, report, tmp_path):
    report(*VIEWS["atoms"])
    file = page.save("#modes .csv", tmp_path)
    headings, rows = read_csv(file)
    assert (file.name, headings) == ("unstable-mode-1.csv", "species fixed x y z dx dy dz".split())
    state, modes = (np.load(tmp_path / "out" / name) for name in ("x.npy", "modes.npy"))
    expected = np.hstack([state.reshape(-1, 3), modes[0].reshape(-1, 3)])
    assert np.array([row[2:] for row in rows]) == pytest.approx(expected, abs=1e-4)


def test_coarse_data_says_that_it_is(page, samples, tmp_path):
    page.open(samples / "long_curve.html")
    headings, rows = read_csv(page.save("#state .csv", tmp_path))
    assert headings == ["x (centre of stretch)", "u (least)", "u (greatest)"]
    assert max(rows, key=lambda row: row[2]) == pytest.approx([0.25, 0, 1], abs=1e-3)
    page.open(samples / "large_map.html")
    headings, _ = read_csv(page.save("#state .csv", tmp_path))
    assert headings[1:] == ["y (centre of block)", "u (most extreme in block)"]


def test_eigenvalues_and_counts_are_saved_unrounded(page, report, tmp_path):
    result = report(*VIEWS["atoms"])
    for owner in "figure", ".table":
        _, rows = read_csv(page.save(f"#spectrum {owner} .csv", tmp_path))
        assert [row[1] for row in rows] == result["eigenvalues"]
    _, rows = read_csv(page.save("#costs .csv", tmp_path))
    assert rows[0][:2] == ["gradients", result["counts"]["gradients"]]


def test_the_residual_history_is_saved(page, report, tmp_path):
    result = report("--problem", "lane_emden", "--max-iter", 1, n=16)
    assert "after 1 step," in result["message"]
    headings, rows = read_csv(page.save("#history .csv", tmp_path))
    assert (headings, [row[0] for row in rows]) == (["step", "residual"], [0, 1])
    assert rows[-1][1] == result["residual"]


def test_text_is_never_a_formula_and_numbers_are_never_text(page, report, tmp_path):
    report(*VIEWS["line"])
    page.evaluate(
        """document.querySelector("main").append(card("made", "A table", table(["=a", "b"], [
             ["=1+2", format(-1.5e-9)], ["-2+3", format(null)],
             [" @x", 7], ["+a", 'é,"b"\\nc']])))"""
    )
    file = page.save("#made .csv", tmp_path)
    rows = [["'=1+2", -1.5e-9], ["'-2+3", ""], ["' @x", 7], ["'+a", 'é,"b"\nc']]
    assert (file.name, read_csv(file)) == ("a-table.csv", (["'=a", "b"], rows))


def test_markup_in_a_species_stays_text_in_the_files(page, samples, tmp_path):
    page.open(samples / "few_atoms.html")
    page.each("#state .legend li:last-child", "e => e.append('\\x01')")
    root = ElementTree.parse(page.save("#state .svg", tmp_path)).getroot()
    fixed = page.texts("#state .legend li")[0]
    assert [text.text for text in root.iter(f"{SVG}text")][-2:] == [fixed, "Cu\ufffd"]
    assert not [part for part in root.iter() if part.tag.endswith(("script", "img"))]
    _, rows = read_csv(page.save("#state .csv", tmp_path))
    assert rows[0][:2] == [fixed.removesuffix(", fixed"), 1]


def test_a_figure_offers_only_what_it_can_save(page, report):
    report(*VIEWS["line"])
    offered = page.evaluate(
        """[[], {}, {data: () => ({headings: [], rows: []})}].map(more => {
             const axis = linearAxis("x", [0, 1]);
             const holder = html("div");
             const made = document.querySelector("main").appendChild(figure(holder));
             if (!Array.isArray(more)) {
               holder.append(makePlot({title: "a", size: SMALL, x: axis, y: axis, ...more}).root);
             }
             return [...made.querySelectorAll("button")].filter(e => e.offsetWidth)
               .map(e => e.textContent);
           })"""
    )
    assert offered == [[], ["SVG", "PNG"], ["SVG", "PNG", "CSV"]]
