"""The commands and files in the README and the manual work as they stand."""

import os
import re
import subprocess

import pytest
from harness import BUILD, HOST, PLUGINS, ROOT, run, solve
from manual import BLOCK, agrees, blocks, follow

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


def examples(kind):
    return [pytest.param(text, id=page.stem) for page in PAGES for text in blocks(page, kind)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_no_block_escapes_the_tests(page):
    for block in BLOCK.finditer(page.read_text()):
        assert block["kind"] in "sh console ini python cmake cpp fortran text".split(), block[0]
        assert block["kind"] != "text" or "phisd-host" not in block["text"]
        if block["note"] and not block["note"].startswith("Untested: "):
            assert (ROOT / re.fullmatch(r"Tested by (\S+)\.", block["note"])[1]).is_file()
        if block["kind"] == "sh":
            subprocess.run(["sh", "-nc", block["text"]], check=True)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=lambda page: page.stem)
def test_a_pages_commands(page, tmp_path):
    """As after `make run`. The manual has the README's PATH, and plugins.md an installation."""
    script = "".join(blocks(page, "sh"))
    if "petsc" in script and not (PLUGINS / "petsc.so").exists():
        pytest.skip("built without PETSc")
    for name in ("Makefile", "problems", "tests"):
        (tmp_path / name).symlink_to(ROOT / name)
    (tmp_path / "build").symlink_to(BUILD)
    if page.stem == "plugins":
        install = 'cmake --install build --prefix "$HOME/phisd"\n'
        script = install + blocks(ROOT / "docs/install.md", "sh")[0] + script
    elif page.stem != "README":
        script = re.search(r"^export PATH=.*\n", PAGES[0].read_text(), re.M)[0] + script
    environment = os.environ | OPEN_MPI | {"HOME": str(tmp_path), "MAKEFLAGS": ""}
    script = 'make() { command make -n "$@"; }\n' + script
    done = run("-exc", script, host="sh", cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("text", examples("ini"))
def test_an_ini_file(text, tmp_path):
    (tmp_path / "run.ini").write_text(text)
    assert solve("--config", tmp_path / "run.ini")["status"] == "converged"


# The tutorial needs Python too, and tests/python/test_install.py follows it.
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "console") and page.stem != "tutorial"],
    ids=lambda page: page.stem,
)
def test_a_pages_transcripts(page, tmp_path):
    environment = os.environ | {"PATH": f"{HOST.parent}:{os.environ['PATH']}"}
    assert follow(page, tmp_path, environment, kinds=["console"]) > 0


def test_a_transcript_agrees_only_with_what_it_shows():
    shown = "converged: residual 3e-11\n  energy  1\n  steps  ...\n"
    assert agrees(shown, "converged: residual 8.1e-09\n  energy 1\n  steps 5 in 0.1 s\n")
    assert not agrees(shown, "converged: residual 3e-11\n  energy 1.001\n  steps 5\n")
    assert not agrees(shown, "stalled: residual 3e-11\n  energy 1\n  steps 5\n")
    assert not agrees(shown, "converged: residual 3e-11\n  index 1\n  energy 1\n  steps 5\n")


def test_every_status_has_its_advice():
    header = (ROOT / "core/include/phisd/core/status.hpp").read_text()
    statuses = re.findall(r"\w+", re.search(r"enum class Status \{(.*?)\}", header, re.S)[1])
    headings = re.findall(r"^## (\w+)$", (ROOT / "docs/troubleshooting.md").read_text(), re.M)
    assert set(headings) == set(statuses) - {"converged"}
