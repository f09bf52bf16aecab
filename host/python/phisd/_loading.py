"""Results from the files of a run, whichever front end made it."""

import csv
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ._follow import branch_result
from ._options import Name
from ._path import path_result
from ._results import landscape_result, saddle_result
from ._saving import COUNTS, STEP_COLUMNS
from ._specs import Array, Shape
from ._starts import starts_result

FORMAT_VERSION = 1

# By the name of its file: a key that only this kind of result has, and what makes it.
KINDS: dict[str, tuple[str, Callable[[dict[str, Any], Shape | None, list[str]], Any]]] = {
    "result.json": ("eigenvalue_errors", saddle_result),
    "landscape.json": ("edges", landscape_result),
    "starts.json": ("runs", starts_result),
    "path.json": ("profile", path_result),
    "branch.json": ("events", branch_result),
}


def _find(path: Path) -> Path:
    if not path.is_dir():
        return path
    for name in KINDS:
        if (path / name).exists():
            return path / name
    unfinished = (path / "checkpoint.phisd").exists()
    advice = "; its run has not ended, and can be resumed" if unfinished else ""
    raise FileNotFoundError(f"{path} holds none of {', '.join(KINDS)}{advice}")


def _numbers(values: Any) -> Array:
    return np.array(values, dtype=np.float64)  # null becomes NaN.


class _Folder:
    """JSON that --json printed has no files, and those beside it are another run's."""

    def __init__(self, file: Path, notices: list[str]) -> None:
        self._path = file.parent if file.name in KINDS else None
        self._notices = notices

    def file(self, name: str | None) -> Path | None:
        if self._path is None or name is None:
            return None
        if Path(name).is_absolute() or ".." in Path(name).parts:
            raise ValueError(f"{name!r} is not within the result's folder")
        return self._path / name if (self._path / name).exists() else None

    def array(self, name: str | None, listed: Any = None) -> Array | None:
        if file := self.file(name):
            return _numbers(np.load(file)).ravel()
        return None if listed is None else _numbers(listed)

    def add_state(self, entry: dict[str, Any], name: str | None, modes: str | None) -> None:
        x = self.array(name, entry.get("x"))
        if x is None and not self._notices:
            self._notices.append("the files of the states are missing, so each x is empty")
        entry["x"] = np.empty(0) if x is None else x
        if "eigenvalues" in entry:
            entry["eigenvalues"] = _numbers(entry["eigenvalues"])
        if "degenerate" in entry or modes is not None:
            entry["modes"] = self.array(modes, [])


def _history(file: Path | None) -> list[dict[str, Any]]:
    rows = csv.DictReader(file.read_text().splitlines() if file else [])
    return [
        {key: float(row[key] or "nan") for key in STEP_COLUMNS}
        | dict(step=int(row["step"]), counts={key: int(row[key]) for key in COUNTS})
        for row in rows
    ]


def _add_arrays(fields: dict[str, Any], folder: _Folder) -> None:
    if "eigenvalue_errors" in fields:
        folder.add_state(fields, "x.npy", "modes.npy")
        fields["eigenvalue_errors"] = _numbers(fields["eigenvalue_errors"])
        fields["history"] = _history(folder.file("history.csv"))
        descent = folder.array("descent_direction.npy", fields.get("descent_direction"))
        fields["descent_direction"] = descent
        if "multipliers" in fields:
            fields["multipliers"] = folder.array("multipliers.npy", fields["multipliers"])
        if fields.get("normal_modes") is not None:
            fields["normal_modes"] = _numbers(fields["normal_modes"])
    for entry in fields.get("points", []) + fields.get("events", []):
        if "edges" in fields or "runs" in fields:
            entry.setdefault("degenerate", False)  # The first release did not write it.
        folder.add_state(entry, entry.get("file"), entry.pop("modes_file", None))
    if "profile" in fields:
        fields["images"] = folder.array("images.npy", [])


def load(path: Name) -> Any:
    """Opens a stored result, whether Python or the command line wrote it.

    A run does not write the modes of the points of a landscape or a path to its folder, so `modes`
    is empty there unless the result's `save` method wrote the folder. [`phisd.verify`][] computes
    the modes of a point again.

    Args:
        path: A run's folder, or a JSON result file.

    Returns:
        A result of the class that the original run returned.

    Raises:
        FileNotFoundError: If there is no result at that path.
        ValueError: If the file is not a result of phisd, or a later version wrote it.
    """
    file = _find(Path(path).expanduser())
    try:
        fields = json.loads(file.read_bytes())
        if fields["format_version"] > FORMAT_VERSION:
            raise ValueError("a later version of phisd wrote it")
        make = next((make for key, make in KINDS.values() if key in fields), None)
        if make is None:
            raise ValueError(f"it holds no result, but says: {fields['message']}")
        notices: list[str] = []
        _add_arrays(fields, _Folder(file, notices))
        return make(fields, None, fields.get("notices", []) + notices)
    except (LookupError, TypeError, json.JSONDecodeError, UnicodeError) as error:
        raise ValueError(f"{file} is not a result of phisd") from error
    except (ValueError, EOFError) as error:
        raise ValueError(f"cannot open {file}: {error}") from error
