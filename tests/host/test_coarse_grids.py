"""Coarse to fine: the saddle and the verdict are those of the problem's own grid."""

import energies
import newton_krylov
import numpy as np
import pytest
import scipy.sparse as sp
import scipy.sparse.linalg as sla
from harness import BUILD, assert_refused, flags, run, solve

VARYING = ("--problem", BUILD / "tests/lib/varying_field.so", "-P", "n=191")
LANE_EMDEN = ("--problem", "lane_emden", "-P", "n=191")


def field(**parameters):
    return ("--problem", "field", *flags("-P", {"n": 191} | parameters))


def lowest_eigenvalues(hessian, count, below):
    return np.sort(sla.eigsh(hessian.tocsc(), count, sigma=below, return_eigenvectors=False))


@pytest.mark.parametrize("n", [191, 200, 400])
def test_lane_emden_is_refined_in_a_few_steps(n):
    result = solve("--problem", "lane_emden", "-P", f"n={n}")
    energy, values, solves = newton_krylov.lane_emden(n)
    assert result["status"] == "converged" and result["steps"] <= 3
    assert all(n / 5 < points < n / 3 for points in result["coarse_shape"])
    assert result["energy"] == pytest.approx(energy, rel=1e-10)
    assert result["eigenvalues"] == pytest.approx(values, rel=1e-2)
    assert result["counts"]["metric_solves"] < 0.7 * solves
    assert result["coarse_counts"]["metric_solves"] > 0


def test_it_can_be_turned_off_and_a_small_grid_has_none():
    for result in solve(*LANE_EMDEN, "--no-coarse"), solve("--problem", "lane_emden"):
        assert result["status"] == "converged" and result["coarse_shape"] is None
        assert not any(result["coarse_counts"].values())


def test_noise_in_the_start_is_no_obstacle():
    result = solve("--problem", "allen_cahn", "-P", "n=192")
    assert result["status"] == "converged" and result["coarse_shape"] == [48, 48]
    assert result["energy"] == pytest.approx(newton_krylov.allen_cahn(192)[0], rel=1e-10)


@pytest.mark.parametrize(
    "n, boundary",
    [
        ((300, 150), ("dirichlet", "neumann")),
        ((4000, 9), ("neumann", "periodic")),
        ((40, 36, 70), ("periodic", "neumann", "dirichlet")),
    ],
)
def test_the_eigenvalues_of_a_uniform_state_are_the_fine_grids(n, boundary):
    lengths, lines = (3, 2, 2.5)[: len(n)], []
    for points, length, ends in zip(n, lengths, boundary, strict=True):
        cells = points + (ends == "dirichlet")
        waves = (np.arange(points) + (ends == "dirichlet")) * (2 if ends == "periodic" else 1)
        lines.append((2 * np.sin(np.pi * waves / (2 * cells)) * cells / length) ** 2)
    values = np.sort(sum(np.ix_(*lines)).ravel())
    level = (values[1] + values[2]) / 2
    texts = [",".join(map(str, each)) for each in (n, lengths, boundary)]
    job = field(potential=f"u^4/4 - {level}*u^2/2", start="0.1*sin(x) + 0.01*noise")
    job += tuple(flags("-P", dict(zip(("n", "length", "boundary"), texts, strict=True))))
    result = solve(*job, "--index", 2, "--tol", 1e-7)
    assert result["status"] == "converged" and result["coarse_shape"]
    assert result["eigenvalues"] == pytest.approx(values[:3] - level, rel=1e-4)


def test_a_conserved_mean_is_kept(tmp_path):
    job = field(potential="(1-u^2)^2/4", kappa=0.01, boundary="neumann", conserve="true")
    job += ("-P", "start=0.2 + 0.7*cos(pi*x) + 0.1*noise", "--index", 0)
    solve(*job, "--max-iter", 0, "--out", tmp_path / "start")
    result = solve(*job, "--out", tmp_path / "end")
    assert result["status"] == "converged" and result["coarse_shape"]
    start, end = (np.load(tmp_path / name / "x.npy") for name in ("start", "end"))
    assert end.mean() == pytest.approx(start.mean(), abs=1e-13)


