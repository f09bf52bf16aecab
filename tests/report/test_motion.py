"""An unstable mode, played as x + a sin(t) v."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from browser import number
from views import VIEWS

FIRST = "#modes figure:first-child"


def prefer_stills(page):
    reduce = {"name": "prefers-reduced-motion", "value": "reduce"}
    page.call("Emulation.setEmulatedMedia", features=[reduce])


def frames_asked_for(page):
    """By the page, while the browser draws ten."""
    return page.evaluate(
        """(async () => {
             const ask = requestAnimationFrame.bind(window);
             await new Promise(ask);
             let count = 0;
             window.requestAnimationFrame = f => (++count, ask(f));
             for (let i = 0; i < 10; ++i) await new Promise(ask);
             window.requestAnimationFrame = ask;
             return count;
           })()"""
    )


def state_and_step(page, folder):
    """x and a v, with the amplitude that the page states."""
    amplitude = number(re.search(r"x \+ (\S+) sin", page.texts(f"{FIRST} .motion")[0])[1])
    return np.load(folder / "x.npy"), amplitude * np.load(folder / "modes.npy")[0]


def picture(page):
    return page.each(f"{FIRST} [data-saves]", "e => e.toDataURL ? e.toDataURL() : e.outerHTML")


def test_reduced_motion_steps_a_curve_through_a_period(page, window, report, tmp_path):
    prefer_stills(window)
    report(*VIEWS["curve"])
    x, step = state_and_step(page, tmp_path / "out")
    assert 0.1 < np.abs(step).max() / np.ptp(x) < 0.5
    for sine in 1, 0, -1, 0:
        page.click(f"{FIRST} .play")
        assert frames_asked_for(page) == 0
        line = page.values(f"{FIRST} .line")[:, 1]
        assert line == pytest.approx(x + sine * step, abs=2e-3 * np.ptp(x))
    assert page.texts(f"{FIRST} .play") == ["Step"]


def test_a_map_moves_along_its_mode(page, window, report, tmp_path):
    prefer_stills(window)
    report(*VIEWS["map"])
    x, step = state_and_step(page, tmp_path / "out")
    greens = []
    for _ in range(3):
        page.click(f"{FIRST} .play")
        greens.append(page.pixels(f"{FIRST} image")[::-1, :, 1].ravel())
    assert np.corrcoef(greens[1], x.ravel())[0, 1] > 0.98
    assert np.corrcoef(greens[0] - greens[2], step.ravel())[0, 1] > 0.9


def test_atoms_move_along_their_mode_and_are_saved_as_a_still(page, window, report, tmp_path):
    prefer_stills(window)
    report(*VIEWS["atoms"])
    x, step = state_and_step(page, tmp_path / "out")
    page.click(f"{FIRST} .play")
    # This turns the x axis to point to the right.
    page.click(f"{FIRST} canvas", drag=0.45 * 90)
    root = ElementTree.parse(page.save(f"{FIRST} .svg", tmp_path)).getroot()
    assert not [part for part in root.iter() if re.search("animate|script|set$", part.tag)]
    across = np.sort([float(part.get("cx")) for part in root.iter() if part.get("cx")])
    moved, still = (np.sort(state.reshape(-1, 3)[:, 0]) for state in (x + step, x))
    assert np.corrcoef(across, moved)[0, 1] > 0.9999 > np.corrcoef(across, still)[0, 1]


@pytest.mark.parametrize("view", ["unknowns", "directors", "slices", "atoms"])
def test_play_pause_and_reset(page, report, view):
    report(*VIEWS[view])
    mode = picture(page)
    assert frames_asked_for(page) == 0
    page.click(f"{FIRST} .play")
    assert frames_asked_for(page) > 0
    assert page.texts(f"{FIRST} .play:hover") == ["Pause"]
    page.click(f"{FIRST} .play")
    assert frames_asked_for(page) == 0
    assert picture(page) != mode
    page.click(f"{FIRST} .reset")
    assert picture(page) == mode


def test_choosing_another_point_ends_the_motion(page, samples):
    page.open(samples / "landscape_without_energy.html")
    page.click(f"{FIRST} .play")
    assert frames_asked_for(page) > 0
    page.click("#points [aria-label='Show point 4']")
    assert frames_asked_for(page) == 0
