"""What surrounds a call of the core: the output folder, resuming, progress and Ctrl-C."""

import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache
from os import fspath
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from . import _core
from ._inputs import FINGERPRINT, fingerprint, saved_settings, stored_inputs
from ._progress import ProgressBar, is_watched
from ._specs import Array, ProblemSpec, Request

# A signature cannot show that these were left out, so they give way to a resumed run's own.
DEFAULTS = {"precond": "auto", "seed": "0", "method": "adaptive"}

command_options = cache(_core.options)


def _add_output(request: Request, command: str) -> None:
    output: dict[str, Any] = dict(request.output)
    if output.get("resume") is True:
        if output.get("out") is None:
            raise ValueError("resume=True needs out, the run's folder")
        output["resume"] = output["out"]
    for name in "out", "resume", "force", "report", "vti", "checkpoint_every":
        value = output.get(name)
        if value is None or value is False:
            continue
        if name.replace("_", "-") not in command_options()[command]:
            raise TypeError(f"{name} is no option of {command}")
        if name in ("out", "resume"):
            request.texts[name] = fspath(value)
        elif name == "checkpoint_every":
            request.texts[name] = str(float(value))
        else:
            request.switches[name] = bool(value)


@contextmanager
def _stop_on_interrupt(request: Request) -> Iterator[None]:
    """The first Ctrl-C ends the run in order, with its files written. A second does not wait."""
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(*_: object) -> None:
        request.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if request.interrupted:
        raise KeyboardInterrupt("the results so far are written, and resume= goes on from them")


def _arrays(request: Request, more: Mapping[str, Array | None]) -> dict[str, Array]:
    start = None if request.x0 is None else request.x0.reshape(request.shape)
    given = dict(x0=start, v0=request.v0, hessian0=request.hessian0, **more)
    return {key: value for key, value in given.items() if isinstance(value, np.ndarray)}


@contextmanager
def running(request: Request, command: str, **arrays: Array | None) -> Iterator[None]:
    """Completes the request for a call within. `arrays` are the command's own inputs."""
    request.validate()
    _add_output(request, command)
    resumed = request.texts.get("resume")
    folder = request.texts.get("out", resumed)
    if "" in (folder, resumed):
        raise ValueError("out and resume must name a folder")
    saved = saved_settings(Path(resumed).expanduser()) if resumed else {}
    if saved:
        request.defaults |= DEFAULTS
        if request.check and "no-check" in saved and request.problem is not None:
            request.texts.setdefault("no_check", "false")
    given = _arrays(request, arrays)
    with ExitStack() as stack:
        if folder is not None:
            stack.enter_context(_stop_on_interrupt(request))
            if isinstance(request.problem, ProblemSpec):
                x0 = given["x0"] if "x0" in given else given["starts"][0]
                request.texts[FINGERPRINT] = fingerprint(request.problem, x0.ravel(), saved)
        else:  # The host takes all other arrays from memory.
            given = {key: each for key, each in given.items() if key == "starts"}
        unnamed = {key: array for key, array in given.items() if key not in request.texts}
        if (inputs := unnamed | request.structures) or folder:
            home = Path(folder or stack.enter_context(TemporaryDirectory())).expanduser()
            request.texts |= stack.enter_context(stored_inputs(home, inputs, saved))
        wanted = request.output.get("progress")
        if is_watched() if wanted is None else wanted:
            request.progress = bar = ProgressBar(command, at_once=bool(wanted))
            stack.callback(bar.close)
        yield
