"""Each example runs in an empty folder, and gives the values that its page quotes."""

import json
import re
import shlex
from decimal import Decimal

import numpy as np
import pytest
from applications import FIELDS, coulomb, polygons
from branches import Bratu
from gallery import GALLERY, NAMES, run_example, sources
from harness import BUILD, DATA, needs, solve
from scipy.optimize import minimize_scalar

HAS_PACKAGE = any((BUILD / "python" / "phisd").glob("_core.*.so"))
LIBRARIES = {"finite_elements": "skfem", "jax_energy": "jax", "molecule": "tblite"}
LARGEST_PICTURE = 65_000  # Bytes.


def energies(*states):
    return [FIELDS[state][1] for state in states]


def by_the_papers_algorithm():
    cases = json.loads((DATA / "cases.json").read_text())
    return [case["energy"] for case in cases if case["name"] == "allen_cahn-two-stage"]


def by_newton_on_bratu():
    bratu = Bratu(63, 2)
    heights = [bratu.state(5, *between)[0].max() for between in [(0.1, 1), (2, 4)]]
    return [bratu.fold()[0], *heights]


def by_climbing_image(initial, final):
    from ase.calculators.emt import EMT
    from ase.mep import NEB
    from ase.optimize import BFGS

    images = [initial.copy() for _ in range(4)] + [final.copy()]
    for image in images:
        image.calc = EMT()
    for end in images[0], images[-1]:
        assert BFGS(end, logfile=None).run(fmax=1e-3)
    band = NEB(images, climb=True, method="improvedtangent")
    band.interpolate(apply_constraint=True)
    assert BFGS(band, logfile=None).run(fmax=1e-3, steps=300)
    heights = [image.get_potential_energy() for image in images]
    return [max(heights) - heights[0]]


def by_thomsons_geometry():
    pyramid = minimize_scalar(lambda z: coulomb(polygons([(1, 1), (4, z)]))[0], bounds=(-0.9, 0))
    return [0.5 + 3 * np.sqrt(2) + np.sqrt(3), pyramid.fun]


# From the script's variables, what the page's table must say. The pages give each one's source.
REFERENCES = {
    "allen_cahn": lambda _: by_the_papers_algorithm(),
    "cluster": lambda _: [8, 42],
    "condensate": lambda _: energies(*(f"condensate {k}" for k in range(4))),
    "finite_elements": lambda _: [10.9227869, -14.33406],
    "fold": lambda _: by_newton_on_bratu(),
    "jax_energy": lambda _: [106.034674, 8.518878],
    "molecule": lambda _: [-146.5979, 1426],
    "nematic_square": lambda _: energies("nematic WORS 30", "nematic BD 30", "nematic diagonal 30"),
    "plugin": lambda _: by_thomsons_geometry(),
    "skyrmion": lambda _: [-5849.6914, -5811.5244],
    "surface_hop": lambda script: by_climbing_image(script["initial"], script["final"]),
    "swift_hohenberg": lambda _: energies("nucleus", "one peak"),
}


def verified(result, *indices):
    """The result's points, or itself, which must have these indices."""
    assert result["status"] == "converged", result["message"]
    points = result.get("points", [result])
    assert [point["index"] for point in points] == list(indices)
    assert not any(point.get("degenerate") or point.get("unresolved") for point in points)
    return points


def saddle_energy(result, key="energy"):
    return [verified(result, 1)[0][key]]


def counts(found):
    indices = [point["index"] for point in found["points"]]
    verified(found, *indices)
    return [indices.count(0), indices.count(1)]


def condensate(states):
    return [verified(state, k)[0]["energy_integral"] for k, state in enumerate(states)]


def elements(result):
    return [*saddle_energy(result), result["eigenvalues"][0]]


def fold(branch):
    assert branch["status"] == "converged"
    (event,) = branch["events"]
    lower, upper = (point for point in branch["points"] if point["value"] == 5)
    assert (event["kind"], lower["index"], upper["index"]) == ("fold", 0, 1)
    return [event["value"], lower["max"], upper["max"]]


def barriers(path, count=2):
    verified(path, 0, *[1, 0] * count)
    return [transition["barriers"][0] for transition in path["transitions"]]


def molecule(result, path):
    ends = verified(path, 0, 1, 0)[::2]
    assert {"CN"[end.atoms.get_distances(2, [0, 1]).argmin()] for end in ends} == {"C", "N"}
    return [*saddle_energy(result), -result["frequencies"][0]]


def nematic(found):
    values = [point["energy_integral"] for point in verified(found, 2, 1, 1, 0, 0)]
    assert values[1::2] == pytest.approx(values[2::2], abs=1e-9) and len(found["edges"]) == 6
    return values[::2]


