"""A plan's replay, with its batches as they really ran. Vessels and tanks stay as planned."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.carry.course import Course
from batchloom.plant.carry.real import Real
from batchloom.plant.carry.snapshot import Snapshot
from batchloom.plant.carry.stocks import levels_at
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.problem import Order, Problem, order_ids
from batchloom.plant.result import Batch, Schedule, Shipment, WashRun
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier.discharges import output_size
from batchloom.plant.verifier.state import Change, Run, WashWater
from batchloom.plant.verifier.steps import phases_of

_LATER = 1.0  # h; a batch that has not started only has to lie after the snapshot


class RealPast:
    """`snapshot` is the plant as it is. `touched` are the started batches that left the plan."""

    def __init__(self, course: Course) -> None:
        self.course, self.planned, self.time = course, course.replay, course.snapshot.time
        reals = map(course.real.get, dict.fromkeys([*self.planned.runs, *course.real]))
        started = [real for real in reals if real and real.started]
        self.started = {real.batch.id: real for real in sorted(started, key=_start)}
        self.touched = {name for name, real in self.started.items() if self._differs(real)}
        runs = {name: self._run(real) for name, real in self.started.items()}
        runs |= {
            name: self._coming(run) for name, run in self.planned.runs.items() if name not in runs
        }
        self._part_from_partners(runs)
        by_unit: dict[str, list[Run]] = {unit: [] for unit in self.planned.by_unit}
        for run in runs.values():
            by_unit[run.batch.unit].append(run)
        for in_unit in by_unit.values():
            self._clear_for_the_last([run for run in in_unit if run.batch.id in self.started])
        self.unshipped = [
            each.order
            for each in self.planned.schedule.shipments
            if course.snapshot.is_past(each.time)
            and not course.snapshot.is_past(course.shipped[each.order])
        ]
        replay = replace(
            self.planned,
            problem=self._problem(),
            schedule=self._schedule(),
            runs=runs,
            by_unit=by_unit,
            washes=self._washes(runs),
            changes=list(self._changes(runs, by_unit)),
        )
        self.snapshot = Snapshot(replay, self.time)
        self._draw_from_units()

    def _differs(self, real: Real) -> bool:
        run = self.planned.runs.get(real.batch.id)
        if run is None or self._is_retimed(real, run):
            return True
        amounts = (real.batch.size, run.batch.size), (real.output_size, output_size(run))
        if any(abs(new - old) > slack(old) for new, old in amounts):
            return True
        emptied = max(self.course.empty(real), 0.0), max(run.empty, 0.0)
        held = (
            sum(amount for time, _, amount in each if time >= self.time - TIME)
            for each in (self.course.deliveries(real), run.deliveries)
        )
        moved = abs(emptied[0] - emptied[1]) > TIME and min(emptied) < self.time - TIME
        return moved or abs(next(held) - next(held)) > slack(run.batch.size)

    @staticmethod
    def _is_retimed(real: Real, run: Run) -> bool:
        times = (real.batch.start, run.batch.start), (real.end, run.batch.end)
        return real.batch.unit != run.batch.unit or any(abs(a - b) > TIME for a, b in times)

    def _run(self, real: Real) -> Run:
        own, planned, course = real.batch, self.planned.runs.get(real.batch.id), self.course
        if planned and own.id not in self.touched:
            return replace(planned)
        task, mode = (
            self.planned.recipes.tasks[own.task],
            self.planned.recipes.modes[own.task, own.unit],
        )
        batch = _as_batch(real)
        phases = phases_of(self.planned.problem.measures, batch, task, mode, None)
        if planned and not self._is_retimed(real, planned):
            phases = planned.phases
        wash, empty = None, course.empty(real)
        if mode.wash:
            start = course.wash_start(real)
            wash = WashRun(batch=own.id, start=start, end=start + mode.wash.duration)
        ready_after = {name: course.ready(real, name) - own.start for name in task.ready_after}
        running = replace(own, end=None) if planned and planned.running else None
        run = Run(
            batch, replace(task, ready_after=ready_after), mode, wash, running, phases, empty, empty
        )
        run.deliveries = list(course.deliveries(real))
        run.feeds = tuple(_as_batch(each) for each in course.fed(real) if each.started)
        return run

    def _coming(self, run: Run) -> Run:
        if not self.course.snapshot.has_started(run):
            return replace(run)
        hours = self.time + _LATER - run.batch.start
        batch = replace(run.batch, start=run.batch.start + hours, end=run.batch.end + hours)
        phases = phases_of(self.planned.problem.measures, batch, run.task, run.mode, None)
        batch = replace(batch, discharges=())
        return Run(batch, run.task, run.mode, None, None, phases, batch.end, batch.end)

    def _part_from_partners(self, runs: dict[str, Run]) -> None:
        """A match ends where one of its batches has left its times. The other is then a fact."""
        apart = {
            name for name, run in self.planned.runs.items() if runs[name].phases is not run.phases
        }
        for name, run in runs.items():
            if any(phase.partner and phase.partner[0] in apart for phase in run.phases):
                run.phases = [replace(phase, partner=None, running=None) for phase in run.phases]
                self.touched |= {name} & self.started.keys()

    def _clear_for_the_last(self, runs: list[Run]) -> None:
        """A unit that has begun a batch was emptied and washed for it."""
        for run in runs[:-1]:
            last = runs[-1].batch
            if run.batch.end > self.time + TIME:
                raise InputError([self._overlap(run.batch, last)])
            if run.free >= self.time - TIME:
                run.wash, run.feeds, run.empty = None, (), min(run.empty, last.start)
                run.deliveries = [(min(t, last.start), m, a) for t, m, a in run.deliveries]

    def _overlap(self, earlier: Batch, later: Batch) -> Fault:
        listed = later if later.id in self.course.listed else earlier
        return Fault(
            path=self.course.path_of(listed.id),
            message=f"{later.id} has started in {later.unit}, but {earlier.id} still runs there; "
            f"give the end of {earlier.id}, or postpone one of them",
        )

    def _washes(self, runs: dict[str, Run]) -> dict[str, WashWater]:
        """A wash that has begun holds the water that was planned. Without that it is owed."""
        washes = {name: each for name, each in self.planned.washes.items() if name not in runs}
        for name, run in runs.items():
            each = self.planned.washes.get(name)
            if run.wash and each and each.recipe is run.mode.wash:
                washes[name] = replace(each, wash=run.wash)
        return washes

    def _changes(self, runs: dict[str, Run], by_unit: dict[str, list[Run]]) -> Iterator[Change]:
        """A changeover that has begun counts only in a unit that has kept to the plan till then."""
        kept = set()
        for unit, in_unit in by_unit.items():
            last = [run.batch.id for run in in_unit if run.batch.id in self.started][-1:]
            planned = self.course.snapshot.last_started(unit)
            if last == ([planned.batch.id] if planned else []) and self.touched.isdisjoint(last):
                kept.add(unit)
        for change in self.planned.changes:
            if change.running:
                yield change
            elif change.listed.unit in kept and change.next_batch:
                yield replace(change, next_batch=runs[change.next_batch.id].batch)

    def _problem(self) -> Problem:
        """A fixed batch that has left its time is free, and an overdue order may be late."""
        plant, course = self.course.plant, self.course
        fixed = (
            each
            for each in plant.fixed_batches
            if each.id in self.started
            or not (course.snapshot.is_past(each.start) or each.id in course.listed)
        )
        orders = zip(order_ids(plant), plant.orders, strict=True)
        return replace(
            plant,
            fixed_batches=tuple(fixed),
            orders=tuple(_overdue(o) if name in self.unshipped else o for name, o in orders),
        )

    def _schedule(self) -> Schedule:
        schedule, plant = self.planned.schedule, self.course.plant
        orders = dict(zip(order_ids(plant), plant.orders, strict=True))
        lapsed = [name for name in self.unshipped if _overdue(orders[name]).late_cost is None]
        return replace(
            schedule,
            shipments=tuple(Shipment(order=n, time=t) for n, t in self.course.shipped.items()),
            missed_orders=(*schedule.missed_orders, *lapsed),
            waste=tuple(self.course.waste),
        )

    def _draw_from_units(self) -> None:
        """What batches drew beyond the stock came from the units that held it, oldest first."""
        lacking = defaultdict(float, {n: -level for n, level in levels_at(self.snapshot).items()})
        for run in self.snapshot.replay.runs.values():
            for name, held in self.snapshot.held(run).items():
                if lacking[name] > self.planned.margins.get(name, 0.0):
                    drawn = min(held, lacking[name])
                    lacking[name] -= drawn
                    past = [d for d in run.deliveries if d[1] != name or d[0] < self.time - TIME]
                    since = max(run.batch.start, 0.0)
                    run.deliveries = [*past, (since, name, drawn), (self.time, name, held - drawn)]
                    self.touched.add(run.batch.id)


def _start(real: Real) -> float:
    return real.batch.start


def _as_batch(real: Real) -> Batch:
    own = real.batch
    return Batch(
        id=own.id, task=own.task, unit=own.unit, start=own.start, end=real.end, size=own.size
    )


def _overdue(order: Order) -> Order:
    """One that may be neither late nor missed still has to be met."""
    firm = order.late_cost is None and order.missed_cost is None
    return replace(order, late_cost=0.0) if firm else order
