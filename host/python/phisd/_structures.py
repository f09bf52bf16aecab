"""ASE's atoms, and the files that only ASE reads, as extended XYZ for a plugin."""

from importlib.util import find_spec
from os import PathLike, fsencode, fspath
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._specs import PluginSpec, Request

# The plugin or the host reads these itself: by their suffixes, and by ASE's names of formats.
OWN_SUFFIXES = {".xyz", ".extxyz", ".con", ".vasp", ".npy", ".txt", ".csv", ".tsv", ".dat"}
OWN_FORMATS = {"xyz", "extxyz", "vasp", "vasp-xdatcar", "eon"}


def _frame(atoms: Any) -> str:
    """With every digit, of which ASE's writer keeps eight."""
    free = np.ones((len(atoms), 3), dtype=bool)
    for constraint in atoms.constraints:
        kind = type(constraint).__name__
        if kind not in ("FixAtoms", "FixCartesian"):
            raise ValueError(f"a plugin cannot keep {kind}; remove it, or use phisd.ase")
        free[constraint.index] &= ~np.asarray(getattr(constraint, "mask", True))
    lattice = " ".join(map(repr, atoms.cell.array.ravel().tolist()))
    comment = f'Lattice="{lattice}" ' if atoms.cell.any() else ""
    comment += f'pbc="{" ".join("FT"[int(flag)] for flag in atoms.pbc)}" '
    rows = (
        " ".join([symbol, *map(repr, position.tolist()), *("FT"[int(flag)] for flag in flags)])
        for symbol, position, flags in zip(atoms.symbols, atoms.positions, free, strict=True)
    )
    columns = "Properties=species:S:1:pos:R:3:move_mask:L:3"
    return "\n".join([str(len(atoms)), comment + columns, *rows, ""])


def _read(request: Request, plugin: str, file: Path, every_frame: bool) -> list[Any]:
    """Nothing if the file is not for ASE to read. The host then reads it, or says why not."""
    if file.suffix.lower() in OWN_SUFFIXES or not file.is_file() or not find_spec("ase"):
        return []
    parameters = _core.describe(request, fsencode(plugin))["parameters"]
    if not any(each["type"] == "path" and "xyz" in each["choices"] for each in parameters):
        return []
    from ase.io.formats import filetype, read

    try:
        kind = filetype(str(file))
        if kind in OWN_FORMATS:
            return []
        frames = read(file, ":" if every_frame else "-1:", kind, do_not_split_by_at_sign=True)
    except Exception:  # Its readers raise all kinds.
        return []
    if not all(map(len, frames)):
        return []
    request.notice(f"ASE read {file} as {kind}")
    return list(frames)


def take_structure(request: Request, key: str, given: Any) -> bool:
    """Makes `given` the input under that key, if it is atoms for the request's plugin."""
    if not isinstance(request.problem, PluginSpec):
        return False
    if isinstance(given, str | PathLike):
        file = Path(fspath(given)).expanduser()
        frames = _read(request, request.problem.plugin, file, every_frame=key == "starts")
    else:
        frames = list(given) if isinstance(given, list | tuple) else [given]
    if not frames or not all(hasattr(frame, "get_chemical_symbols") for frame in frames):
        return False
    request.structures[key] = "".join(map(_frame, frames))
    return True
