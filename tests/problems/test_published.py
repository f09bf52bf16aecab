"""The classic driver repeats the paper's experiments from their INI files."""

import csv
from functools import cache

import pytest
from harness import ROOT
from reproduce import CASES, STATISTICS, agrees, differences, rerun, tally


@cache
def result_of(name):
    return rerun(name, "--threads", 1)


def test_every_ini_file_is_an_experiment():
    assert {file.stem for file in ROOT.glob("problems/*/*.ini")} == {*CASES, *STATISTICS}


@pytest.mark.parametrize("name", CASES)
def test_steps_energy_and_eigenvalues_are_the_oracles(name):
    assert differences(CASES[name], result_of(name)) == []
    assert result_of(name)["exit"] == (0 if CASES[name]["converged"] else 1)


def test_allen_cahn_takes_174_steps_in_two_stages():
    result = result_of("allen_cahn-two-stage")
    assert abs(result["steps"] - 174) <= 1
    assert result["residual"] == pytest.approx(3.0e-7, rel=0.1)


def test_rosenbrock_without_a_metric_ends_at_the_published_residual():
    assert result_of("rosenbrock-identity")["residual"] == pytest.approx(1.49e-3, abs=1e-5)


@pytest.mark.parametrize("p", [3, 5])
def test_lane_emdens_count_does_not_depend_on_the_mesh(p):
    assert len({result_of(f"lane_emden-p{p}-n{n}")["steps"] for n in (64, 128, 192, 256)}) == 1


@pytest.mark.parametrize(
    ("name", "kappa"),
    [("quadratic-identity", 100), ("quadratic-kappa-2", 2), ("quadratic-kappa-1.01", 1.01)],
)
def test_the_rate_on_the_quadratic_is_the_theorems(name, kappa, tmp_path):
    rerun(name, "--out", tmp_path)
    with (tmp_path / "history.csv").open() as file:
        rows = csv.DictReader(line for line in file if not line.startswith("#"))
        residuals = [float(row["residual"]) for row in rows]
    rate = (residuals[-1] / residuals[0]) ** (1 / (len(residuals) - 1))
    assert rate == pytest.approx((kappa - 1) / (kappa + 1), rel=1e-4)


@pytest.mark.parametrize("name", STATISTICS)
def test_muller_brown_counts_are_the_published_ones(name):
    counts = tally(result_of(name))
    assert agrees(counts, STATISTICS[name]), counts
