"""Each metric as a dense matrix, on seeded Hessians: against the oracle and against algebra."""

import subprocess
from types import SimpleNamespace

import classic
import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp
from energies import laplacian
from harness import BUILD, PLUGINS, ROOT, assert_refused, run

FORMS = ["product", "hessian", "grid", "atoms"]
# petsc has no `apply`, and tests of its own.
METRICS = sorted(
    folder.name
    for folder in (ROOT / "preconditioners").iterdir()
    if (PLUGINS / f"{folder.name}.so").exists() and folder.name != "petsc"
)
NEEDS = {"fft": "grid", "exp": "atoms"}


class Refused(Exception):
    pass


def build(name, *hessians, index=1, form="hessian", diffusion=1, estimates=None, **parameters):
    n = len(hessians[0])
    header = [n, index, FORMS.index(form), diffusion, *(estimates or [np.nan] * 2)]
    words = [str(word) for pair in parameters.items() for word in pair]
    done = subprocess.run(
        [BUILD / "tests/bin/dense_metric", PLUGINS / f"{name}.so", *words],
        input=np.r_[header, np.ravel(hessians)].astype(float).tobytes(),
        capture_output=True,
        timeout=120,
    )
    if done.returncode == 2:
        raise Refused(done.stderr.decode())
    assert done.returncode == 0, done.stderr
    numbers = np.frombuffer(done.stdout)
    m, inverse, restored = numbers[1:].reshape(3, n, n)
    assert np.array_equal(m, restored)
    return SimpleNamespace(m=m, inverse=inverse, cost=numbers[0], notices=done.stderr.decode())


def line(n):
    return laplacian(n, 1, boundary="neumann").toarray() if n > 1 else np.zeros((1, 1))


def symmetric(n, seed, density=0.3):
    rng = np.random.default_rng(seed)
    half = rng.standard_normal((n, n)) * (rng.random((n, n)) < density)
    return half + half.T + np.diag(rng.standard_normal(n))


def assert_close(found, expected, tolerance=1e-9):
    assert abs(found - expected).max() <= tolerance * abs(expected).max()


def assert_metric(metric):
    assert_close(metric.m.T, metric.m, 1e-13)
    values = la.eigvalsh(metric.m)
    assert values[0] > 0
    assert_close(metric.inverse @ metric.m, np.eye(len(values)), 1e-13 * values[-1] / values[0])
    assert metric.cost > 0


def oracle(builder, *hessians):
    n = len(hessians[0])
    for h in hessians:
        energy = SimpleNamespace(
            hessian=lambda x, h=h: sp.csr_matrix(h), stiffness=sp.csr_matrix(line(n))
        )
        matrix = builder(energy, np.zeros(n)).matrix
    return matrix.toarray() if sp.issparse(matrix) else matrix


@pytest.mark.parametrize(
    "name, definition, parameters",
    [
        ("identity", classic.identity, {}),
        ("jacobi", classic.jacobi, {"eps": 0.01}),
        ("spectral", classic.spectral, {"eps": 0.01}),
        *(("block_jacobi", classic.block_jacobi, {"block": b, "eps": 0.5}) for b in (1, 4, 7, 99)),
        ("laplacian", classic.laplacian, {"alpha": 0.3}),
        ("fft", classic.laplacian, {"alpha": 0.3}),
        ("laplacian_reaction", classic.laplacian_reaction, {"eps": 0.01}),
        ("cholmod_shift", classic.cholmod_shift, {"factor": 1, "margin": 0.01}),
        ("cholmod_shift", classic.cholmod_shift, {"factor": 2.5, "margin": 1}),
        ("subspace_inertial", classic.subspace_inertial, {"alpha": 0.7, "a": 0.3, "eps": 0.01}),
    ],
)
def test_given_parameters_give_the_oracles_matrix(name, definition, parameters):
    for n in (2, 9, 10, 30):
        for lift in (0, 20):
            hessians = [symmetric(n, seed + n) + lift * np.eye(n) for seed in range(3)]
            metric = build(name, *hessians, form="grid", **parameters)
            assert_close(metric.m, oracle(definition(**parameters), *hessians))
            assert_metric(metric)


def test_the_shift_finds_the_lowest_of_clustered_eigenvalues():
    q = la.qr(symmetric(40, 0, density=1))[0]
    h = (q * np.r_[-1 - 1e-6, -1, -1, np.geomspace(1e-3, 1e4, 37)]) @ q.T
    h = (h + h.T) / 2
    assert (build("cholmod_shift", h, factor=2, margin=0).m - h)[0, 0] == pytest.approx(
        2 + 2e-6, abs=1e-8
    )


def test_incomplete_cholesky_is_exact_when_nothing_is_dropped():
    expected = classic.cholmod_shift(2, 0.1)
    for h, fill in ((line(30) - np.eye(30), 0), (symmetric(30, 1), 30)):
        assert_close(
            build("incomplete_cholesky", h, factor=2, margin=0.1, fill=fill).m, oracle(expected, h)
        )


def test_incomplete_cholesky_keeps_the_diagonal_and_gains_from_fill():
    h = laplacian(12, 1, 2).toarray()
    found = [build("incomplete_cholesky", h, margin=0, fill=fill).m for fill in (0, 2, 6)]
    for m in found:
        assert_close(np.diag(m), np.diag(h))
    errors = [la.norm(m - h) for m in found]
    assert errors[0] > 2 * errors[1] > 4 * errors[2] > 0


