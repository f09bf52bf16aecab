from collections.abc import Callable
from typing import Any

from ._specs import Array, AtomsSpec, Request

version: str
most_threads: int

class Snapshot: ...

def search(
    request: Request,
    observer: Callable[[dict[str, Any]], bool] | None,
    snapshot: Snapshot | None,
    keep_snapshot: bool,
) -> dict[str, Any]: ...
def verify(request: Request) -> dict[str, Any]: ...
def landscape(request: Request) -> dict[str, Any]: ...
def bond_length(atoms: AtomsSpec, /) -> float: ...
def rigid_modes(atoms: AtomsSpec, bond: float, vacuum: float, /) -> Array: ...
