"""What a schedule saves by heat and water integration, the limit to that, and why not more."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from batchloom.plant.result import Saving, Savings, Totals, Unrecovered
from batchloom.plant.savings.duties import COLD, HOT, Duty, duties_of
from batchloom.plant.savings.duty_reasons import unrecovered_duties
from batchloom.plant.savings.heat_targets import heat_target
from batchloom.plant.savings.wash_reasons import unrecovered_washes
from batchloom.plant.savings.water_targets import least_water, water_target
from batchloom.plant.verifier.state import Replay

__all__ = ["savings_of"]


def savings_of(replay: Replay, totals: Totals) -> Savings:
    """The savings of a replayed schedule. They mean something only if it is valid."""
    duties = duties_of(replay)
    heating, cooling = (_total(each for each in duties if each.side is s) for s in (COLD, HOT))
    water = sum((least_water(replay, each) for each in replay.washes.values()), 0.0)
    return Savings(
        steam=_saving(heating, totals.steam, heat_target(replay, duties, COLD)),
        cooling=_saving(cooling, totals.cooling, heat_target(replay, duties, HOT)),
        fresh_water=_saving(water, totals.fresh_water, water_target(replay)),
        duties=_grouped(unrecovered_duties(replay, duties)),
        washes=_grouped(unrecovered_washes(replay)),
    )


def _total(duties: Iterable[Duty]) -> float:
    return sum((each.energy for each in duties), 0.0)


def _saving(without: float, taken: float, target: float) -> Saving:
    return Saving(without_integration=without, saved=without - taken, target=target)


def _grouped(singles: Iterable[Unrecovered]) -> tuple[Unrecovered, ...]:
    """One for each task, step and reason, the largest first."""
    groups = defaultdict(list)
    for each in singles:
        groups[each.task, each.step, each.reason].append(each)
    joined = (
        replace(
            group[0],
            batches=tuple(name for each in group for name in each.batches),
            amount=sum(each.amount for each in group),
        )
        for group in groups.values()
    )
    return tuple(sorted(joined, key=lambda each: -each.amount))
