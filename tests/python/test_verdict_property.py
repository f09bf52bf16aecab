"""A part of `make bench BENCH=verdict`, and of the benchmarks on calculators."""

from collections import Counter

import pytest
from bench import calculators, verdict


def test_no_false_verdict():
    outcomes = [verdict.outcome(seed) for seed in range(600)]
    assert [seed for seed, (*_, word) in enumerate(outcomes) if word == "false"] == []
    counts = Counter(outcomes)
    for noisy in False, True:
        assert counts["regular", noisy, "refused"] == 0 < counts["regular", noisy, "true"]
    assert counts["degenerate", False, "refused"] == 0 < counts["degenerate", False, "true"]


@pytest.mark.parametrize(
    "seed",
    [3841, 4249, 4707, 6649, 6897, 7688, 8000, 8149, 8217, 9297, 9645, 12655, 14671, 14821, 17197],
)
def test_cases_that_come_near_a_false_verdict(seed):
    assert verdict.outcome(seed)[2] != "false"


def test_the_check_on_38_atoms():
    for atoms in calculators.cluster_starts(5, 0, 0.02):
        atoms.calc = counter = calculators.Counter(calculators.LennardJones(), range(38), False)
        calculators.run_phisd(atoms)
        assert calculators.morse_index(counter.end, calculators.LennardJones()) == 1
        assert counter.calls - counter.needed <= 70


@pytest.mark.parametrize(
    "name", ["hshift_12_ethyl", "ring_cyclobutene", "torsion_styrene", "elim_ethanol"]
)
def test_molecules_at_the_default_accuracy(name):
    pytest.importorskip("tblite")
    from bench import molecules

    starts = molecules.read(molecules.DATA / "reactions.xyz", ":")
    start = next(atoms for atoms in starts if atoms.info["name"] == name)
    result, atoms = molecules.search(start)
    assert result.success and result.zero_modes == 6, result.message
    assert molecules.judge(atoms)[0]
    assert result.energy == pytest.approx(start.info["sella_energy"], abs=2e-3)
