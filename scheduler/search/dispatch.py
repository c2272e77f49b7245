"""A quick first plan, for the masters to improve.

Units start what they can, in time order, favouring the tasks that lag most behind the mix that
the totals found best. It knows nothing of heat or water, and needs storage for everything.
"""

from __future__ import annotations

import heapq
import math
import random
from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from batchloom.model.budget import Budget
from batchloom.model.chains import tails_of
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.structure import Run, Structure, prompt_deliveries
from batchloom.model.tolerances import ROUNDING, SAME_TIME
from batchloom.scheduler.decomposition.checking import Refinement
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.tuning.masters import MASTERS
from batchloom.scheduler.tuning.search import DISPATCH


@dataclass(frozen=True)
class Dispatch:
    """The best of several randomised runs. `masses` is what each recipe should make in all."""

    plant: CompiledPlant
    empty: Structure
    masses: tuple[float, ...]
    seconds: float
    spare_seconds: float
    seed: int
    label: str = "dispatching rules, whole schedule"

    def run(self) -> Iterator[Outcome]:
        """Report the best plan, or the draft that falls least short of the orders."""
        plant, budget, chance = self.plant, Budget(self.seconds), random.Random(self.seed)
        drafts: list[Structure] = []
        while len(drafts) < DISPATCH.most_runs and (not drafts or budget.left > 0):
            drafts.append(_Floor(self, chance).work())
        draft = max(drafts, key=lambda d: (-round(d.shortfall, 2), plant.score(d.profit, d.length)))
        seconds = self.spare_seconds - budget.spent
        outcome = next(Refinement(plant, draft, self.label, seconds, thorough=False).run())
        estimate = plant.score(draft.profit, draft.length)
        if outcome.structure is None and draft.shortfall > 0:
            outcome = Outcome(draft)
        yield replace(outcome, estimate=estimate, finished=True)


