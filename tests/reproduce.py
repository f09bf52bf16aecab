"""Reruns the published experiments and prints published against measured.

Usage: reproduce.py [WORD ...] runs those whose names hold one of the words, or else all.
The exit code is 1 if a run differs from what is expected of it.
"""

import json
import math
import sys

from harness import DATA, ROOT, solve

CASES = {case["name"]: case for case in json.loads((DATA / "cases.json").read_text())}

# Of 500 starts, those that end at TARGET, at another saddle of index 1, and elsewhere.
STATISTICS = {
    "muller_brown-identity": (3, 497, 0),
    "muller_brown-subspace_inertial": (441, 9, 50),
}
TARGET = (0.0660189287, 0.1840409406)


def rerun(name, *options):
    config = ROOT / "problems" / name.split("-")[0] / f"{name}.ini"
    return solve("--config", config, "--quiet", *options)


def differences(case, result):
    """What in the result disagrees with the oracle's run."""
    if (result["status"] == "converged") != case["converged"]:
        return [f"{result['status']}: {result['message']}"]
    found = []
    if abs(result["steps"] - case["steps"]) > max(1, 0.02 * case["steps"]):
        found.append(f"{result['steps']} steps")
    if case["converged"]:
        if not math.isclose(result["energy"], case["energy"], rel_tol=1e-9, abs_tol=1e-11):
            found.append(f"energy {result['energy']}")
        # The index check stops refining an eigenvalue soon after its sign is certain.
        ours, theirs = result["eigenvalues"], case["lowest_eigenvalues"]
        if len(ours) != len(theirs) or not all(
            math.isclose(a, b, rel_tol=1e-4, abs_tol=1e-7)
            for a, b in zip(ours, theirs, strict=True)
        ):
            found.append(f"eigenvalues {ours}")
    return found


def tally(survey):
    saddles = [point for point in survey["points"] if point["status"] == "converged"]
    hits = sum(point["count"] for point in saddles if math.dist(point["x"], TARGET) < 0.01)
    converged = sum(point["count"] for point in saddles)
    return hits, converged - hits, survey["searches"] - converged


def agrees(counts, published):
    """Rounding sends a few starts near a basin's edge elsewhere: the oracle has 439, 10 and 51."""
    return all(abs(a - b) <= min(2, round(b / 10)) for a, b in zip(counts, published, strict=True))


def compare(name):
    """The published, the oracle's and the measured figure, the residual, and the differences."""
    result = rerun(name)
    if result["exit"] in (2, 4):
        return "", "", "", "", [result["message"]]
    if name in STATISTICS:
        published, counts = STATISTICS[name], tally(result)
        shown = ["/".join(map(str, figures)) for figures in (published, counts)]
        return shown[0], "", shown[1], "", [] if agrees(counts, published) else ["counts"]
    case = CASES[name]
    oracle = case["steps"] if case["converged"] else "fails"
    measured = result["steps"] if result["status"] == "converged" else "fails"
    residual = f"{result['residual']:.3g}"
    return case["published"], oracle, measured, residual, differences(case, result)


def main(words):
    names = [name for name in (*CASES, *STATISTICS) if any(w in name for w in words or [""])]
    row = "{:<35}{:>20}{:>8}{:>11}{:>10}  {}".format
    print(row("experiment", "published", "oracle", "measured", "residual", ""))
    failures = 0
    for name in names:
        *figures, found = compare(name)
        print(row(name, *figures, "DIFFERS: " + "; ".join(found) if found else "ok"), flush=True)
        failures += bool(found)
    print(f"\n{len(names) - failures} of {len(names)} agree.")
    print("The paper mostly counts gradients, which is one more than the steps measured here.")
    return 1 if failures or not names else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
