"""Complex eigenvalues in the report."""

import sys

import pytest
from harness import ROOT, needs, solve
from systems import lorenz

sys.path.append(str(ROOT / "tests/report"))


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    from browser import Browser

    needs("chromium")
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


def spectrum_rows(page, folder, *arguments):
    solve(*arguments, "--problem", "formula", "--tol", 1e-9, "--out", folder, "--report")
    page.open(folder / "report.html")
    return [(row[1], row[-1]) for row in page.rows("#spectrum")]


@pytest.mark.parametrize("command", [(), ("landscape",)])
def test_a_saddle_focus(page, tmp_path, command):
    job = *command, "-P", f"rhs={lorenz(28).formula}", "--index", 2, "--x0", "5,5,20"
    assert spectrum_rows(page, tmp_path, *job) == [
        ("0.0939556 + 10.1945i", "unstable"),
        ("0.0939556 − 10.1945i", "unstable"),
        ("−13.8546", "stable"),
    ]
    assert page.count("#spectrum .dot") == 3


def test_a_centre_is_not_called_stable(page, tmp_path):
    rows = spectrum_rows(page, tmp_path, "verify", "-P", "rhs=y, -4*x, -z", "--x0", "0,0,0")
    assert rows == [("0 + 2i", "neutral"), ("0 − 2i", "neutral"), ("−1", "stable")]
