"""The report's JavaScript passes the rules in its .eslintrc.yml."""

import os
import subprocess

from harness import ROOT, needs

PAGE = ROOT / "host" / "report" / "page"


def eslint(*arguments, **options):
    needs("eslint")
    # A Node.js from elsewhere does not look where Debian keeps ESLint's modules.
    environment = os.environ | {"NODE_PATH": "/usr/share/nodejs"}
    command = ["eslint", "--format=unix", "--max-warnings=0", *arguments]
    return subprocess.run(
        command, cwd=PAGE, env=environment, capture_output=True, text=True, **options
    )


def test_the_scripts_are_clean():
    done = eslint(".")
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_rules_forbid_parsing_text_as_markup():
    done = eslint("--stdin", input="document.body.innerHTML = document.title;\n")
    assert "no-restricted-properties" in done.stdout, done.stdout + done.stderr