def test_incomplete_cholesky_survives_a_breakdown():
    # Kershaw's matrix is positive definite, but has no incomplete factor.
    h = np.array([[3.0, -2, 0, 2], [-2, 3, -2, 0], [0, -2, 3, -2], [2, 0, -2, 3]])
    assert_metric(build("incomplete_cholesky", h, factor=1, margin=0, fill=0))


@pytest.mark.parametrize("k", range(6))
def test_subspace_inertial_for_every_index(k):
    h = symmetric(5, 3, density=1)
    values, q = la.eigh(h)
    weights = np.r_[0.3 * abs(values[:k]), np.full(5 - k, 0.7 * abs(values[min(k, 4)]))] + 0.1
    assert_close(build("subspace_inertial", h, h, index=k, a=0.3, eps=0.1).m, (q * weights) @ q.T)


def test_subspace_inertial_survives_two_modes_that_swap():
    assert_metric(
        build("subspace_inertial", np.diag([-2.0, -1, 3]), np.diag([-1.0, -2, 3]), index=2)
    )


AWKWARD = {
    "zero": np.zeros((6, 6)),
    "diagonal": np.diag([-3.0, 0, 0, 1, 1e4, 1e-4]),
    "no diagonal": np.eye(6)[::-1],
    "singular": line(12),
    "negative singular": -line(12),
    "rank one": np.ones((9, 9)),
}


@pytest.mark.parametrize("name", METRICS)
def test_defaults_give_a_metric_for_any_hessian(name):
    singles = [] if name == "exp" else [np.array([[value]]) for value in (-2.0, 0.0, 3.0)]
    for h in [*AWKWARD.values(), *singles]:
        for index, estimates in ((0, None), (1, (0, 0)), (len(h), (-1e-3, -1e-4))):
            form = NEEDS.get(name, "hessian" if index else "product")
            assert_metric(build(name, h, index=index, form=form, estimates=estimates))


@pytest.mark.parametrize("name", METRICS)
def test_defaults_scale_with_the_energy_and_keep_its_inertia(name):
    for seed, form in enumerate([NEEDS[name]] * 2 if name in NEEDS else FORMS[:3]):
        h = symmetric(24, seed) + 3 * np.eye(24)
        values = la.eigvalsh(h)
        for known in (False, True):
            found = {}
            for scale in (1, 1e-6, 1e6):
                estimates = tuple(scale * values[[0, 2]]) if known else None
                metric = build(
                    name, scale * h, index=2, form=form, diffusion=scale, estimates=estimates
                )
                assert_metric(metric)
                assert np.array_equal(np.sign(la.eigvalsh(h, metric.m)), np.sign(values))
                found[scale] = metric.m / (1 if name == "identity" else scale)
            assert_close(found[1e-6], found[1])
            assert_close(found[1e6], found[1])


@pytest.mark.parametrize("name", ["laplacian", "fft"])
def test_alpha_defaults_to_the_mean_reaction_and_only_then_can_change(name):
    reaction = np.linspace(-1, 4, 20)
    h = line(20) + np.diag(reaction)
    metric = build(name, h, form="grid")
    assert_close(metric.m, line(20) + abs(reaction).mean() * np.eye(20))
    assert metric.cost < np.inf == build(name, h, form="grid", alpha=1).cost


@pytest.mark.parametrize(
    "name, parameters",
    [
        ("jacobi", {"eps": 0}),
        ("spectral", {"eps": 0}),
        ("block_jacobi", {"eps": 0}),
        ("subspace_inertial", {"eps": 0}),
        ("laplacian_reaction", {"eps": 0}),
        ("cholmod_shift", {"factor": 1, "margin": 0}),
        ("cholmod_shift", {"margin": 0}),
        ("incomplete_cholesky", {"factor": 1, "margin": 0}),
    ],
)
def test_parameters_that_leave_m_singular_are_refused(name, parameters):
    h = np.diag(np.arange(8.0)) if name == "jacobi" else line(8)
    with pytest.raises(Refused, match=f"singular.*{list(parameters)[-1]}"):
        build(name, h, **parameters)


@pytest.mark.parametrize("name", ["laplacian", "fft"])
@pytest.mark.parametrize("n", [7, 60, 80, 101])
def test_alpha_zero_on_a_neumann_grid_is_refused(name, n):
    done = run("--problem", "allen_cahn", "-P", f"n={n}", "--precond", name, "-M", "alpha=0")
    assert_refused(done, "singular", "alpha")


@pytest.mark.parametrize("options", [["spectral"], ["block_jacobi", "-M", "block=3000"]])
def test_a_large_dense_metric_is_refused(options):
    assert_refused(run("--problem", "allen_cahn", "--precond", *options), 2048, "cholmod_shift")


@pytest.mark.parametrize(
    "h, form, choice",
    [
        (line(30) - 0.1 * np.eye(30), "hessian", "cholmod_shift"),
        (line(30) - 0.1 * np.eye(30), "product", "cholmod_shift"),
        (line(30) - 0.1 * np.eye(30), "atoms", "exp"),
        (line(30) + np.diag(np.r_[-100, np.zeros(29)]), "hessian", "jacobi"),
        (line(201), "product", "cholmod_shift"),
        (line(201) + 0.01, "product", "identity"),
    ],
)
def test_auto_is_the_metric_that_it_names_once(h, form, choice):
    metric = build("auto", h, h, form=form)
    assert metric.notices.startswith(f"using {choice}: ") and metric.notices.count("\n") == 1
    assert np.array_equal(metric.m, build(choice, h, form=form).m)
