import pytest
from browser import Browser
from harness import needs


@pytest.fixture(scope="session")
def page(tmp_path_factory):
    needs("chromium")
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()
