"""Saddle points and solution landscapes by preconditioned high-index saddle dynamics."""

from ._api import find_saddle, landscape, verify
from ._core import version as __version__
from ._path import PathResult, path
from ._results import CriticalPoint, LandscapeResult, SaddleResult, Step

__all__ = [
    "CriticalPoint",
    "LandscapeResult",
    "PathResult",
    "SaddleResult",
    "Step",
    "__version__",
    "find_saddle",
    "landscape",
    "path",
    "verify",
]
