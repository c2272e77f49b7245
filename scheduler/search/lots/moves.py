"""Moves that rebuild a part of the current plan with the master of lots."""

from __future__ import annotations

import math
import os
from collections import Counter, defaultdict
from dataclasses import replace
from enum import Enum

from batchloom.model.cuts import make_cut
from batchloom.model.pegging import Imbalance, Pegging, peg
from batchloom.model.structure import Structure
from batchloom.scheduler.decomposition.lot_attempt import LotAttempt
from batchloom.scheduler.masters.scope import Scope
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.runtime.jobs import Job
from batchloom.scheduler.search.lots.catalogue import Catalogue
from batchloom.scheduler.search.lots.offers import Region, make_offer
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.regions import pick_period, pick_units, unit_neighbours
from batchloom.scheduler.search.state import State

_SECONDS = float(os.environ.get("SECS", 0.25))
_FIRST_SIZE = 16.0
_ALL_MOVE = 150
"""In a plan of up to so many batches, all may shift to make room."""


class Focus(Enum):
    """What a neighbourhood of lots opens."""

    PERIOD = "batches of a period"
    LOTS = "lots of a period"
    UNITS = "batches on a few units"
    ORDERS = "lots that serve a few orders"
    LINKS = "heat and water links"
    SHORTFALL = "lots for what is lacking"


