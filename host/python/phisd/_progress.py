"""A progress bar for long work."""

import sys
from time import monotonic
from typing import Any

PATIENCE = 1.0  # Seconds. Quicker work shows no bar, unless one is asked for.


def is_watched() -> bool:
    """Whether a person is likely to see the standard error as it is written."""
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


class ProgressBar:
    def __init__(self, command: str, at_once: bool) -> None:
        self._command = command
        self._due = monotonic() + (0 if at_once else PATIENCE)
        self._bar: Any = None

    def __call__(self, unit: str, done: int, total: int, text: str) -> None:
        """A `total` of 0 is unknown."""
        if self._bar is None:
            if monotonic() < self._due:
                return
            from tqdm import tqdm

            self._bar = tqdm(desc=self._command, unit=f" {unit}", initial=done, leave=False)
        self._bar.n, self._bar.total = done, total or None
        self._bar.set_postfix_str(text)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
