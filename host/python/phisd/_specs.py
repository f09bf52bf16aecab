"""The records that the compiled module reads. States and blocks of vectors are flat here."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod
from numbers import Integral
from os import fsencode, fspath

import numpy as np
from numpy.typing import NDArray

from ._core import most_threads
from ._installation import PLUGINS
from ._options import Name as Name
from ._options import OutputOptions

Array = NDArray[np.float64]
Shape = tuple[int, ...]
Csr = tuple[NDArray[np.int64], NDArray[np.int64], Array]
Parameters = Mapping[str, object]


def as_typed(value: object) -> str:
    """A parameter as it would stand on the command line."""
    if isinstance(value, list | tuple | np.ndarray):
        return ",".join(as_typed(entry) for entry in np.ravel(value))
    return str(value).lower() if isinstance(value, bool | np.bool_) else str(value)


class PluginSpec:
    def __init__(self, plugin: Name, parameters: Parameters | None) -> None:
        self.plugin = fspath(plugin)
        given = (parameters or {}).items()
        self.parameters = {key: as_typed(value) for key, value in given if value is not None}


def bonds_text(bonds: Iterable[tuple[int, int]] | None) -> str | None:
    return None if bonds is None else ",".join(f"{i}-{j}" for i, j in bonds) or None


@dataclass
class AtomsSpec:
    positions: Array
    fixed: NDArray[np.uint8]
    species: list[str]
    cell: list[float]
    periodic: list[bool]


@dataclass
class EquationsSpec:
    at: Callable[[Array], tuple[Array, Array]]  # The values, and the Jacobian's rows.
    start: Array
    projected: bool = False  # The gradient is tangent at any state.
    jacobian_error: float = 0.0


@dataclass
class AxisSpec:
    points: int
    spacing: float
    origin: float  # Of the first point.
    lower: int  # The kind of boundary, as the core numbers them.
    upper: int


@dataclass
class GridSpec:
    axes: list[AxisSpec]  # x is the first.
    components: list[str]  # Empty for one.
    any_size: bool


@dataclass
class ProblemSpec:
    size: int
    gradient: Callable[[Array], Array]
    name: str = "callable"
    energy: Callable[[Array], float] | None = None
    gradient_error: Callable[[Array], Array] | None = None
    products: Callable[[Array, Array], Array] | None = None
    sparse_hessian: Callable[[Array], Csr] | None = None
    zero_modes: Callable[[Array], Array] | None = None
    most_zero_modes: int = 0
    constraints: int = 0
    distance: Callable[[Array, Array], float] | None = None
    symmetries: list[Callable[[Array], Array]] = field(default_factory=list)
    atoms: Callable[[Array], AtomsSpec] | None = None
    length: float = 0.0
    costly_gradient: bool = False
    non_gradient: bool = False  # The system is dx/dt = -gradient(x).
    mass: Csr | None = None
    sphere: int | None = None  # Each run of this many unknowns has the norm 1.
    equations: EquationsSpec | None = None
    grid: GridSpec | None = None
    # The same with these points along the axes. It must keep what it returns alive.
    on_grid: Callable[[list[int]], "ProblemSpec"] | None = None


@dataclass
class MetricSpec:
    solve: Callable[[Array], Array]
    apply: Callable[[Array], Array] | None = None
    size: int | None = None
    shape: Shape = ()

    def bind(self, shape: Sequence[int], own_shape: bool) -> None:
        """Learns the shape of the problem's state, which with `own_shape` overrules the start's."""
        self.shape = tuple(shape) if own_shape or not self.shape else self.shape
        if self.size not in (None, prod(shape)):
            raise ValueError(f"precond has {self.size} rows, but there are {prod(shape)} unknowns")


def whole(name: str, value: object, least: int) -> int:
    if not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not least <= int(value) < 2**63:
        raise ValueError(f"{name} must be from {least} to 2**63 - 1, not {value}")
    return int(value)


@dataclass
class Request:
    problem: PluginSpec | ProblemSpec | None = None  # None leaves it to a checkpoint or a file.
    metric: PluginSpec | MetricSpec | None = None
    x0: Array | None = None  # A file's name is in `texts`.
    index: int | None = None
    tol: float | None = None
    max_iter: int | None = None
    seed: int = 0
    threads: int = 1
    method: str = "adaptive"
    eta: float = 0.0
    tau: float = 1e-3
    sweeps: int = 5
    refresh: str | None = None
    max_calls: int | None = None
    check: bool = True
    coarse: bool = True
    v0: Array | str | None = None
    hessian0: Array | str | None = None
    bonds: str | None = None
    coordinates: str | None = None
    masses: Array | None = None
    max_stride: float | None = None
    residual: Callable[[Array], float] | None = None
    shape: Shape = ()  # Of x0.
    limits: dict[str, float] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)  # A command's own options.
    structures: dict[str, str] = field(default_factory=dict)  # Inputs in extended XYZ.
    switches: dict[str, bool] = field(default_factory=dict)
    bundled: str = str(PLUGINS)
    notices: list[str] = field(default_factory=list)
    output: OutputOptions = field(default_factory=OutputOptions)
    defaults: dict[str, str] = field(default_factory=dict)  # Options at these values are left out.
    progress: Callable[[str, int, int, str], None] | None = None
    interrupted: bool = False

    def __post_init__(self) -> None:
        self.validate()

    def validate(self) -> None:
        if self.method not in ("adaptive", "classic"):
            raise ValueError(f"method must be 'adaptive' or 'classic', not {self.method!r}")
        if self.refresh not in (None, "never", "always", "auto"):
            raise ValueError(f"refresh must be 'never', 'always' or 'auto', not {self.refresh!r}")
        if self.method == "adaptive" and self.eta:
            raise ValueError("eta belongs to method='classic'; the default needs no step size")
        optional = dict(index=0, max_iter=0, max_calls=1)
        for name, least in (optional | dict(seed=0, threads=1, sweeps=0)).items():
            if getattr(self, name) is not None or name not in optional:
                setattr(self, name, whole(name, getattr(self, name), least))
        self.eta, self.tau = float(self.eta), float(self.tau)

    def arguments(self) -> dict[str, tuple[bytes, bytes]]:
        """What a command line could say: each option's text, and what messages call it."""
        # No result depends on the number of threads, so a higher one is not refused.
        options = dict(self.limits, threads=min(self.threads, most_threads))
        keywords = [
            "index",
            "max_iter",
            "max_calls",
            "seed",
            "method",
            "refresh",
            "bonds",
            "coordinates",
        ]
        keywords += ["eta", "tau", "sweeps"] if self.method == "classic" else []
        arguments = {
            name.replace("_", "-"): (str(value), name)
            for name, value in (options | {name: getattr(self, name) for name in keywords}).items()
            if value is not None
        }
        if self.tol is not None:
            arguments["tol"] = str(float(self.tol)), "the tolerance"
        for name in filter(self.switches.get, self.switches):
            arguments[name.replace("_", "-")] = "true", name
        if not self.check:
            arguments["no-check"] = "true", "check"
        if not self.coarse:
            arguments["no-coarse"] = "true", "coarse"
        for name in "v0", "hessian0":
            if isinstance(file := getattr(self, name), str):
                arguments[name] = file, name
        for key, spec in ("problem", self.problem), ("precond", self.metric):
            if isinstance(spec, PluginSpec):
                arguments[key] = spec.plugin, key
                for name, text in spec.parameters.items():
                    arguments[f"{key}.{name}"] = text, name
        given = {key: pair for key, pair in arguments.items() if pair[0] != self.defaults.get(key)}
        for name, text in self.texts.items():
            given[name if "." in name else name.replace("_", "-")] = text, name
        return {key: (fsencode(text), fsencode(name)) for key, (text, name) in given.items()}

    def set_search(
        self,
        index: int | None,
        tol: float | None,
        max_iter: int | None,
        seed: int,
        threads: int,
        refresh: str | None,
        max_calls: int | None = None,
    ) -> None:
        self.index, self.tol, self.max_iter, self.max_calls = index, tol, max_iter, max_calls
        self.seed, self.threads, self.refresh = seed, threads, refresh

    def set_method(
        self, method: str, eta: float, tau: float, sweeps: int, bound: float | None
    ) -> None:
        self.method, self.eta, self.tau, self.sweeps = method, eta, tau, sweeps
        if bound is not None:
            self.limits["bound"] = float(bound)

    def set_limit(self, name: str, value: int | None, least: int) -> None:
        if value is not None:
            self.limits[name] = whole(name, value, least)

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)
