"""The PEP 517 backend: scikit-build-core, and then the wheel is made self-contained.

The repair is part of the build because `pip install` of a folder or a git URL has no later step.
An editable install stays on its machine, and is not repaired.
"""

import os
import platform
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from scikit_build_core import build
from scikit_build_core.build import (
    build_editable,
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

from .repair import obstacle, repair

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

Settings = dict[str, list[str] | str] | None


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    """The tools are asked for only where they serve, so that they cannot fail other installs."""
    requires = build.get_requires_for_build_wheel(config_settings)
    if bundling() != "no" and not obstacle():
        requires += ["auditwheel>=6.4", "wheel>=0.43"]
        if platform.machine() in ("x86_64", "aarch64"):  # Elsewhere pip might have to compile it.
            requires.append("patchelf>=0.17")
    return requires


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    if bundling() == "no":
        return build.build_wheel(wheel_directory, config_settings, metadata_directory)

    with TemporaryDirectory() as scratch:
        listing = Path(scratch, "compiled_in.txt")
        settings = (config_settings or {}) | {"cmake.define.PHISD_COMPILED_IN": str(listing)}
        wheel = Path(scratch, build.build_wheel(scratch, settings, metadata_directory))
        try:
            compiled_in = [Path(line) for line in listing.read_text().splitlines()]
            wheel = repair(wheel, compiled_in, Path(scratch, "repair"))
        except Exception as error:  # Whatever went wrong, the wheel as built still works here.
            reason = f"phisd's wheel cannot be made self-contained: {error}"
            if bundling() == "yes":
                raise SystemExit(f"{reason}\nUnset PHISD_BUNDLE to build it anyway.") from None
            notify(f"{reason}\nIt works on this machine, while the build's libraries stay there.")
        os.makedirs(wheel_directory, exist_ok=True)
        shutil.copy(wheel, wheel_directory)
        return wheel.name


def bundling() -> str:
    choice = os.environ.get("PHISD_BUNDLE") or "auto"
    if choice not in ("auto", "yes", "no"):
        raise SystemExit(f"PHISD_BUNDLE must be auto, yes or no, and is {choice!r}.")
    return choice


def notify(message: str) -> None:
    """Without -v, pip hides the output of a build that succeeds. So this goes to the terminal."""
    print(message, file=sys.stderr)
    if not sys.stderr.isatty():
        with suppress(OSError), open("/dev/tty", "w") as terminal:
            print(f"\n{message}", file=terminal)
