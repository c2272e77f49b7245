"""A task in a unit, with every default and measure resolved, as both solver stages need it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from batchloom.plant.problem import (
    KG_PER_MASS,
    KJ_PER_ENERGY,
    FixedBatch,
    Mode,
    Problem,
    Task,
    Wash,
)
from batchloom.plant.tolerances import BATCH_DRIFT, OCCUPATION_DRIFT, TIME
from batchloom.plant.verifier.figures import smallest_batch

_GRAMS_PER_KG = 1000.0


@dataclass(frozen=True)
class Soil:
    """One contaminant of a wash. Loads are in ppm × mass, so that they divide by water."""

    load: float
    load_per_mass: float
    max_inlet: float
    max_outlet: float


@dataclass(frozen=True)
class Cleaning:
    """A wash. One that is under way at time 0 has `outlet`, and holds `max_water`."""

    duration: float
    max_water: float
    soils: Mapping[str, Soil]
    outlet: Mapping[str, float] | None = None

    def least_water(self, size: float) -> float:
        """The fresh water that washes a batch on its own."""
        if self.outlet is not None:
            return self.max_water
        needs = ((s.load + s.load_per_mass * size) / s.max_outlet for s in self.soils.values())
        return max(needs, default=0.0)

    def concentrations(self, size: float, water: float) -> dict[str, float]:
        """The outlet after washing with that much fresh water."""
        if self.outlet is not None:
            return dict(self.outlet)
        if water <= 0:
            return {}
        return {k: (s.load + s.load_per_mass * size) / water for k, s in self.soils.items()}


@dataclass(frozen=True)
class Pin:
    """What is already decided about a batch.

    With `partners_fixed` it may have only `partner` or `vessel`. With `energy` it is a repeat of
    a cycle: it must exchange just that, and its wash keeps its time.
    """

    id: str
    start: float
    past: FixedBatch | None = None
    partners_fixed: bool = False
    partner: str = ""
    vessel: str = ""
    energy: float | None = None


class Part(NamedTuple):
    """A share of the batch that is ready `after` so many hours or, without that, at the end."""

    material: str
    share: float
    after: float | None


@dataclass(frozen=True, eq=False)
class Recipe:
    """One way to run a batch. `inputs` and `outputs` name only materials whose stock counts.

    A batch that is under way at time 0 is a recipe of its own: what is left of it, from time 0.
    `linger` is a wait between the end and the wash that is already decided. `holds` is an
    output whose stock does not count, and which delays the wash by waiting in the unit.
    """

    task: str
    unit: str
    min_size: float
    max_size: float
    duration: float
    duration_per_mass: float
    cost: float
    value_per_mass: float
    inputs: Mapping[str, float]
    outputs: Mapping[str, float]
    parts: tuple[Part, ...]
    waiting: frozenset[str]
    hot: bool
    cold: bool
    inlet: float
    outlet: float
    duty: float
    duty_per_mass: float
    wash: Cleaning | None
    uses: Mapping[str, float]
    pin: Pin | None = None
    linger: float = 0.0
    holds: str = ""

    def hours(self, size: float) -> float:
        """The duration of a batch."""
        return self.duration + self.duration_per_mass * size

    def heat(self, size: float) -> float:
        """The duty of a batch."""
        return self.duty + self.duty_per_mass * size

    @property
    def per_full_size(self) -> float:
        """What turns a size into a share of the largest; a fixed batch may be empty."""
        return 1 / self.max_size if self.max_size else 0.0

    @property
    def wash_hours(self) -> float:
        """The duration of its wash, if any."""
        return self.wash.duration if self.wash else 0.0

    @property
    def longest_occupation(self) -> float:
        """How long a full batch holds its unit, with its wash and without waiting."""
        return self.hours(self.max_size) + self.wash_hours

    @property
    def drift(self) -> float:
        """The most time that a schedule can gain on a batch, within the rules' tolerances."""
        return OCCUPATION_DRIFT if self.wash else BATCH_DRIFT

    @property
    def wet(self) -> bool:
        """Whether its wash takes or gives water."""
        return self.wash is not None and self.wash.max_water > 0

    @property
    def wash_grows(self) -> bool:
        """Whether its wash has more to remove after a larger batch."""
        return self.wash is not None and any(s.load_per_mass for s in self.wash.soils.values())

    @property
    def past(self) -> bool:
        """Whether it began before time 0."""
        return self.pin is not None and self.pin.past is not None


