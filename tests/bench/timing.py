"""Measures whole processes of the host."""

import json
import sys
import tempfile
import time
from pathlib import Path

from harness import HOST, run


def best_of(action, seconds=2.0, most=30):
    """The least time of as many calls as fit in about that long, and the last call's value."""
    times = []
    while len(times) < most and sum(times) < seconds:
        began = time.perf_counter()
        value = action()
        times.append(time.perf_counter() - began)
    return min(times), value


def measure(*arguments, threads=1, seconds=2.0, host=HOST):
    """The converged result, with the process's "wall" seconds and its "peak" memory in bytes."""
    words = [*arguments, "--threads", threads, "--json", "--quiet"]
    # A child of this interpreter would inherit its peak, so GNU time stands between them.
    with tempfile.NamedTemporaryFile() as file:
        watched = ["-f", "%M", "-o", file.name, host, *words]
        wall, done = best_of(lambda: run(*watched, host="/usr/bin/time", timeout=None), most=1)
        if done.returncode != 0:
            sys.exit(done.stdout + done.stderr)
        peak = 1024 * int(Path(file.name).read_text())
    if wall < seconds:
        wall, done = best_of(lambda: run(*words, host=host, timeout=None), seconds)
    return json.loads(done.stdout) | {"wall": wall, "peak": peak}


def shares(result):
    parts = result["time_shares"]
    return " / ".join(f"{100 * parts[part]:.0f}" for part in ("problem", "metric", "driver"))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def conclude(verdicts):
    """Prints whether each claim holds, and returns the exit code."""
    print()
    for claim, holds in verdicts.items():
        print("ok  " if holds else "MISS", claim)
    return 0 if all(verdicts.values()) else 1
