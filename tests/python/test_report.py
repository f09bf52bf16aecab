"""A report that a Python call writes holds none of the user's folders."""

import json
import re

import numpy as np
import phisd
import pytest

ENDS = [-0.56, 1.44], [0.62, 0.03]
PLAIN = {"parameters": {"bump": 0}}


def wells(x):
    return 4 * x * (x**2 - 1)


def from_file(folder):
    np.save(folder / "start.npy", ENDS[0])
    return folder / "start.npy"


CALLS = {
    "arrays": lambda _, **to: phisd.find_saddle(wells, [0.1, 0.9], 1, v0=[1, 0], **to),
    "hessian": lambda _, **to: phisd.find_saddle(
        wells, [0.1, 0.9], 1, hessian0=np.diag([-4.0, 8.0]), costly_gradient=True, **to
    ),
    "file": lambda home, **to: phisd.find_saddle("muller_brown", from_file(home), 0, **to),
    "verify": lambda _, **to: phisd.verify(wells, [0.0, 1.0], **to),
    "starts": lambda _, **to: phisd.find_saddles(wells, [[0.1, 0.9], [0.9, 0.1]], 1, **to),
    "landscape": lambda _, **to: phisd.landscape(wells, [0.1, 0.1], 2, **to),
    "path": lambda _, **to: phisd.path("muller_brown", *ENDS, **PLAIN, **to),
    "follow": lambda _, **to: phisd.follow(
        "muller_brown", ENDS[0], index=0, vary="bump", to=1, **PLAIN, **to
    ),
}


def data_of(out):
    text = (out / "report.html").read_text()
    assert "secret" not in text and str(out.parents[1]) not in text
    return json.loads(re.search(r'"application/json">(.*?)</script>', text)[1])


@pytest.fixture
def home(tmp_path):
    (tmp_path / "secret work").mkdir()
    return tmp_path / "secret work"


@pytest.mark.parametrize("name", CALLS)
def test_inputs_are_named_without_their_folders(home, name):
    CALLS[name](home, out=home / "run", report=True)
    assert str(home) in (home / "run" / "settings.ini").read_text()
    settings = data_of(home / "run")["settings"]
    assert re.fullmatch(r"[\w.-]+\.npy", settings.get("x0") or settings["starts"])


def test_a_resumed_run(home):
    phisd.find_saddle(wells, [0.3, 0.7], 1, max_iter=1, out=home / "run")
    phisd.find_saddle(wells, [0.3, 0.7], 1, max_iter=50, resume=home / "run", report=True)
    assert data_of(home / "run")["settings"]["x0"].endswith(".npy")
