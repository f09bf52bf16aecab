"""Saddle points and solution landscapes by preconditioned high-index saddle dynamics."""

from ._api import find_saddle, landscape, verify
from ._core import version as __version__
from ._equilibria import find_equilibrium
from ._follow import BranchEvent, BranchPoint, BranchResult, follow
from ._installation import get_include
from ._path import PathResult, path
from ._problems import System
from ._results import CriticalPoint, LandscapeResult, SaddleResult, Step

__all__ = [
    "BranchEvent",
    "BranchPoint",
    "BranchResult",
    "CriticalPoint",
    "LandscapeResult",
    "PathResult",
    "SaddleResult",
    "Step",
    "System",
    "__version__",
    "find_equilibrium",
    "find_saddle",
    "follow",
    "get_include",
    "landscape",
    "path",
    "verify",
]
