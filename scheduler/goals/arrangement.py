"""A campaign's parts, and how they are joined.

The start-up and the shut-down are found as one short schedule with a few repeats pinned between
them, so that every rule holds across the joins. The repeats that are left out there are put back
in the middle, where the plant is in its steady state.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from batchloom.model.mixing import Mixing
from batchloom.model.pins import frozen_id, frozen_recipe
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.schedules import to_schedule
from batchloom.model.steps import Partner
from batchloom.model.structure import Link, Run, Structure, Treatment, prompt_deliveries
from batchloom.model.tolerances import APART, SAME_TIME
from batchloom.model.vessels import Skip
from batchloom.plant.problem import Goal, MaxProfit, Problem, Receipt
from batchloom.plant.result import Campaign, Schedule
from batchloom.scheduler.goals.cycle_vessels import CycleVessel
from batchloom.scheduler.tuning.goals import CAMPAIGNS


@dataclass(frozen=True, eq=False)
class Arrangement:
    """A cycle of `cycle_plant`, repeated from `begin` on, in a schedule that works to `until`."""

    plant: CompiledPlant
    cycle_plant: CompiledPlant
    cycle: Structure
    begin: float
    repeats: int
    until: float

    @cached_property
    def shown(self) -> int:
        """How many repeats the short schedule has: enough to keep both ends from its middle."""
        longest = max(r.longest_occupation for r in self.plant.recipes)
        end = self.begin + self.repeats * self.cycle.length
        eventful = any(time > self.begin + SAME_TIME for time in self.plant.set_times(end - APART))
        if eventful or self.repeats * len(self.cycle.runs) <= CAMPAIGNS.shown_batches:
            return self.repeats
        return min(self.repeats, 2 + math.ceil(longest / self.cycle.length - SAME_TIME))

    @property
    def hidden(self) -> int:
        """How many repeats it leaves out."""
        return self.repeats - self.shown

    @property
    def hidden_profit(self) -> float:
        """What they earn."""
        return self.hidden * self.cycle.profit

    @property
    def splice(self) -> float:
        """Where they are left out."""
        return self.begin + (self.shown - 1) * self.cycle.length

    @cached_property
    def short_plant(self) -> CompiledPlant:
        """The plant of the short schedule."""
        pins = [self._pin(*key) for key in product(range(self.shown), range(len(self.cycle.runs)))]
        repeating = self.begin, self.begin + self.shown * self.cycle.length
        short = CompiledPlant(self._short_problem(), pins, repeating)
        if self.hidden:
            hours = self.hidden * self.cycle.length
            short.vessels = [
                replace(vessel, skip=Skip(self.splice, hours, self._vessels[number].excess))
                for number, vessel in enumerate(short.vessels)
            ]
        return short

    @cached_property
    def _vessels(self) -> list[CycleVessel]:
        return [
            CycleVessel(self.cycle_plant, self.cycle, n) for n in range(len(self.plant.vessels))
        ]

    def whole(self, short: Structure) -> Structure:
        """The whole horizon, from a short schedule."""
        first_pin, size = len(self.plant.recipes), len(self.cycle.runs)
        places: dict[tuple[int, int], int] = {}
        runs = []
        for run in short.runs:
            if run.recipe < first_pin:
                runs.append(self._around_splice(run))
                continue
            repeat, place = divmod(run.recipe - first_pin, size)
            repeat += self.hidden if repeat == self.shown - 1 else 0
            places[repeat, place] = len(runs)
            runs.append(replace(self._repeat(repeat, place), links=run.links, fresh=run.fresh))
        hidden = range(self.shown - 1, self.repeats - 1)
        for key in product(hidden, range(size)):
            places[key] = len(runs)
            runs.append(self._repeat(*key))
        self._rematch(runs, places)
        transfers = list(short.transfers)
        for repeat in hidden:
            for transfer in self.cycle.transfers:
                giver, taker, _, _ = transfer
                laps = 0
                if giver is not None and taker is not None:
                    gap = self.cycle.runs[taker].release - self.cycle.runs[giver].free
                    laps = round(gap / self.cycle.length)
                source = None if giver is None else places.get((repeat + laps, giver), -1)
                target = None if taker is None else places[repeat, taker]
                transfers.append(transfer._replace(giver=source, taker=target))
        joined = replace(
            short,
            length=self.plant.longest,
            runs=tuple(runs),
            transfers=tuple(transfers),
            treatments=self._treatments(short),
            shipments={place: self._later(time) for place, time in short.shipments.items()},
            profit=short.profit + self.hidden_profit,
        )
        return Mixing(self.plant, joined).mended() if self.hidden else joined

    def written(self, short: Structure) -> tuple[Schedule, Campaign]:
        """The whole schedule and its cycle, with one mass for each vessel."""
        pairs = zip(self._vessels, short.vessels, strict=True)
        vessels = [own.start(state.capacity) for own, state in pairs]
        cycle = to_schedule(self.cycle_plant, replace(self.cycle, vessels=tuple(vessels)))
        campaign = Campaign(cycle=cycle, repeats=self.repeats, first_cycle_start=self.begin)
        return to_schedule(self.plant, self.whole(short)), campaign

    def _treatments(self, short: Structure) -> tuple[Treatment, ...]:
        """Those of the short schedule and of the hidden repeats, but for any that overlap."""
        length, hidden = self.cycle.length, range(self.hidden)
        runs = [each.shifted(self._later(each.start) - each.start) for each in short.treatments]
        runs += [t.shifted(self.splice + n * length) for n in hidden for t in self.cycle.treatments]
        kept, free = [], [each.busy_until for each in self.plant.regenerators]
        for run in sorted(runs, key=lambda each: each.start):
            fits = run.start > free[run.regenerator] - SAME_TIME
            if run.under_way or (fits and run.end < self.plant.longest + SAME_TIME):
                kept.append(run)
                free[run.regenerator] = run.end
        return tuple(kept)

    def _repeat(self, repeat: int, place: int) -> Run:
        """A run of the cycle, with the deliveries of products, of which a cycle keeps no stock."""
        run, deliveries = self.cycle.runs[place], []
        for ready in prompt_deliveries(
            self.plant.recipes[run.recipe], run.start, run.end, run.size
        ):
            held = ready.material == self.cycle_plant.recipes[run.recipe].holds
            own = ready._replace(time=run.release) if held else ready
            deliveries += [d for d in run.deliveries if d.material == ready.material] or [own]
        run = replace(run, deliveries=tuple(deliveries))
        return run.shifted(self.begin + repeat * self.cycle.length)

    def _later(self, time: float) -> float:
        return time + self.hidden * self.cycle.length if time > self.splice - SAME_TIME else time

    def _earlier(self, time: float) -> float:
        return (
            max(self.splice, time - self.hidden * self.cycle.length) if time > self.splice else time
        )

    def _around_splice(self, run: Run) -> Run:
        """A run of the ends. One from the start-up may wait in its unit all through the repeats."""
        if run.start > self.splice - SAME_TIME:
            return run.shifted(self.hidden * self.cycle.length)
        release = self._later(run.release)
        deliveries = tuple(d._replace(time=self._later(d.time)) for d in run.deliveries)
        return replace(
            run, deliveries=deliveries, release=release, free=release + run.free - run.release
        )

    def _pin(self, repeat: int, place: int) -> Recipe:
        matched: dict[int, Partner | None] = {}
        for link, other in self._matches(repeat, place):
            step = self.plant.recipes[self.cycle.runs[other[1]].recipe].steps[link.partner_step]
            partner = Partner(frozen_id(*other), step.name, energy=link.energy)
            matched[link.step] = partner if 0 <= other[0] < self.shown else None
        run = self._repeat(repeat, place)
        return frozen_recipe(self.plant, run, frozen_id(repeat, place), matched)

    def _matches(self, repeat: int, place: int) -> Iterator[tuple[Link, tuple[int, int]]]:
        """A run's matches, with each partner's repeat and place. That may be another repeat."""
        runs = self.cycle.runs
        for link in runs[place].links:
            if link.partner is not None:
                yield link, (repeat + self.cycle.laps(runs[place], link), link.partner)

    def _rematch(self, runs: list[Run], places: dict[tuple[int, int], int]) -> None:
        """Give the repeats their partners among each other, also across the splice."""
        for key, at in places.items():
            inner = {
                link.step: link._replace(partner=places[other])
                for link, other in self._matches(*key)
                if other in places
            }
            if inner:
                links = (inner.get(link.step, link) for link in runs[at].links)
                runs[at] = replace(runs[at], links=tuple(links))

    def _short_problem(self) -> Problem:
        """The problem without the hidden repeats' time, and with their net output as receipts."""
        problem, earlier = self.plant.problem, self._earlier
        receipts = [replace(receipt, time=earlier(receipt.time)) for receipt in problem.receipts]
        for material, stock in self.plant.stocks.items() if self.hidden else ():
            if material not in self.cycle_plant.stocks or stock.surplus_sold:
                amount = self.hidden * net_output(self.cycle_plant, self.cycle, material)
                receipts += (
                    [Receipt(material=material, time=self.splice, amount=amount)] if amount else []
                )
        units = (
            replace(
                unit,
                downtime=tuple(
                    replace(d, start=earlier(d.start), end=earlier(d.end)) for d in unit.downtime
                ),
            )
            for unit in problem.units
        )
        stretch = self.until / earlier(self.until)
        vessels = [own.fitting(stretch) for own in self._vessels]
        return replace(
            problem,
            goal=Goal(max_profit=MaxProfit(horizon=earlier(self.until))),
            receipts=tuple(receipts),
            units=tuple(units),
            orders=tuple(
                o if o.due is None else replace(o, due=earlier(o.due)) for o in problem.orders
            ),
            fixed_batches=tuple(replace(b, start=earlier(b.start)) for b in problem.fixed_batches),
            heat=replace(problem.heat, vessels=tuple(vessels)),
        )


def net_output(plant: CompiledPlant, cycle: Structure, material: str) -> float:
    """What one repeat makes of a material, less what it uses."""
    return sum(
        run.size * plant.net_share(plant.recipes[run.recipe], material) for run in cycle.runs
    )
