"""The transforms of `fft` beside FFTW's own real kinds, in nanoseconds a point there and back.

It exits with 1 if, for a kind of end and of length, ours are not faster by a fifth.
"""

import subprocess
import sys
from statistics import geometric_mean

from harness import BUILD
from timing import conclude, heading, row

LENGTHS = {
    "smooth": (32, 48, 80, 128, 256, 400, 640, 1024, 2048),
    "prime, short": (37, 101, 211, 397),
    "prime, long": (503, 769, 1021, 2053),
}


def times(boundary, length):
    words = [BUILD / "tests/bin/bench_transforms", str(boundary), str(length - (boundary == 1))]
    return [float(word) for word in subprocess.check_output(words).split()]


def main():
    heading("ends", "lengths", "ours", "matrices", "panels", "FFTW, estimated", "FFTW, measured")
    verdicts = {}
    for boundary, ends in enumerate(("Dirichlet", "Neumann", "periodic"), 1):
        for kind, lengths in LENGTHS.items():
            table = [times(boundary, length) for length in lengths]
            means = [geometric_mean(column) for column in zip(*table, strict=True)]
            row(ends, kind, *(f"{mean:.1f}" for mean in means))
            verdicts[f"{ends}, {kind}: faster by a fifth"] = means[3] >= 1.2 * means[0]
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main())
