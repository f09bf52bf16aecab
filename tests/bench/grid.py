"""Times the grid kernels: `field` beside the plugin written by hand for the same energy.

Usage: grid.py [--large]. Figures are nanoseconds of CPU time an unknown, on one thread.
"""

import ctypes
import sys
import time

import numpy as np
from probe import LIBRARY, Problem


def allen_cahn(n, dim):
    field = {"potential": "(u^2-1)^2/(4*0.07^2)", "boundary": "neumann", "length": n / (n - 1)}
    return "allen_cahn", {"n": n, "dim": dim}, field | {"n": n, "dim": dim}


def lane_emden(n):
    return "lane_emden", {"n": n}, {"potential": "-u^4/4", "length": "pi", "n": n}


def nanoseconds(problem, function, *arrays):
    """The best of several batches, with the host's check of the output included."""
    call = getattr(LIBRARY, f"probe_{function}")
    pointers = [ctypes.c_void_p(array.ctypes.data) for array in arrays]
    repeats = max(1, 2_000_000 // problem.n)

    def batch():
        begin = time.thread_time()
        for _ in range(repeats):
            call(problem.handle, *pointers)
        return time.thread_time() - begin

    return 1e9 * min(batch() for _ in range(7)) / (repeats * problem.n)


def measure(problem, x):
    out = np.empty_like(x)
    problem.linearize(x)
    return [nanoseconds(problem, name, x, out) for name in ("energy", "gradient", "product")]


def main():
    cases = [allen_cahn(80, 2), lane_emden(255), allen_cahn(128, 3)]
    print(f"{'hand-written, field, ratio':<28}{'energy':>19}{'gradient':>19}{'product':>19}")
    for name, parameters, twin in cases + [allen_cahn(256, 3)] * ("--large" in sys.argv):
        problem = Problem(name, **parameters)
        x = problem.start()
        pairs = zip(measure(problem, x), measure(Problem("field", **twin), x), strict=True)
        cells = "".join(f"{own:7.2f}{field:6.2f}{field / own:6.2f}" for own, field in pairs)
        print(f"{name:<12}{problem.n:>16,}{cells}")
    periodic = Problem("field", potential="u^4", boundary="periodic", start="sin(2*pi*(x+y))^3")
    a = periodic.start()
    each = nanoseconds(periodic, "distance", a, np.roll(a, 7) + 0.01, np.empty(1))
    print(f"distance up to translation on 64 x 64: {each * periodic.n / 1e3:.0f} microseconds")


if __name__ == "__main__":
    main()
