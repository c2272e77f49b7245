"""The problem as of a later time, where the plant has not kept to the plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.carry.course import SLIP, Course
from batchloom.plant.carry.real_past import RealPast
from batchloom.plant.carry.snapshot import tidy
from batchloom.plant.carry.state import problem_at
from batchloom.plant.carry.stocks import levels_at, stocks_at
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.problem import FixedBatch, Material, Problem
from batchloom.plant.replanning import BatchState
from batchloom.plant.succession.earlier import SAME_START
from batchloom.plant.tolerances import TIME
from batchloom.plant.validation.fields import stated
from batchloom.plant.validation.wording import named, with_causes
from batchloom.plant.verifier.steps import computed_duration


class Happened:
    """`problem` is the plant as it is. The `warnings` say all that had to be assumed."""

    def __init__(self, course: Course) -> None:
        self.course, self.past, self.actuals = course, RealPast(course), course.actuals
        self.snapshot = self.past.snapshot
        self._counted = {each.material: each.amount for each in self.actuals.stocks}
        self._levels = levels_at(self.snapshot)
        self._require_inputs()
        materials, self._overflow = stocks_at(self.snapshot)
        self._materials = list(map(self._as_counted, materials))
        self._down = list(self._in_breakdown())
        self.postponed = [
            name
            for name, run in course.replay.runs.items()
            if course.snapshot.has_started(run) and name not in self.past.started
        ]

    def problem(self) -> Problem:
        """The state of the plant."""
        later = problem_at(self.snapshot)
        overflow = self._overflow
        kept = [each for each in overflow if each.material not in self._counted]
        return replace(
            later,
            materials=tuple(_usable(each) for each in self._materials),
            receipts=(*kept, *later.receipts[len(overflow) :]),
            fixed_batches=tuple(map(self._as_fact, later.fixed_batches)),
            history=replace(later.history, postponed=tuple(self.postponed)),
        )

    def warnings(self) -> Iterator[str]:
        """What follows from the actuals, and is not in them."""
        course = self.course
        if bygone := [each.id for each in self.actuals.batches if each.id not in course.listed]:
            yield f"the actuals of {named(bygone)} are passed over, as they precede the plan"
        if late := [name for name in self.postponed if name not in course.listed]:
            yield f"taken as not started: {self._with_causes(late)}"
        started = self.past.started.items()
        if moved := [name for name, real in started if real.cause and name not in course.listed]:
            yield f"taken as started as soon and as large as possible: {self._with_causes(moved)}"
        yield from self._of_times()
        yield from self._of_early_starts()
        told = {
            name for name, each in course.listed.items() if stated(each, "end output_factor output")
        }
        if unsaid := [name for name in self._down if name not in told]:
            yield (
                f"taken to go on as planned in a unit that is down: {named(unsaid)}; "
                "if not, give the end or the yield"
            )
        if self.past.unshipped:
            yield (
                f"taken as not shipped, for lack of goods: order {named(self.past.unshipped)}; "
                "one that has no late_cost or missed_cost may now be late at no cost"
            )
        yield from self._of_stocks()
        yield from self._of_overflow()
        mass = course.plant.measures.mass
        expired = [(each.name, each.initial - _usable(each).initial) for each in self._materials]
        expired += [part for name in self.past.touched for part in self._expired_in(name).items()]
        if parts := [
            f"{amount:.4g} {mass} of {name}" for name, amount in sorted(expired) if amount
        ]:
            yield f"taken as thrown away, as it is older than its max_wait: {named(parts)}"

    def _of_times(self) -> Iterator[str]:
        """What a row leaves open."""
        course, now = self.course, self.snapshot.time
        unstarted, unended, overdue = [], [], []
        for name, real in self.past.started.items():
            if (actual := course.listed.get(name)) is None:
                continue
            if actual.end is None and actual.state is BatchState.RUNNING:
                overdue += [name] if real.end <= now + SAME_START + TIME else []
            elif not stated(actual, "end state output_factor output"):
                silent = not stated(actual, "start size") and real.batch.start >= 0
                unended += [name] if actual.start is not None and real.end <= now else []
                unstarted += [name] if silent else []
        if unstarted:
            yield f"taken as started, without a start: {named(unstarted)}; if not, give the state"
        if unended:
            yield f"taken as finished in the planned time: {named(unended)}; if not, give the state"
        if overdue:
            yield f"taken to end within a minute, for want of an expected end: {named(overdue)}"

    def _of_early_starts(self) -> Iterator[str]:
        course, early = self.course, {}
        for name, real in self.past.started.items():
            for each in course.tracing.drawn_by.get(name, ()):
                giver = course.real.get(each.giver)
                made = course.ready(giver, each.material) if giver else 0.0
                if course.materials[each.material].capacity == 0 and made > real.batch.start + SLIP:
                    early[name] = f"{each.material} of {each.giver}"
        if early:
            yield f"started before an input was made, so a time is wrong: {with_causes(early)}"

    def _with_causes(self, names: list[str]) -> str:
        return with_causes({name: self.course.cause_of(name) for name in names})

    def _of_stocks(self) -> Iterator[str]:
        off: dict[str, float] = defaultdict(float)
        for each in self.course.waste:
            off[each.material] += each.amount
        for each in self.course.replay.schedule.waste:
            off.pop(each.material, None)
        for name, level in self._levels.items():
            off[name] += min(level, 0.0) if name not in self._counted else 0.0
        margins, mass = self.course.replay.margins, self.course.plant.measures.mass
        for sign, words in (
            (1, "taken as lost, as it has no storage"),
            (-1, "drawn beyond the stock"),
        ):
            if parts := [
                f"{abs(amount):.4g} {mass} of {name}"
                for name, amount in off.items()
                if sign * amount > margins[name]
            ]:
                yield f"{words}: {named(parts)}"

    def _of_overflow(self) -> Iterator[str]:
        mass = self.course.plant.measures.mass
        planned = {each.material for each in stocks_at(self.course.snapshot)[1]}
        for each in self._overflow:
            if each.material not in planned and each.material not in self._counted:
                yield (
                    f"{each.amount:.4g} {mass} of {each.material} has no room in storage, and must "
                    "be used at once; if it is gone, give the stock that is left as counted"
                )

    def _require_inputs(self) -> None:
        """What a batch has drawn must not be made a second time."""
        course, faults = self.course, []
        for name in self.past.started:
            for each in course.tracing.drawn_by.get(name, ()):
                short = self._levels[each.material] < -course.replay.margins[each.material]
                material = course.materials[each.material]
                short |= material.capacity == 0 and not material.may_wait_in_unit
                giver = self.snapshot.replay.runs.get(each.giver)
                unmade = giver and not self.snapshot.is_ready(giver, each.material)
                if short and unmade and not self._counted.get(each.material):
                    message = (
                        f"{name} has started, but {each.giver} has not made its {each.material} "
                        f"yet; give the start and end of {each.giver}, or postpone {name}"
                    )
                    faults.append(Fault(path=course.path_of(name), message=message))
        if faults:
            raise InputError(dict.fromkeys(faults))

    def _in_breakdown(self) -> Iterator[str]:
        for name in self.past.started:
            run = self.snapshot.replay.runs[name]
            own = (each for each in self.actuals.breakdowns if each.unit == run.batch.unit)
            spans = ((self.snapshot.time if b.start is None else b.start, b.end) for b in own)
            if any(start < run.free - TIME and end > run.begin + TIME for start, end in spans):
                yield name

    def _as_fact(self, fixed: FixedBatch) -> FixedBatch:
        """A batch that has left the plan may break limits that the plan would have kept."""
        if fixed.id not in self.past.touched and fixed.id not in self._down:
            return fixed
        gone = self._expired_in(fixed.id)
        fixed = replace(
            fixed, held={m: amount for m, amount in fixed.held.items() if m not in gone}
        )
        real, recipes = self.past.started[fixed.id], self.course.replay.recipes
        own, factor = real.batch, real.batch.output_factor
        hours = computed_duration(
            recipes.tasks[own.task], recipes.modes[own.task, own.unit], own.size
        )
        if abs(real.end - own.start - hours) <= TIME:
            return replace(
                fixed, end=None, as_of=0.0, output_factor=1.0 if factor is None else tidy(factor)
            )
        end, as_of = (self.snapshot.shifted(time) for time in (real.end, own.as_of))
        return replace(fixed, end=end, as_of=as_of, output_factor=factor and tidy(factor))

    def _expired_in(self, name: str) -> dict[str, float]:
        """What has waited too long in a batch's unit."""
        real, held = self.past.started[name], self.snapshot.held(self.snapshot.replay.runs[name])
        ages = {each: self.snapshot.time - self.course.ready(real, each) for each in held}
        return {m: held[m] for m, age in ages.items() if _is_spoilt(self.course.materials[m], age)}

    def _as_counted(self, material: Material) -> Material:
        """The parts of a stock keep their ages and their shares."""
        if (amount := self._counted.get(material.name)) is None:
            return material
        amount = amount if material.capacity is None else min(amount, material.capacity)
        share = amount / material.initial if material.initial else 0.0
        older = (replace(each, amount=each.amount * share) for each in material.older_stock)
        return replace(material, initial=amount, older_stock=tuple(older) if share else ())


def _is_spoilt(material: Material, age: float) -> bool:
    """Whether it has expired, and a new plan could not throw it away."""
    expired = material.max_wait is not None and age > material.max_wait + TIME
    return expired and material.waste_cost is None


def _usable(material: Material) -> Material:
    kept = [each for each in material.older_stock if not _is_spoilt(material, -each.ready)]
    if len(kept) == len(material.older_stock):
        return material
    expired = sum(each.amount for each in material.older_stock if each not in kept)
    return replace(
        material, initial=max(0.0, tidy(material.initial - expired)), older_stock=tuple(kept)
    )