def test_a_start_that_is_nearer_than_the_coarse_saddle_is_kept(tmp_path):
    solve(*LANE_EMDEN, "--tol", 1e-4, "--no-coarse", "--out", tmp_path / "rough")
    job = (*LANE_EMDEN, "--x0", tmp_path / "rough/x.npy", "--tol", 1e-10)
    assert solve(*job, "--out", tmp_path / "end")["status"] == "converged"
    residuals = np.loadtxt(tmp_path / "end/history.csv", delimiter=",", skiprows=1, usecols=1)
    assert (np.diff(residuals) < 0).all()


RADIUS = "((x-0.5)^2 + (y-0.5)^2)"


def test_a_start_that_no_coarse_grid_resolves(tmp_path):
    kappa = 1e-4
    spike = {"potential": f"(1 + 100*{RADIUS})*u^2/2 - u^4/4", "kappa": kappa}
    result = solve(*field(**spike, start=f"2.2*exp(-{RADIUS}/(2*kappa))"), "--out", tmp_path)
    assert result["status"] == "converged" and result["coarse_shape"] is None
    u, line = np.load(tmp_path / "x.npy").ravel(), np.arange(1, 192) / 192 - 0.5
    reaction = 1 + 100 * np.add.outer(line**2, line**2).ravel() - 3 * u**2
    hessian = kappa * energies.laplacian(191, 1 / 192, 2) + sp.diags(reaction)
    assert result["eigenvalues"] == pytest.approx(lowest_eigenvalues(hessian, 2, -20), rel=1e-4)


# A well at a point of this grid alone. At u = 0 it adds an unstable mode that no coarse grid has.
WELL = "exp(-1e6*((x-97/192)^2 + (y-97/192)^2))"
HIDDEN_WELL = field(
    potential=f"u^4/4*(1 + 1e5*{WELL}) - 4e4*{WELL}*u^2/2", start="0.1*sin(pi*x)*sin(pi*y)"
)


def test_a_coarse_saddle_of_another_index_is_given_up(tmp_path):
    result = solve(*HIDDEN_WELL, "--index", 0, "--out", tmp_path)
    assert result["status"] == "converged" and result["coarse_shape"] is None
    assert result["coarse_counts"]["gradients"] > 0
    u, well = np.load(tmp_path / "x.npy").ravel(), np.zeros((191, 191))
    well[96, 96] = 1
    reaction = 3 * u**2 * (1 + 1e5 * well.ravel()) - 4e4 * well.ravel()
    hessian = energies.laplacian(191, 1 / 192, 2) + sp.diags(reaction)
    assert u.min() > 0  # As the start is.
    assert result["eigenvalues"] == pytest.approx(lowest_eigenvalues(hessian, 1, -1e3), rel=1e-4)


@pytest.mark.parametrize("job", [LANE_EMDEN, (*HIDDEN_WELL, "--index", 0)])
def test_a_run_resumes_at_any_step(job, tmp_path):
    keys = ("status", "steps", "residual", "eigenvalues", "counts", "coarse_shape", "coarse_counts")
    whole = solve(*job)
    for step in range(min(whole["steps"], 6)):
        solve(*job, "--max-iter", step, "--out", tmp_path / str(step))
        resumed = solve("--resume", tmp_path / str(step), "--max-iter", 1000)
        assert {key: resumed[key] for key in keys} == {key: whole[key] for key in keys}, step
    assert_refused(run("--resume", tmp_path / "0", "--no-coarse"), "no-coarse")


def test_threads_change_no_bit():
    one, two = (solve(*LANE_EMDEN, "--threads", count) for count in (1, 2))
    assert one["residual"] == two["residual"] and one["eigenvalues"] == two["eigenvalues"]


def test_a_plugin_may_lack_the_table_or_refuse_a_size():
    refined = solve(*VARYING)
    assert refined["status"] == "converged" and refined["coarse_shape"]
    for parameter in ("without=phisd.coarse_grid", "fault=refused"):
        result = solve(*VARYING, "-P", parameter)
        assert result["status"] == "converged" and result["coarse_shape"] is None
        assert result["eigenvalues"] == pytest.approx(refined["eigenvalues"], rel=1e-4)


@pytest.mark.parametrize("fault, words", [("name", "'points'"), ("same", "no coarser grid")])
def test_a_wrong_setting_is_the_plugins_fault(fault, words):
    result = solve(*VARYING, "-P", f"fault={fault}")
    assert result["exit"] == 4 and words in result["message"]
    checked = run("check", VARYING[1], "-P", f"fault={fault}")
    assert checked.returncode == 4 and words in checked.stdout
