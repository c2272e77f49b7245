"""Which cycles a campaign can use, how often they repeat, and from when."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from batchloom.model.chains import earliest_starts
from batchloom.model.plant import CompiledPlant
from batchloom.model.resolution import exact_step, slots_per_hour
from batchloom.model.structure import Structure
from batchloom.model.tolerances import ROUNDING, SAME_AMOUNT, SAME_TIME
from batchloom.plant.problem import CycleGoal, Goal
from batchloom.plant.rule_table import Method
from batchloom.scheduler.goals.arrangement import Arrangement, net_output
from batchloom.scheduler.tuning.goals import CAMPAIGNS, CYCLES

_DAY = 24.0

Pace = dict[str, tuple[float, float]]


def cycles_worth_trying(plant: CompiledPlant, typical: float) -> tuple[float, float] | None:
    """The lengths of cycles for a long `max_profit` horizon that does not break them."""
    if not plant.modes or not plant.suits(Method.REPEATS):
        return None
    first, last = _quiet_period(plant)
    longest = max(r.longest_occupation for r in plant.modes.values())
    slots = slots_per_hour(list(plant.modes.values()), typical / 2) * CYCLES.usual_length * longest
    if last - first < CYCLES.long_horizon * longest * (
        CYCLES.large_factor if slots > CYCLES.large_slots else 1
    ):
        return None
    return longest, max(CYCLES.lengths.low * longest, min(_DAY, CYCLES.lengths.high * longest))


class Planner:
    """What a horizon asks of its cycles, and the arrangements for the cycles that were found."""

    def __init__(self, plant: CompiledPlant, lengths: tuple[float, float]) -> None:
        self.plant = plant
        water = plant.problem.water
        idle = tuple(replace(each, running=None) for each in water.regenerators)
        problem = replace(
            plant.problem,
            water=replace(water, regenerators=idle),
            goal=Goal(cycle=CycleGoal(min_length=lengths[0], max_length=lengths[1])),
            units=tuple(replace(unit, downtime=(), last_task="") for unit in plant.problem.units),
            orders=(),
            receipts=(),
            fixed_batches=(),
        )
        self.cycle_plant = CompiledPlant(problem, self_closing=True)
        chain = zip(earliest_starts(plant), plant.recipes, strict=True)
        ends = (start + r.hours(r.max_size) + r.wash_hours for start, r in chain)
        self._lead = max(filter(math.isfinite, ends), default=0.0)
        self._allowances = dict(self._net_limits())

    def pace(self, hours: float) -> Pace:
        """What a cycle may make in an hour to meet the orders, and to last so many hours."""
        working = max(self.plant.longest - 2 * self._lead, self.plant.longest / 2)
        return {
            name: (min(low / (working if low > 0 else hours), high / hours), high / hours)
            for name, (low, high) in self._allowances.items()
        }

    def keeps_pace(self, cycle: Structure) -> bool:
        """Whether a cycle can fill the horizon within feeds and storage, and meet the orders."""
        return all(
            low - ROUNDING
            <= net_output(self.cycle_plant, cycle, name) / cycle.length
            <= high + ROUNDING
            for name, (low, high) in self.pace(self.plant.longest).items()
        )

    def once(self, cycle: Structure, begin: float) -> Arrangement:
        """The arrangement with a single repeat."""
        return Arrangement(self.plant, self.cycle_plant, cycle, begin, 1, self.plant.longest)

    def arrangements(self, cycles: list[Structure]) -> list[Arrangement]:
        """Arrangements from the first cycles and the likeliest starts outwards."""
        ranked = []
        for rank, cycle in enumerate(cycles):
            own = sorted(self._arrangements_of(cycle), key=lambda entry: entry[0])
            ranked += [
                (rank + place, rank, arrangement) for place, (_, arrangement) in enumerate(own)
            ]
        return [arrangement for _, _, arrangement in sorted(ranked, key=lambda entry: entry[:2])]

    def _net_limits(self) -> Iterator[tuple[str, tuple[float, float]]]:
        """The least and the most of each feed and product that the whole horizon may make, net."""
        plant = self.plant
        for name, stock in plant.stocks.items():
            if name not in self.cycle_plant.stocks or stock.surplus_sold:
                held = stock.initial + sum(
                    r.amount for r in plant.problem.receipts if r.material == name
                )
                held -= sum(
                    order.amount for _, order, _ in plant.due_orders if order.material == name
                )
                yield name, (stock.least - held, min(stock.most, stock.capacity) - held)

    def _most_repeats(self, cycle: Structure) -> float:
        most = math.inf
        for name, (low, high) in self._allowances.items():
            net = net_output(self.cycle_plant, cycle, name)
            if abs(net) > ROUNDING:
                most = min(most, (high if net > 0 else low) / net + SAME_AMOUNT)
        return most

    def _arrangements_of(self, cycle: Structure) -> Iterator[tuple[float, Arrangement]]:
        """A cycle's arrangements, each with how unlikely it is to be the best."""
        horizon, length, most = self.plant.longest, cycle.length, self._most_repeats(cycle)
        if most < 1:
            return
        first, last = _quiet_period(self.plant)
        if last - first < length + self._lead:
            first, last = 0.0, horizon  # the repeats then have to fit around what happens
        overhang = max(0.0, max(run.free for run in cycle.runs) - length)
        ends = max(CAMPAIGNS.ends * self._lead, overhang)
        step = exact_step(self.plant, horizon) or length / CAMPAIGNS.starts_per_cycle
        step *= math.ceil(max(length, ends) / step / CAMPAIGNS.most_starts)
        fitting = ((last - first - 2 * stretch * ends) / length for stretch in CAMPAIGNS.stretches)
        counts = dict.fromkeys(
            int(max(1, min(most - (most > CAMPAIGNS.spare_repeat), count))) for count in fitting
        )
        for order, repeats in enumerate(counts):
            spare, end = last - first - repeats * length - overhang, 2**order * ends + length
            middle = round((first + min((spare + overhang) / 2, end)) / step)
            runs_out = last == horizon and repeats >= most - 2
            runs_out &= not any(vessel.loss_rate or vessel.rent for vessel in self.plant.vessels)
            for shift in CAMPAIGNS.shifts:
                begin = (middle + shift) * step
                if first <= begin <= first + spare + SAME_TIME:
                    until = (
                        min(horizon, begin + repeats * length + CAMPAIGNS.run_out * end)
                        if runs_out
                        else horizon
                    )
                    arrangement = Arrangement(
                        self.plant, self.cycle_plant, cycle, begin, repeats, until
                    )
                    in_step = abs(math.remainder(begin, length)) < SAME_TIME
                    yield (
                        abs(shift) / (1 + CAMPAIGNS.in_step * in_step)
                        + CAMPAIGNS.stretch_cost * order,
                        arrangement,
                    )


def _quiet_period(plant: CompiledPlant) -> tuple[float, float]:
    """The longest period without a receipt, a due date, downtime or a fixed batch."""
    horizon = plant.longest
    down = [window for unit in plant.units for window in plant.downtime(unit, horizon)]
    periods = pairwise(sorted({0.0, horizon, *plant.set_times(horizon)}))
    quiet = (p for p in periods if not any(start <= p[0] < end for start, end in down))
    return max(quiet, key=lambda period: period[1] - period[0], default=(0.0, 0.0))
