"""The periodic phase field of SaddleScape's gallery, checked with SciPy's sparse algebra."""

import energies
import numpy as np
import pytest
import scipy.sparse as sp
from harness import flags, solve
from scipy.sparse.linalg import eigsh

N = 64
# (index, energy_integral) of the published points.
GALLERY = {
    0.02: [(5, 0.25), (2, 0.244903), *[(1, 0.242521), (0, 0)] * 2],
    0.01: [(9, 0.25), (6, 0.244903), (2, 0.203315), *[(5, 0.242521), (1, 0.186511), (0, 0)] * 2],
}


def least_shifted_distance(a, b):
    overlap = np.fft.ifft2(np.fft.fft2(a) * np.fft.fft2(b).conj()).real.max()
    return np.sqrt(max(0, (a * a).sum() + (b * b).sum() - 2 * overlap))


@pytest.mark.parametrize("kappa", GALLERY)
def test_phase_field(kappa, tmp_path):
    parameters = dict(
        potential="(1-u^2)^2/4", boundary="periodic", dim=2, n=N, kappa=kappa, start="0"
    )
    result = solve(
        *("landscape", "--problem", "field", *flags("-P", parameters)),
        *("--index", GALLERY[kappa][0][0], "--threads", 2, "--out", tmp_path),
    )
    assert result["exit"] == 0, result["message"]
    points = result["points"]
    found = [(point["index"], round(point["energy_integral"], 6)) for point in points]
    for published in GALLERY[kappa]:
        assert found.count(published) == GALLERY[kappa].count(published), found

    stiffness = kappa * energies.laplacian(N, 1 / N, 2, "periodic")
    states = [np.load(tmp_path / point["file"]) for point in points]
    for point, state in zip(points, states, strict=True):
        assert state.shape == (N, N)
        u = state.ravel()
        assert np.linalg.norm(stiffness @ u + u**3 - u) <= N * 1e-6
        hessian = sp.csc_matrix(stiffness + sp.diags(3 * u * u - 1))
        values = eigsh(hessian, 14, sigma=-1.5, return_eigenvectors=False)
        assert (values < -1e-4).sum() == point["index"]
        assert (abs(values) <= 1e-4).sum() == point["zero_modes"]
    for i, a in enumerate(states):
        # Half a cell along each axis is the most that a whole shift can miss by.
        assert all(least_shifted_distance(a, b) > 0.15 * np.linalg.norm(a) for b in states[i + 1 :])

    minima = [point["id"] for point in points if point["index"] == 0]
    assert [sorted(t["minima"]) for t in result["transitions"]] == [minima] * 2
    assert {edge["to"] for edge in result["edges"]} == set(range(1, len(points)))