class LotNeighbourhood(Move):
    """`size` is about how many batches it opens or offers."""

    def __init__(
        self, state: State, prior: float, catalogue: Catalogue, focus: Focus, resize: bool
    ) -> None:
        super().__init__(state, prior, Solver.CPSAT)
        self.catalogue, self.focus, self.resize = catalogue, focus, resize
        self.size = _FIRST_SIZE
        self.neighbours = unit_neighbours(state.plant)
        self.failures = 0

    @property
    def available(self) -> bool:
        state = self.state
        if self.focus == Focus.SHORTFALL:
            return state.best is None
        if self.focus == Focus.LINKS and state.best is None:
            return False
        return bool(state.current.runs) or (self.focus == Focus.LOTS and state.best is not None)

    @property
    def small(self) -> bool:
        return self.uses == 0 and len(self.state.current.runs) < 30

    def job(self, seconds: float) -> Job:
        state, plant, chance = self.state, self.state.plant, self.state.random
        base = state.current
        pegging = peg(plant, base)
        horizon = self._horizon()
        region = self._region(base, pegging, horizon)
        if plant.makespan and state.best is None:
            hours = sum(
                self.catalogue._hours(step.task) for lot in region.lots for step in lot.steps
            )
            horizon = min(
                plant.longest,
                max(horizon, max((run.free for run in base.runs), default=0.0) + hours),
            )
            region.end = max(region.end, horizon) if region.end >= base.length else region.end
        linking = self.focus == Focus.LINKS
        relief = state.best is None
        scope = Scope(
            matches=linking or (not relief and chance.random() < 0.5),
            vessels=linking or (not relief and chance.random() < 0.25),
            water=not relief and chance.random() < (0.7 if linking else 0.15),
            relief=relief,
            seed=chance.randrange(2**30),
        )
        if plant.makespan:
            scope = replace(scope, matches=False, vessels=False, water=False)
        patience = _SECONDS * (1 + min(state.since_best / 100, 2.0))
        packing = (
            0.0
            if linking or plant.cyclic
            else chance.choice((0.0, 0.3) if plant.elastic else (0.0, 0.02))
        )
        return LotAttempt(
            plant,
            make_offer(self.catalogue, base, region, horizon),
            f"CP-SAT, {self.focus.value}{' resized' * self.resize} [{self.size:.0f}], hours {max(region.begin, 0):.4g} to {min(region.end, horizon):.4g}",
            min(patience, 0.7 * seconds),
            scope,
            state.current_score,
            (state.current_score or 0.0) if plant.per_hour else 0.0,
            packing,
            relaxation=self.resize and os.environ.get("LP", "1") == "1",
            cuts=state.cuts_for(base),
            spare_seconds=0.97 * seconds,
            reorder=len(base.runs) < 40 and self.resize,
        )

    @property
    def kicks(self) -> bool:
        return self.focus != Focus.LINKS and self.state.stalled >= int(os.environ.get("KICK", 30))

    def kick(self, job: Job) -> Job:
        assert isinstance(job, LotAttempt)
        base, plant = job.offer.base, job.plant
        opened = [p for p in range(len(base.runs)) if not job.offer.candidates[p].ordered]
        places = self.state.random.sample(opened, min(len(opened), 1 + len(opened) // 8))
        cuts = tuple(replace(make_cut(plant, base, [p], False), linked=(False,)) for p in places)
        horizon = (
            min(plant.longest, 1.05 * job.offer.horizon) if plant.makespan else job.offer.horizon
        )
        return replace(job, cuts=cuts, offer=replace(job.offer, horizon=horizon), best=None)

    def learn(self, job: Job, seconds: float, finished: bool, gained: bool) -> None:
        super().learn(job, seconds, finished, gained)
        self.failures = 0 if gained else self.failures + 1
        growth = (1.05 if gained else 1.15) if finished else (0.93 if gained else 0.85)
        self.size = max(
            4.0, min(self.size * growth, 2.5 * len(self.state.current.runs) + _FIRST_SIZE)
        )

    def _horizon(self) -> float:
        state, plant = self.state, self.state.plant
        if plant.cyclic or not plant.elastic:
            return plant.longest
        length = state.current.length
        if state.best is None:
            dates = [due for _, _, due in plant.due_orders]
            dates += [r.pin.start + r.longest_occupation for r in plant.recipes if r.pin]
            return min(plant.longest, max(state.horizon, length, *dates))
        return length if plant.makespan else min(plant.longest, 1.2 * length + 2 * state.typical)

    def _region(self, base: Structure, pegging: Pegging, horizon: float) -> Region:
        state, plant, chance = self.state, self.state.plant, self.state.random
        size = self.size * chance.uniform(0.8, 1.2)
        expected = max(len(base.runs), sum(self.catalogue.wanted.values()), 1.0)
        hours = size * horizon / expected
        units = set(self.neighbours)
        if self.focus == Focus.UNITS:
            units = pick_units(self.neighbours, chance.randint(2, 3), chance)
            hours *= len(self.neighbours) / len(units)
        lacking = self._lacking(base, pegging) if state.best is None else []
        begin, end = pick_period(state, hours)
        if lacking:
            first = (
                0
                if not self.failures and self.focus == Focus.SHORTFALL
                else chance.randrange(len(lacking))
            )
            lacking = lacking[first:]
            wide = hours * 2 ** chance.uniform(0, min(self.failures, 3))
            end = min(horizon, lacking[0].time + wide * chance.random())
            begin = max(0.0, min(lacking[0].time, end) - wide)
            if lacking[0].time >= base.length and self.focus == Focus.SHORTFALL:
                begin, end = 0.0, horizon
        elif end >= base.length:
            end = horizon
        width = end - begin
        region = Region(
            begin,
            end,
            reach=max(width, state.typical),
            shift=max(width / 2, state.typical),
            resize=self.resize,
        )
        region.everywhere = plant.elastic or (len(base.runs) <= _ALL_MOVE and chance.random() < 0.5)
        region.regroup = self.resize and size < 40 and chance.random() < 0.4
        if self.focus == Focus.LINKS:
            region.everywhere = False
            region.shift = width / 4
            return region
        if self.focus != Focus.SHORTFALL or self.failures:
            self._open(
                region,
                base,
                pegging,
                units,
                size * (0.7 if self.focus != Focus.SHORTFALL else 0.5),
                expected,
            )
        self._offer(region, base, pegging, lacking, size)
        return region

    def _lacking(self, base: Structure, pegging: Pegging) -> list[Imbalance]:
        return pegging.imbalances

    def _open(
        self,
        region: Region,
        base: Structure,
        pegging: Pegging,
        units: set[str],
        count: float,
        expected: float,
    ) -> None:
        plant, chance = self.state.plant, self.state.random
        middle = (region.begin + region.end) / 2

        def distance(place: int) -> float:
            apart = abs(base.runs[place].start - middle)
            return min(apart, abs(base.length - apart)) if plant.cyclic else apart

        places = [p for p, run in enumerate(base.runs) if plant.recipes[run.recipe].unit in units]
        places.sort(key=distance)
        joined = defaultdict(list)
        for material, giver, taker, _, _ in (
            pegging.pegs if self.focus not in (Focus.PERIOD, Focus.UNITS) else ()
        ):
            if (
                giver is not None
                and taker is not None
                and (self.focus == Focus.ORDERS or plant.stocks[material].capacity == 0)
            ):
                joined[giver].append(taker)
                joined[taker].append(giver)
        if self.focus == Focus.ORDERS:
            places = places[: int(4 * count)]
            chance.shuffle(places)
            region.reach *= 3
        for first in places:
            if len(region.opened) >= count:
                break
            reached = [first]
            for place in reached:
                if place not in region.opened and len(region.opened) < 1.5 * count + 6:
                    region.opened.add(place)
                    reached += joined[place]

    def _offer(
        self,
        region: Region,
        base: Structure,
        pegging: Pegging,
        lacking: list[Imbalance],
        size: float,
    ) -> None:
        plant, chance, catalogue = self.state.plant, self.state.random, self.catalogue
        present = Counter(
            plant.recipes[run.recipe].task for run in base.runs if not plant.recipes[run.recipe].pin
        )
        spare = {name: level - plant.stocks[name].least for name, level in pegging.final.items()}
        spare = {
            name: max(amount, 0.0) * (not plant.cyclic and chance.random() < 0.5)
            for name, amount in spare.items()
        }
        room = max(size - len(region.opened), 1.0)

        def offered() -> int:
            return sum(len(lot.steps) for lot in region.lots)

        made: dict[str, float] = defaultdict(float)
        for time, material, amount in lacking:
            if time > region.end + region.reach:
                break
            made[material] -= amount
            while offered() < room and made[material] * amount < 0:
                lots = catalogue.supply(
                    material, math.copysign(math.inf, amount), spare, chance, present
                )
                region.lots += lots
                change = sum(lot.net.get(material, 0.0) for lot in lots)
                if change * amount <= 0:
                    break
                made[material] += change * (chance.uniform(0.4, 1.0) if self.failures else 1.0)
        if self.focus == Focus.SHORTFALL and not self.failures:
            return
        if self.focus in (Focus.PERIOD, Focus.UNITS) and not self.resize:
            return
        old = [plant.recipes[base.runs[place].recipe].task for place in sorted(region.opened)]
        for _ in range(round(room)):
            task = (
                chance.choice(old)
                if old and chance.random() < 0.4
                else catalogue.any_task(chance, present)
            )
            if offered() >= room or task is None:
                break
            if present[task] < catalogue.most_batches.get(task, 0):
                region.lots += catalogue.chain(task, math.inf, spare, chance, present)


def lot_moves(state: State, masses: tuple[float, ...], prior: float) -> list[Move]:
    """The moves on lots that can do anything for a plant."""
    plant, catalogue = state.plant, Catalogue(state.plant, masses)
    sized = any(recipe.min_size < recipe.max_size for recipe in plant.recipes)
    moves: list[Move] = [LotNeighbourhood(state, 4 * prior, catalogue, Focus.SHORTFALL, sized)]
    for focus in (Focus.PERIOD, Focus.LOTS, Focus.UNITS, Focus.ORDERS):
        for resize in {False, sized}:
            moves.append(LotNeighbourhood(state, prior, catalogue, focus, resize))
    heat = plant.problem.heat
    if (heat.direct or plant.stores or plant.recycles_water) and not plant.makespan:
        moves.append(LotNeighbourhood(state, prior, catalogue, Focus.LINKS, False))
    return moves
