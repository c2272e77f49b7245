"""What the replay of a schedule knows and finds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from batchloom.plant.findings import Violation
from batchloom.plant.problem import (
    Changeover,
    FixedBatch,
    Mode,
    Problem,
    Regenerator,
    RunningChangeover,
    RunningRegeneration,
    RunningWash,
    Task,
    Temperatures,
    Wash,
    is_fact,
)
from batchloom.plant.result import (
    Batch,
    ChangeoverRun,
    Profile,
    Regeneration,
    Schedule,
    VesselUse,
    WashRun,
)
from batchloom.plant.verifier.recipes import Recipes
from batchloom.plant.verifier.timeline import Timeline
from batchloom.plant.verifier.warnings import Warnings


@dataclass(slots=True, eq=False)
class Phase:
    """What rules 3 to 5 call a batch: one step, or the whole of a batch that has no steps."""

    batch: Batch
    step: str
    cooling: Temperatures | None
    heating: Temperatures | None
    start: float
    end: float
    whole_duty: float
    running: FixedBatch | None  # set if it started before time 0
    recovered: float = 0.0
    partner: tuple[str, str] | None = None  # the batch's id, and the step
    partner_vessel: str | None = None

    @property
    def name(self) -> str:
        """How a message about another batch names it."""
        batch = f"batch {self.batch.id}"
        return f"step {self.step} of {batch}" if self.step else batch

    @property
    def begin(self) -> float:
        """The start of the part that lies in this schedule."""
        return 0.0 if self.running else self.start

    @property
    def duty(self) -> float:
        """What is left of its duty at time 0."""
        if self.running and self.start < 0:
            return self.whole_duty * (self.end / (self.end - self.start) if self.end > 0 else 0.0)
        return self.whole_duty

    @property
    def utility(self) -> float:
        """The part of its duty that steam or cooling water covers."""
        return max(0.0, self.duty - self.recovered)


@dataclass(slots=True, eq=False)
class Run:
    """A batch with its recipe, and what the rules make of it."""

    batch: Batch
    task: Task
    mode: Mode
    wash: WashRun | None
    running: FixedBatch | None  # set if it started before time 0
    phases: list[Phase]
    empty: float  # when it has ended, is discharged, and feeds no batch any more
    last_drop: float  # like `empty`, for amounts within the tolerance of nothing
    # (time, material, amount) from time 0 on
    deliveries: list[tuple[float, str, float]] = field(default_factory=list)
    feeds: tuple[Batch, ...] = ()  # the batches that keep its unit occupied

    @property
    def begin(self) -> float:
        """The start of the part that lies in this schedule."""
        return 0.0 if self.running else self.batch.start

    @property
    def free(self) -> float:
        """When it stops occupying its unit."""
        return max(self.empty, self.wash.end) if self.wash else self.empty

    @property
    def is_fact(self) -> bool:
        """Whether the problem says what really happened to it."""
        return self.running is not None and is_fact(self.running)


@dataclass(frozen=True, slots=True)
class Predecessor:
    """What a unit has held before a changeover."""

    task: Task
    size: float
    free: float


@dataclass(frozen=True, slots=True)
class Change:
    """A changeover that the schedule has placed, or that is running at time 0."""

    listed: ChangeoverRun
    rule: Changeover
    before: Predecessor
    next_batch: Batch | None
    running: RunningChangeover | None = None

    @property
    def name(self) -> str:
        """How messages name it."""
        return f"changeover {self.listed.id} of {self.listed.unit}"


@dataclass(slots=True, eq=False)
class WashWater:
    """The water in one wash."""

    wash: WashRun
    owner: Run | Change
    recipe: Wash | None
    size: float  # by which its loads go
    most: float
    running: RunningWash | RunningChangeover | None  # set if it took its water before time 0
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


@dataclass(slots=True, eq=False)
class RegeneratedWater:
    """The water in one run of a regenerator."""

    listed: Regeneration
    regenerator: Regenerator
    running: RunningRegeneration | None = None  # set if it took its water before time 0
    outlet: Mapping[str, float] = field(default_factory=dict)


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
    recipes: Recipes
    violations: list[Violation] = field(default_factory=list)
    warnings: Warnings = field(default_factory=Warnings)
    runs: dict[str, Run] = field(default_factory=dict)
    by_unit: dict[str, list[Run]] = field(default_factory=dict)  # in order of start
    task_before: dict[str, str] = field(default_factory=dict)  # by batch, where a unit has rules
    changes: list[Change] = field(default_factory=list)
    plain_changeovers: list[ChangeoverRun] = field(default_factory=list)  # without ids
    stocks: list[Profile] = field(default_factory=list)
    margins: dict[str, float] = field(default_factory=dict)  # the tolerance on each stock
    ordered: dict[str, float] = field(default_factory=dict)  # final stock that orders take
    closed: dict[str, list[tuple[float, float]]] = field(default_factory=dict)  # by calendar
    vessels: list[VesselUse] = field(default_factory=list)  # with their derived fields
    temperatures: list[Profile] = field(default_factory=list)  # where the connections change
    washes: dict[str, WashWater] = field(default_factory=dict)
    tanks: dict[str, list[TankState]] = field(default_factory=dict)
    regenerations: list[RegeneratedWater] = field(default_factory=list)  # in the schedule's order
    named_partners: dict[str, str] = field(default_factory=dict)  # by `partner_batch`, both ways
    regenerated_effluent: float = 0.0  # of running runs, what flows into no tank
    steam: float = 0.0
    cooling: float = 0.0
    free_heat: float = 0.0
    changeover_cost: float = 0.0
    late_cost: float = 0.0
    missed_cost: float = 0.0
    resource_cost: float = 0.0
    steam_cost: float = 0.0
    cooling_cost: float = 0.0
    vessel_cost: float = 0.0
    regeneration_cost: float = 0.0

    def broken(
        self, rule: int, text: str, batch: Batch | None = None, time: float | None = None
    ) -> None:
        """Record a broken rule, by default at the batch's start."""
        if batch is not None and time is None:
            time = batch.start
        self.violations.append(violation(rule, text, batch, time))

    def broken_phase(self, rule: int, text: str, phase: Phase, time: float | None = None) -> None:
        """Record a rule that a batch or its step breaks, by default at the start of that."""
        text = f"in its step {phase.step}, {text}" if phase.step else text
        self.broken(rule, text, phase.batch, phase.start if time is None else time)

    def broken_wash(self, rule: int, text: str, each: WashWater, time: float) -> None:
        """Record a rule that a wash breaks. The text goes on from the wash as its subject."""
        if isinstance(each.owner, Run):
            self.broken(rule, f"its wash {text}", each.owner.batch, time)
        else:
            self.broken(rule, f"the wash of {each.owner.name} {text}", each.owner.next_batch, time)

    def excused(self, text: str, many: str, run: Run) -> None:
        """Warn of a limit that a batch breaks, and may as it is a fact. `many` is for several."""
        name = f"{run.batch.id} ({run.batch.task} in {run.batch.unit})"
        alone = f"Batch {name} is taken as a fact, although {text}."
        self.warnings.add(alone, f"batches are taken as facts, although {many}", name)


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
