"""Reads the manual's pages, and does what they say as a reader would."""

import re
import subprocess

BLOCK = re.compile(
    r"^(?:<!-- (?P<note>[^\n]*) -->\n)?```(?P<kind>\w*)\n(?P<text>.*?)^```", re.S | re.M
)
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?")
# A search ends anywhere within its tolerance of 1e-6, so further ones depend on the machine.
DECIMALS = 5


def blocks(page, kind):
    """Without those that a comment leaves to another test."""
    found = BLOCK.finditer(page.read_text())
    return [block["text"] for block in found if block["kind"] == kind and not block["note"]]


def rounded(text):
    text = NUMBER.sub(lambda number: str(round(float(number[0]), DECIMALS) + 0.0), text)
    return " ".join(text.split())


def agrees(shown, printed):
    """`...` stands for any text. Blanks may differ, and so may the last digits of numbers."""
    pattern = ".*".join(re.escape(rounded(part)) for part in shown.split("..."))
    return bool(re.fullmatch(pattern, rounded(printed)))


def commands_and_outputs(transcript):
    return [step.split("\n", 1) for step in re.split(r"^\$ ", transcript, flags=re.M)[1:]]


def follow(page, folder, environment, kinds=("sh", "console", "python")):
    """Types the page's blocks into one shell, and compares what its transcripts show.

    A Python block is saved under the last file name that the page has asked for.
    """
    text, script, expected = page.read_text(), "", []
    for block in BLOCK.finditer(text):
        if block["note"] or block["kind"] not in kinds:
            continue
        if block["kind"] == "sh":
            script += block["text"]
        elif block["kind"] == "python":
            name = re.findall(r"Save this as `(\S+)`", text[: block.start()])[-1]
            script += f"cat > {name} <<'END'\n{block['text']}END\n"
        else:
            for command, shown in commands_and_outputs(block["text"]):
                output = folder / f"output-{len(expected)}.txt"
                script += f"{{ {command}\n}} > '{output}' 2>&1 || true\n"
                expected.append((command, shown, output))
    streams = dict(stdin=subprocess.DEVNULL, capture_output=True, text=True)
    done = subprocess.run(["sh", "-ec", script], cwd=folder, env=environment, **streams)
    assert done.returncode == 0, done.stdout + done.stderr
    for command, shown, output in expected:
        assert agrees(shown, output.read_text()), f"$ {command}\n{output.read_text()}"
    return len(expected)
