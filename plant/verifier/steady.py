"""Concentrations that depend on themselves, because water goes round in a circle."""

from __future__ import annotations

# Stands in for no water at all, so that a load in it shows as a huge concentration.
TRACE = 1e-12

_MARK = "\0"


def tracer(place: int) -> str:
    """A name for an unknown concentration, which is mixed as if it were a contaminant."""
    return f"{_MARK}{place}"


def is_tracer(name: str) -> bool:
    """Whether a name in a mix stands for an unknown."""
    return name.startswith(_MARK)


def eliminate_tracers(mixes: dict[str, dict[str, float]]) -> None:
    """Solve in place for the mix of each tracer, which is given in terms of all of them."""
    for unknown, mix in mixes.items():
        renewed = max(TRACE, 1.0 - mix.pop(unknown, 0.0))
        for name in mix:
            mix[name] /= renewed
        for other in mixes.values():
            if share := other.pop(unknown, 0.0):
                for name, ppm in mix.items():
                    other[name] = other.get(name, 0.0) + share * ppm
