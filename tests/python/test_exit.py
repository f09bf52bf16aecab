"""The interpreter exits cleanly while daemon threads are searching."""

import subprocess
import sys

import pytest
from harness import BUILD

SCRIPT = """
import sys, threading, time
sys.path.insert(0, sys.argv[1])
import numpy as np
import phisd

begun = threading.Event()

def well(x):
    begun.set()
    return 4 * x * (x**2 - 1)

def slow(x):
    time.sleep(0.002)
    return well(x)

def search():
    while True:
        {}

class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.1)  # The threads meet the shutdown before the process has ended.

sys.modules["slow"] = Slow()
for _ in range(2):
    threading.Thread(target=search, daemon=True).start()
begun.wait()
time.sleep(0.05)
"""
ENDLESS = 'method="classic", eta=1e-9, max_iter=10**9'
SEARCHES = [
    f"phisd.find_saddle(well, [0.3, 0.9], {ENDLESS})",
    f"phisd.find_saddle(slow, [0.3, 0.9], {ENDLESS})",
    f'begun.set(); phisd.find_saddle("lane_emden", parameters=dict(n=16), {ENDLESS})',
    'phisd.find_saddle("butterfly"); begun.set()',
    "phisd.landscape(well, np.zeros(5), index=5, threads=2)",
]


@pytest.mark.parametrize("search", SEARCHES)
def test_exit_with_daemon_threads(search):
    command = [sys.executable, "-c", SCRIPT.format(search), BUILD / "python"]
    for _ in range(3):
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert (done.returncode, done.stderr) == (0, "")
