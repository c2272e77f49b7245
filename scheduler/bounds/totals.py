"""Bounds from totals alone: each unit's hours, each material's balance, and pooled heat.

Every valid schedule satisfies this model, whatever its times, so its bounds are proofs.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

from batchloom.model.algebra import INF, ONE, Answer, Expr, Model, total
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
        self.kept = {place: self.binary() for place in plant.optional_orders}
        wasted = self._materials()
        for rates in plant.pace_rows(zip(plant.recipes, self.masses, strict=True), self.length):
            self.at_least(rates, 0.0)
        self.profit = self._margins() + self._recovered_heat() - self._water_cost()
        self.profit += plant.orders_worth(self.kept) - wasted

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
            if recipe.fact:  # it may run during downtime
                continue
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

    def _materials(self) -> Expr:
        """Keep the final stocks within their limits. Returns what waste loses."""
        plant, net, lost = self.plant, self._net_changes(), []
        for name, stock in plant.stocks.items():
            give = stock.slack
            if plant.cyclic:
                self.between(-give, total(net[name]), INF if stock.surplus_sold else give)
                continue
            final = total(net[name]) + stock.initial
            if stock.waste_loss is not None:
                waste = self.variable(0.0, INF, _scale(plant, name))
                final -= waste
                lost.append(waste * stock.waste_loss)
            optional = total(
                self.kept[p] * o.amount for p, o in plant.optional_finals(name).items()
            )
            self.between(
                stock.least - give, final - optional, min(stock.most, stock.capacity) + give
            )
        return total(lost)

    def _net_changes(self) -> dict[str, list[Expr]]:
        plant, net = self.plant, defaultdict(list)
        for recipe, _, mass in self.amounts:
            for name, share in recipe.outputs.items():
                net[name].append(mass * share)
            for name, share in recipe.inputs.items():
                net[name].append(mass * -share)
        for name, time, amount, _ in plant.arrivals:
            if time <= plant.longest + self.give + TIME:
                open_ = time > 0 and (plant.free_length or time > plant.longest)
                net[name].append((self.variable(0.0, 1.0) if open_ else ONE) * amount)
        for place, order, due in plant.due_orders:
            net[order.material].append(self.kept.get(place, ONE) * -order.amount)
            self.at_least(self.length, due - self.give)
        return net

    def _margins(self) -> Expr:
        margins = ((self.plant.margin(recipe), count, mass) for recipe, count, mass in self.amounts)
        return total(count * fixed + mass * per_mass for (fixed, per_mass), count, mass in margins)

    def _recovered_heat(self) -> Expr:
        """Any hot duty may serve any cold one that a match or a vessel could reach."""
        plant = self.plant
        steps = [(recipe, n) for recipe in plant.recipes for n in range(len(recipe.steps))]
        hot, cold = (
            [(r, n) for r, n in steps if getattr(r.steps[n], kind)] for kind in ("hot", "cold")
        )
        pairs = ((h, c) for h in hot for c in cold if plant.match_shares(h[0], c[0], h[1], c[1]))
        paired = {side for pair in pairs for side in pair}
        given, taken = self._recoverable(hot, paired), self._recoverable(cold, paired)
        # Heat that only passes through a vessel to or from a utility saves nothing.
        free = sum(vessel.most * vessel.span for vessel in plant.vessels if not plant.cyclic)
        leaks = self.length * sum(v.most * v.span * v.loss_rate for v in plant.vessels)
        surplus = total(given.values()) - total(taken.values())
        self.at_most(surplus, leaks + free)
        self.at_most(-surplus, leaks + free)
        return total(amount * price for side in (given, taken) for price, amount in side.items())

    def _recoverable(
        self, sides: list[tuple[Recipe, int]], paired: set[tuple[Recipe, int]]
    ) -> dict[float, Expr]:
        """At each price, an amount within the duties of those steps that can have a partner."""
        plant, duties = self.plant, defaultdict(list)
        amounts = {recipe: (count, mass) for recipe, count, mass in self.amounts}
        for recipe, number in sides:
            step, (count, mass) = recipe.steps[number], amounts[recipe]
            stored = any(plant.vessel_limit(each, step, 0.0) is not None for each in plant.vessels)
            if stored or (recipe, number) in paired:
                duty = count * step.duty + mass * step.duty_per_mass
                duties[plant.utility_price(step)].append(duty)
        scale = max((r.steps[n].heat(r.max_size) for r, n in sides), default=0.0) or 1.0
        recovered = {price: self.variable(0.0, INF, scale) for price in duties}
        for price, amount in recovered.items():
            self.at_most(amount, total(duties[price]))
        return recovered

    def _water_cost(self) -> Expr:
        plant = self.plant
        loads = defaultdict(list)
        for number, (recipe, count, mass) in enumerate(self.amounts):
            for name, soil in recipe.wash.soils.items() if recipe.wash else ():
                # With reuse, all washes share the water that carries a contaminant away.
                limit = plant.dirtiest[name] if plant.recycles_water else soil.max_outlet
                key = None if plant.recycles_water else number
                loads[key, name].append(
                    (count * soil.load + mass * soil.load_per_mass) * (1 / limit)
                )
            if recipe.wash and recipe.wash.min_water and not plant.recycles_water:
                loads[number, ""].append(count * recipe.wash.min_water)
        scale = max((wash.max_water for wash in plant.washes), default=0.0) or 1.0
        fresh: dict[int | None, Expr] = defaultdict(lambda: self.variable(0.0, INF, scale))
        treated = [(each, self.variable(0.0, INF, scale)) for each in plant.regenerators]
        for (key, name), needs in loads.items():
            # A treatment takes out as much as that share of its water would carry away.
            cleaned = total(amount * (1 - each.left(name)) for each, amount in treated)
            self.at_least(
                fresh[key] + (cleaned + plant.water_at_start) * (key is None), total(needs)
            )
        cost = [amount * plant.water_price for amount in fresh.values()]
        cost += [amount * each.given.cost_per_mass for each, amount in treated]
        return total(cost) + plant.water_at_start * plant.problem.water.effluent_price


def _scale(plant: CompiledPlant, material: str) -> float:
    """The most of a material that comes at once."""
    amounts = [recipe.outputs.get(material, 0.0) * recipe.max_size for recipe in plant.recipes]
    return (
        max([*amounts, *(a.amount for a in plant.arrivals if a.material == material)], default=0)
        or 1.0
    )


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
