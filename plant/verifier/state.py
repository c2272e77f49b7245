"""What the replay of a schedule knows and finds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from batchloom.plant.findings import Violation
from batchloom.plant.problem import FixedBatch, Mode, Problem, Task
from batchloom.plant.result import Batch, Profile, Schedule, VesselUse, WashRun
from batchloom.plant.verifier.timeline import Timeline


@dataclass(slots=True, eq=False)
class Run:
    """A batch with its recipe, and what the rules make of it."""

    batch: Batch
    task: Task
    mode: Mode
    wash: WashRun | None
    running: FixedBatch | None  # set if it started before time 0
    duty: float  # what is left of it at time 0
    empty: float  # when it has ended and is discharged
    last_drop: float  # later than `empty` only for amounts within the tolerance of nothing
    # (time, material, amount) from time 0 on
    deliveries: list[tuple[float, str, float]] = field(default_factory=list)
    recovered: float = 0.0
    partner_batch: str | None = None
    partner_vessel: str | None = None

    @property
    def begin(self) -> float:
        """The start of the part that lies in this schedule."""
        return 0.0 if self.running else self.batch.start

    @property
    def free(self) -> float:
        """When it stops occupying its unit."""
        return max(self.empty, self.wash.end) if self.wash else self.empty

    @property
    def utility(self) -> float:
        """The part of its duty that steam or cooling water covers."""
        return max(0.0, self.duty - self.recovered)


@dataclass(slots=True, eq=False)
class WashWater:
    """The water in one wash."""

    run: Run
    wash: WashRun
    water: float
    reused: float = 0.0
    from_washes: list[tuple[str, float]] = field(default_factory=list)
    from_tanks: list[tuple[str, float]] = field(default_factory=list)
    to_tanks: list[tuple[str, float]] = field(default_factory=list)
    inlet: Mapping[str, float] = field(default_factory=dict)
    outlet: Mapping[str, float] = field(default_factory=dict)

    @property
    def effluent(self) -> float:
        """The water that it discards."""
        return max(0.0, self.water - self.reused)


@dataclass(frozen=True, slots=True)
class TankState:
    """A tank after the transfers of one instant."""

    time: float
    level: float
    concentration: Mapping[str, float]


@dataclass(slots=True)
class Replay:
    """One schedule on its way through the rules. Each rule adds what it works out."""

    problem: Problem
    schedule: Schedule
    timeline: Timeline
    violations: list[Violation] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    runs: dict[str, Run] = field(default_factory=dict)
    by_unit: dict[str, list[Run]] = field(default_factory=dict)  # in order of start
    stocks: list[Profile] = field(default_factory=list)
    vessels: list[VesselUse] = field(default_factory=list)  # with their derived fields
    temperatures: list[Profile] = field(default_factory=list)
    washes: dict[str, WashWater] = field(default_factory=dict)
    tanks: dict[str, list[TankState]] = field(default_factory=dict)
    free_heat: float = 0.0
    changeover_cost: float = 0.0
    late_cost: float = 0.0

    def broken(
        self, rule: int, text: str, batch: Batch | None = None, time: float | None = None
    ) -> None:
        """Record a broken rule, by default at the batch's start."""
        if batch is not None and time is None:
            time = batch.start
        self.violations.append(violation(rule, text, batch, time))


def violation(
    rule: int, text: str, batch: Batch | None = None, time: float | None = None
) -> Violation:
    """A violation whose message names the batch and the time, and so stands on its own."""
    places = []
    if batch is not None:
        places.append(f"batch {batch.id} ({batch.task} in {batch.unit})")
    if time is not None:
        places.append(f"at {figure(time)} h")
    message = f"{' '.join(places)}: {text}" if places else text
    return Violation(rule=rule, message=message, batch=batch.id if batch else "", time=time)


def figure(value: float) -> str:
    """A number with enough digits to show a miss of one tolerance."""
    return f"{round(value, 7) + 0.0:.10g}"
