"""Times whole landscape commands on two threads. Usage: landscape.py [CASE ...]."""

import sys
from collections import Counter

from harness import flags
from timing import conclude, heading, measure, row


def field(kappa, index):
    parameters = dict(potential="(1-u^2)^2/4", boundary="periodic", dim=2, n=64, start=0)
    return ["--problem", "field", *flags("-P", parameters | {"kappa": kappa}), "--index", index]


CUBE = "energy=(x1^2-1)^2 + 2*(x2^2-1)^2 + 3*(x3^2-1)^2"
# The command, and the seconds that it should take if there is a target.
CASES = {
    "cube": (["--problem", "formula", "-P", CUBE, "--index", 3, "--x0", "0,0,0"], 0.1),
    "lennard-jones-7": (["--problem", "atoms", "--index", 1], None),
    "field-0.02": (field(0.02, 5), 3),
    "field-0.01": (field(0.01, 9), 20),
}


def main(names):
    heading("case", "seconds", "searches", "failed", "index:count")
    verdicts = {}
    for name in names:
        arguments, target = CASES[name]
        result = measure("landscape", *arguments, threads=2)
        census = Counter(point["index"] for point in result["points"])
        counts = ", ".join(f"{index}:{count}" for index, count in census.items())
        row(name, f"{result['wall']:.3g}", result["searches"], result["failed_searches"], counts)
        if target:
            verdicts[f"{name} within {target} s"] = result["wall"] <= target
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or CASES))
