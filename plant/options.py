"""How a solve is run and followed. `options.proto` documents each field and its unit."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.result import Result


class Engine(Enum):
    """The solvers that may choose structures."""

    AUTO = 1
    CPSAT = 2


def engine_named(name: str) -> Engine:
    """The engine for "auto" or "cpsat"."""
    if not isinstance(name, str) or name.upper() not in Engine.__members__:
        raise InputError([Fault(path="engine", message=f"must be 'auto' or 'cpsat', not {name!r}")])
    return Engine[name.upper()]


@dataclass(frozen=True, kw_only=True)
class SolveOptions:
    """How to search. Nothing here changes which schedules are valid."""

    time_limit: float = 60.0
    gap: float = 1e-4
    threads: int = 0
    seed: int = 0
    engine: Engine = Engine.AUTO
    warm_start: Result | None = None
    move_cost: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a running search. `result` is set when it brings a better schedule."""

    seconds: float = 0.0
    objective: float | None = None
    bound: float | None = None
    iterations: int = 0
    result: Result | None = None