class _Floor:
    """The plant, running forward in time."""

    def __init__(self, trial: Dispatch, chance: random.Random) -> None:
        plant = self.plant = trial.plant
        self.trial, self.chance, self.horizon = trial, chance, trial.empty.length
        self.fullness = DISPATCH.fullness.draw(chance)
        self.noise = chance.choice(DISPATCH.noise)
        self.excess = 1.0 if plant.free_length else chance.choice(DISPATCH.excess)
        self.mix_only = plant.makespan and chance.random() < DISPATCH.mix_only
        self.haste = chance.choice(DISPATCH.haste)
        self.makers: dict[str, list[Recipe]] = defaultdict(list)
        for recipe in plant.modes.values():
            for name in recipe.outputs:
                self.makers[name].append(recipe)
        self.wanted: dict[str, float] = defaultdict(float)
        for recipe, mass in zip(plant.recipes, trial.masses, strict=True):
            self.wanted[recipe.task] += mass
        self.made: dict[str, float] = defaultdict(float)
        self.tails = tails_of(plant)
        self.runs: list[Run] = []
        self._open_stocks()
        self._open_units()

    def _open_stocks(self) -> None:
        plant = self.plant
        self.stock = {name: stock.initial for name, stock in plant.stocks.items()}
        self.promised = dict(self.stock)
        self.events = [(r.time, r.material, r.amount) for r in plant.problem.receipts]
        for _, material, amount in self.events:
            self.promised[material] += amount
        self.events += [(time, "", 0.0) for time in (0.0, *plant.set_times(self.horizon))]
        heapq.heapify(self.events)
        self.owed = sorted((max(due, 0.0), place) for place, _, due in plant.due_orders)
        self.shipments: dict[int, float] = {}
        self.missed = 0.0

    def _open_units(self) -> None:
        plant = self.plant
        self.free = {name: unit.idle_since for name, unit in plant.units.items()}
        self.last = {name: plant.last_task(name) for name in plant.units}
        self.holding: list[tuple[float, Recipe]] = []
        self.blocked = {name: list(plant.downtime(name, self.horizon)) for name in plant.units}
        self.fixed = [(r.pin.start, number) for number, r in enumerate(plant.recipes) if r.pin]
        for start, number in self.fixed:
            recipe = plant.recipes[number]
            pauses = (rule.duration for rule in plant.changeovers.get(recipe.unit, {}).values())
            period = start - max(pauses, default=0.0), start + recipe.duration + recipe.wash_hours
            insort(self.blocked[recipe.unit], period)
        self.fixed.sort(reverse=True)

    def work(self) -> Structure:
        while self.events and (now := self.events[0][0]) <= self.horizon:
            while self.events and self.events[0][0] <= now + SAME_TIME:
                _, material, amount = heapq.heappop(self.events)
                if material:
                    self.stock[material] += amount
            self.holding = [(end, recipe) for end, recipe in self.holding if end > now + SAME_TIME]
            self._keep_dates(now)
            while self._start_one(now):
                pass
        return self._draft()

    def _draft(self) -> Structure:
        plant = self.plant
        margins = ((plant.margin(plant.recipes[run.recipe]), run.size) for run in self.runs)
        earned = sum(fixed + per_mass * size for (fixed, per_mass), size in margins)
        washes = ((plant.recipes[run.recipe].wash, run.size) for run in self.runs)
        water = sum(wash.least_water(size) for wash, size in washes if wash)
        missing = (1 - self.promised[m] / s.least for m, s in plant.stocks.items() if s.least)
        lacking = sum(share for share in missing if share > ROUNDING)
        ends = [*(run.free for run in self.runs), *self.shipments.values()]
        return replace(
            self.trial.empty,
            length=max(ends, default=0.0) if plant.free_length else self.horizon,
            shipments={place: self.horizon for _, place in self.owed} | self.shipments,
            runs=tuple(self.runs),
            profit=earned - water * plant.water_price,
            shortfall=lacking + self.missed + len(self.owed),
        )

    def _keep_dates(self, now: float) -> None:
        """Start the fixed batches and ship the orders that are due, and count what they lack."""
        while self.fixed and self.fixed[-1][0] <= now + SAME_TIME:
            number = self.fixed.pop()[1]
            recipe = self.plant.recipes[number]
            lacking = (1 - self.stock[m] / (s * recipe.max_size) for m, s in recipe.inputs.items())
            self.missed += sum(share for share in lacking if share > ROUNDING)
            self._start(number, recipe.max_size, now)
        for due, place in [entry for entry in self.owed if entry[0] <= now + SAME_TIME]:
            order = self.plant.problem.orders[place]
            amount = min(order.amount, max(self.stock[order.material], 0.0))
            if amount >= order.amount * (1 - ROUNDING) or order.late_cost is None:
                self.missed += 1 - amount / order.amount if order.amount else 0.0
                self.stock[order.material] -= amount
                self.promised[order.material] -= amount
                self.shipments[place] = now
                self.owed.remove((due, place))

    def _pressing(self, now: float) -> dict[str, float]:
        """How urgent each task is, from 0 to 1, for the orders that stock does not cover."""
        urgency: dict[str, float] = defaultdict(float)
        spare = dict(self.promised)
        for due, place in self.owed:
            order = self.plant.problem.orders[place]
            needs, seen = [(order.material, order.amount)], set()
            while needs:
                material, amount = needs.pop()
                lacking = min(amount, amount - spare[material])
                spare[material] -= amount
                if lacking > 0 and material not in seen and self.makers[material]:
                    seen.add(material)
                    for maker in self.makers[material]:
                        urgency[maker.task] = max(
                            urgency[maker.task], 1 - max(due - now, 0) / self.horizon
                        )
                    size = lacking / maker.outputs[material]
                    needs += [(name, size * share) for name, share in maker.inputs.items()]
        return urgency

    def _start_one(self, now: float) -> bool:
        choices = []
        urgency = self._pressing(now)
        # For a makespan, what has the longest way ahead goes first.
        per_tail = self.plant.makespan / (max(self.tails.values()) or 1.0)
        for number, recipe in enumerate(self.plant.modes.values()):
            wanted = self.wanted[recipe.task]
            if (
                wanted > 0
                and (self.trial.masses[number] > 0 or not self.mix_only)
                and self.free[recipe.unit] <= now + SAME_TIME
                and (size := self._size(recipe, now))
            ):
                lag = 1 - self.made[recipe.task] / wanted + self.chance.gauss(0.0, self.noise)
                suits = DISPATCH.full_batch * size / recipe.max_size + DISPATCH.in_mix * (
                    self.trial.masses[number] > 0
                )
                suits += per_tail * self.tails[recipe.task]
                choices.append((lag + suits + self.haste * urgency[recipe.task], number, size))
        if choices:
            _, number, size = max(choices)
            self._start(number, size, now)
        return bool(choices)

    def _size(self, recipe: Recipe, now: float) -> float:
        """The batch to start now, or 0 where none can or a fuller one is worth waiting for."""
        stocks = self.plant.stocks
        left = self.wanted[recipe.task] * self.excess - self.made[recipe.task]
        if left <= ROUNDING * recipe.max_size:
            return 0.0
        aim = min(recipe.max_size, max(left, recipe.min_size))
        size = min([aim, *(self.stock[name] / share for name, share in recipe.inputs.items())])
        for name, share in recipe.outputs.items():
            room = min(stocks[name].capacity, stocks[name].most + self._used(name))
            size = min(size, (room - self.promised[name]) / share)
        free = now + recipe.hours(size) + recipe.wash_hours
        finish = max(free, now + recipe.hours(size) + self.tails[recipe.task])
        hurry = len(self.events) == 0 or 2 * finish - now > self.horizon
        least = max(recipe.min_size, (MASTERS.smallest_batch if hurry else self.fullness) * aim)
        if size < least * (1 - ROUNDING) or finish > self.horizon + SAME_TIME:
            return 0.0
        return size if self._may_start(recipe, now, free) else 0.0

    def _may_start(self, recipe: Recipe, now: float, free: float) -> bool:
        """Whether the unit is open until `free`, is changed over, and has its resources."""
        plant, windows = self.plant, self.blocked[recipe.unit]
        before = bisect_right(windows, (free - SAME_TIME, -math.inf))
        if before and windows[before - 1][1] > now + SAME_TIME:
            return False
        rule = plant.changeovers.get(recipe.unit, {}).get((self.last[recipe.unit], recipe.task))
        if rule and (rule.forbidden or self.free[recipe.unit] + rule.duration > now + SAME_TIME):
            return False
        users = (recipe, *(other for _, other in self.holding))
        return all(
            sum(user.uses.get(resource.name, 0.0) for user in users) <= resource.capacity
            for resource in plant.problem.resources
        )

    def _used(self, material: str) -> float:
        """Room above an exact order, where later batches draw the excess again."""
        return math.inf if any(material in recipe.inputs for recipe in self.plant.recipes) else 0.0

    def _start(self, number: int, size: float, now: float) -> None:
        recipe = self.plant.recipes[number]
        end = now + recipe.hours(size)
        free = end + recipe.wash_hours
        for name, share in recipe.inputs.items():
            self.stock[name] -= size * share
            self.promised[name] -= size * share
        deliveries = prompt_deliveries(recipe, now, end, size)
        for material, ready, amount, _ in deliveries:
            self.promised[material] += amount
            heapq.heappush(self.events, (ready, material, amount))
        rules = self.plant.changeovers.get(recipe.unit, {}).values()
        pauses = {rule.duration for rule in rules if rule.from_task == recipe.task}
        for wake in {end, free, *(free + pause for pause in pauses)}:
            heapq.heappush(self.events, (wake, "", 0.0))
        self.free[recipe.unit], self.last[recipe.unit] = free, recipe.task
        self.made[recipe.task] += size
        self.holding += [(end, recipe)] if recipe.uses else []
        self.runs.append(Run(number, now, end, size, deliveries, end, free))
