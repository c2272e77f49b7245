"""What validation and the verifier report."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from batchloom.plant.result import Totals


@dataclass(frozen=True, kw_only=True)
class Fault:
    """Something wrong with the input, or worth a warning."""

    path: str = ""
    message: str = ""
    place: str = ""

    def __str__(self) -> str:
        return ": ".join(part for part in (self.place, self.path, self.message) if part)


@dataclass(frozen=True, kw_only=True)
class Violation:
    """A rule that a schedule breaks."""

    rule: int = 0
    message: str = ""
    batch: str = ""
    time: float | None = None


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What the verifier found."""

    violations: tuple[Violation, ...] = ()
    warnings: tuple[str, ...] = ()
    objective: float | None = None
    totals: Totals | None = None

    @property
    def valid(self) -> bool:
        """Whether the schedule keeps every rule."""
        return not self.violations


class BatchloomError(Exception):
    """The base of every error that Batchloom raises on purpose."""


class InputError(BatchloomError, ValueError):
    """A problem, result or option cannot be used. `faults` lists every cause."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))
