"""A period of a long plan as a problem of its own, so that work on it does not grow with the plan.

Runs within the period stay free. Those that reach into it are pinned, and the rest only set the
state at its start and what must hold at its end. Excerpts that do not overlap can be improved
side by side. The whole plan is verified again each time that one is put back.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate

from batchloom.model.cleaning import Cleaning
from batchloom.model.mixing import Mixing
from batchloom.model.pins import frozen_id, frozen_recipe
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.states import heat_stored, netted, on_vessel, stock_changes, tanks_before
from batchloom.model.stocks import Stock
from batchloom.model.structure import Link, Run, Structure, TankState, VesselState
from batchloom.model.tolerances import SAME_TIME, time_key
from batchloom.model.vessels import CompiledVessel
from batchloom.plant.problem import Problem, Receipt


def _key(run: Run) -> tuple[int, int, float]:
    return run.recipe, time_key(run.start), run.size


class Excerpt:
    """`plant` and `structure` are those of a period of `source`: its `middle` and a margin."""

    def __init__(
        self, whole: CompiledPlant, plan: Structure, middle: tuple[float, float], margin: float
    ) -> None:
        begin, end = max(0.0, middle[0] - margin), min(plan.length, middle[1] + margin)
        self.whole, self.middle, self.begin, self.end = whole, middle, begin, end
        self.source = plan
        live = self._live(plan)
        edge = self._edge(plan, set(live))
        self._old = {_key(plan.runs[place]) for place in live}
        self._fresh_starts: set[int] = set()
        vessels = [self._vessel(plan, number) for number in range(len(whole.vessels))]
        tanks = tanks_before(whole, plan, begin)
        self.structure = replace(
            self._with_edge_pinned(plan.only(live + edge), len(live)),
            vessels=tuple(state for _, state in vessels),
            tanks=tuple(tanks),
            shipments={},
        )
        stocks, receipts = self._stocks(plan, set(live))
        self.plant = whole.within(
            self._problem(receipts, tanks),
            (begin, end),
            [self._pin(plan.runs[place], place) for place in edge],
            stocks,
            [vessel for vessel, _ in vessels],
        )

    def put_back(self, plan: Structure, part: Structure) -> Structure | None:
        """The plan, as it is by now, with the period's new runs; None if its old ones have gone."""
        stay = [place for place, run in enumerate(plan.runs) if _key(run) not in self._old]
        if len(plan.runs) - len(stay) != len(self._old):
            return None
        kept = plan.only(stay)
        new = part.only(
            [p for p, run in enumerate(part.runs) if run.recipe < len(self.whole.modes)]
        )

        def moved(place: int | None) -> int | None:
            return None if place is None else place + len(stay)

        runs = [*kept.runs, *(run.renumbered(moved) for run in new.runs)]
        transfers = [
            *kept.transfers,
            *(t._replace(giver=moved(t.giver), taker=moved(t.taker)) for t in new.transfers),
        ]
        states = zip(plan.vessels, part.vessels, strict=True)
        vessels = (
            own if number in self._fresh_starts else state
            for number, (state, own) in enumerate(states)
        )
        joined = replace(kept, runs=tuple(runs), transfers=tuple(transfers), vessels=tuple(vessels))
        return Mixing(self.whole, joined).mended()

    def _within(self, time: float) -> bool:
        return self.begin - SAME_TIME <= time <= self.end + SAME_TIME

    def _reaches(self, run: Run) -> bool:
        return run.free > self.begin + SAME_TIME and run.start < self.end - SAME_TIME

    def _vessel_links(self, run: Run) -> tuple[Link, ...]:
        return tuple(link for link in run.links if link.vessel is not None and self._reaches(run))

    def _live(self, plan: Structure) -> list[int]:
        """The runs that stay free: those within the period, with their partners."""
        runs = plan.runs
        inside = {
            place
            for place, run in enumerate(runs)
            if self._within(run.start)
            and self._within(run.free)
            and not self.whole.recipes[run.recipe].pin
        }
        partners = {place: runs[place].link().partner for place in inside}
        return sorted(p for p, partner in partners.items() if partner is None or partner in inside)

    def _with_edge_pinned(self, taken: Structure, live: int) -> Structure:
        """All runs after the live ones become pins, without matches or water."""
        pins = (
            replace(
                run,
                recipe=number,
                links=self._vessel_links(run),
                fresh=0.0,
                deliveries=(),
            )
            for number, run in enumerate(taken.runs[live:], len(self.whole.modes))
        )
        transfers = (t for t in taken.transfers if max(t.giver or 0, t.taker or 0) < live)
        return replace(taken, runs=(*taken.runs[:live], *pins), transfers=tuple(transfers))

    def _problem(self, receipts: list[Receipt], tanks: list[TankState]) -> Problem:
        problem = self.whole.problem
        filled = (
            replace(tank, start_amount=state.amount, start_concentration=state.concentrations)
            for tank, state in zip(problem.water.tanks, tanks, strict=True)
        )
        water = replace(problem.water, tanks=tuple(filled))
        return replace(problem, orders=(), receipts=tuple(receipts), fixed_batches=(), water=water)

    def _edge(self, plan: Structure, live: set[int]) -> list[int]:
        """The other runs that reach into the period, or that a changeover may have to meet."""
        edge, before, after = [], {}, {}
        for place in sorted(set(range(len(plan.runs))) - live, key=lambda p: plan.runs[p].start):
            run = plan.runs[place]
            unit = self.whole.recipes[run.recipe].unit
            if self._reaches(run):
                edge.append(place)
            elif unit in self.whole.changeovers and run.start < self.end - SAME_TIME:
                before[unit] = place
            elif unit in self.whole.changeovers and unit not in after:
                after[unit] = place
        return [*before.values(), *edge, *after.values()]

    def _pin(self, run: Run, place: int) -> Recipe:
        """A run that only takes up its unit, resources and vessel; its stock moves as receipts."""
        reaches = self._reaches(run)
        alone = replace(run, links=self._vessel_links(run))
        recipe = frozen_recipe(self.whole, alone, frozen_id(place), {})
        wash = recipe.wash and Cleaning(recipe.wash.duration, 0.0, {})
        return replace(
            recipe, inputs={}, outputs={}, parts=(), wash=wash, uses=recipe.uses if reaches else {}
        )

    def _stocks(self, plan: Structure, live: set[int]) -> tuple[dict[str, Stock], list[Receipt]]:
        changes = stock_changes(self.whole, plan, without=live)
        stocks, receipts = {}, []
        for name, stock in self.whole.stocks.items():
            net = [change[:2] for change in netted(changes[name])]
            initial = stock.initial + sum(a for time, a in net if time < self.begin - SAME_TIME)
            receipts += [
                Receipt(material=name, time=t, amount=a) for t, a in net if a and self._within(t)
            ]
            later = list(accumulate((a for t, a in net if t > self.end + SAME_TIME), initial=0.0))
            least = max(-min(later), stock.least - later[-1])
            most = min(stock.capacity - max(later), stock.most - later[-1])
            initial = min(max(initial, 0.0), stock.capacity)
            stocks[name] = Stock(initial, stock.capacity, min(least, most), most, False)
        return stocks, receipts

    def _vessel(self, plan: Structure, number: int) -> tuple[CompiledVessel, VesselState]:
        """The vessel at its present mass, from its state before the period to that after it."""
        vessel, state = self.whole.vessels[number], plan.vessels[number]
        given, (before, during, later) = vessel.given, self._heat(plan, number)
        if not (before or during or later) or state.capacity <= 0:
            self._fresh_starts.add(number)
            return replace(vessel, given=replace(given, min_mass=given.max_mass)), state
        first = state.content + sum(before)
        start, end = (
            given.min_temperature + e / state.capacity for e in (first, first + sum(during))
        )
        start, end = (
            min(max(t, given.min_temperature), given.max_temperature) for t in (start, end)
        )
        mass, owed = state.capacity / vessel.per_mass, bool(later) or vessel.restored
        given = replace(given, min_mass=mass, max_mass=mass, end_temperature=end if owed else None)
        if given.free_start and not before:
            self._fresh_starts.add(number)
        else:
            given = replace(given, start_temperature=start)
        return replace(vessel, given=given, restored=owed, sealed=owed), VesselState(
            state.capacity, first
        )

    def _heat(self, plan: Structure, number: int) -> tuple[list[float], list[float], list[float]]:
        """What each run adds to a vessel before the period, during it, and later."""
        before, during, later = list[float](), list[float](), list[float]()
        for run, link in on_vessel(plan.runs, number):
            past = run.free <= self.begin + SAME_TIME
            side = before if past else during if self._reaches(run) else later
            side.append(heat_stored(self.whole, run, link))
        return before, during, later
