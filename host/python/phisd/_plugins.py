"""The commands about plugins: list, describe and check."""

import warnings
from os import fsencode
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _display
from ._prepare import array_or_file
from ._results import _Fields
from ._running import DEFAULTS
from ._specs import Name, Parameters, Request, as_typed


class PluginInfo(_Fields):
    """What a plugin says of itself. `kind` is "problem" or "metric"."""

    _shown = "name", "kind", "summary", "file"
    _listed = "parameters", ("name", "default", "help")
    _most_rows = 100

    name: str
    kind: str
    summary: str
    file: str
    parameters: list[dict[str, Any]]


class CheckResult(_Fields):
    """`success` means that none of the `checks` failed."""

    _shown = "status", "message", "notices"
    _listed = "checks", ("status", "name", "message")
    _most_rows = 100

    success: bool
    status: str
    message: str
    checks: list[dict[str, Any]]


class _Listing(list[PluginInfo]):
    def __repr__(self) -> str:
        return _display.as_text({}, _display.table(self, ("name", "kind", "summary"), len(self)))


def plugins() -> list[PluginInfo]:
    """The problems and metrics that can be found by name. A file that cannot be loaded warns."""
    request = Request()
    found = _Listing(map(PluginInfo, _core.plugins(request)))
    for notice in request.notices:
        warnings.warn(notice, stacklevel=2)
    return found


def describe(plugin: Name) -> PluginInfo:
    """A plugin's parameters, from its name or path."""
    return PluginInfo(_core.describe(Request(), fsencode(plugin)))


def check(
    plugin: Name,
    x0: ArrayLike | Name | None = None,
    *,
    problem: Name | None = None,
    parameters: Parameters | None = None,
    precond_parameters: Parameters | None = None,
    seed: int = 0,
) -> CheckResult:
    """Tests a problem plugin's derivatives, or a metric plugin, and names the worst entry.

    Args:
        x0: Check at this point and near it. Default: near the problem's start.
        problem: The one to check a metric on. Default: a small bundled one.
        parameters, precond_parameters: Those of the problem, and of the metric.
    """
    request = Request(seed=seed, defaults=DEFAULTS)
    start, _ = array_or_file(x0, "x0")
    given = dict(x0=start if not isinstance(start, np.ndarray) else start.tolist(), problem=problem)
    for section, values in ("problem", parameters), ("precond", precond_parameters):
        given |= {f"{section}.{name}": value for name, value in (values or {}).items()}
    request.texts = {name: as_typed(value) for name, value in given.items() if value is not None}
    fields = _core.check(request, fsencode(plugin))
    return CheckResult(fields, success=fields["status"] == "passed", notices=request.notices)
