"""A result that is in memory, as the files that the host would have written."""

import json
from collections.abc import Iterator, Mapping
from io import BytesIO, StringIO
from math import isfinite
from os import fsencode
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._options import Name

MOST_IN_JSON = 100  # Values of a state.
OWN_FILES = "state_file", "input_format_file"  # Only a plugin can write these.
COUNTS = "gradients", "hessian_products", "metric_solves", "metric_builds"
STEP_COLUMNS = "step", "residual", "step_length", "trust_radius", "lowest_eigenvalue"

Files = Iterator[tuple[str, bytes]]


def npy_bytes(array: Any) -> bytes:
    stream = BytesIO()
    np.save(stream, np.asarray(array, dtype=np.float64, order="C"))
    return stream.getvalue()


def _plain(value: Any) -> Any:
    """As in the host's JSON, eigenvalues are real beside their `imaginary_parts`."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.real.tolist())
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return None if isinstance(value, float) and not isfinite(value) else value


def _move_to_file(entry: dict[str, Any], key: str, name: str) -> Files:
    """A small array stays in the JSON too."""
    if entry.get(key) is not None:
        yield name, npy_bytes(entry[key])
        entry[key] = np.ravel(entry[key])
        if entry[key].size > MOST_IN_JSON or key in ("modes", "images"):
            del entry[key]


def _history_csv(steps: list[dict[str, Any]]) -> bytes:
    rows = [
        [*(s[key] for key in STEP_COLUMNS), *(s["counts"][key] for key in COUNTS)] for s in steps
    ]
    lines = [[*STEP_COLUMNS, *COUNTS], *([v if isfinite(v) else "" for v in row] for row in rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines).encode()


def _point_files(entry: dict[str, Any], stem: str) -> Files:
    entry["file"] = f"{stem}.npy"
    for key in OWN_FILES:
        entry.pop(key, None)
    yield from _move_to_file(entry, "x", entry["file"])
    if entry.get("modes") is not None:
        entry["modes_file"] = f"{stem}-modes.npy"
        yield from _move_to_file(entry, "modes", entry["modes_file"])
    if "atoms" in entry:
        text, entry["state_file"] = StringIO(), f"{stem}.xyz"
        entry.pop("atoms").write(text, format="extxyz")
        yield entry["state_file"], text.getvalue().encode()


def _files(result: Mapping[str, Any], json_name: str) -> Files:
    document = {key: value for key, value in result.items() if key not in ("fun", "nit", "njev")}
    del document["success"]
    if "history" in document:
        yield "history.csv", _history_csv(document.pop("history"))
        document |= dict.fromkeys(document.keys() & OWN_FILES)
        for key in "x", "modes", "descent_direction", "multipliers":
            yield from _move_to_file(document, key, f"{key}.npy")
        document |= {"multipliers": None} if "multipliers" in result.keys() - document else {}
    for kind in {"points", "events"} & document.keys():
        document[kind] = [dict(entry) for entry in document[kind]]
        for entry in document[kind]:
            yield from _point_files(entry, f"{kind}/{entry['id']}")
    if "images" in document:
        images = [getattr(image, "positions", image) for image in document.pop("images")]
        yield "images.npy", npy_bytes(images)
    yield json_name, (json.dumps(_plain(document), indent=2) + "\n").encode()


def save(result: Mapping[str, Any], json_name: str, folder: Name, force: bool) -> None:
    _core.save(fsencode(Path(folder).expanduser()), _files(result, json_name), bool(force))
