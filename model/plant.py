"""A problem arranged for the solver: recipes, and the facts that the rules look up."""

from __future__ import annotations

import copy
import math
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from batchloom.model.algebra import ONE, Expr, total
from batchloom.model.anchors import Anchors
from batchloom.model.cleaning import Cleaning, CompiledChangeover, compile_changeover
from batchloom.model.recipes import Recipe, make_recipe, with_resource_costs
from batchloom.model.regenerators import compile_regenerators
from batchloom.model.resources import Resources
from batchloom.model.steps import CompiledStep, energy_per_kj_kg
from batchloom.model.stocks import Arrival, Stock, compile_arrivals, compile_stocks
from batchloom.model.tolerances import ROUNDING
from batchloom.model.under_way import changeover_recipe, fixed_recipe, left_unit_at
from batchloom.model.utilities import Utilities
from batchloom.model.vessels import CompiledVessel
from batchloom.plant.clock import downtime_windows
from batchloom.plant.features import Feature, features_of, has_timed_links
from batchloom.plant.problem import FixedBatch, Order, Problem, Unit, Vessel, is_after_horizon
from batchloom.plant.rule_table import Method, proves, supports
from batchloom.plant.spelling import spelled_out
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.goals import length_range


class CompiledPlant:
    """Everything that the two stages need to know of a problem.

    A campaign's ends add the `pins` of its repeats, and keep other batches from starting in
    `closed`. Its cycles have `self_closing` vessels, which no utility restores, and a `pace`: the
    least and the most of some materials that they may make, net, in an hour. `stated` is the
    problem as its user wrote it, and a `loose` plant has the rules' tolerances in its limits.
    """

    def __init__(
        self,
        problem: Problem,
        pins: Iterable[Recipe] = (),
        closed: tuple[float, float] | None = None,
        self_closing: bool = False,
        pace: Mapping[str, tuple[float, float]] | None = None,
        stated: Problem | None = None,
    ) -> None:
        self.stated = stated or problem
        self.problem = problem = spelled_out(problem)
        self.loose = False
        self.anchors = Anchors()
        self.closed = closed
        self.self_closing = self_closing
        self.pace = pace or {}
        self.tasks = {task.name: task for task in problem.tasks}
        self.cyclic = problem.goal.cycle is not None
        self.makespan = problem.goal.min_makespan is not None
        self.per_hour = self.cyclic or problem.goal.max_profit_rate is not None
        self.period: tuple[float, float] | None = None
        self.stocks = compile_stocks(problem)
        self.resources = Resources(problem, problem.resources)
        self.utilities = Utilities(problem)
        self.regenerators = list(compile_regenerators(problem))
        self.units = {unit.name: unit for unit in problem.units}
        self.modes = {
            (task.name, mode.unit): with_resource_costs(
                make_recipe(problem, task, mode, self.stocks), self.resources.prices
            )
            for task in problem.tasks
            for mode in task.modes
        }
        self.changeovers = {u.name: self._rules(u) for u in problem.units if u.changeovers}
        self.finished: list[FixedBatch] = []
        self._prepared: set[str] = set()
        fixed = self.utilities.excuse([*self._fixed_batches(), *self._running_changeovers()])
        self.recipes = [*self.modes.values(), *fixed, *pins]
        self.shortest, self.longest = _length_range(problem, self.recipes)
        self.vessels = [self._compile_vessel(vessel) for vessel in problem.heat.vessels]
        self._under_way = {recipe.unit for recipe in fixed if recipe.past}
        self._downtime: dict[tuple[str, float], list[tuple[float, float]]] = {}

    def _rules(self, unit: Unit, size: float = 0.0) -> dict[tuple[str, str], CompiledChangeover]:
        """A unit's changeovers, after batches of their usual sizes or of a larger one."""
        rules = {}
        for rule in unit.changeovers:
            most = max(size, self._max_size(rule.from_task, unit.name))
            compiled = compile_changeover(self.problem, rule, most, self.resources.prices)
            rules[rule.from_task, rule.to_task] = compiled
        return rules

    def _max_size(self, task: str, unit: str) -> float:
        """A task's largest batch in a unit or, if it cannot run there, in any."""
        if mode := self.modes.get((task, unit)):
            return mode.max_size
        modes = self.tasks[task].modes if task in self.tasks else ()
        return max((mode.max_batch for mode in modes), default=0.0)

    def _fixed_batches(self) -> Iterator[Recipe]:
        """Their recipes. One that has left its unit is only that unit's last task."""
        gone = []
        for batch in self.problem.fixed_batches:
            if (since := left_unit_at(self.problem, self.modes, batch)) is not None:
                gone.append((batch, since))
                continue
            recipe = fixed_recipe(self.problem, self.modes, batch)
            recipe = self.resources.set_aside(recipe) if recipe.fact else recipe
            yield with_resource_costs(recipe, self.resources.prices) if recipe.past else recipe
        for batch, since in sorted(gone, key=lambda each: each[0].start):
            self.finished.append(batch)
            self._ran_last(batch.unit, batch.task, since, batch.size)

    def _running_changeovers(self) -> Iterator[Recipe]:
        """Their recipes. One that has ended has only prepared its unit."""
        for unit in self.problem.units:
            if begun := unit.running_changeover:
                rule = self.changeovers[unit.name][unit.last_task, begun.to_task]
                if begun.start + rule.duration < -TIME:
                    self._ran_last(unit.name, begun.to_task, begun.start + rule.duration, 0.0)
                    self._prepared.add(unit.name)
                else:
                    recipe = changeover_recipe(unit.name, begun, rule)
                    yield with_resource_costs(recipe, self.resources.prices)

    def _ran_last(self, unit: str, task: str, since: float, size: float) -> None:
        given = self.units[unit]
        self.units[unit] = replace(given, last_task=task, idle_since=since, last_size=size)

    def within(
        self,
        problem: Problem,
        period: tuple[float, float],
        pins: list[Recipe],
        stocks: dict[str, Stock],
        vessels: list[CompiledVessel],
    ) -> CompiledPlant:
        """The plant of an excerpt: all batches but the pinned ones lie within the period."""
        part = self.with_parts(problem, [*self.modes.values(), *pins], stocks, vessels)
        part.period = period
        return part

    def with_parts(
        self,
        problem: Problem,
        recipes: list[Recipe],
        stocks: dict[str, Stock],
        vessels: list[CompiledVessel],
    ) -> CompiledPlant:
        """A copy with other parts. Its first recipes stand for the same modes."""
        other = copy.copy(self)
        for derived in ("due_orders", "optional_orders", "arrivals", "water_at_start", "dirtiest"):
            vars(other).pop(derived, None)
        other.problem, other.stocks, other.vessels = problem, stocks, vessels
        other.modes, other.recipes = dict(zip(self.modes, recipes, strict=False)), recipes
        return other

    @cached_property
    def features(self) -> frozenset[Feature]:
        """What the problem uses. The ends of a campaign hold its repeats."""
        repeats = self.closed is not None and has_timed_links(self.problem)
        others = {Feature.REPEATED_LINKS: repeats, Feature.MOVE_COST: bool(self.anchors)}
        return features_of(self.problem) | {feature for feature, used in others.items() if used}

    def anchored(self, anchors: Anchors) -> CompiledPlant:
        """The same plant, where it costs something to move batches."""
        other = copy.copy(self)
        vars(other).pop("features", None)
        other.anchors = anchors
        return other

    def suits(self, method: Method) -> bool:
        """Whether the rule table lets a method be used on this plant."""
        return supports(method, self.features)

    def trusts(self, method: Method) -> bool:
        """Whether the rule table makes a method's bound a proof for this plant."""
        return proves(method, self.features)

    @property
    def pins(self) -> range:
        """The positions of the recipes that are one particular batch each."""
        return range(len(self.modes), len(self.recipes))

    @property
    def free_length(self) -> bool:
        """Whether the schedule's length is a decision."""
        return self.shortest < self.longest

    @cached_property
    def due_orders(self) -> list[tuple[int, Order, float]]:
        """The orders that are shipped, each with its position and its due date."""
        orders = enumerate(self.problem.orders)
        return [
            (place, order, order.due)
            for place, order in orders
            if order.due is not None and not is_after_horizon(self.problem, order)
        ]

    @cached_property
    def optional_orders(self) -> dict[int, Order]:
        """The orders that may be missed, by their positions."""
        return {
            place: order
            for place, order in enumerate(self.problem.orders)
            if order.missed_cost is not None and not is_after_horizon(self.problem, order)
        }

    @cached_property
    def arrivals(self) -> list[Arrival]:
        """All that comes into stock without a batch."""
        return list(compile_arrivals(self.problem))

    def order_worth(self, place: int, kept: Mapping[int, Expr]) -> Expr:
        """What an order earns where its material is made to order, or costs where it is missed.

        `kept` is 1 or 0 for each optional order.
        """
        order, on = self.problem.orders[place], kept.get(place, ONE)
        price = 0.0 if is_after_horizon(self.problem, order) else self._order_prices[order.material]
        return on * (price * order.amount) - (1 - on) * (order.missed_cost or 0.0)

    def orders_worth(self, kept: Mapping[int, Expr]) -> Expr:
        """The same for all orders."""
        return total(self.order_worth(place, kept) for place in range(len(self.problem.orders)))

    @cached_property
    def _order_prices(self) -> dict[str, float]:
        return {m.name: m.price if m.make_to_order else 0.0 for m in self.problem.materials}

    def optional_finals(self, material: str) -> dict[int, Order]:
        """The optional orders that a material's final stock covers where they are kept."""
        orders = self.optional_orders.items()
        return {p: o for p, o in orders if o.material == material and o.due is None}

    def final_limits(self, material: str, missed: Container[int]) -> tuple[float, float]:
        """The least and the most final stock, where those orders are missed."""
        stock = self.stocks[material]
        kept = [o for place, o in self.optional_finals(material).items() if place not in missed]
        more = sum(order.amount for order in kept)
        most = stock.least if any(order.exact for order in kept) else stock.most
        return stock.least + more, most + more

    @cached_property
    def places_changeovers(self) -> bool:
        """Whether any changeover occupies its unit at a chosen time."""
        return any(rule.placed for rules in self.changeovers.values() for rule in rules.values())

    @property
    def washes(self) -> list[Cleaning]:
        """The washes of all recipes and changeovers."""
        rules = (rule for rules in self.changeovers.values() for rule in rules.values())
        return [
            wash for wash in [*(r.wash for r in self.recipes), *(r.wash for r in rules)] if wash
        ]

    @cached_property
    def water_price(self) -> float:
        """What fresh water costs by the time that it has left as effluent."""
        return self.problem.water.fresh_price + self.problem.water.effluent_price

    @cached_property
    def water_at_start(self) -> float:
        """What tanks, washes and regenerators hold at time 0, which ends as effluent."""
        if self.cyclic:
            return 0.0
        running = (r.wash.max_water for r in self.recipes if r.wash and r.wash.outlet is not None)
        water = self.problem.water
        treated = (each.running.amount for each in water.regenerators if each.running)
        return sum(running) + sum(treated) + sum(tank.start_amount for tank in water.tanks)

    @cached_property
    def recycles_water(self) -> bool:
        """Whether used water can serve another wash, and that saves money."""
        water = self.problem.water
        possible = water.reuse or bool(water.tanks)
        return possible and self.water_price > 0 and any(w.max_water > 0 for w in self.washes)

    @cached_property
    def dirtiest(self) -> dict[str, float]:
        """The highest concentration that each contaminant can have anywhere."""
        limits = [dict(tank.start_concentration) for tank in self.problem.water.tanks]
        limits += [dict(r.running.outlet) for r in self.problem.water.regenerators if r.running]
        for wash in self.washes:
            limits.append({name: soil.max_outlet for name, soil in wash.soils.items()})
            limits.append(dict(wash.outlet or {}))
        names = dict.fromkeys(name for limit in limits for name in limit)
        highest = {name: max(limit.get(name, 0.0) for limit in limits) for name in names}
        return {name: value for name, value in highest.items() if value > 0}

    def wash_may_wait(self, recipe: Recipe) -> bool:
        """Whether a wash may start late, and anything can be gained by that."""
        wash = recipe.wash
        if wash is None or wash.outlet is not None or (recipe.pin and recipe.pin.frozen):
            return False
        allowed = self.problem.water.washes_may_wait or bool(recipe.holds)
        return bool(wash.uses) or (allowed and self.recycles_water and recipe.wet)

    def utility_price(self, step: CompiledStep) -> float:
        """What each unit of a step's duty costs on utilities, at the lowest tariff."""
        return self.utilities.lowest_price(step)

    def margin(self, recipe: Recipe) -> tuple[float, float]:
        """What a batch earns on utilities alone, without its water: fixed, and per mass."""
        fixed, per_mass = -recipe.cost, recipe.value_per_mass
        for step in recipe.steps:
            price = self.utility_price(step)
            fixed, per_mass = fixed - price * step.duty, per_mass - price * step.duty_per_mass
        return fixed, per_mass

    def downtime(self, unit: str, until: float) -> list[tuple[float, float]]:
        """The unit's downtime between 0 and `until`, in order."""
        if not (self.units[unit].downtime or self.units[unit].calendar):
            return []
        if (unit, until) not in self._downtime:
            windows = downtime_windows(self.problem, self.units[unit], until)
            self._downtime[unit, until] = [(max(0.0, start), end) for start, end in windows]
        return self._downtime[unit, until]

    def set_times(self, until: float) -> list[float]:
        """The times up to `until` at which the problem itself makes something happen."""
        times = [arrival.time for arrival in self.arrivals]
        times += [
            a.ready + self.stocks[a.material].max_wait
            for a in self.arrivals
            if a.material in self.stocks
        ]
        times += self.resources.times(until) + self.utilities.times(until)
        times += [due for _, _, due in self.due_orders]
        times += [*(self.closed or ()), *(self.period or ())]
        for unit in self.units:
            times += self._unit_times(unit, until)
        for recipe in self.recipes:
            if recipe.pin:
                release = recipe.duration + recipe.linger
                hours = [0.0, recipe.duration, release, release + recipe.wash_hours]
                hours += [part.after for part in recipe.parts if part.after is not None]
                hours += recipe.marks(0.0, recipe.max_size)
                hours += [
                    self.stocks[m].max_wait - age
                    for m, age in recipe.waited.items()
                    if m in self.stocks
                ]
                times += [recipe.pin.start + after for after in hours]
        return [time for time in times if 0 <= time <= until]

    def _unit_times(self, unit: str, until: float) -> list[float]:
        """The ends of its downtime, and of the changeovers from its last task."""
        times = [time for window in self.downtime(unit, until) for time in window]
        if task := self.last_task(unit):
            rules, since = self.changeovers.get(unit, {}).values(), self.units[unit].idle_since
            times += [since + rule.duration for rule in rules if rule.from_task == task]
        return times

    def last_task(self, unit: str) -> str:
        """The task before the unit's first batch, unless a batch under way takes its place."""
        return "" if unit in self._under_way or self.cyclic else self.units[unit].last_task

    def last_size(self, unit: str) -> float:
        """The size of the batch of the unit's last task."""
        given = self.units[unit]
        return self._max_size(given.last_task, unit) if given.last_size is None else given.last_size

    def changeover(self, earlier: Recipe | None, later: Recipe) -> CompiledChangeover | None:
        """The rule between two batches of a unit, or else before its first."""
        unit = later.unit
        if unit not in self.changeovers or later.past:
            return None
        before, prepared = self.last_task(unit), unit in self._prepared
        if earlier:
            before, prepared = earlier.task, earlier.pin is not None and earlier.pin.changeover
        rule = self.changeovers[unit].get((before, later.task))
        if rule and rule.wash and (earlier is None or earlier.fact):
            size = earlier.max_size if earlier else self.last_size(unit)
            if size > rule.max_size:
                rule = self._rules(self.units[unit], size)[before, later.task]
        return None if prepared and before == later.task else rule

    def match_shares(
        self, hot: Recipe, cold: Recipe, hot_step: int = 0, cold_step: int = 0
    ) -> tuple[float, float] | None:
        """The part of each duty that temperatures let two steps exchange, if they may."""
        heat, giving, taking = self.problem.heat, hot.steps[hot_step], cold.steps[cold_step]
        room = giving.inlet - taking.inlet - heat.min_approach
        if not heat.direct or room < -ROUNDING or hot.unit == cold.unit:
            return None
        if not (self.utilities.matters(giving) or self.utilities.matters(taking)):
            return None
        if any((f.hot_task, f.cold_task) == (hot.task, cold.task) for f in heat.forbidden_matches):
            return None
        if not (_may_have(giving, cold, taking) and _may_have(taking, hot, giving)):
            return None
        shares = [min(1.0, room / s.change) if s.change else 1.0 for s in (giving, taking)]
        return (shares[0], shares[1]) if min(shares) > 0 else None

    def vessel_target(self, vessel: CompiledVessel, capacity: Expr, first: Expr) -> Expr:
        """The content to which a vessel is restored: at its end temperature, or else its first."""
        end = vessel.given.end_temperature
        return first if end is None or self.cyclic else capacity * vessel.above_floor(end)

    def approach_at(self, vessel: CompiledVessel, step: CompiledStep, share: float) -> float:
        """The temperature above a vessel's floor that just reaches a share of a step's range."""
        short = (1 - share) * step.change if vessel.divides(step) else 0.0
        return vessel.above_floor(
            step.outlet + step.sign * (short - self.problem.heat.min_approach)
        )

    def vessel_limit(
        self, vessel: CompiledVessel, step: CompiledStep, share: float = 1.0
    ) -> float | None:
        """How far above its floor a vessel may be (hot step) or must be (cold), if it can.

        With a `share` of 0, that is for the least exchange that the vessel allows.
        """
        if step.partner and step.partner.vessel != vessel.given.name:
            return None
        limit = self.approach_at(vessel, step, share)
        if step.hot and limit >= 0:
            return min(limit, vessel.span)
        return max(limit, 0.0) if step.cold and limit <= vessel.span else None

    def net_share(self, recipe: Recipe, material: str) -> float:
        """What a batch makes of a material, less what it uses, for each unit of its size."""
        task = self.tasks[recipe.task]
        return task.outputs.get(material, 0.0) - task.inputs.get(material, 0.0)

    def pace_rows(self, sizes: Iterable[tuple[Recipe, Expr]], length: Expr) -> Iterator[Expr]:
        """Expressions that the pace keeps at or above zero."""
        batches = list(sizes) if self.pace else []
        for material, (least, most) in self.pace.items():
            net = total(size * self.net_share(recipe, material) for recipe, size in batches)
            if least > -math.inf:
                yield net - length * least
            if most < math.inf:
                yield length * most - net

    def score(self, profit: float, length: float) -> float:
        """The objective, signed so that more is better."""
        if self.makespan:
            return -length
        return profit / max(length, ROUNDING) if self.per_hour else profit

    def objective(self, score: float) -> float:
        """The objective that a score stands for."""
        return abs(score) if self.makespan else score

    def _compile_vessel(self, given: Vessel) -> CompiledVessel:
        has_start = given.start_temperature is not None or given.free_start
        restored = self.cyclic or not has_start or given.end_temperature is not None
        per_mass = given.cp * energy_per_kj_kg(self.problem)
        return CompiledVessel(given, per_mass, given.connections or 1, restored, self.self_closing)


def _may_have(step: CompiledStep, recipe: Recipe, other: CompiledStep) -> bool:
    """Whether what is decided about a step lets it have a step of that recipe as its partner."""
    if step.partner is None or step.partner.any_batch:
        return True
    named = recipe.pin is not None and recipe.pin.id == step.partner.batch
    return named and other.partner is not None and step.partner.step in ("", other.name)


def _length_range(problem: Problem, recipes: list[Recipe]) -> tuple[float, float]:
    """A profit per hour needs some length. In less than this one nothing can happen."""
    least, most = length_range(problem.goal)
    if not (problem.goal.cycle or problem.goal.max_profit_rate):
        return least, most
    hours = [recipe.hours(recipe.min_size) + recipe.wash_hours for recipe in recipes]
    hours += [receipt.time / 2 for receipt in problem.receipts]
    if problem.goal.max_profit_rate:
        hours.append(most / 2)  # so that its length stays a decision
    return max(least, min([most, *(each for each in hours if each > TIME)])), most
