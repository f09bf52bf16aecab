"""`multigrid` beside PETSc's multigrid and the other metrics, where coefficients vary.

The problem is tests/plugins/varying_field.cpp, on its own grid alone, with one thread.
It exits with 1 if `auto` is over twice as slow as the best.
"""

import sys

from harness import BUILD, flags
from launch import HAS_PETSC
from timing import conclude, heading, measure, row

METRICS = {
    "auto": ["auto"],
    "multigrid": ["multigrid"],
    "BoomerAMG": ["petsc"],
    "GAMG": ["petsc", "-M", "pc_type=gamg"],
    "cholmod_shift": ["cholmod_shift"],
    "incomplete_cholesky": ["incomplete_cholesky"],
}
# With the metrics that would take too long.
GRIDS = [
    (127, 2, []),
    (255, 2, []),
    (1023, 2, ["incomplete_cholesky"]),
    (40, 3, ["cholmod_shift"]),
    (64, 3, ["cholmod_shift"]),
]


def main():
    names = [name for name, words in METRICS.items() if HAS_PETSC or words[0] != "petsc"]
    heading("seconds (solves)", *names)
    verdicts = {}
    for n, dim, left_out in GRIDS:
        problem = ["--problem", BUILD / "tests/lib/varying_field.so", "--no-coarse"]
        problem += flags("-P", {"n": n, "dim": dim})
        runs = {
            name: measure(*problem, "--precond", *METRICS[name])
            for name in names
            if name not in left_out
        }
        cells = {
            name: f"{run['wall']:.3g} ({run['counts']['metric_solves']})"
            for name, run in runs.items()
        }
        grid = f"{n}{'²³'[dim - 2]}"
        row(grid, *(cells.get(name, "") for name in names))
        best = min(run["wall"] for run in runs.values())
        verdicts[f"{grid}: auto is within twice the best"] = runs["auto"]["wall"] <= 2 * best
    return conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main())
