"""The duties of the planted batches, and those that rule 10 needs a plant to have."""

from dataclasses import replace
from random import Random
from typing import NamedTuple, TypeVar

from batchloom.plant import Step, Task, Temperatures
from batchloom.plant.clock import Window
from batchloom.plant.problem import KG_PER_MASS, KJ_PER_ENERGY
from benchmarks.planted.design import Design
from benchmarks.planted.plan import Plan
from benchmarks.planted.tasks import with_duty
from benchmarks.planted.timeline import Phase, Run

Part = TypeVar("Part", Task, Step)


class Duty(NamedTuple):
    """What is left, from time 0 on, of a hot or a cold batch or step."""

    batch: str
    step: str
    hot: bool
    temperatures: Temperatures
    rate: float  # energy for each hour
    start: float  # negative if it is under way
    end: float
    windows: tuple[Window, ...]  # on the clock
    fact: bool

    @property
    def key(self) -> tuple[str, str]:
        return self.batch, self.step

    @property
    def hours(self) -> float:
        return self.end - max(0.0, self.start)

    def runs_at(self, time: float) -> bool:
        return any(start <= time < end for start, end in self.windows)

    def rate_within(self, room: float) -> float:
        """The part of its rate that lies within so many kelvin of its inlet."""
        span = span_of(self.temperatures)
        return 0.0 if room < 0 else self.rate * (min(1, room / span) if span else 1)


def span_of(temperatures: Temperatures) -> float:
    return 0 if temperatures.outlet is None else abs(temperatures.inlet - temperatures.outlet)


def duties_of(plan: Plan) -> list[Duty]:
    return [
        _duty(plan, name, run, phase, temperatures)
        for name, run in plan.named_runs.items()
        for phase in run.phases
        if phase.end > 0 and (temperatures := phase.step.cooling or phase.step.heating)
    ]


def _duty(plan: Plan, name: str, run: Run, phase: Phase, temperatures: Temperatures) -> Duty:
    measures, (step, start, end) = plan.problem.measures, phase
    per_kelvin = temperatures.cp * KG_PER_MASS[measures.mass] / KJ_PER_ENERGY[measures.energy]
    energy = step.duty + run.size * (step.duty_per_mass + per_kelvin * span_of(temperatures))
    hot, windows = step.cooling is not None, plan.windows(start, end)
    rate = energy / (end - start)
    return Duty(name, step.name, hot, temperatures, rate, start, end, windows, bool(run.fact))


def add_duties(chance: Random, design: Design) -> Design:
    """Most tasks get one."""
    tasks = (
        task
        if task.cooling or task.heating or chance.random() < 0.15
        else with_duty(chance, design.scale, task)
        for task in design.problem.tasks
    )
    return design.with_problem(tasks=tuple(tasks))


def add_own_prices(chance: Random, design: Design) -> Design:
    return design.with_problem(tasks=with_own_prices(chance, design.problem.tasks))


def with_own_prices(chance: Random, tasks: tuple[Task, ...]) -> tuple[Task, ...]:
    """They lie below, among and above the prices of steam and cooling."""

    def priced(part: Part) -> Part:
        price = chance.choice([None, None, None, 0.0, 0.05, 0.6, 2.0])
        return replace(
            part,
            cooling=part.cooling and replace(part.cooling, price=price),
            heating=part.heating and replace(part.heating, price=price),
        )

    return tuple(replace(priced(t), steps=tuple(priced(step) for step in t.steps)) for t in tasks)
