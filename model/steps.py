"""The steps of a recipe. A task without steps is one step from its start to its end."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from batchloom.model.cleaning import amounts_held
from batchloom.plant.problem import KG_PER_MASS, KJ_PER_ENERGY, Mode, Problem, Step, Task

STEAM, COOLING = "steam", "cooling"


class Partner(NamedTuple):
    """The only heat partner that a step may have: a step of a pinned batch, a vessel, or none.

    Without `step` it is the one under way. With `energy`, just that must pass. With
    `any_batch`, it may be matched with whichever batch overlaps it.
    """

    batch: str = ""
    step: str = ""
    vessel: str = ""
    energy: float | None = None
    any_batch: bool = False


@dataclass(frozen=True, eq=False)
class CompiledStep:
    """A part of a batch with one duty. `uses` are its own, beside those of the whole batch.

    One that is `excused` belongs to a fact, whose load is taken out of the peak limit already.
    """

    name: str
    duration: float
    duration_per_mass: float
    hot: bool
    cold: bool
    inlet: float
    outlet: float
    duty: float
    duty_per_mass: float
    uses: Mapping[str, float]
    partner: Partner | None = None
    price: float | None = None
    excused: bool = False

    def hours(self, size: float) -> float:
        """Its duration in a batch of that size."""
        return self.duration + self.duration_per_mass * size

    def heat(self, size: float) -> float:
        """Its duty in a batch of that size."""
        return self.duty + self.duty_per_mass * size

    def rate(self, size: float) -> float:
        """Its duty per hour. For a batch that takes no time, that of a slightly larger one."""
        if hours := self.hours(size):
            return self.heat(size) / hours
        return self.duty_per_mass / self.duration_per_mass if self.duration_per_mass else 0.0

    @property
    def change(self) -> float:
        """By how much its temperature changes."""
        return abs(self.inlet - self.outlet)

    @property
    def utility(self) -> str:
        """The utility whose tariffs and limit apply to it, if any."""
        return "" if self.price is not None else COOLING if self.hot else STEAM if self.cold else ""

    @property
    def sign(self) -> float:
        """1 where it gives heat off, and -1 where it does not."""
        return 1.0 if self.hot else -1.0

    @property
    def given_energy(self) -> float | None:
        """What it must exchange, if that is decided."""
        return self.partner.energy if self.partner else None

    def at_size(self, size: float) -> CompiledStep:
        """The step with its duration settled."""
        return replace(self, duration=self.hours(size), duration_per_mass=0.0)


def compile_steps(problem: Problem, task: Task, mode: Mode) -> tuple[CompiledStep, ...]:
    """The steps of a mode, in order."""
    whole = Step(
        name="",
        duration=mode.duration,
        duration_per_mass=mode.duration_per_mass,
        cooling=task.cooling,
        heating=task.heating,
        duty=mode.duty,
        duty_per_mass=mode.duty_per_mass + mode.duty_at_max_batch / mode.max_batch,
    )
    return tuple(_compiled(problem, step) for step in task.steps or [whole])


def _compiled(problem: Problem, step: Step) -> CompiledStep:
    inlet = outlet = sensible = 0.0
    if change := step.cooling or step.heating:
        inlet, outlet = change.inlet, change.inlet if change.outlet is None else change.outlet
        sensible = change.cp * abs(inlet - outlet) * energy_per_kj_kg(problem)
    return CompiledStep(
        name=step.name,
        duration=step.duration,
        duration_per_mass=step.duration_per_mass,
        hot=step.cooling is not None,
        cold=step.heating is not None,
        inlet=inlet,
        outlet=outlet,
        duty=step.duty,
        duty_per_mass=step.duty_per_mass + sensible,
        uses=amounts_held(step.uses),
        price=change.price if change else None,
    )


def energy_per_kj_kg(problem: Problem) -> float:
    """What turns kJ/kg into the problem's energy per mass."""
    return KG_PER_MASS[problem.measures.mass] / KJ_PER_ENERGY[problem.measures.energy]
