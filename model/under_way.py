"""What is left at time 0 of the batches and changeovers that began before it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from batchloom.model.cleaning import Cleaning, CompiledChangeover, compile_wash
from batchloom.model.recipes import Part, Pin, Recipe, making_prices, of_stocked, pinned
from batchloom.model.steps import CompiledStep, Partner
from batchloom.model.tolerances import SAME_TIME
from batchloom.plant.problem import FixedBatch, Problem, RunningChangeover, RunningWash, is_fact
from batchloom.plant.tolerances import TIME

Modes = Mapping[tuple[str, str], Recipe]


def real_end(modes: Modes, batch: FixedBatch) -> float:
    """When a fixed batch ends."""
    return _planned_end(modes, batch) if batch.end is None else batch.end


def _planned_end(modes: Modes, batch: FixedBatch) -> float:
    return batch.start + modes[batch.task, batch.unit].hours(batch.size)


def _real_time(modes: Modes, batch: FixedBatch, planned: float) -> float:
    """A time within a batch moves with its end, unless it had passed by then."""
    end = real_end(modes, batch)
    moves = planned > batch.as_of + TIME
    return planned + (end - _planned_end(modes, batch)) if moves else min(planned, end)


def _fed_until(problem: Problem, modes: Modes, batch: FixedBatch) -> float:
    fed = (other for other in problem.fixed_batches if other.id in batch.feeds)
    return max((real_end(modes, each) for each in fed), default=real_end(modes, batch))


def left_unit_at(problem: Problem, modes: Modes, batch: FixedBatch) -> float | None:
    """When a fixed batch left its unit, if that was by time 0. It is then only the last task."""
    left = max(real_end(modes, batch), _fed_until(problem, modes, batch))
    over = left <= 0 and modes[batch.task, batch.unit].wash is None
    return left if over and not any(batch.held.values()) else None


def fixed_recipe(problem: Problem, modes: Modes, batch: FixedBatch) -> Recipe:
    """The recipe of a fixed batch; for one under way, of the part that is left."""
    recipe = modes[batch.task, batch.unit]
    if batch.start >= 0:
        return pinned(recipe, batch.size, Pin(batch.id, batch.start))
    left = max(0.0, real_end(modes, batch))
    return replace(
        pinned(_still_to_come(problem, modes, batch), batch.size, Pin(batch.id, 0.0, batch)),
        duration=left,
        steps=tuple(_steps_left(problem, modes, batch)) or (_idle_step(left),),
        wash=_wash_left(problem, recipe, batch),
        uses=recipe.uses if left else {},
        linger=max(0.0, _fed_until(problem, modes, batch) - left),
    )


def _steps_left(problem: Problem, modes: Modes, batch: FixedBatch) -> Iterator[CompiledStep]:
    recipe = modes[batch.task, batch.unit]
    marks = (_real_time(modes, batch, at) for at in recipe.marks(batch.start, batch.size))
    spans = pairwise([batch.start, *marks, real_end(modes, batch)])
    naming = (other.id for other in problem.fixed_batches if other.partner_batch == batch.id)
    partner = Partner(batch.partner_batch or next(naming, ""), vessel=batch.partner_vessel)
    if problem.heat.overlapping and partner == Partner() and not batch.had_partner:
        partner = Partner(any_batch=True)
    for step, (start, end) in zip(recipe.steps, spans, strict=True):
        if end > SAME_TIME:
            left = end - max(start, 0.0)
            yield replace(
                step,
                duration=left,
                duration_per_mass=0.0,
                duty=step.heat(batch.size) * left / (end - start),
                duty_per_mass=0.0,
                partner=partner if start < -TIME or step is recipe.steps[0] else None,
            )


def _idle_step(hours: float) -> CompiledStep:
    return CompiledStep("", hours, 0.0, False, False, 0.0, 0.0, 0.0, 0.0, {})


def _wash_left(problem: Problem, recipe: Recipe, batch: FixedBatch) -> Cleaning | None:
    if recipe.wash and batch.wash:
        return _running(batch.wash, recipe.wash.duration, recipe.wash.uses)
    task = next(task for task in problem.tasks if task.name == batch.task)
    wash = next(mode.wash for mode in task.modes if mode.unit == batch.unit)
    if wash and is_fact(batch) and batch.size > recipe.max_size:
        return compile_wash(problem, wash, batch.size)
    return recipe.wash


def _running(wash: RunningWash, duration: float, uses: Mapping[str, float]) -> Cleaning:
    return Cleaning(max(0.0, wash.start + duration), wash.water, {}, wash.outlet, uses=uses)


def _still_to_come(problem: Problem, modes: Modes, batch: FixedBatch) -> Recipe:
    """The recipe with only the materials and the money that are left of a batch under way."""
    recipe, prices = modes[batch.task, batch.unit], making_prices(problem)
    task = next(task for task in problem.tasks if task.name == batch.task)
    due = dict.fromkeys(task.outputs, real_end(modes, batch))
    due |= {m: _real_time(modes, batch, batch.start + at) for m, at in task.ready_after.items()}
    factor = 1.0 if batch.output_factor is None else batch.output_factor
    coming = {m: share * factor for m, share in task.outputs.items() if due[m] > TIME and factor}
    held = {name: amount / batch.size for name, amount in batch.held.items() if amount}
    outputs = of_stocked(coming | held, recipe.outputs)
    return replace(
        recipe,
        cost=0.0,
        value_per_mass=sum(prices[name] * share for name, share in coming.items()),
        inputs={},
        outputs=outputs,
        parts=tuple(Part(name, outputs[name], max(0.0, due[name])) for name in outputs),
        waiting=recipe.waiting & outputs.keys(),
        holds=recipe.holds if recipe.holds in coming | held else "",
        waited={name: -due[name] for name in held if due[name] < 0},
    )


def changeover_recipe(unit: str, begun: RunningChangeover, rule: CompiledChangeover) -> Recipe:
    """A changeover that has not ended, as an empty batch whose wash is running."""
    wash = RunningWash(start=begun.start, water=begun.water, outlet=begun.outlet)
    batch = FixedBatch(id=begun.id, task=begun.to_task, unit=unit, start=begun.start, wash=wash)
    return Recipe(
        task=begun.to_task,
        unit=unit,
        min_size=0.0,
        max_size=0.0,
        duration=0.0,
        duration_per_mass=0.0,
        cost=0.0,
        value_per_mass=0.0,
        inputs={},
        outputs={},
        parts=(),
        waiting=frozenset(),
        steps=(_idle_step(0.0),),
        wash=_running(wash, rule.duration, rule.uses),
        uses={},
        pin=Pin(begun.id, 0.0, batch, changeover=True),
    )
