"""What is measured, and the JSON-lines file that keeps it."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path

BASELINE = "baseline"
NEAR = 0.999  # of the reference


@dataclass(frozen=True, kw_only=True)
class Case:
    """A problem and what is known of it. `thesis` is the least that rounds to the printed value."""

    name: str
    goal: str
    reference: float | None = None
    proved: bool = False
    thesis: float | None = None
    own: bool = True

    def as_good(self, objective: float, value: float) -> bool:
        """Whether an objective is no worse than a value."""
        noise = 1e-9 * abs(value)
        if self.goal == "min_makespan":
            return objective <= value + noise
        return objective >= value - noise

    def share(self, fraction: float) -> float:
        """The objective that is so much of the reference, towards the worse side."""
        assert self.reference is not None
        loss = (1 - fraction) * abs(self.reference)
        return self.reference + (loss if self.goal == "min_makespan" else -loss)

    def gap(self, objective: float | None) -> float:
        """How far an objective is worse than the reference, as a share of it."""
        if objective is None or not self.reference:
            return math.inf
        gap = (self.reference - objective) / abs(self.reference)
        return -gap if self.goal == "min_makespan" else gap


@dataclass(frozen=True, kw_only=True)
class Solve:
    """One solve. Times are in seconds from the launch of its process."""

    section: str
    case: Case
    solver: str
    seed: int
    time_limit: float
    seconds: float
    megabytes: float
    status: str
    objective: float | None = None
    bound: float | None = None
    first_product: float | None = None
    trace: list[tuple[float, float]] = field(default_factory=list)
    stopped_at_target: bool = False
    fault: str = ""
    batches: int = 0
    matched: float = 0.0  # the share of steam and matches that matches supply
    fresh_water: float = 0.0
    savings: dict[str, list[float]] = field(default_factory=dict)  # without, taken, target
    steam: dict[str, float] = field(default_factory=dict)  # by task
    from_vessels: dict[str, float] = field(default_factory=dict)  # by cold task
    free_heat: float = 0.0
    write_seconds: float = 0.0
    verify_seconds: float = 0.0

    @property
    def key(self) -> tuple[object, ...]:
        return self.section, self.case.name, self.solver, self.seed

    @property
    def verified(self) -> bool:
        return self.objective is not None and not self.fault

    def time_to(self, value: float) -> float:
        """When an objective as good as `value` was first in hand; infinite if never."""
        times = (time for time, objective in self.trace if self.case.as_good(objective, value))
        return math.inf if self.fault else min(times, default=math.inf)

    @property
    def first_schedule(self) -> float:
        return self.trace[0][0] if self.trace and not self.fault else math.inf

    @property
    def fresh_per_batch(self) -> float:
        return self.fresh_water / max(self.batches, 1)

    def stored_share(self, prefix: str) -> float:
        """Of some tasks' heating, the part that came through vessels from other batches."""
        steam, stored = (
            sum(energy for task, energy in side.items() if task.startswith(prefix))
            for side in (self.steam, self.from_vessels)
        )
        return (stored - max(0.0, self.free_heat)) / (steam + stored) if stored else 0.0

    @property
    def time_to_reference(self) -> float:
        return math.inf if self.case.reference is None else self.time_to(self.case.share(NEAR))


@dataclass(frozen=True, kw_only=True)
class Command:
    """The wall times of one command, run several times."""

    name: str
    seconds: list[float]
    allowed: float
    fault: str = ""

    @property
    def key(self) -> tuple[object, ...]:
        return "command", self.name


@dataclass(frozen=True, kw_only=True)
class Build:
    """What it takes to build the master for a generated plant."""

    units: int
    horizon: float
    variables: int
    nonzeros: int
    seconds: float
    megabytes: float

    @property
    def key(self) -> tuple[object, ...]:
        return "build", self.units, self.horizon


Record = Solve | Command | Build


def append(path: Path, record: Record) -> None:
    """Add a record to a file."""
    with path.open("a", encoding="utf-8") as file:
        print(json.dumps({"kind": type(record).__name__, **asdict(record)}), file=file)


def read(path: Path) -> list[Record]:
    """The records of a file. Of repeated measurements, the latest counts."""
    lines = path.read_text(encoding="utf-8").splitlines()
    records = [_record(line) for line in lines if line.strip()]
    return list({record.key: record for record in records}.values())


def _record(line: str) -> Record:
    fields = json.loads(line)
    kind = fields.pop("kind")
    if kind != "Solve":
        return Command(**fields) if kind == "Command" else Build(**fields)
    fields["case"] = Case(**fields["case"])
    fields["trace"] = [tuple(point) for point in fields["trace"]]
    return Solve(**fields)
