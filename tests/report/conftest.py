import subprocess

import pytest
from browser import Browser
from harness import BUILD, flags, needs, solve


@pytest.fixture(scope="session")
def page(tmp_path_factory):
    needs("chromium")
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def window(page):
    """The page, for a test that changes its size or the reader's preferences."""
    yield page
    page.resize(1280, 900)
    page.call("Emulation.setEmulatedMedia", features=[])
    page.call("Emulation.setTouchEmulationEnabled", enabled=False)


@pytest.fixture
def report(page, tmp_path):
    """Runs the host with those arguments and -P parameters, and opens its report."""

    def report(*arguments, out="out", **parameters):
        result = solve(*arguments, *flags("-P", parameters), "--out", tmp_path / out, "--report")
        page.open(tmp_path / out / "report.html")
        assert page.texts("#outcome") == [result["status"] + result["message"]]
        return result

    return report


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    """The folder of the pages that samples.cpp makes."""
    folder = tmp_path_factory.mktemp("samples")
    subprocess.run([BUILD / "tests" / "bin" / "report_samples", folder], check=True)
    return folder
