"""Rule 8 in the master: changeovers between consecutive batches only.

Each unit has one token. A batch takes it from the task that ran last and, once the unit is free,
leaves it with its own task, where it stays however long the unit idles.
"""

from __future__ import annotations

from collections import defaultdict

from batchloom.model.algebra import ZERO, Expr, total
from batchloom.model.cleaning import CompiledChangeover
from batchloom.scheduler.masters.linear.frame import Frame
from batchloom.scheduler.masters.linear.timeline import Flow, Moment
from batchloom.scheduler.masters.linear.units import Occupations


def add_changeovers(frame: Frame, occupations: Occupations) -> None:
    """Charge each changeover's time and cost, and rule out the forbidden ones."""
    for unit in frame.plant.changeovers:
        _Token(frame, unit, occupations).add()


class _Token:
    """`left` and `taken` move it to and from each task. `holders` may have it at time 0."""

    def __init__(self, frame: Frame, unit: str, occupations: Occupations) -> None:
        self.frame, self.unit, self.spans = frame, unit, occupations.spans[unit]
        self.rules = frame.plant.changeovers[unit]
        self.left: dict[str, list[Flow]] = defaultdict(list)
        for release in occupations.releases:
            if (recipe := frame.plant.recipes[release.recipe]).unit == unit:
                self.left[recipe.task].append(_token(release.free, release.on))
        self.starts: dict[tuple[str, Moment], list[Expr]] = defaultdict(list)
        for option in frame.options:
            if (recipe := frame.recipe(option)).unit == unit and not recipe.past:
                self.starts[recipe.task, option.start].append(option.on)
        self.taken: dict[str, list[Flow]] = defaultdict(list)
        self.entries: dict[str, list[Expr]] = defaultdict(list)
        self.holders: list[Expr] = []

    def add(self) -> None:
        frame, model, plant = self.frame, self.frame.model, self.frame.plant
        under_way = any(recipe.past and recipe.unit == self.unit for recipe in plant.recipes)
        for (task, start), ons in self.starts.items():
            arrivals = [self._after(previous, task, start) for previous in self.left]
            if not (plant.cyclic or under_way):
                arrivals.append(self._first(task, start))
            model.equal(total(arrivals), total(ons))
        for task in self.left:
            self._keep(task)
        if plant.cyclic:
            count = frame.timeline.count
            self.holders += [span.amount for span in self.spans if span.first < count <= span.last]
        else:
            _enter_to_run(frame, self.unit, self.starts, self.entries)
        model.at_most(total(self.holders), 1.0)

    def _after(self, previous: str, task: str, start: Moment) -> Expr:
        """Whether a batch takes the token from a task."""
        rule = self.rules.get((previous, task))
        if rule and rule.forbidden:
            return ZERO
        on = _arc(self.frame, rule)
        point = self.frame.timeline.lead(self.unit, start, rule.duration if rule else 0.0, on)
        if point is None:
            self.frame.model.at_most(on, 0.0)
            return ZERO
        self.taken[previous].append(_token(point, on))
        self.entries[task] += [on] if previous != task else []
        self.holders += [on] if point < 0 else []
        return on

    def _first(self, task: str, start: Moment) -> Expr:
        """Whether a batch is the unit's first."""
        plant = self.frame.plant
        rule = self.rules.get((plant.last_task(self.unit), task))
        if rule and rule.forbidden:
            return ZERO
        on = _arc(self.frame, rule)
        if rule:
            ready = plant.units[self.unit].idle_since + rule.duration
            self.frame.timeline.not_before(start, ready, on)
        self.entries[task].append(on)
        self.holders.append(on)
        return on

    def _keep(self, task: str) -> None:
        """The token is taken from a task only after it was left there."""
        frame, cyclic = self.frame, self.frame.plant.cyclic
        initial = frame.model.variable(0.0, 1.0, steps=1) if cyclic else ZERO
        final = frame.keep_level(initial, self.left[task], self.taken[task], clocked=False)
        if cyclic:
            frame.model.equal(final, initial)
            self.holders.append(initial)


def _enter_to_run(
    frame: Frame,
    unit: str,
    starts: dict[tuple[str, Moment], list[Expr]],
    entries: dict[str, list[Expr]],
) -> None:
    """A task that runs was changed over to. Implied, but a split token would evade it."""
    under_way = {r.task for r in frame.plant.recipes if r.past and r.unit == unit}
    used = {task: frame.model.binary() for task in entries if task not in under_way}
    for task, on in used.items():
        frame.model.at_least(total(entries[task]), on)
    for (task, _), ons in starts.items():
        if task in used:
            frame.model.at_most(total(ons), used[task])


def _arc(frame: Frame, rule: CompiledChangeover | None) -> Expr:
    # With one token and whole batches, the arcs are whole by themselves.
    on = frame.model.variable(0.0, 1.0, steps=1)
    if rule:
        frame.earnings.append(on * -rule.cost)
    return on


def _token(point: int, on: Expr) -> Flow:
    return Flow(Moment(point, 0.0), on, on, 1.0)
