"""How much used water a planted wash can take, and what its own water then holds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from batchloom.plant import Wash
from batchloom.plant.problem import KG_PER_MASS
from benchmarks.planted.figures import Scale, tidy, up
from benchmarks.planted.plan import Plan
from benchmarks.planted.tasks import fresh_water, running_water

Mix = Mapping[str, float]  # contaminant to ppm


@dataclass(frozen=True)
class Rinse:
    """A planted wash with water. Its concentrations are rounded up."""

    name: str
    recipe: Wash
    start: float
    loads: Mapping[str, float]  # ppm times mass
    water: float
    outlet: Mix
    reused: float = 0.0

    @property
    def end(self) -> float:
        return tidy(self.start + self.recipe.duration)

    @property
    def fresh(self) -> float:
        return tidy(self.water - self.reused)

    def taking(self, amount: float, mix: Mix) -> Rinse | None:
        """With so much used water in place of fresh, if it can take that and saves by it."""
        needs, limits = [amount, self.water], [self.water]
        for each in self.recipe.contaminants:
            brought, load = amount * mix.get(each.name, 0.0), self.loads[each.name]
            if brought and not each.max_inlet:
                return None
            needs += [(brought + load) / each.max_outlet, brought and brought / each.max_inlet]
            limits.append(load / (each.max_outlet - each.max_inlet))
        water = up(max(needs))
        if water > (self.recipe.max_water or max(limits)) or water - amount > 0.9 * self.water:
            return None
        outlet = {
            name: up((amount * mix.get(name, 0.0) + self.loads.get(name, 0.0)) / water)
            for name in {**mix, **self.loads}
        }
        return replace(self, water=water, outlet=outlet, reused=amount)


def rinses_of(plan: Plan) -> list[Rinse]:
    """Those that end after time 0, on fresh water alone."""
    rinses = (_rinse(plan.design.scale, *each) for each in plan.washes)
    return [each for each in rinses if each.water and each.end > 0]


def _rinse(scale: Scale, name: str, wash: Wash, start: float, size: float) -> Rinse:
    per_tonne = 1000 / KG_PER_MASS[scale.measure]
    loads = {c.name: (c.load + c.load_per_mass * size) * per_tonne for c in wash.contaminants}
    if start < 0:
        return Rinse(name, wash, start, loads, *running_water(scale, wash, size))
    water = fresh_water(scale, wash, size)
    return Rinse(name, wash, start, loads, water, {n: up(v / water) for n, v in loads.items()})
