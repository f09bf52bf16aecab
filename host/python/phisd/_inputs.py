"""What a run's settings must say of arrays and functions, so that it can be repeated or resumed."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from os import fsdecode, fsencode, fsync
from pathlib import Path

import numpy as np

from . import _core
from ._problems import nearby, scattered
from ._saving import npy_bytes
from ._specs import Array, ProblemSpec

# The checkpoint's setting for the fingerprint of a function, and how much rounding may change it.
FINGERPRINT, SAME_FUNCTION = "function.gradient", 1e-6
INPUT_NAME = re.compile(r"[a-z0-9]+-[0-9a-f]{16}\.(npy|xyz)")


def decoded(settings: Mapping[bytes, bytes]) -> dict[str, str]:
    return {fsdecode(key): fsdecode(text) for key, text in settings.items()}


def saved_settings(folder: Path) -> dict[str, str]:
    """Empty if it has no checkpoint."""
    return decoded(_core.checkpoint_settings(fsencode(folder)))


def fingerprint(problem: ProblemSpec, x0: Array, saved: Mapping[str, str]) -> str:
    """A few numbers from the gradient near the start. They must be those of the saved run."""
    point = nearby(x0)
    gradient = np.nan_to_num(problem.gradient(point.copy()), posinf=0, neginf=0)
    waves = ((2 * scattered(x0.size, np.sqrt(k)) - 1) / np.sqrt(x0.size) for k in (2, 3, 5))
    numbers = np.array([np.linalg.norm(gradient), *(gradient @ wave for wave in waves)])
    if FINGERPRINT not in saved:
        return ",".join(map(repr, numbers.tolist()))
    change = np.abs(numbers - np.array(saved[FINGERPRINT].split(","), dtype=float)).max()
    if change > SAME_FUNCTION * numbers[0]:
        noise = np.linalg.norm(problem.gradient(point.copy()) - gradient)
        if not change <= 4 * noise:
            raise ValueError(
                "the function or its arguments are not those of the run that is resumed; give "
                "those, or start a new run from its x.npy"
            )
    return saved[FINGERPRINT]


def _contents(key: str, given: Array | str) -> tuple[str, bytes]:
    """With the file's name."""
    suffix, data = ("xyz", given.encode()) if isinstance(given, str) else ("npy", npy_bytes(given))
    return f"{key}-{sha256(data).hexdigest()[:16]}.{suffix}", data


def _write(file: Path, data: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    partial = file.with_suffix(".partial")
    try:
        with partial.open("wb") as stream:
            stream.write(data)
            stream.flush()
            fsync(stream.fileno())
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def stored_inputs(
    folder: Path, inputs: Mapping[str, Array | str], saved: Mapping[str, str]
) -> Iterator[dict[str, str]]:
    """Gives the inputs' files. They are named by their contents, so none is ever replaced.

    Afterwards those go that the folder's checkpoint does not name, if they are this call's, or if
    it has replaced the run that they were for.
    """
    home = folder.resolve() / "inputs"
    new_folders = [each for each in (home, *home.parents) if not each.exists()]
    files, unneeded = {}, []
    try:
        for key, given in inputs.items():
            name, data = _contents(key, given)
            file = home / name
            if Path(saved.get(key, "")).name == file.name:
                file = Path(saved[key])
            elif not file.exists():
                unneeded.append(file)
                _write(file, data)
            files[key] = str(file)
        yield files
        unneeded = [file for file in home.glob("*") if INPUT_NAME.fullmatch(file.name)]
    finally:
        with suppress(OSError, ValueError):
            needed = {Path(text).name for text in saved_settings(folder).values()}
            for file in unneeded:
                if file.name not in needed:
                    file.unlink(missing_ok=True)
            for made in filter(Path.exists, new_folders):
                made.rmdir()  # Only if it is empty.
