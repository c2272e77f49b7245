"""The course that a plan takes, given what really happened.

A batch that the actuals do not list keeps to the plan, unless it lacks its inputs or its unit.
It then starts as soon as it has them, and is as large as its inputs allow. That goes on into the
future, where it shows which batches can still be run as planned.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from math import inf

from batchloom.plant.carry.balance import Balance
from batchloom.plant.carry.breakdowns import with_breakdowns
from batchloom.plant.carry.real import Real, RealBatches
from batchloom.plant.carry.snapshot import Snapshot, tidy
from batchloom.plant.clock import Window, downtime_windows
from batchloom.plant.problem import FixedBatch
from batchloom.plant.replanning import ActualBatch, Actuals, BatchState
from batchloom.plant.result import Shipment, Waste
from batchloom.plant.succession.earlier import SAME_START
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.validation.actuals import is_bygone
from batchloom.plant.verifier.changeovers import duration_of
from batchloom.plant.verifier.figures import smallest_batch
from batchloom.plant.verifier.state import Run
from batchloom.plant.verifier.steps import computed_duration

SLIP = 0.5  # h; a batch that must start so much earlier or later is still the one that was planned


class Course(RealBatches):
    """`plant` is the plan's problem with its breakdowns. Some batches start `not_before` a time."""

    def __init__(
        self, snapshot: Snapshot, actuals: Actuals, not_before: Mapping[str, float] | None = None
    ) -> None:
        super().__init__(snapshot)
        self.not_before = not_before or {}
        self.actuals, self.balance = actuals, Balance(self.replay)
        self.plant = with_breakdowns(self.replay.problem, actuals.breakdowns, snapshot.time)
        runs = self.replay.runs
        self.listed = {
            each.id: each
            for each in actuals.batches
            if not is_bygone(each, runs[each.id].batch if each.id in runs else None)
        }
        self.waste: list[Waste] = []
        self._in_unit: dict[str, list[Real]] = defaultdict(list)
        self._begun: set[str] = set()
        self._down: dict[str, list[Window]] = {}
        self._follow()

    def cause_of(self, name: str) -> str:
        """Why a batch does not run as planned."""
        return self.real[name].cause if name in self.real else "it lacks its inputs or its unit"

    def path_of(self, name: str) -> str:
        """Where the actuals list a batch, or would have to."""
        places = (f"[{n}]" for n, each in enumerate(self.actuals.batches) if each.id == name)
        return "actuals.batches" + next(places, "")

    def downtime(self, unit: str, start: float, end: float) -> Window | None:
        """The first period in which a unit is down within that span."""
        if unit not in self._down:
            self._down[unit] = downtime_windows(self.plant, unit, self.replay.timeline.length)
        return next(
            (w for w in self._down[unit] if w[0] < end - TIME and w[1] > start + TIME), None
        )

    def _follow(self) -> None:
        """In the plan's order, in which givers come before their takers."""
        schedule, runs = self.replay.schedule, self.replay.runs
        for actual in self.listed.values():
            if actual.id not in runs:
                self._add(self._real(actual, self._unplanned(actual)))
        events: list[tuple[float, Waste | Run | Shipment]] = [(w.time, w) for w in schedule.waste]
        events += [(run.batch.start, run) for run in runs.values()]
        events += [(each.time, each) for each in schedule.shipments]
        for _, event in sorted(events, key=lambda each: round(each[0] / TIME)):
            if isinstance(event, Run):
                self._run(event)
            elif isinstance(event, Shipment):
                self._ship(event)
            else:
                self._throw_away(event)

    def _run(self, run: Run) -> None:
        name = run.batch.id
        if name in self._begun:
            return
        self._begun.add(name)
        for taker in self._emptying(run):
            self._run(taker)
        actual = self.listed.get(name, ActualBatch(id=name))
        batch = replace(self._as_planned(name).batch, unit=actual.unit or run.batch.unit)
        if run.running:
            self._add(self._real(actual, batch))
            return
        size = actual.size or self._size(run)
        start, cause = (actual.start, "") if actual.start is not None else self._start(run, batch)
        waiting = actual.state is BatchState.NOT_STARTED and actual.start is None
        if actual.postponed or (waiting and self._is_past(start)):
            start, cause = max(start, self.snapshot.time), "it is postponed"
        elif _has_run(actual) and not (start < (actual.end or inf) and self._is_past(start)):
            start, cause = batch.start if actual.start is None else start, ""
        if start == inf or (size <= slack(run.batch.size) and not _has_run(actual)):
            self.lost.add(name)
            self.balance.drop(run)
            return
        if not (cause or actual.size) and size != run.batch.size:
            cause = "its inputs are not what was planned"
        real = self._real(actual, replace(batch, start=start, size=size or batch.size))
        real = replace(real, cause=cause)
        self._add(real if real.started or actual.start is not None else self._placed(run, real))

    def _emptying(self, run: Run) -> Iterator[Run]:
        """The batches that take what its unit holds, at the very instant at which it starts."""
        for before in self._in_unit[run.batch.unit][-1:]:
            for passage in self.tracing.given_by.get(before.batch.id, ()):
                if passage.direct and passage.left <= run.batch.start + TIME:
                    yield self.replay.runs[passage.taker]

    def _add(self, real: Real) -> None:
        self.real[real.batch.id] = real
        self._in_unit[real.batch.unit].append(real)
        if run := self.replay.runs.get(real.batch.id):
            shares = {name: self._share(real, run, name) for name in run.task.outputs}
            corrections = self.balance.change(run, real.batch.size, shares)
            if real.started:
                self.waste += [replace(each, time=real.batch.start) for each in corrections]
            self._put_off(real, run, shares)

    def _put_off(self, real: Real, run: Run, shares: Mapping[str, float]) -> None:
        for name, share in () if real.started else run.task.inputs.items():
            self.balance.put_off(name, run.batch.start, -share * real.batch.size)
        for time, name, amount in run.deliveries:
            if not self._is_past(self.ready(real, name)):
                self.balance.put_off(name, time, amount * shares[name])

    @staticmethod
    def _unplanned(actual: ActualBatch) -> FixedBatch:
        return FixedBatch(
            id=actual.id, task=actual.task, unit=actual.unit, start=actual.start or 0.0
        )

    def _real(self, actual: ActualBatch, batch: FixedBatch) -> Real:
        """A batch with what the actuals say of its size, end and yield."""
        recipes, batch = self.replay.recipes, replace(batch, size=actual.size or batch.size)
        task, mode = recipes.tasks[batch.task], recipes.modes[batch.task, batch.unit]
        if actual.end is not None:
            batch = replace(batch, end=actual.end, as_of=min(self.snapshot.time, actual.end))
        if actual.output_factor is not None:
            batch = replace(batch, output_factor=actual.output_factor)
        if actual.output is not None and (made := batch.size * sum(task.outputs.values())):
            batch = replace(batch, output_factor=actual.output / made)
        computed = batch.start + computed_duration(task, mode, batch.size)
        end, now = computed if batch.end is None else batch.end, self.snapshot.time
        if actual.state is BatchState.RUNNING and end <= now + TIME:
            end, batch = now + SAME_START, replace(batch, end=now + SAME_START, as_of=now)
        elif actual.state is BatchState.FINISHED and end > now + TIME:
            end, batch = now, replace(batch, end=now, as_of=now)
        return Real(batch, end, batch.start < 0 or self._is_past(batch.start))

    def _size(self, run: Run) -> float:
        size = self.balance.size_of(run)
        return min(
            size if size == run.batch.size else tidy(size), max(run.mode.max_batch, run.batch.size)
        )

    def _start(self, run: Run, batch: FixedBatch) -> tuple[float, str]:
        """When it has its inputs and its unit, and what it waits for last."""
        waits = [
            (self._arrives(passage), f"it needs the output of {passage.giver}")
            for passage in self.tracing.drawn_by.get(batch.id, ())
        ]
        for before in self._in_unit[batch.unit][-1:] + self._newcomers(batch):
            if before.started or not self._is_past(batch.start):
                cause = f"{batch.unit} is occupied by {before.batch.id}"
                waits.append((self.free(before) + self._changeover(before.batch, batch), cause))
        if batch.id in self.not_before:
            waits.append((self.not_before[batch.id], "its output cannot wait"))
        start, cause = max([*waits, self._wanted(batch)])
        if abs(start - batch.start) <= 2 * TIME:
            start, cause = batch.start, ""
        while self._is_past(start) and (down := self.downtime(batch.unit, start, start + 3 * TIME)):
            start, cause = down[1], cause or f"{batch.unit} is down"
        return start, cause

    def _wanted(self, batch: FixedBatch) -> tuple[float, str]:
        """Its planned start, or a little earlier where an input that is early cannot wait."""
        found = [(batch.start, "")]
        for passage in self.tracing.drawn_by.get(batch.id, ()):
            latest = self._arrives(passage) + self.longest_wait(passage.material)
            if passage.giver and latest >= batch.start - SLIP:
                soonest = 0.0 if self._is_past(batch.start) else self.snapshot.time
                found.append((max(latest, soonest), f"the output of {passage.giver} cannot wait"))
        return min(found)

    def _newcomers(self, batch: FixedBatch) -> list[Real]:
        """The batches that have come before it in its unit, though the plan has them elsewhere."""
        return [each for each in self._listed_in[batch.unit] if each.batch.start <= batch.start]

    @cached_property
    def _listed_in(self) -> dict[str, list[Real]]:
        found = defaultdict(list)
        for name, actual in self.listed.items():
            run = self.replay.runs.get(name)
            if actual.start is None or (run and run.running):
                continue
            batch = self._as_planned(name).batch if run else self._unplanned(actual)
            moved = replace(batch, start=actual.start, unit=actual.unit or batch.unit)
            if run is None or moved.unit != batch.unit or moved.start < batch.start:
                found[moved.unit].append(self._real(actual, moved))
        return found

    def _changeover(self, before: FixedBatch, after: FixedBatch) -> float:
        recipes = self.replay.recipes
        rule = recipes.changeover(after.unit, recipes.tasks[before.task], recipes.tasks[after.task])
        return duration_of(rule) if rule else 0.0

    def _placed(self, run: Run, real: Real) -> Real:
        """A batch that is still to come, clear of downtime: in a like unit, or else later."""
        batch, hours = real.batch, run.free - run.batch.start
        if not self.downtime(batch.unit, batch.start, batch.start + hours):
            return real
        cause, start = real.cause or f"{batch.unit} is down", batch.start
        if unit := next(self._stand_ins(run, real), None):
            return replace(real, batch=replace(batch, unit=unit), cause=cause)
        while down := self.downtime(batch.unit, start, start + hours):
            start = down[1]
        return Real(replace(batch, start=start), real.end + start - batch.start, False, cause)

    def _stand_ins(self, run: Run, real: Real) -> Iterator[str]:
        """The units that could run a batch as quickly, and that the plan leaves idle then."""
        batch, end = real.batch, real.batch.start + run.free - run.batch.start
        for unit, runs in self.replay.by_unit.items():
            mode = self.replay.recipes.modes.get((batch.task, unit))
            if mode is None or not smallest_batch(mode) <= batch.size <= mode.max_batch:
                continue
            spans = [(each.batch.start, each.free) for each in runs]
            spans += [(each.batch.start, each.end) for each in self._in_unit[unit]]
            idle = all(free <= batch.start + TIME or since >= end - TIME for since, free in spans)
            quick = batch.start + computed_duration(run.task, mode, batch.size) <= real.end + TIME
            if idle and quick and not self.downtime(unit, batch.start, end):
                yield unit

    def _ship(self, shipment: Shipment) -> None:
        passages = self.tracing.ordered_by.get(shipment.order, [])
        time = max([shipment.time, *map(self._arrives, passages)])
        material = passages[0].material if passages else ""
        amount = sum(each.amount for each in passages)
        if self.balance.lacks(material, shipment.time, by_now=self._is_past(time)):
            time = inf
        if time == inf:
            self.balance.add(material, shipment.time, amount)
        elif not self._is_past(time):
            self.balance.put_off(material, shipment.time, -amount)
        self.shipped[shipment.order] = time if time > shipment.time + TIME else shipment.time

    def _throw_away(self, waste: Waste) -> None:
        """No more than there is."""
        spared = min(waste.amount, self.balance.lacks(waste.material, waste.time, by_now=True))
        if self._is_past(waste.time):
            self.balance.add(waste.material, waste.time, spared)
            self.waste.append(replace(waste, amount=waste.amount - spared))


def _has_run(actual: ActualBatch) -> bool:
    """Whether the actuals say what only a batch that has started can have."""
    stated = any(each is not None for each in (actual.end, actual.output_factor, actual.output))
    return stated or actual.state in (BatchState.RUNNING, BatchState.FINISHED)
