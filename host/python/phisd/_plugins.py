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
    """A plugin's description of itself.

    Attributes:
        name: The name of the plugin.
        kind: "problem" or "metric".
        summary: What the plugin does, in one line.
        file: The path of its shared library.
        parameters: A dictionary for each parameter, with its `name`, `type`, `help` and `default`,
            whether it is `required`, and its `minimum`, `maximum` or `choices`.
    """

    _shown = "name", "kind", "summary", "file"
    _listed = "parameters", ("name", "default", "help")
    _most_rows = 100

    name: str
    kind: str
    summary: str
    file: str
    parameters: list[dict[str, Any]]


class CheckResult(_Fields):
    """The outcome of the tests that [`phisd.check`][] made on a plugin.

    Attributes:
        success: Whether no test failed.
        status: "passed" or "failed".
        message: The numbers of tests that passed, failed and were skipped.
        checks: A dictionary for each test, with its `name`, its `status` ("passed", "failed" or
            "skipped") and a `message`.
        notices (list[str]): Remarks from the plugins, and on how the input was read.
    """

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
    """Lists the problem and metric plugins that can be found by name.

    These are the plugins in the folders of `PHISD_PLUGIN_PATH` and those that come with phisd. A
    file that cannot be loaded is left out with a warning.

    Returns:
        A description of each plugin.
    """
    request = Request()
    found = _Listing(map(PluginInfo, _core.plugins(request)))
    for notice in request.notices:
        warnings.warn(notice, stacklevel=2)
    return found


def describe(plugin: Name) -> PluginInfo:
    """Describes a plugin and its parameters.

    Args:
        plugin: The name or path of a problem or metric plugin.

    Returns:
        The description, which prints as a table.
    """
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
    """Tests a plugin for mistakes, such as a gradient that does not match the energy.

    Args:
        plugin: The name or path of a problem or metric plugin.
        x0: The state at and near which to test. Default: near the problem's own start.
        problem: The problem plugin on which to test a metric. Default: a small bundled problem.
        parameters: The parameters of the problem plugin.
        precond_parameters: The parameters of the metric plugin.
        seed: The seed of the random states and directions.

    Returns:
        The outcome of each test. A failed comparison names the entry that is most wrong.
    """
    request = Request(seed=seed, defaults=DEFAULTS)
    start, _ = array_or_file(x0, "x0")
    given = dict(x0=start if not isinstance(start, np.ndarray) else start.tolist(), problem=problem)
    for section, values in ("problem", parameters), ("precond", precond_parameters):
        given |= {f"{section}.{name}": value for name, value in (values or {}).items()}
    request.texts = {name: as_typed(value) for name, value in given.items() if value is not None}
    fields = _core.check(request, fsencode(plugin))
    return CheckResult(fields, success=fields["status"] == "passed", notices=request.notices)
