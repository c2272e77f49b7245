"""Bounds from totals alone: each unit's hours, each material's balance, and pooled heat.

Every valid schedule satisfies this model, whatever its times, so its bounds are proofs.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

from batchloom.model.algebra import INF, Answer, Expr, Model, total
from batchloom.model.bound import NO_BOUND, Bound
from batchloom.model.budget import Budget
from batchloom.model.chains import earliest_starts
from batchloom.model.loosening import loosened
from batchloom.model.mathopt import search_integer, solve_linear
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.tolerances import ROUNDING, SAME_SCORE, SAME_TIME, steps_within
from batchloom.plant.rule_table import Method
from batchloom.plant.tolerances import BATCH_DRIFT, TIME
from batchloom.scheduler.tuning.masters import BOUNDS


@dataclass(frozen=True)
class Estimate:
    """A proved limit on the score, and the batches that reach it."""

    bound: Bound
    counts: tuple[float, ...] = ()
    masses: tuple[float, ...] = ()
    length: float = 0.0


class MixModel(Model):
    """How many batches of each recipe run, and how much they make, in at most so many hours.

    For a loose plant, each batch and each period is as much shorter as the tolerances allow.
    """

    def __init__(self, plant: CompiledPlant, longest: float) -> None:
        super().__init__()
        self.plant, self.give = plant, BATCH_DRIFT * plant.loose
        self.shortest = max(plant.shortest - 2 * self.give, plant.shortest / 2)
        self.longest = longest = longest + self.give
        self.length = self.variable(self.shortest, longest, 1.0)
        self.earliest = earliest_starts(plant)
        self.counts: list[Expr] = []
        self.masses: list[Expr] = []
        for recipe, earliest in zip(plant.recipes, self.earliest, strict=True):
            self._batches(recipe, earliest, longest)
        self.amounts = list(zip(plant.recipes, self.counts, self.masses, strict=True))
        self._units(longest)
        self._materials()
        for rates in plant.pace_rows(zip(plant.recipes, self.masses, strict=True), self.length):
            self.at_least(rates, 0.0)
        self.profit = self._margins() + self._recovered_heat() - self._water_cost()

    def _batches(self, recipe: Recipe, earliest: float, longest: float) -> None:
        shortest = recipe.hours(recipe.min_size) + self._beside_processing(recipe)
        if recipe.pin:
            count = Expr(1.0)
            self.at_least(self.length, recipe.pin.start + shortest - self.give - ROUNDING)
        elif earliest + shortest > longest + ROUNDING or earliest == INF:
            count = Expr(0.0)
        elif longest == INF:
            count = self.count(0, INF)
        else:
            count = self.count(0, steps_within(longest - earliest, max(shortest, SAME_TIME)))
        mass = count * recipe.max_size
        if recipe.min_size < recipe.max_size:
            mass = self.variable(0.0, INF, recipe.max_size)
            self.at_most(mass, count * recipe.max_size)
            self.at_least(mass, count * recipe.min_size)
        self.counts.append(count)
        self.masses.append(mass)

    def _beside_processing(self, recipe: Recipe) -> float:
        return recipe.wash_hours - recipe.drift * self.plant.loose

    def _units(self, longest: float) -> None:
        busy, first = defaultdict(list), defaultdict[str, float](lambda: INF)
        for (recipe, count, mass), earliest in zip(self.amounts, self.earliest, strict=True):
            hours = count * (recipe.duration + self._beside_processing(recipe))
            hours += mass * recipe.duration_per_mass
            busy[recipe.unit].append(hours)
            first[recipe.unit] = min(first[recipe.unit], earliest)
        for unit, hours_of in busy.items():
            work, idle = total(hours_of), min(first[unit], longest)
            if not self.plant.free_length:
                down = self.plant.downtime(unit, longest)
                closed = (min(end, longest) - max(start, idle) - self.give for start, end in down)
                idle += sum(max(0.0, hours) for hours in closed)
            elif longest == INF:
                idle = 0.0
            elif idle > 0:
                # A unit that does nothing does not hold the schedule up.
                used = self.binary()
                self.at_most(work, used * longest)
                work, idle = work + used * idle, 0.0
            self.at_most(work + idle, self.length + self.give + ROUNDING)

    def _materials(self) -> None:
        plant = self.plant
        net = defaultdict(list)
        for recipe, _, mass in self.amounts:
            for name, share in recipe.outputs.items():
                net[name].append(mass * share)
            for name, share in recipe.inputs.items():
                net[name].append(mass * -share)
        for receipt in (
            r for r in plant.problem.receipts if r.time <= plant.longest + self.give + TIME
        ):
            open_ = plant.free_length or receipt.time > plant.longest
            arrived = self.variable(0.0, 1.0) if open_ else Expr(1.0)
            net[receipt.material].append(arrived * receipt.amount)
        for _, order, due in plant.due_orders:
            net[order.material].append(Expr(-order.amount))
            self.at_least(self.length, due - self.give)
        for name, stock in plant.stocks.items():
            give = stock.slack
            if plant.cyclic:
                self.between(-give, total(net[name]), INF if stock.surplus_sold else give)
            else:
                final = total(net[name]) + stock.initial
                self.between(stock.least - give, final, min(stock.most, stock.capacity) + give)

    def _margins(self) -> Expr:
        margins = ((self.plant.margin(recipe), count, mass) for recipe, count, mass in self.amounts)
        return total(count * fixed + mass * per_mass for (fixed, per_mass), count, mass in margins)

    def _recovered_heat(self) -> Expr:
        """Any hot duty may serve any cold one that a match or a vessel could reach."""
        plant, heat = self.plant, self.plant.problem.heat
        hot, cold = [r for r in plant.recipes if r.hot], [r for r in plant.recipes if r.cold]
        paired = {r for h in hot for c in cold if plant.match_shares(h, c) for r in (h, c)}
        given, taken = self._recoverable(hot, paired), self._recoverable(cold, paired)
        free = sum(vessel.most * vessel.span for vessel in plant.vessels if not plant.cyclic)
        self.between(-free, given - taken, free)
        if plant.cyclic and plant.vessels:
            # Heat that only passes through a vessel to or from a utility saves nothing.
            return given * (heat.cooling_price + heat.steam_price)
        return given * heat.cooling_price + taken * heat.steam_price

    def _recoverable(self, recipes: list[Recipe], paired: set[Recipe]) -> Expr:
        """An amount within the duties of those recipes that can have a partner."""
        plant = self.plant
        stored = {r for r in recipes for v in plant.vessels if plant.vessel_limit(v, r) is not None}
        linked = stored | paired.intersection(recipes)
        scale = max((recipe.heat(recipe.max_size) for recipe in recipes), default=0.0) or 1.0
        amount = self.variable(0.0, INF, scale)
        duties = (n * r.duty + mass * r.duty_per_mass for r, n, mass in self.amounts if r in linked)
        self.at_most(amount, total(duties))
        return amount

    def _water_cost(self) -> Expr:
        plant, cost = self.plant, []
        loads = defaultdict(list)
        for number, (recipe, count, mass) in enumerate(self.amounts):
            for name, soil in recipe.wash.soils.items() if recipe.wash else ():
                # With reuse, all washes share the water that carries a contaminant away.
                limit = plant.dirtiest[name] if plant.recycles_water else soil.max_outlet
                key = None if plant.recycles_water else number
                loads[key, name].append(
                    (count * soil.load + mass * soil.load_per_mass) * (1 / limit)
                )
        scale = max((r.wash.max_water for r in plant.recipes if r.wash), default=0.0) or 1.0
        fresh: dict[int | None, Expr] = defaultdict(lambda: self.variable(0.0, INF, scale))
        for (key, _), needs in loads.items():
            self.at_least(fresh[key] + plant.water_at_start * (key is None), total(needs))
        cost = [amount * plant.water_price for amount in fresh.values()]
        return total(cost) + plant.water_at_start * plant.problem.water.effluent_price


def estimate(plant: CompiledPlant, seconds: float, whole_batches: bool) -> Estimate:
    """The best bound that totals give in about the time, with or without counting batches whole."""
    budget, loose = Budget(seconds), loosened(plant)
    limit = min(plant.longest, BOUNDS.forever)
    tolerant, mix = _best_mix(MixModel(loose, limit), seconds, whole_batches)
    if tolerant == -INF and limit < plant.longest:
        # Nothing fits within that limit, which is ours and not the problem's.
        tolerant, mix = _best_mix(MixModel(loose, INF), seconds, whole_batches)
        tolerant, limit = min(tolerant, -limit), INF
    exact = tolerant
    if tolerant > -INF:
        whole = whole_batches and budget.left > 0
        exact, own = _best_mix(MixModel(plant, limit), budget.left, whole)
        mix = own if own.counts and whole == whole_batches else mix
    trusted = plant.trusts(Method.TOTALS)  # if not, its mix still guides the search
    return replace(mix, bound=Bound(tolerant, exact) if trusted else NO_BOUND)


def _best_mix(model: MixModel, seconds: float, whole_batches: bool) -> tuple[float, Estimate]:
    linear_seconds = max(seconds, BOUNDS.linear_seconds)
    bound, mix = _optimum(model, lambda: solve_linear(model, linear_seconds), 0.0)
    if not whole_batches or bound == -INF:
        return bound, mix
    rate = bound if model.plant.per_hour and bound < INF else 0.0
    counted, whole = _optimum(
        model, lambda: search_integer(model, seconds, SAME_SCORE, 0, -INF, {}), rate
    )
    return min(bound, counted), whole if whole.counts else mix


def _optimum(model: MixModel, solve: Callable[[], Answer], rate: float) -> tuple[float, Estimate]:
    """For a ratio, Dinkelbach's method: it ends at the rate that no length can earn more than."""
    plant, least, mix = model.plant, INF, Estimate(NO_BOUND)
    for _ in range(BOUNDS.rate_rounds):
        model.objective = -model.length if plant.makespan else model.profit - model.length * rate
        answer = solve()
        bound, values = answer.bound, answer.values
        if plant.per_hour and math.isfinite(bound):
            bound = rate + bound / (model.shortest if bound > 0 else model.longest)
        least = min(least, bound)
        if values is None:
            break
        counts, masses = (tuple(x.at(values) for x in xs) for xs in (model.counts, model.masses))
        mix = Estimate(NO_BOUND, counts, masses, model.length.at(values))
        if not plant.per_hour or not answer.finished:
            break
        before, rate = rate, model.profit.at(values) / mix.length
        if math.isclose(before, rate, rel_tol=ROUNDING, abs_tol=ROUNDING):
            break
    return least, mix
