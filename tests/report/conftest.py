import pytest
from browser import Browser


@pytest.fixture(scope="session")
def page(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()
