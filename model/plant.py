"""A problem arranged for the solver: recipes, and the facts that the rules look up."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from batchloom.model.algebra import Expr, total
from batchloom.model.recipes import Recipe, energy_per_kj_kg, fixed_recipe, is_over, make_recipe
from batchloom.model.tolerances import ROUNDING
from batchloom.plant.clock import downtime_windows
from batchloom.plant.features import Feature, features_of
from batchloom.plant.problem import Changeover, Material, Order, Problem, Vessel
from batchloom.plant.rule_table import Method, proves, supports
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.goals import length_range


@dataclass(frozen=True)
class Stock:
    """A material whose stock counts. `least` and `most` limit the final stock.

    It may pass each of its limits by `slack`.
    """

    initial: float
    capacity: float
    least: float
    most: float
    surplus_sold: bool
    slack: float = 0.0


@dataclass(frozen=True)
class CompiledVessel:
    """A heat storage vessel in linear terms. `given` is how the problem states it.

    Its variables are the heat capacity C and the content E = C × (T − min_temperature), so that
    balances and temperature limits are both linear. One that is `restored` must end at a set
    content, and if it is `sealed` it must get there without utilities.
    """

    given: Vessel
    per_mass: float
    connections: int
    restored: bool
    sealed: bool

    @property
    def span(self) -> float:
        """The range of its temperature."""
        return self.given.max_temperature - self.given.min_temperature

    @property
    def least(self) -> float:
        """The smallest heat capacity."""
        return self.given.min_mass * self.per_mass

    @property
    def most(self) -> float:
        """The largest heat capacity."""
        return self.given.max_mass * self.per_mass

    def above_floor(self, temperature: float) -> float:
        """A temperature counted from the vessel's lowest."""
        return temperature - self.given.min_temperature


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
        self.problem = problem
        self.stated = stated or problem
        self.loose = False
        self.closed = closed
        self.self_closing = self_closing
        self.pace = pace or {}
        self.tasks = {task.name: task for task in problem.tasks}
        self.cyclic = problem.goal.cycle is not None
        self.makespan = problem.goal.min_makespan is not None
        self.per_hour = self.cyclic or problem.goal.max_profit_rate is not None
        self.period: tuple[float, float] | None = None
        self.stocks = _stocks(problem)
        self.modes = {
            (task.name, mode.unit): make_recipe(problem, task, mode, self.stocks)
            for task in problem.tasks
            for mode in task.modes
        }
        self.finished = [b for b in problem.fixed_batches if is_over(self.modes[b.task, b.unit], b)]
        over = {batch.id for batch in self.finished}
        pending = [batch for batch in problem.fixed_batches if batch.id not in over]
        fixed = (fixed_recipe(problem, self.modes[b.task, b.unit], b) for b in pending)
        self.recipes = [*self.modes.values(), *fixed, *pins]
        self.shortest, self.longest = _length_range(problem, self.recipes)
        self.units = {unit.name: unit for unit in problem.units}
        for batch in sorted(self.finished, key=lambda batch: batch.start):
            end = batch.start + self.modes[batch.task, batch.unit].hours(batch.size)
            unit = self.units[batch.unit]
            self.units[batch.unit] = replace(unit, last_task=batch.task, idle_since=end)
        self.vessels = [self._compile_vessel(vessel) for vessel in problem.heat.vessels]
        self.changeovers: dict[str, dict[tuple[str, str], Changeover]] = {
            unit.name: {(rule.from_task, rule.to_task): rule for rule in unit.changeovers}
            for unit in problem.units
            if unit.changeovers
        }
        self._under_way = {batch.unit for batch in pending if batch.start < 0}
        self._downtime: dict[tuple[str, float], list[tuple[float, float]]] = {}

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
        for derived in ("due_orders", "water_at_start", "dirtiest"):
            vars(other).pop(derived, None)
        other.problem, other.stocks, other.vessels = problem, stocks, vessels
        other.modes, other.recipes = dict(zip(self.modes, recipes, strict=False)), recipes
        return other

    @cached_property
    def features(self) -> frozenset[Feature]:
        """What the problem uses."""
        return features_of(self.problem)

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
        return [(place, order, order.due) for place, order in orders if order.due is not None]

    @cached_property
    def water_price(self) -> float:
        """What fresh water costs by the time that it has left as effluent."""
        return self.problem.water.fresh_price + self.problem.water.effluent_price

    @cached_property
    def water_at_start(self) -> float:
        """The water that tanks and running washes hold at time 0, which ends as effluent."""
        if self.cyclic:
            return 0.0
        running = (r.wash.max_water for r in self.recipes if r.wash and r.wash.outlet is not None)
        return sum(running) + sum(tank.start_amount for tank in self.problem.water.tanks)

    @cached_property
    def recycles_water(self) -> bool:
        """Whether used water can serve another wash, and that saves money."""
        water = self.problem.water
        possible = water.reuse or bool(water.tanks)
        return possible and self.water_price > 0 and any(r.wet for r in self.recipes)

    @cached_property
    def dirtiest(self) -> dict[str, float]:
        """The highest concentration that each contaminant can have anywhere."""
        limits = [dict(tank.start_concentration) for tank in self.problem.water.tanks]
        for wash in (recipe.wash for recipe in self.recipes if recipe.wash):
            limits.append({name: soil.max_outlet for name, soil in wash.soils.items()})
            limits.append(dict(wash.outlet or {}))
        names = dict.fromkeys(name for limit in limits for name in limit)
        highest = {name: max(limit.get(name, 0.0) for limit in limits) for name in names}
        return {name: value for name, value in highest.items() if value > 0}

    def wash_may_wait(self, recipe: Recipe) -> bool:
        """Whether a wash may start late, and anything can be gained by that."""
        if recipe.pin and recipe.pin.energy is not None:
            return False
        takes_water = recipe.wet and recipe.wash is not None and recipe.wash.outlet is None
        allowed = self.problem.water.washes_may_wait or bool(recipe.holds)
        return allowed and self.recycles_water and takes_water

    def utility_price(self, recipe: Recipe) -> float:
        """What each unit of a batch's duty costs where nothing is recovered."""
        heat = self.problem.heat
        return heat.cooling_price if recipe.hot else heat.steam_price if recipe.cold else 0.0

    def margin(self, recipe: Recipe) -> tuple[float, float]:
        """What a batch earns on utilities alone, without its water: fixed, and per mass."""
        price = self.utility_price(recipe)
        return (
            -recipe.cost - price * recipe.duty,
            recipe.value_per_mass - price * recipe.duty_per_mass,
        )

    def downtime(self, unit: str, until: float) -> list[tuple[float, float]]:
        """The unit's downtime between 0 and `until`, in order."""
        if not self.units[unit].downtime:
            return []
        if (unit, until) not in self._downtime:
            windows = downtime_windows(self.problem, self.units[unit], until)
            self._downtime[unit, until] = [(max(0.0, start), end) for start, end in windows]
        return self._downtime[unit, until]

    def set_times(self, until: float) -> list[float]:
        """The times up to `until` at which the problem itself makes something happen."""
        times = [receipt.time for receipt in self.problem.receipts]
        times += [due for _, _, due in self.due_orders]
        times += [*(self.closed or ()), *(self.period or ())]
        for unit in self.units:
            times += self._unit_times(unit, until)
        for recipe in self.recipes:
            if recipe.pin:
                release = recipe.duration + recipe.linger
                hours = [0.0, recipe.duration, release, release + recipe.wash_hours]
                hours += [part.after for part in recipe.parts if part.after is not None]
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

    def match_shares(self, hot: Recipe, cold: Recipe) -> tuple[float, float] | None:
        """The part of each duty that temperatures let two batches exchange, if they may."""
        heat = self.problem.heat
        room = hot.inlet - cold.inlet - heat.min_approach
        if not heat.direct or room < -ROUNDING or hot.unit == cold.unit:
            return None
        if heat.steam_price + heat.cooling_price <= 0:
            return None
        if any((f.hot_task, f.cold_task) == (hot.task, cold.task) for f in heat.forbidden_matches):
            return None
        for one, other in ((hot.pin, cold.pin), (cold.pin, hot.pin)):
            if one and one.partners_fixed and not (other and other.id == one.partner):
                return None
        changes = abs(hot.inlet - hot.outlet), abs(cold.inlet - cold.outlet)
        shares = [min(1.0, room / change) if change else 1.0 for change in changes]
        return (shares[0], shares[1]) if min(shares) > 0 else None

    def vessel_target(self, vessel: CompiledVessel, capacity: Expr, first: Expr) -> Expr:
        """The content to which a vessel is restored: at its end temperature, or else its first."""
        end = vessel.given.end_temperature
        return first if end is None or self.cyclic else capacity * vessel.above_floor(end)

    def vessel_limit(self, vessel: CompiledVessel, recipe: Recipe) -> float | None:
        """How far above its floor a vessel may be (hot batch) or must be (cold), if it can."""
        pin = recipe.pin
        if pin and pin.partners_fixed and pin.vessel != vessel.given.name:
            return None
        approach = self.problem.heat.min_approach
        if recipe.hot and (limit := vessel.above_floor(recipe.outlet - approach)) >= 0:
            return min(limit, vessel.span)
        if recipe.cold and (limit := vessel.above_floor(recipe.outlet + approach)) <= vessel.span:
            return max(limit, 0.0)
        return None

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


def _stocks(problem: Problem) -> dict[str, Stock]:
    made = {name for task in problem.tasks for name in task.outputs}
    intermediates = made.intersection(name for task in problem.tasks for name in task.inputs)
    return {
        material.name: _stock(problem, material)
        for material in problem.materials
        if not material.unlimited and (not problem.goal.cycle or material.name in intermediates)
    }


def _stock(problem: Problem, material: Material) -> Stock:
    orders = [o for o in problem.orders if o.material == material.name and o.due is None]
    least = sum(order.amount for order in orders)
    capacity = math.inf if material.capacity is None else material.capacity
    most = least if any(order.exact for order in orders) else math.inf
    return Stock(material.initial, capacity, least, most, material.surplus_sold)
