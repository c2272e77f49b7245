"""What the master of lots maximises: the goal, and what breaks its ties."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from batchloom.model.algebra import ZERO, Expr, total
from batchloom.model.recipes import Recipe
from batchloom.model.restating.penalties import ordinary_stake
from batchloom.scheduler.masters.lots.model import LotMaster
from batchloom.scheduler.tuning.masters import LOT_GOAL


@dataclass(frozen=True)
class Aim:
    """`rate` is what an hour is worth, where the goal is a ratio.

    With `packs`, taking less of the units' time is a gain too, which later trials can use. With
    `keeps`, a draft keeps as many batches as it can, and not as few.
    """

    rate: float = 0.0
    packs: bool = False
    keeps: bool = False


class Objective(NamedTuple):
    """An expression to maximise, and the gain in it that is too small to look for."""

    value: Expr
    unit: float


def objective(master: LotMaster, aim: Aim) -> Objective:
    """The objective for the master's goal; while demands may go unmet, for meeting them."""
    if master.scope.soft_demands:
        return _least_shortfall(master, aim)
    return _shortest(master, aim) if master.plant.makespan else _most_profit(master, aim)


def _least_shortfall(master: LotMaster, aim: Aim) -> Objective:
    """In parts of one order, or of the shortfall that is left where that is less."""
    shortfall = master.shortfall * (
        LOT_GOAL.shortfall_parts
        / min(1.0, max(master.offer.base.shortfall, LOT_GOAL.least_shortfall))
    )
    value = _batches(master) * (1.0 if aim.keeps else -LOT_GOAL.draft_batch) - shortfall
    value += master.anchors_held
    if aim.packs or master.plant.makespan:
        value -= _time_taken(master) * (2 / max(master.last, 1))
    return Objective(value, 1.0)


def _shortest(master: LotMaster, aim: Aim) -> Objective:
    unit = 1.0 if master.ticks.exact else max(1.0, LOT_GOAL.resolutions[0] * master.last)
    if not aim.packs:
        return Objective(-master.length, unit)
    return Objective(
        -master.length - _time_taken(master) * LOT_GOAL.packing_for_makespan, LOT_GOAL.finer * unit
    )


def _most_profit(master: LotMaster, aim: Aim) -> Objective:
    model = master.model
    stakes = (model.most(part) - model.least(part) for part in master.earnings if part.terms)
    stake = ordinary_stake(stakes, max(map(model.most, master.earnings), default=0.0))
    value = master.profit - master.length * (aim.rate * master.ticks.hours)
    value -= _batches(master) * (LOT_GOAL.finer * LOT_GOAL.resolutions[0] * stake)
    if aim.packs:
        tick = max(abs(master.offer.base.profit), stake) / max(master.last, 1)
        value -= _time_taken(master) * (LOT_GOAL.packing_for_profit * tick)
    return Objective(value, master.random.choice(LOT_GOAL.resolutions) * stake)


def _batches(master: LotMaster) -> Expr:
    return total(booking.on for booking in master.bookings if booking.on.terms)


def _time_taken(master: LotMaster) -> Expr:
    """For how many ticks a unit is kept, in the mean: until it is done, and by its work."""
    tick, weights = master.ticks.hours, _scarcity(master)

    def work(recipe: Recipe) -> tuple[float, float]:
        scale = weights[recipe.unit] / tick
        return (recipe.duration + recipe.wash_hours) * scale, recipe.duration_per_mass * scale

    worked = total(master.by_mode(booking, work) for booking in master.bookings if booking.open)
    return _unit_ends(master) + worked * (LOT_GOAL.work / max(len(master.uses), 1))


def _scarcity(master: LotMaster) -> dict[str, float]:
    """What an hour of each unit counts, around 1: the busiest units decide the makespan."""
    plant, hours = master.plant, dict.fromkeys(master.plant.units, 0.0)
    for run in master.offer.base.runs if plant.makespan else ():
        hours[plant.recipes[run.recipe].unit] += run.free - run.start
    most = max(hours.values()) or 1.0
    weights = {unit: LOT_GOAL.idle_unit + (busy / most) ** 2 for unit, busy in hours.items()}
    all_units = sum(weights.values())
    return {unit: weight * len(weights) / all_units for unit, weight in weights.items()}


def _unit_ends(master: LotMaster) -> Expr:
    """When the units are done with the batches that can move. Random weights vary the ties."""
    model, ends = master.model, []
    for uses in master.uses.values():
        if frees := [(use.booking.free, use.on) for use in uses if use.booking.free.terms]:
            first = min(model.least(free) for free, _ in frees)
            guess = max(model.guess(free) * model.guess(on) for free, on in frees)
            end = model.whole(first, max(model.most(free) for free, _ in frees), guess)
            for free, on in frees:
                model.precede(free, end, on)
            ends.append(end * LOT_GOAL.unit_weight.draw(master.random))
    return total(ends) * (1 / len(ends)) if ends else ZERO
