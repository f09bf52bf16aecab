"""The manual builds as a site, in which every link leads somewhere."""

import ast
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest
from harness import ROOT

pytest.importorskip("mkdocs")
yaml = pytest.importorskip("yaml")


def build(root, site):
    command = [sys.executable, "-Bm", "mkdocs", "build", "-f", "docs/site/mkdocs.yml", "-d", site]
    return subprocess.run(command, cwd=root, capture_output=True, text=True)


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.anchors, self.links, self.requests = {""}, set(), set()
        self.feed(file.read_text())

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self.anchors.add(found.get("id"))
        if target := found.get("href") or found.get("src"):
            (self.links if tag == "a" else self.requests).add(target)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site").resolve()
    done = build(ROOT, folder)
    assert done.returncode == 0, done.stderr
    return folder


def test_every_link_and_picture_is_in_the_site(site):
    pages = {file: Page(file) for file in site.rglob("*.html") if file.name != "404.html"}
    assert len(pages) > len(list(ROOT.glob("docs/**/*.md")))
    for file, page in pages.items():
        assert not [each for each in page.requests if urlsplit(each).netloc], file
        for link in map(urlsplit, page.links | page.requests):
            if not link.scheme:
                target = (file.parent / unquote(link.path)).resolve() if link.path else file
                assert target.is_file(), (file, link)
                assert target not in pages or link.fragment in pages[target].anchors, (file, link)


@pytest.mark.parametrize("module, file", [("phisd", "__init__.py"), ("phisd.ase", "ase.py")])
def test_the_reference_has_every_public_name(site, module, file):
    source = (ROOT / "host/python/phisd" / file).read_text()
    names = ast.literal_eval(re.search(r"^__all__ = (\[.*?\])", source, re.S | re.M)[1])
    wanted = {f"{module}.{name}" for name in names if not name.startswith("_")}
    assert wanted and wanted <= Page(site / "reference.html").anchors


def test_an_examples_page_lists_its_script(site):
    assert 'class="filename">fold.py<' in (site / "examples/fold.html").read_text()


def test_broken_links_fail_the_build(tmp_path):
    for name in ("docs", "host/python", "plugins", "tests/install"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for file in filter(lambda each: each.is_file(), ROOT.iterdir()):
        shutil.copy(file, tmp_path)
    broken = ["absent.md", "cli.md#absent", "../host/absent.cpp", "absent.png"]
    with (tmp_path / "docs/method.md").open("a") as page:
        page.write("\n" + " ".join(f"[link]({target})" for target in broken) + "\n")
    done = build(tmp_path, tmp_path / "site")
    assert done.returncode != 0
    for target in broken:
        assert f"'{target}'" in done.stderr, done.stderr


def test_the_citation_is_of_this_version():
    version = re.search(r"project\(phisd VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == version