def thomson(check, minimum, saddle):
    assert check.success and minimum.zero_modes == saddle.zero_modes == 3
    return [verified(minimum, 0)[0]["energy"], *saddle_energy(saddle)]


def skyrmion(path):
    return sorted(point["energy"] for point in verified(path, 0, 1, 0))[1:]


def nucleus(path):
    points = verified(path, 0, 1, 0)
    assert points[1]["zero_modes"] == 1
    return sorted((point["energy_integral"] for point in points), reverse=True)[:2]


# What gives the table's values, and the script's variables that it takes.
MEASURES = {
    "allen_cahn": (saddle_energy, "result"),
    "cluster": (counts, "found"),
    "condensate": (condensate, "states"),
    "finite_elements": (elements, "result"),
    "fold": (fold, "branch"),
    "jax_energy": (barriers, "path"),
    "molecule": (molecule, "result", "path"),
    "nematic_square": (nematic, "found"),
    "plugin": (thomson, "check", "minimum", "saddle"),
    "skyrmion": (skyrmion, "path"),
    "surface_hop": (lambda path: barriers(path, 1), "path"),
    "swift_hohenberg": (nucleus, "path"),
}


def page(name):
    return (GALLERY / f"{name}.md").read_text()


def quoted(name):
    return re.findall(r"^\|.*\| (-?[\d.]+) \|$", page(name).replace("−", "-"), re.M)


def commands(name):
    return re.findall(r"^```sh\n(.*?)^```", page(name), re.S | re.M)


def assert_agree(values, texts, units):
    """To so many units of each text's last digit. A count is exact."""
    for value, text in zip(values, texts, strict=True):
        digit = 0 if isinstance(value, int) else 10.0 ** Decimal(text).as_tuple().exponent
        assert abs(value - float(text)) <= units * digit, (value, text)


@pytest.mark.skipif(not HAS_PACKAGE, reason="the Python package was not built")
@pytest.mark.parametrize("name", NAMES)
def test_a_script_gives_its_references_and_a_picture(name, tmp_path, monkeypatch):
    images = pytest.importorskip("matplotlib.image")
    pytest.importorskip(LIBRARIES.get(name, "numpy"))
    if name == "plugin":
        needs("c++")
    monkeypatch.syspath_prepend(BUILD / "python")
    script, printed = run_example(name, tmp_path)

    measure, *variables = MEASURES[name]
    assert_agree(measure(*(script[each] for each in variables)), quoted(name), 1.5)
    assert_agree(REFERENCES[name](script), quoted(name), 0.501)
    pairs = re.findall(r"(-?[\d.]+)[a-zA-Z ]*, reference (\S+)", printed)
    assert list(dict.fromkeys(text for _, text in pairs)) == quoted(name)
    assert_agree([float(value) for value, _ in pairs], [text for _, text in pairs], 1.5)

    drawn, kept = (images.imread(folder / f"{name}.png") for folder in (tmp_path, GALLERY))
    assert drawn[..., :3].mean() < 0.99
    assert drawn[..., :3].mean((0, 1)) == pytest.approx(kept[..., :3].mean((0, 1)), abs=0.01)


@pytest.mark.parametrize("name", [name for name in NAMES if commands(name)])
def test_a_pages_command_gives_the_same(name, tmp_path):
    (command,) = commands(name)
    program, *arguments = shlex.split(command.replace("\\\n", ""))
    result = solve(*arguments, cwd=tmp_path)
    assert (program, result["exit"]) == ("phisd-host", 0)
    if name == "condensate":  # One command finds one of the four states.
        assert_agree(saddle_energy(result, "energy_integral"), quoted(name)[1:2], 1.5)
    else:
        assert_agree(MEASURES[name][0](result), quoted(name), 1.5)


@pytest.mark.parametrize("name", NAMES)
def test_a_script_has_a_page_a_picture_and_a_place_in_the_gallery(name):
    for file in sources(name):
        assert f"\n\n[{file.name}]({file.name})\n\n" in page(name)
    for text in page(name), page("README"):
        assert re.search(rf"!\[[^]]+\]\({name}\.png\)", text)
    assert f"]({name}.md)" in page("README")
    assert (GALLERY / f"{name}.png").stat().st_size < LARGEST_PICTURE


def test_every_file_belongs_to_an_example():
    stems = {file.stem for file in GALLERY.iterdir() if file.is_file()}
    assert stems - {"README"} == set(NAMES) == set(REFERENCES) == set(MEASURES)
