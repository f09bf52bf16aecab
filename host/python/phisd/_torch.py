"""The derivatives of an energy that is written in PyTorch."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from threading import RLock
from typing import Any

import numpy as np
import torch
from torch.fx.experimental.proxy_tensor import make_fx

from ._specs import Array

Function = Callable[..., Any]

# Machine code takes tens of seconds to make. Below this size the traced graph is as fast.
LEAST_FOR_MACHINE_CODE = 20_000

_default_type = RLock()  # PyTorch has one for the whole process.


@contextmanager
def double_precision() -> Iterator[None]:
    with _default_type, torch.enable_grad():
        before = torch.get_default_dtype()
        torch.set_default_dtype(torch.float64)
        try:
            yield
        finally:
            torch.set_default_dtype(before)


def _tensors(arguments: tuple[Any, ...]) -> list[Any]:
    return [torch.from_numpy(np.array(each, dtype=np.float64)) for each in arguments]


def _call(function: Function, *arguments: Any) -> Any:
    with double_precision():
        return function(*_tensors(arguments)).detach().cpu().numpy()


def _slope(function: Function, x: Any) -> Any:
    """A gradient that can be differentiated again. torch.func cannot take every custom function."""
    x = x if x.requires_grad else x.detach().requires_grad_()
    value = function(x)
    if not value.requires_grad:
        return torch.zeros_like(x)
    (slope,) = torch.autograd.grad(value, x, create_graph=True, allow_unused=True)
    return torch.zeros_like(x) if slope is None else slope


def _trace(function: Function, *arguments: Any) -> Function:
    graph: Function = make_fx(lambda *tensors: function(*tensors).detach())(*_tensors(arguments))
    return graph


def _compile(traced: list[tuple[Function, tuple[Any, ...]]]) -> tuple[list[Function], str]:
    """From functions and their arguments at the start."""
    graphs = [_trace(function, *arguments) for function, arguments in traced]
    how = "compiled to a graph"
    if np.size(traced[0][1][0]) >= LEAST_FOR_MACHINE_CODE:
        with suppress(Exception), torch.no_grad():  # There may be no C++ compiler.
            codes = [torch.compile(graph, dynamic=False) for graph in graphs]
            for code, (_, arguments) in zip(codes, traced, strict=True):
                code(*_tensors(arguments))
            graphs, how = codes, "compiled"
    return [torch.no_grad()(graph) for graph in graphs], how


def differentiate(
    given: Function, identity: object, x: Array, values: tuple[float, ...]
) -> tuple[list[Function], str | None]:
    """The energy, its gradient and its Hessian product; and how they are compiled, if they are."""

    def energy(x: Any, *values: Any) -> Any:
        return given(x, *values).reshape(())

    def gradient(x: Any, *values: Any) -> Any:
        return _slope(lambda y: energy(y, *values), x)

    def product(x: Any, v: Any, *values: Any) -> Any:
        return _slope(lambda y: (gradient(y, *values) * v).sum(), x)

    functions: list[Function] = [energy, gradient, product]
    how: str | None
    with double_precision():
        gradient(*_tensors((x, *values)))
        try:
            functions[1:], how = _compile([(gradient, (x, *values)), (product, (x, x, *values))])
        except RuntimeError:
            how = None  # It branches on the state's values.
    return [partial(_call, function) for function in functions], how
