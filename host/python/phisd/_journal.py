"""What a calculator has been paid for: in memory, and in a restart file if there is one.

The file has a JSON object on each line. A search's first line describes its start, and each further
one holds a gradient, or a step with its energy. A search that is run again asks for the same states
in the same order, and so gets back to where it was without a call.
"""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from ._specs import Array

FORMAT_VERSION = 1

# In Å. Another machine rounds differently, and a text file of positions more so.
SAME_STATE = 1e-8
SAME_ON_FILE = 1e-4


class Journal:
    def __init__(self, file: Path | None) -> None:
        self._file = file
        self._gradients: dict[bytes, Array] = {}
        self._energies: dict[bytes, float] = {}
        self._stored: list[Array] = []
        self._header: dict[str, Any] | None = None  # Until the first entry is written.
        self.stored_steps = -1

    def begin(self, system: list[float], start: Array) -> None:
        """For a new search. `system` is what must be the same for the file to be of any use."""
        self._header = dict(format_version=FORMAT_VERSION, system=system, start=start.tolist())

    def load(self, system: list[float], state: Array) -> Array | None:
        """The start of the file's last search, which must have passed through `state`."""
        if self._file is None or not self._file.exists() or self._file.stat().st_size == 0:
            return None
        text = self._file.read_bytes()
        whole = text[: text.rfind(b"\n") + 1]  # A kill may have cut the last line short.
        try:
            start = self._parse([json.loads(line) for line in whole.splitlines()], system, state)
        except (json.JSONDecodeError, UnicodeError, LookupError, TypeError, AttributeError):
            raise ValueError(f"{self._file} is not a restart file of SaddleSearch") from None
        os.truncate(self._file, len(whole))
        return start

    def _parse(self, lines: list[dict[str, Any]], system: list[float], state: Array) -> Array:
        first = [i for i, line in enumerate(lines) if "format_version" in line][-1]
        header = lines[first]
        if header["format_version"] > FORMAT_VERSION:
            raise ValueError(f"{self._file} was written by a later version of phisd")
        for line in lines[first + 1 :]:
            x = np.array(line["x"], dtype=np.float64)
            if "step" in line:
                self.stored_steps = max(self.stored_steps, line["step"])
                self._energies[x.tobytes()] = line["energy"]
            else:
                self._stored.append(x)
                gradient = np.array(line["gradient"], dtype=np.float64)  # null becomes NaN.
                self._gradients[x.tobytes()] = np.broadcast_to(gradient, x.shape).copy()
        start = np.array(header["start"], dtype=np.float64)
        same_system = _near(header["system"], system, SAME_ON_FILE)
        if not same_system or not any(
            _near(x, state, SAME_ON_FILE) for x in [start, *self._stored]
        ):
            raise ValueError(
                f"{self._file} is of a search that these atoms are not on; "
                "give its start or one of its steps, or name another file"
            )
        return start

    def _key(self, x: Array) -> bytes:
        if x.tobytes() not in self._gradients:
            x = next((known for known in self._stored if _near(known, x, SAME_STATE)), x)
        return x.tobytes()

    def gradient(self, x: Array) -> Array | None:
        return self._gradients.get(self._key(x))

    def energy(self, x: Array) -> float | None:
        return self._energies.get(self._key(x))

    def add_gradient(self, x: Array, gradient: Array) -> None:
        self._gradients[x.tobytes()] = gradient
        self._stored, self.stored_steps = [], -1  # What follows is new.
        finite = np.isfinite(gradient).all()
        self._write(x=x.tolist(), gradient=gradient.tolist() if finite else None)

    def add_step(self, step: int, x: Array, energy: float) -> None:
        self._energies[self._key(x)] = energy
        self._write(step=step, x=x.tolist(), energy=energy)

    def _write(self, **entry: object) -> None:
        if self._file is not None:
            lines = [entry] if self._header is None else [self._header, entry]
            with self._file.open("a") as stream:
                stream.write("".join(json.dumps(line) + "\n" for line in lines))
            self._header = None


def _near(a: Array | list[float], b: Array | list[float], within: float) -> bool:
    return len(a) == len(b) and bool(np.abs(np.subtract(a, b)).max() <= within)
