"""What the searches return: dictionaries whose keys are also attributes."""

from typing import Any

import numpy as np

from ._specs import Array, Shape


class _Fields(dict[str, Any]):
    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"{type(self).__name__} has no field {name!r}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        lines = []
        with np.printoptions(threshold=8, edgeitems=2):
            for name, value in self.items():
                many = isinstance(value, list) and value and isinstance(value[0], dict)
                text = f"<list of {len(value)}>" if many else str(value)
                lines.append(f"{name:>{width}}: " + text.replace("\n", "\n" + " " * (width + 2)))
        return "\n".join(lines)


class Step(_Fields):
    """The state after a step, as `callback` sees it. Step 0 is the start.

    For a system without an energy, `gradient` is minus the right-hand side.
    """

    step: int
    x: Array
    gradient: Array
    residual: float
    step_length: float
    trust_radius: float
    lowest_eigenvalue: float
    counts: dict[str, int]


class CriticalPoint(_Fields):
    """A point of a landscape. `modes` are the unstable ones.

    If it is `degenerate`, its index is undecided, and it is no minimum even if `index` is 0.
    Images under the symmetries share their `symmetry_class`, which is also `point["class"]`.
    """

    id: int
    multiplicity: int
    x: Array
    index: int
    degenerate: bool
    zero_modes: int
    energy: float | None
    residual: float
    eigenvalues: Array
    modes: Array

    @property
    def symmetry_class(self) -> int:
        return int(self["class"])


class SaddleResult(_Fields):
    """`success` means that the residual is under `tol` and the index is verified.

    `fun`, `nit` and `njev` are SciPy's names for `energy`, `steps` and the gradient count.
    Only atoms have `frequencies`, and only `SaddleSearch` gives `normal_modes`. Only a search
    under constraints has `multipliers`, and only one on a grid `unresolved`.

    For a system without an energy, `eigenvalues` are complex: those of the Jacobian of its
    right-hand side, the rightmost first.
    """

    success: bool
    status: str
    message: str
    x: Array
    index: int | None
    zero_modes: int
    energy: float | None
    residual: float
    eigenvalues: Array
    eigenvalue_errors: Array
    modes: Array
    frequencies: list[float] | Array | None
    normal_modes: Array | None
    multipliers: Array | None
    unresolved: bool
    descent_direction: Array | None
    noise: float | None
    steps: int
    counts: dict[str, int]
    check_counts: dict[str, int]
    coarse_shape: list[int] | None
    coarse_counts: dict[str, int]
    history: list[dict[str, Any]]
    seconds: float
    time_shares: dict[str, float]
    notices: list[str]
    fun: float | None
    nit: int
    njev: int


class LandscapeResult(_Fields):
    """`success` means that every search was made, not that every point was found.

    Edges and transitions refer to points by id. `discoveries` holds the number of searches at
    which each class was found, and `limit` names the one that stopped the run.
    """

    success: bool
    status: str
    message: str
    index: int
    points: list[CriticalPoint]
    edges: list[dict[str, Any]]
    transitions: list[dict[str, Any]]
    limit: str | None
    group_order: int
    index_sum: int
    expected_index_sum: int | None
    discoveries: list[int]
    found_once: int
    searches: int
    failed_searches: int
    failures: dict[str, int]
    counts: dict[str, int]
    seconds: float
    notices: list[str]


def _shape_of(fields: dict[str, Any], start: Shape | None) -> Shape:
    """The start's, unless the problem lays out components or a domain."""
    return tuple(fields["shape"]) if start is None or "components" in fields else start


def _shaped(fields: dict[str, Any], shape: Shape) -> dict[str, Any]:
    x = fields["x"].reshape(shape) if fields["x"].size else fields["x"]
    if fields.get("multipliers") is not None:
        multipliers = np.asarray(fields["multipliers"])
        each = len(shape) > 1 and multipliers.size * shape[-1] == x.size
        fields = fields | {"multipliers": multipliers.reshape(shape[:-1] if each else -1)}
    if "imaginary_parts" in fields:
        parts = np.asarray(fields["imaginary_parts"], dtype=float)
        values = fields["eigenvalues"] + 1j * parts
        fields = fields | {"eigenvalues": values, "imaginary_parts": parts}
    return fields | {"x": x, "modes": fields["modes"].reshape(-1, *shape)}


def _with_success(fields: dict[str, Any]) -> dict[str, Any]:
    return {"success": fields["status"] == "converged"} | fields


def make_step(fields: dict[str, Any], shape: Shape | None) -> Step:
    own = tuple(fields.pop("shape"))
    shape = None if fields.pop("own_shape") else shape
    arrays = {
        key: fields[key].reshape(own if shape is None else shape) for key in ("x", "gradient")
    }
    return Step(fields | arrays)


def saddle_result(fields: dict[str, Any], shape: Shape | None, notices: list[str]) -> SaddleResult:
    shape = _shape_of(fields, shape)
    scipy = dict(fun=fields["energy"], nit=fields["steps"], njev=fields["counts"]["gradients"])
    fields = _with_success(_shaped(fields, shape))
    if fields["descent_direction"] is not None:
        fields["descent_direction"] = fields["descent_direction"].reshape(shape)
    return SaddleResult(fields | scipy, shape=shape, notices=notices)


def landscape_result(
    fields: dict[str, Any], shape: Shape | None, notices: list[str]
) -> LandscapeResult:
    shape = _shape_of(fields, shape)
    points = [CriticalPoint(_shaped(point, shape)) for point in fields["points"]]
    return LandscapeResult(_with_success(fields), points=points, shape=shape, notices=notices)
