"""Rules 2, 6 and 9 in the continuous program: when outputs leave their unit, and it is washed."""

from __future__ import annotations

from batchloom.model.algebra import Expr
from batchloom.model.recipes import Part
from batchloom.model.structure import Delivery
from batchloom.model.tolerances import SAME_TIME
from batchloom.nlp.program import BatchVariables, Event, Outflow, Program
from batchloom.nlp.tuning import CONTINUOUS
from batchloom.plant.tolerances import AMOUNT


def add_outflows(program: Program) -> None:
    """Outputs leave when ready or, where they may wait, later and in parts."""
    for batch in program.batches:
        recipe = batch.recipe
        prompt = (d for d in batch.run.deliveries if d.material not in recipe.waiting)
        for part in recipe.parts:
            if part.material in recipe.waiting:
                _leave_in_parts(program, batch, part)
            else:
                _leave_at_once(program, batch, part, next(prompt))
        if recipe.wash and recipe.holds and not recipe.min_size:
            program.at_least(batch.size, 2 * AMOUNT * recipe.max_size)  # none would delay no wash
        _release(program, batch)


def _made(batch: BatchVariables, part: Part) -> Expr:
    return batch.end.time if part.after is None else batch.start.time + part.after


def _ready(batch: BatchVariables, part: Part) -> Event:
    """The time from which its age counts."""
    waited = batch.recipe.waited.get(part.material, 0.0)
    return Event(batch.run.ready(batch.recipe, part.material), _made(batch, part) - waited)


def _kept(program: Program, batch: BatchVariables, part: Part) -> Expr:
    """What is not thrown away."""
    name, amount = part.material, batch.size * part.share
    waste = program.waste(name, batch.run.wasted.get(name, 0), batch.recipe.max_size * part.share)
    if waste.terms:
        program.at_most(waste, amount)
        batch.wasted[name] = waste
    return amount - waste


def _leave_at_once(program: Program, batch: BatchVariables, part: Part, old: Delivery) -> None:
    event, amount = Event(old.time, _made(batch, part)), _kept(program, batch, part)
    estimate = max(0.0, batch.run.size * part.share - batch.run.wasted.get(part.material, 0.0))
    ready = _ready(batch, part) if part.material in batch.recipe.waited else event
    batch.outflows.append(Outflow(part.material, event, amount, estimate, ready, event))


def _leave_in_parts(program: Program, batch: BatchVariables, part: Part) -> None:
    left, ready = _kept(program, batch, part), _ready(batch, part)
    for name, time, estimate, taker in batch.run.deliveries:
        if name != part.material:
            continue
        if taker is None:
            event = until = Event(time, program.clock(time))
        else:
            event, until = program.batches[taker].start, program.batches[taker].end
        amount = program.near(estimate, 0.0, batch.recipe.max_size * part.share)
        program.at_least(event.time, _made(batch, part))
        batch.outflows.append(Outflow(name, event, amount, estimate, ready, until, taker))
        left -= amount
    program.equal(left, 0.0)


def _release(program: Program, batch: BatchVariables) -> None:
    """A wash starts once the batch has ended and the unit is empty."""
    recipe, soonest = batch.recipe, batch.release.time
    waiting = [outflow for outflow in batch.outflows if outflow.material in recipe.waiting]
    may_wait = program.plant.wash_may_wait(recipe)
    if not waiting and not may_wait:
        return
    release = program.clock(batch.run.release)
    batch.release = batch.release._replace(time=release)
    batch.free = batch.free._replace(time=release + recipe.wash_hours)
    for time in (soonest, *(outflow.until.time for outflow in waiting)):
        program.at_least(release, time)
    if recipe.wash is None or may_wait:
        return
    real = (outflow for outflow in waiting if outflow.estimate > 0)
    last = max(real, key=lambda outflow: outflow.until.at, default=None)
    if last is None or last.until.at < batch.end.at + recipe.linger - SAME_TIME:
        program.equal(release, soonest)
        return
    # Something must stay to the last, or the wash would be due earlier.
    program.equal(release, last.until.time)
    share = recipe.outputs[last.material]
    trace = min(last.estimate, CONTINUOUS.trace * batch.run.size * share)
    program.at_least(last.amount, max(trace, 2 * AMOUNT * recipe.max_size * share))
