"""A valid schedule joined with its problem, as tables, charts and exports look things up."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from batchloom.plant.order_outcomes import order_outcomes
from batchloom.plant.problem import Order, Problem, Regenerator, order_ids
from batchloom.plant.result import (
    Batch,
    OrderOutcome,
    Result,
    Savings,
    Schedule,
    StepRun,
    Totals,
    WashRun,
)
from batchloom.plant.savings import savings_of
from batchloom.plant.tolerances import TIME
from batchloom.plant.tracing import Tracing
from batchloom.plant.verifier.discharges import made_earlier, output_size
from batchloom.plant.verifier.figures import running_end
from batchloom.plant.verifier.goals import account
from batchloom.plant.verifier.replay import replay_schedule
from batchloom.plant.verifier.state import Run

Uses = Mapping[str, float]


@dataclass(frozen=True)
class TaskChange:
    """A changeover of the schedule, with its tasks and what it holds beside its wash."""

    id: str
    unit: str
    start: float
    end: float
    from_task: str
    to_task: str
    next_batch: str
    uses: Uses
    wash_uses: Uses
    placed: bool


@dataclass(frozen=True)
class Washing:
    """A wash of the schedule. `task` is what it washes out."""

    wash: WashRun
    unit: str
    task: str
    uses: Uses
    in_changeover: bool

    @property
    def name(self) -> str:
        """How a sentence names it."""
        return f"wash {'of changeover' if self.in_changeover else 'after'} {self.wash.batch}"


@dataclass(frozen=True)
class Regenerating:
    """A run of a regenerator. Only one that is under way at time 0 can have effluent."""

    regenerator: Regenerator
    start: float
    end: float
    amount: float
    outlet: Mapping[str, float]
    under_way: bool = False
    effluent: float = 0.0


@dataclass(frozen=True)
class CampaignPart:
    """One of a campaign's three periods."""

    name: str
    start: float
    end: float


