"""When a landscape's report calls a Python function to trace the descents, and when it does not."""

import json
import re
import signal

import numpy as np
import phisd
import pytest

START = [0.1, 0.1, 0.1]


def gradient(x):
    return np.array([4 * x[0] * (x[0] ** 2 - 1), 2 * x[1], 6 * x[2]])


def descents_in(folder):
    text = (folder / "report.html").read_text()
    return json.loads(re.search(r'"application/json">(.*?)</script>', text)[1])["descents"]


@pytest.mark.parametrize("costly", [False, True])
@pytest.mark.parametrize("energy", [None, lambda x: (x[0] ** 2 - 1) ** 2 + x[1:] ** 2 @ [1, 3]])
def test_the_descents_of_a_function_are_traced(tmp_path, energy, costly):
    result = phisd.landscape(
        gradient, START, 1, energy, costly_gradient=costly, out=tmp_path, report=True
    )
    [saddle] = descents_in(tmp_path)["saddles"]
    ends = [result.points[side["end"]].x[0] for side in saddle["sides"]]
    assert sorted(ends) == pytest.approx([-1, 1], abs=1e-4)
    for side in saddle["sides"]:
        assert side["arcLengths"]["high"] == pytest.approx(1, abs=1e-3)
        assert side["energies"]["low"] == pytest.approx(-1, abs=3e-3)


def calls_until_interrupted(last, **options):
    """Ctrl-C comes at that call of the gradient."""
    calls = []

    def counted(x):
        calls.append(x)
        if len(calls) == last:
            signal.raise_signal(signal.SIGINT)
        return gradient(x)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            phisd.landscape(counted, START, 1, **options)
    finally:
        signal.signal(signal.SIGINT, previous)
    return len(calls)


def test_an_interrupted_function_is_left_alone(tmp_path):
    # With this effort the run would not end by itself.
    calls_until_interrupted(3000, effort=1e6, out=tmp_path, report=True)
    assert phisd.load(tmp_path).transitions
    assert descents_in(tmp_path) == {"saddles": [], "shortfall": "the run was interrupted"}
