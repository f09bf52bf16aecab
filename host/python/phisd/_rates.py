"""The options for harmonic rates, which a path and a landscape share."""

from collections.abc import Mapping

from ._specs import Request


def add_rate_options(
    request: Request, temperature: float | None, masses: float | Mapping[str, float] | None
) -> None:
    if temperature is not None:
        request.texts["temperature"] = str(float(temperature))
    if isinstance(masses, Mapping):
        request.texts["masses"] = ",".join(f"{name}={float(m)}" for name, m in masses.items())
    elif masses is not None:
        request.texts["masses"] = str(float(masses))
