"""Rule 8 in the master: changeovers between consecutive batches only.

Each unit has one token. A batch takes it from the task that ran last and, once the unit is free,
leaves it with its own task, where it stays however long the unit idles.
"""

from __future__ import annotations

from collections import defaultdict

from batchloom.model.algebra import ZERO, Expr, total
from batchloom.plant.problem import Changeover
from batchloom.scheduler.masters.linear.frame import Frame
from batchloom.scheduler.masters.linear.timeline import Flow, Moment
from batchloom.scheduler.masters.linear.units import Occupations


def add_changeovers(frame: Frame, occupations: Occupations) -> None:
    """Charge each changeover's time and cost, and rule out the forbidden ones."""
    for unit, rules in frame.plant.changeovers.items():
        _unit(frame, unit, rules, occupations)


def _unit(
    frame: Frame, unit: str, rules: dict[tuple[str, str], Changeover], occupations: Occupations
) -> None:
    timeline, model, plant = frame.timeline, frame.model, frame.plant
    left: dict[str, list[Flow]] = defaultdict(list)
    for release in occupations.releases:
        if (recipe := plant.recipes[release.recipe]).unit == unit:
            left[recipe.task].append(_token(release.free, release.on))
    starts: dict[tuple[str, Moment], list[Expr]] = defaultdict(list)
    for option in frame.options:
        if (recipe := frame.recipe(option)).unit == unit and not recipe.past:
            starts[recipe.task, option.start].append(option.on)
    has_first = not plant.cyclic and not any(r.past and r.unit == unit for r in plant.recipes)
    taken: dict[str, list[Flow]] = defaultdict(list)
    tokens = []
    entries: dict[str, list[Expr]] = defaultdict(list)
    for (task, start), ons in starts.items():
        arrivals = []
        for previous in left:
            rule = rules.get((previous, task))
            if rule and rule.forbidden:
                continue
            on = _arc(frame, rule)
            point = timeline.lead(unit, start, rule.duration if rule else 0.0, on)
            if point is None:
                model.at_most(on, 0.0)
                continue
            taken[previous].append(_token(point, on))
            arrivals.append(on)
            entries[task] += [on] if previous != task else []
            tokens += [on] if point < 0 else []
        rule = rules.get((plant.last_task(unit), task))
        if has_first and not (rule and rule.forbidden):
            first = _arc(frame, rule)
            if rule:
                timeline.not_before(start, plant.units[unit].idle_since + rule.duration, first)
            arrivals.append(first)
            entries[task].append(first)
            tokens.append(first)
        model.equal(total(arrivals), total(ons))
    for task, flows in left.items():
        initial = model.variable(0.0, 1.0, steps=1) if plant.cyclic else ZERO
        final = frame.keep_level(initial, flows, taken[task], clocked=False)
        if plant.cyclic:
            model.equal(final, initial)
            tokens.append(initial)
    if plant.cyclic:
        tokens += [s.amount for s in occupations.spans[unit] if s.first < timeline.count <= s.last]
    else:
        _enter_to_run(frame, unit, starts, entries)
    model.at_most(total(tokens), 1.0)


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


def _arc(frame: Frame, rule: Changeover | None) -> Expr:
    # With one token and whole batches, the arcs are whole by themselves.
    on = frame.model.variable(0.0, 1.0, steps=1)
    if rule:
        frame.earnings.append(on * -rule.cost)
    return on


def _token(point: int, on: Expr) -> Flow:
    return Flow(Moment(point, 0.0), on, on, 1.0)
