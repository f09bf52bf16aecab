"""Runs whose settings are in a file: an INI file, or a checkpoint."""

from collections.abc import Callable, Mapping
from os import fsencode, fspath
from pathlib import Path
from typing import Any, cast

from . import _core
from ._follow import branch_result
from ._inputs import decoded, saved_settings
from ._options import Name, OutputOptions, refuse_unknown
from ._path import path_result
from ._results import landscape_result, saddle_result
from ._running import DEFAULTS, command_options, running
from ._specs import Request, as_typed
from ._starts import starts_result

COMMANDS: dict[str, tuple[Callable[[Request], dict[str, Any]], Callable[..., Any]]] = {
    "search": (lambda request: _core.search(request, None, None, False), saddle_result),
    "verify": (_core.verify, saddle_result),
    "starts": (_core.starts, starts_result),
    "landscape": (_core.landscape, landscape_result),
    "path": (lambda request: _core.path(request, None, ()), path_result),
    "follow": (lambda request: _core.follow(request, 0, None), branch_result),
}
SECTIONS = {"parameters": "problem", "precond_parameters": "precond"}


def _run(command: str, texts: dict[str, str], changes: Mapping[str, Any]) -> Any:
    names = {name.replace("-", "_") for name in command_options()[command]} - {"P", "M", "config"}
    negated = {name.removeprefix("no_") for name in names if name.startswith("no_")}
    refuse_unknown(changes, [*names, *negated, *SECTIONS, "progress"])
    request = Request(texts=texts, defaults=DEFAULTS | {"threads": "1"})
    output = {}
    for name, value in changes.items():
        if name in OutputOptions.__optional_keys__:
            output[name] = value
        elif name in SECTIONS:
            texts |= {f"{SECTIONS[name]}.{key}": as_typed(each) for key, each in value.items()}
        elif name in negated:
            texts[f"no_{name}"] = as_typed(not value)
        elif value is not None:
            texts[name] = as_typed(value)
    request.output = cast(OutputOptions, output)
    call, make = COMMANDS[command]
    with running(request, command):
        fields = call(request)
    return make(fields, None, request.notices)


def resume(folder: Name, **changes: Any) -> Any:
    """Continues a run from its checkpoint, whether Python or the command line began it.

    The run's problem must be a plugin. If it is a Python function, repeat the original call with
    `resume=folder` instead.

    Args:
        folder: The run's output folder.
        **changes: New values for the options that
            [may change on resuming](cli.md#stopping-and-resuming), such as `tol`, `max_iter`,
            `max_points` or `out`.

    Returns:
        A result of the same class as the original run's.

    Raises:
        FileNotFoundError: If the folder has no checkpoint.
        ValueError: If an option may not change, or a later version of phisd wrote the checkpoint.
    """
    saved = saved_settings(Path(folder).expanduser())
    if not saved:
        raise FileNotFoundError(f"{fspath(folder)} holds no checkpoint; give the out of a run")
    if saved.get("command") not in COMMANDS:
        raise ValueError(f"{fspath(folder)} holds a run of a later version of phisd")
    return _run(saved["command"], {}, dict(changes, resume=folder))


def run(config: Name, **changes: Any) -> Any:
    """Runs what an [INI file](cli.md#ini-files) describes, as `phisd-host --config` does.

    Args:
        config: The INI file, such as the settings.ini in the folder of an earlier run.
        **changes: Options that override the file's, including `parameters` and
            `precond_parameters`.

    Returns:
        The result of the file's command, such as a `SaddleResult` for a search.

    Raises:
        ValueError: If the file has an unknown command or option, or a value that cannot work.
    """
    file = Path(config).expanduser()
    settings = decoded(_core.config_settings(fsencode(file)))
    for key in {"out", "resume"} & settings.keys():
        changes.setdefault(key, file.parent / Path(settings[key]).expanduser())
    resumed = changes.get("out") if changes.get("resume") is True else changes.get("resume")
    saved = saved_settings(Path(resumed).expanduser()) if resumed else {}
    command = settings.pop("command") or saved.get("command", "search")
    command = "starts" if command == "search" and "starts" in settings | changes else command
    if command not in COMMANDS:
        raise ValueError(f"{file}: the command must be one of {', '.join(COMMANDS)}")
    for key in settings:
        if "." not in key and key not in [*command_options()[command], "json", "quiet"]:
            raise ValueError(f"{file}: {key} is no option of {command}")
    return _run(command, {"config": str(file)}, changes)
