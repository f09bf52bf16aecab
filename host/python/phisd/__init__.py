"""Saddle points and solution landscapes by preconditioned high-index saddle dynamics.

Start with [`phisd.find_saddle`][], which explains the arguments that most functions share. Every
result is a dictionary whose keys are also attributes. `phisd.__version__` is the release's number.
"""

from ._api import find_saddle, landscape, verify
from ._core import version as __version__
from ._equilibria import find_equilibrium
from ._follow import BranchEvent, BranchPoint, BranchResult, follow
from ._grid import Grid
from ._installation import get_include
from ._loading import load
from ._path import PathResult, path
from ._plugins import CheckResult, PluginInfo, check, describe, plugins
from ._problems import System
from ._results import CriticalPoint, LandscapeResult, SaddleResult, Step
from ._starts import StartsResult, find_saddles
from ._stored import resume, run

__all__ = [
    "BranchEvent",
    "BranchPoint",
    "BranchResult",
    "CheckResult",
    "CriticalPoint",
    "Grid",
    "LandscapeResult",
    "PathResult",
    "PluginInfo",
    "SaddleResult",
    "StartsResult",
    "Step",
    "System",
    "__version__",
    "check",
    "describe",
    "find_equilibrium",
    "find_saddle",
    "find_saddles",
    "follow",
    "get_include",
    "landscape",
    "load",
    "path",
    "plugins",
    "resume",
    "run",
    "verify",
]
