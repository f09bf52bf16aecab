"""Python and the command line are two front ends of one application layer."""

import inspect
import math
import os
import re
import signal

import numpy as np
import phisd
import pytest
from harness import run, solve

TIMES = {"seconds", "time_shares", "exit"}


def plain(value):
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items() if key != "modes"}
    return (
        [plain(item) for item in value] if isinstance(value, list | tuple | np.ndarray) else value
    )


def assert_same(result, printed):
    for key in set(printed) - TIMES:
        assert plain(result[key]) == printed[key], key


def test_a_search_gives_the_same_result():
    result = phisd.find_saddle("butterfly", parameters={"c": 2}, seed=3, tol=1e-8)
    flags = ("-P", "c=2", "--seed", 3, "--tol", 1e-8, "--threads", 1)
    assert_same(result, solve("--problem", "butterfly", *flags))


def test_a_landscape_gives_the_same_result():
    limits = dict(max_points=50, max_searches=900, max_energy=1e3)
    result = phisd.landscape("muller_brown", index=1, **limits)
    flags = ("--max-points", 50, "--max-searches", 900, "--max-energy", 1e3, "--threads", 1)
    assert_same(result, solve("landscape", "--problem", "muller_brown", "--index", 1, *flags))


@pytest.mark.parametrize(("limit", "points"), [(math.inf, 5), (math.nan, 5), (-math.inf, 0)])
def test_an_energy_limit_need_not_be_finite(limit, points):
    result = phisd.landscape(
        "muller_brown", [0.15, 0.25], 1, parameters={"bump": 0}, max_energy=limit
    )
    assert len(result.points) == points


def test_a_search_leaves_the_process_as_it_was():
    def process():
        with open("/proc/self/status") as status:
            caught = next(line for line in status if line.startswith("SigCgt"))
        return int(caught.split()[1], 16) >> (signal.SIGTERM - 1) & 1, os.popen("env").read()

    before = process()
    assert phisd.find_saddle("butterfly", threads=7).success
    assert process() == before


@pytest.mark.parametrize("coarse", [True, False])
def test_a_large_grid_gives_the_same_result(coarse):
    result = phisd.find_saddle("lane_emden", parameters={"n": 191}, coarse=coarse)
    flags = ("-P", "n=191", "--threads", 1, *([] if coarse else ["--no-coarse"]))
    assert_same(result, solve("--problem", "lane_emden", *flags))
    assert bool(result.coarse_shape) == coarse


def test_many_starts_give_the_same_result(tmp_path):
    starts = [[-0.7, 0.5], [0.2, 0.3], [-0.8, 0.6]]
    np.savetxt(tmp_path / "starts.txt", starts)
    printed = solve(
        "--problem", "muller_brown", "--starts", tmp_path / "starts.txt", "--threads", 1
    )
    assert_same(phisd.find_saddles("muller_brown", tmp_path / "starts.txt"), printed)
    del printed["settings"]
    assert_same(phisd.find_saddles("muller_brown", starts), printed)


def test_plugins_are_listed_described_and_checked_alike():
    def without_file(plugin):
        return {key: value for key, value in plugin.items() if key != "file"}

    listed = list(map(without_file, solve("list")["plugins"]))
    assert list(map(without_file, phisd.plugins())) == listed
    assert without_file(phisd.describe("allen_cahn")) in listed
    assert "xi" in repr(phisd.describe("allen_cahn"))
    printed = solve("check", "jacobi", "--problem", "quadratic", "-P", "n=2", "--x0", "1,2")
    checked = phisd.check("jacobi", [1, 2], problem="quadratic", parameters={"n": 2})
    assert checked.success and "passed" in repr(checked)
    assert_same(checked, printed)


CLASSIC = {"method", "eta", "tau", "sweeps", "bound"}  # These commands refuse that method.


@pytest.mark.parametrize(
    ("words", "function", "left_out"),
    [
        (["search"], phisd.find_saddle, {"starts"}),
        (["--starts", "file"], phisd.find_saddles, {"x0"}),
        (["verify"], phisd.verify, {"x0"}),
        (["landscape"], phisd.landscape, CLASSIC),
        (["path"], phisd.path, set()),
        (["follow"], phisd.follow, CLASSIC),
        (["check"], phisd.check, set()),
    ],
)
def test_every_option_is_a_keyword(words, function, left_out):
    options = set(re.findall(r"^ +--(?:no-)?([a-z0-9-]+)", run(*words, "--help").stdout, re.M))
    assert "seed" in options
    keywords = {*inspect.signature(function).parameters, *phisd._options.Options.__optional_keys__}
    of_the_program = {"problem", "config", "json", "quiet", "help", "version"}
    assert {name.replace("-", "_") for name in options} - of_the_program - left_out <= keywords
