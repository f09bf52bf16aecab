"""The keywords that every command takes. `find_saddle` explains them."""

from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from os import PathLike
from typing import Any, Literal, TypedDict

Name = str | PathLike[str]
Derivatives = Literal["auto", "jax", "torch", "differences"]


class FunctionOptions(TypedDict, total=False):
    args: Any
    jac: bool | Callable[..., Any] | None
    hessp: Callable[..., Any] | None
    derivatives: Derivatives | None
    grid: Any


class OutputOptions(TypedDict, total=False):
    out: Name | None
    force: bool
    report: bool
    vti: bool
    resume: Name | bool | None
    checkpoint_every: float | None
    progress: bool | None


class Options(FunctionOptions, OutputOptions, total=False):
    pass


def refuse_unknown(given: Mapping[str, Any], known: Iterable[str]) -> None:
    names = list(known)
    for name in given:
        if name not in names:
            nearest = get_close_matches(name, names, 1)
            advice = f"; did you mean {nearest[0]!r}?" if nearest else ""
            raise TypeError(f"unexpected keyword argument {name!r}{advice}")