class Operations:
    """What a schedule does. Its derived fields must be filled, but for plain changeovers."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem = problem
        self.schedule = schedule
        self.replay = replay_schedule(problem, schedule)
        self.runs = self.replay.runs
        self.orders = dict(zip(order_ids(problem), problem.orders, strict=True))

    def inputs(self, batch: Batch) -> dict[str, float]:
        """What a batch draws. One that is under way at time 0 has drawn it already."""
        run = self.runs[batch.id]
        shares = {} if run.running else run.task.inputs
        return {name: share * batch.size for name, share in shares.items()}

    def outputs(self, batch: Batch) -> dict[str, float]:
        """What a batch makes after time 0."""
        run = self.runs[batch.id]
        size, shares = output_size(run), run.task.outputs.items()
        return {name: share * size for name, share in shares if not made_earlier(run, name)}

    def made_and_used(self) -> tuple[dict[str, float], dict[str, float]]:
        """How much of each material the batches make, and how much they use."""
        made = {material.name: 0.0 for material in self.problem.materials}
        used = dict(made)
        for batch in self.schedule.batches:
            for total, amounts in ((made, self.outputs(batch)), (used, self.inputs(batch))):
                for name, amount in amounts.items():
                    total[name] += amount
        return made, used

    def steps(self, batch: Batch) -> list[tuple[StepRun, Uses]]:
        """The steps of a batch that are not over by time 0, each with what it holds."""
        return [
            (step, recipe.uses)
            for step, recipe in zip(batch.steps, self.runs[batch.id].task.steps, strict=True)
            if step.end > TIME or step.start >= 0
        ]

    def missed_orders(self) -> dict[str, Order]:
        """The orders that are left out, as the problem lists them."""
        missed = set(self.schedule.missed_orders)
        return {name: order for name, order in self.orders.items() if name in missed}

    @cached_property
    def changeovers(self) -> list[TaskChange]:
        """The changeovers, also of an older result that lists none."""
        recipes, units = self.replay.recipes, {unit.name: unit for unit in self.problem.units}
        before = self.replay.task_before
        found = []
        for each in self.schedule.changeovers or self.replay.plain_changeovers:
            unit = units[each.unit]
            if each.next_batch:
                tasks = before[each.next_batch], self.runs[each.next_batch].task.name
            else:
                assert unit.running_changeover is not None
                tasks = unit.last_task, unit.running_changeover.to_task
            rule = recipes.changeover(unit.name, *(recipes.tasks[name] for name in tasks))
            assert rule is not None
            where = (each.id, unit.name, each.start, each.end, *tasks, each.next_batch)
            uses = (rule.uses, rule.wash.uses if rule.wash else {})
            found.append(TaskChange(*where, *uses, placed=bool(rule.uses or rule.wash)))
        return found

    @cached_property
    def washes(self) -> dict[str, Washing]:
        """Each wash, by the id of its batch or changeover."""
        changes = {change.id: change for change in self.changeovers}
        found = {}
        for wash in self.schedule.washes:
            if run := self.runs.get(wash.batch):
                uses = run.mode.wash.uses if run.mode.wash else {}
                found[wash.batch] = Washing(wash, run.batch.unit, run.task.name, uses, False)
            else:
                each = changes[wash.batch]
                found[wash.batch] = Washing(wash, each.unit, each.from_task, each.wash_uses, True)
        return found

    @cached_property
    def regenerations(self) -> list[Regenerating]:
        """The runs in order of start, with those under way that the schedule does not list."""
        found, kept = [], {}
        for each in self.replay.regenerations:
            run = each.listed
            if each.running:
                kept[run.regenerator] = run.amount
            else:
                found.append(
                    Regenerating(each.regenerator, run.start, run.end, run.amount, each.outlet)
                )
        for regenerator in self.problem.water.regenerators:
            if running := regenerator.running:
                span = running.start, running_end(regenerator, running)
                effluent = max(0.0, running.amount - kept.get(regenerator.name, 0.0))
                water = running.amount, running.outlet
                found.append(Regenerating(regenerator, *span, *water, True, effluent))
        return sorted(found, key=lambda run: run.start)

    @cached_property
    def tracing(self) -> Tracing:
        """Where each amount of material comes from and goes to."""
        return Tracing(self.replay)

    @cached_property
    def outcomes(self) -> tuple[OrderOutcome, ...]:
        """How the orders fare, afresh, as an older result does not say."""
        return order_outcomes(self.replay, self.tracing)

    @cached_property
    def totals(self) -> Totals:
        """The account afresh, as an older result lacks some of its lines."""
        return account(self.replay)

    @cached_property
    def savings(self) -> Savings:
        """The savings afresh, as an older result has none and the verifier checks none."""
        return savings_of(self.replay, self.totals)


def thrown_away(schedule: Schedule) -> defaultdict[str, float]:
    """How much of each material is waste."""
    amounts: defaultdict[str, float] = defaultdict(float)
    for waste in schedule.waste:
        amounts[waste.material] += waste.amount
    return amounts


def output_factor(run: Run) -> float | None:
    """The real yield of a batch under way, where the problem gives one."""
    return run.running.output_factor if run.running else None


def labels_text(order: Order) -> str:
    """An order's labels on one line. They are sorted, as a map keeps no order on its way here."""
    return "; ".join(f"{label}: {text}" for label, text in sorted(order.labels.items()))


def uses_text(uses: Uses) -> str:
    """The resources that something holds, on one line."""
    return "; ".join(f"{name}: {amount:.10g}" for name, amount in sorted(uses.items()) if amount)


def concentrations_text(mix: Mapping[str, float]) -> str:
    """What water holds, in ppm, on one line."""
    return "; ".join(f"{name}: {ppm:.4g}" for name, ppm in sorted(mix.items()))


def campaign_parts(result: Result) -> list[CampaignPart]:
    """Start-up, repeats and shut-down. Empty for any other goal."""
    campaign = result.campaign
    if campaign is None or result.schedule is None:
        return []
    first = campaign.first_cycle_start
    last = first + campaign.repeats * campaign.cycle.length
    return [
        CampaignPart("Start-up", 0.0, first),
        CampaignPart(f"{campaign.repeats:,} × cycle of {campaign.cycle.length:.4g} h", first, last),
        CampaignPart("Shut-down", last, result.schedule.length),
    ]