def make_recipe(problem: Problem, task: Task, mode: Mode, stocked: Collection[str]) -> Recipe:
    """The recipe of a mode."""
    materials = {material.name: material for material in problem.materials}
    inlet, outlet, sensible = _heat_change(problem, task)
    made = sum(materials[name].price * share for name, share in task.outputs.items())
    used = sum(materials[name].price * share for name, share in task.inputs.items())
    outputs = _stocked(task.outputs, stocked)
    may_wait = [m for m, share in task.outputs.items() if share and materials[m].may_wait_in_unit]
    return Recipe(
        task=task.name,
        unit=mode.unit,
        min_size=smallest_batch(mode),
        max_size=mode.max_batch,
        duration=mode.duration,
        duration_per_mass=mode.duration_per_mass,
        cost=mode.cost,
        value_per_mass=made - used - mode.cost_per_mass,
        inputs=_stocked(task.inputs, stocked),
        outputs=outputs,
        parts=tuple(Part(name, outputs[name], task.ready_after.get(name)) for name in outputs),
        waiting=frozenset(outputs).intersection(may_wait),
        hot=task.cooling is not None,
        cold=task.heating is not None,
        inlet=inlet,
        outlet=outlet,
        duty=mode.duty,
        duty_per_mass=mode.duty_per_mass + mode.duty_at_max_batch / mode.max_batch + sensible,
        wash=_cleaning(problem, mode.wash, mode.max_batch) if mode.wash else None,
        uses={name: amount for name, amount in mode.uses.items() if amount},
        holds=next((name for name in may_wait if name not in stocked), ""),
    )


def _stocked(shares: Mapping[str, float], stocked: Collection[str]) -> dict[str, float]:
    return {name: share for name, share in shares.items() if name in stocked and share}


def _heat_change(problem: Problem, task: Task) -> tuple[float, float, float]:
    """A task's inlet and outlet, and the sensible heat between them for each unit of mass."""
    change = task.cooling or task.heating
    if change is None:
        return 0.0, 0.0, 0.0
    outlet = change.inlet if change.outlet is None else change.outlet
    return change.inlet, outlet, change.cp * abs(change.inlet - outlet) * energy_per_kj_kg(problem)


def energy_per_kj_kg(problem: Problem) -> float:
    """What turns kJ/kg into the problem's energy per mass."""
    return KG_PER_MASS[problem.measures.mass] / KJ_PER_ENERGY[problem.measures.energy]


def pinned(recipe: Recipe, size: float, pin: Pin) -> Recipe:
    """The recipe of one particular batch."""
    return replace(
        recipe,
        min_size=size,
        max_size=size,
        duration=recipe.hours(size),
        duration_per_mass=0.0,
        pin=pin,
        holds=recipe.holds if size else "",
    )


def is_over(recipe: Recipe, batch: FixedBatch) -> bool:
    """Whether a fixed batch had left its unit by time 0, and so is only the unit's last task."""
    ended = batch.start + recipe.hours(batch.size) <= 0
    return ended and recipe.wash is None and not any(batch.held.values())


def fixed_recipe(problem: Problem, recipe: Recipe, batch: FixedBatch) -> Recipe:
    """The recipe of a fixed batch; for one under way, of the part that is left."""
    if batch.start >= 0:
        return pinned(recipe, batch.size, Pin(batch.id, batch.start))
    naming = (other.id for other in problem.fixed_batches if other.partner_batch == batch.id)
    pin = Pin(
        batch.id, 0.0, batch, True, batch.partner_batch or next(naming, ""), batch.partner_vessel
    )
    whole = recipe.hours(batch.size)
    left = max(0.0, batch.start + whole)
    wash = recipe.wash
    if wash and batch.wash:
        hours = max(0.0, batch.wash.start + wash.duration)
        wash = Cleaning(hours, batch.wash.water, {}, batch.wash.outlet)
    return replace(
        pinned(_still_to_come(problem, recipe, batch), batch.size, pin),
        duration=left,
        hot=recipe.hot and left > 0,
        cold=recipe.cold and left > 0,
        duty=recipe.heat(batch.size) * left / whole,
        duty_per_mass=0.0,
        wash=wash,
        uses=recipe.uses if left else {},
    )


def _still_to_come(problem: Problem, recipe: Recipe, batch: FixedBatch) -> Recipe:
    """The recipe with only the materials and the money that are left of a batch under way."""
    task, whole = next(t for t in problem.tasks if t.name == batch.task), recipe.hours(batch.size)
    prices = {material.name: material.price for material in problem.materials}
    due = {name: batch.start + task.ready_after.get(name, whole) for name in task.outputs}
    coming = {name: share for name, share in task.outputs.items() if due[name] > TIME}
    held = {name: amount / batch.size for name, amount in batch.held.items() if amount}
    outputs = _stocked(coming | held, recipe.outputs)
    return replace(
        recipe,
        cost=0.0,
        value_per_mass=sum(prices[name] * share for name, share in coming.items()),
        inputs={},
        outputs=outputs,
        parts=tuple(Part(name, outputs[name], max(0.0, due[name])) for name in outputs),
        waiting=recipe.waiting & outputs.keys(),
        holds=recipe.holds if recipe.holds in coming | held else "",
    )


def _cleaning(problem: Problem, wash: Wash, max_batch: float) -> Cleaning:
    per_gram = _GRAMS_PER_KG / KG_PER_MASS[problem.measures.mass]
    soils = {
        c.name: Soil(c.load * per_gram, c.load_per_mass * per_gram, c.max_inlet, c.max_outlet)
        for c in wash.contaminants
    }
    limiting = (
        (soil.load + soil.load_per_mass * max_batch) / (soil.max_outlet - soil.max_inlet)
        for soil in soils.values()
    )
    most = max(limiting, default=0.0) if wash.max_water is None or not soils else wash.max_water
    return Cleaning(wash.duration, most, soils)
