"""Liquid crystals, condensates, patterns, copolymers and a disc, each from one command."""

import numpy as np
import pytest
from applications import CONDENSATE, DISC, FIELDS, LINE, NEMATIC, SPINS, SQUARE, nodes
from harness import flags, run, solve


def field(parameters, *more):
    return solve("--problem", "field", *flags("-P", parameters), *more)


@pytest.mark.parametrize(
    "problem, state", [*(("field", name) for name in FIELDS), *(("spins", name) for name in SPINS)]
)
def test_reference_state(problem, state):
    parameters, energy, index, zero_modes = (FIELDS | SPINS)[state]
    result = solve("--problem", problem, *flags("-P", parameters), "--index", index)
    assert (result["status"], result["zero_modes"]) == ("converged", zero_modes)
    assert result["energy_integral"] == pytest.approx(energy, abs=1e-6)
    assert not result["unresolved"]


@pytest.mark.parametrize(
    "state, eigenvalues",
    [
        ("nematic WORS 30", [-7.548403, -2.793831, 23.71031]),
        ("condensate 0", [7.253660]),
        ("condensate 3", [-2.029017]),
        ("nucleus", [-0.177698, 0, 0.263458]),
        ("disc 63", [-13.95074, 3.73061]),
    ],
)
def test_reference_eigenvalues(state, eigenvalues):
    parameters, _, index, _ = FIELDS[state]
    found = field(parameters, "--index", index)["eigenvalues"][: len(eigenvalues)]
    assert found == pytest.approx(eigenvalues, rel=1e-3, abs=1e-5)


MIXED = dict(potential="-u^4/4", boundary="dirichlet:neumann,neumann:dirichlet", length="pi/2")
MIXED |= dict(start="1.2*sin(x)*cos(y)")
QUASILINEAR = dict(density="(1+u^2/4)*(u_x^2+u_y^2)/2", kappa=0, potential="-u^6/6", length="pi")
QUASILINEAR |= dict(start="1.5*sin(x)*sin(y)")
CIGAR = dict(potential="(x^2+4*y^2)*u^2/2+10*u^4", constraint="norm", origin=-5, length=10)
CIGAR |= dict(start="x*exp(-x^2/3-y^2)")
KINDS = {
    "nematic": FIELDS["nematic BD 30"][0],
    "disc": DISC,
    "squares": SQUARE | dict(start="0.4*(cos(x)+cos(y))"),
    "mixed": MIXED,
    "quasilinear": QUASILINEAR,
    "cigar": CIGAR,
}


@pytest.mark.parametrize(
    "parameters, n",
    [
        *((parameters, 48) for parameters in KINDS.values()),
        (CONDENSATE | dict(start=nodes(1)), 511),
        (FIELDS["nucleus"][0], LINE["n"]),
    ],
)
def test_the_work_does_not_grow_with_the_mesh(parameters, n):
    coarse, fine = (field(parameters | dict(n=size), "--no-coarse") for size in (n, 4 * n))
    assert coarse["status"] == fine["status"] == "converged"
    assert fine["steps"] <= coarse["steps"] + 2
    assert fine["counts"]["metric_solves"] <= 1.4 * coarse["counts"]["metric_solves"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_coarse_grid_serves_each_kind(kind):
    refined, plain = (field(KINDS[kind] | dict(n=223), *more) for more in ([], ["--no-coarse"]))
    assert refined["status"] == "converged" and refined["coarse_shape"] and refined["steps"] <= 4
    assert refined["energy"] == pytest.approx(plain["energy"], rel=1e-9)


def test_mixed_ends_give_a_quarter_of_the_square():
    # Mirrored, 15 points are 30 of the whole, whose energy is near that on 31.
    whole = field(dict(potential="-u^4/4", length="pi", n=30, start="sin(x)*sin(y)"))
    assert 4 * field(MIXED | dict(n=15))["energy"] == pytest.approx(whole["energy"], rel=1e-10)
    assert whole["energy_integral"] == pytest.approx(3.8153778, abs=2e-3)


def landscape(problem, parameters, *more):
    return solve("landscape", "--problem", problem, *flags("-P", parameters), *more, timeout=200)


def test_the_landscape_of_the_nematic_square():
    points = landscape("field", NEMATIC | dict(mu=30), "--index", 2, "--max-points", 20)["points"]
    assert [point["index"] for point in points] == [2, 1, 1, 0, 0]
    energies = [point["energy_integral"] for point in points]
    assert energies == pytest.approx([17.876179, *[17.846692] * 2, *[17.663788] * 2], abs=1e-6)


def test_the_landscape_of_the_condensate():
    result = landscape("field", CONDENSATE | dict(start=nodes(2)), "--index", 2, "--max-points", 12)
    found = {(p["index"], round(p["multipliers"][0] / 2, 4)) for p in result["points"]}
    assert {(0, 14.1343), (1, 14.8499), (2, 15.5834)} <= found


def test_spikes_of_one_cell_are_marked():
    bratu = dict(potential="-exp(u)", n=15)
    done = run("landscape", "--problem", "field", *flags("-P", bratu), "--max-points", 6)
    assert "does not resolve" in done.stderr and "unresolved" in done.stdout
    smooth = field(dict(potential="-5*exp(u)", n=63, start="3*sin(pi*x)*sin(pi*y)"))
    assert smooth["energy_integral"] == pytest.approx(-2.6788649) and not smooth["unresolved"]

    spike = flags(
        "-P", bratu | dict(potential="-exp(u)/10", start="9*exp(-400*((x-0.5)^2+(y-0.5)^2))")
    )
    assert "does not resolve this state" in run("--problem", "field", *spike).stderr
    assert solve("--problem", "field", *spike)["unresolved"]


def test_a_gradient_that_overflows_beside_a_spike_ends_no_landscape():
    result = landscape(
        "field", dict(potential="-0.3*exp(u)", n=15), "--index", 2, "--max-points", 60
    )
    assert [point["unresolved"] for point in result["points"] if point["index"] == 0] == [False]


def test_a_search_s_error_is_no_roughness():
    for start in "0.1*noise", "1+0.1*noise":
        flat = dict(potential="u^2*(u-1)^2", boundary="neumann", n=20, start=start)
        result = field(flat, "--index", 0)
        assert result["status"] == "converged" and not result["unresolved"]
        assert np.isclose(result["energy"], 0)
