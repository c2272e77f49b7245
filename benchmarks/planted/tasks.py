"""The task of a stage, with its modes, duties and washes."""

from dataclasses import dataclass, replace
from random import Random

from batchloom.plant import Contaminant, Mode, Task, Temperatures, Wash
from batchloom.plant.problem import KG_PER_MASS
from benchmarks.planted.figures import Scale, down, tidy, up
from benchmarks.planted.routes import ADDITIVE, BY_PRODUCT, Stage


@dataclass(frozen=True)
class Traits:
    """What a plant's tasks may have. Drawn once, so that plants differ more than tasks do."""

    growing_durations: bool
    duties: bool
    washes: bool
    contaminants: bool
    resources: tuple[str, ...]


def draw_traits(chance: Random) -> Traits:
    return Traits(
        growing_durations=chance.random() < 0.3,
        duties=chance.random() < 0.35,
        washes=chance.random() < 0.4,
        contaminants=chance.random() < 0.6,
        resources=chance.choice([(), (), (), ("Crew",), ("Crew",), ("Crew", "Power")]),
    )


def draw_task(chance: Random, scale: Scale, traits: Traits, stage: Stage, units: list[str]) -> Task:
    """A task with a mode in each unit. The first one always takes the stage's size."""
    hours = chance.uniform(0.8, 3)
    rooms = [chance.choice([1, 1, 1, 1.25])]
    rooms += [chance.choice([0.6, 1, 1, 1, 1.25, 1.5]) for _ in units[1:]]
    modes = tuple(
        _mode(chance, scale, traits, unit, up(stage.size * room, scale.mass), hours)
        for unit, room in zip(units, rooms, strict=True)
    )
    task = Task(
        name=stage.task, inputs=_inputs(stage), outputs=_outputs(chance, stage), modes=modes
    )
    if chance.random() < 0.15:
        early = down(min(mode.duration for mode in modes) * 0.75, min(scale.time_step, 0.25))
        task = replace(task, ready_after={list(task.outputs)[-1]: early})
    if traits.duties and chance.random() < 0.75:
        task = with_duty(chance, scale, task)
    return task


def _inputs(stage: Stage) -> dict[str, float]:
    if stage.share < 1:
        return {stage.source: stage.share, ADDITIVE: tidy(1 - stage.share)}
    return {stage.source: 1.0}


def _outputs(chance: Random, stage: Stage) -> dict[str, float]:
    if stage.gain < 1 and chance.random() < 0.6:
        return {stage.target: stage.gain, BY_PRODUCT: tidy(1 - stage.gain)}
    return {stage.target: stage.gain}


def _mode(
    chance: Random, scale: Scale, traits: Traits, unit: str, largest: float, hours: float
) -> Mode:
    grows = traits.growing_durations and chance.random() < 0.7
    washed = traits.washes and chance.random() < 0.5
    return Mode(
        unit=unit,
        min_batch=down(largest * chance.choice([0.2, 0.5]), scale.mass)
        if chance.random() < 0.6
        else None,
        max_batch=largest,
        duration=scale.hours(chance, 0.7 * hours, 1.3 * hours),
        duration_per_mass=tidy(chance.randint(1, 6) / 1000 / scale.mass) if grows else 0.0,
        cost=chance.choice([0, 0, 10, 15, 40]) * scale.bulk,
        cost_per_mass=scale.per_mass(chance.choice([0, 0, 0, 0.05, 0.2])),
        wash=draw_wash(chance, scale, traits.contaminants, largest) if washed else None,
        uses={name: chance.choice([1, 1, 2]) for name in traits.resources if chance.random() < 0.7},
    )


def draw_wash(chance: Random, scale: Scale, soiled: bool, largest: float) -> Wash:
    names = chance.sample(["Salt", "Oil"], chance.randint(1, 2)) if soiled else []
    contaminants = tuple(_contaminant(chance, scale, name) for name in names)
    wash = Wash(duration=scale.hours(chance, 0.2, 0.9), contaminants=contaminants)
    if contaminants and chance.random() < 0.3:
        return replace(wash, max_water=up(1.5 * fresh_water(scale, wash, largest), scale.mass))
    return wash


def _contaminant(chance: Random, scale: Scale, name: str) -> Contaminant:
    # With these outlet limits the least water needs no rounding, so it keeps to the default most.
    return Contaminant(
        name=name,
        load=chance.choice([10, 20, 40]) * scale.bulk,
        load_per_mass=scale.per_mass(chance.choice([0, 0, 0.1])),
        max_inlet=chance.choice([0, 50, 100, 150]),
        max_outlet=chance.choice([200, 250, 500]),
    )


def fresh_water(scale: Scale, wash: Wash, size: float) -> float:
    """The least fresh water that washes a unit after a batch."""
    tonnes = [(one.load + one.load_per_mass * size) / one.max_outlet for one in wash.contaminants]
    return max(up(max(tonnes, default=0) * 1000 / KG_PER_MASS[scale.measure]), wash.min_water)


def running_water(scale: Scale, wash: Wash, size: float) -> tuple[float, dict[str, float]]:
    """The water in a wash that began before time 0, and the most that it can then hold."""
    return fresh_water(scale, wash, size), {one.name: one.max_outlet for one in wash.contaminants}


def with_duty(chance: Random, scale: Scale, task: Task) -> Task:
    side, temperatures, per_mass = draw_duty(chance, scale)
    modes = tuple(replace(mode, duty_per_mass=per_mass) for mode in task.modes)
    return replace(task, modes=modes, **{side: temperatures})


def draw_duty(chance: Random, scale: Scale) -> tuple[str, Temperatures, float]:
    """Whether it is "cooling" or "heating", its temperatures, and its `duty_per_mass`."""
    hot = chance.random() < 0.5
    side, inlet = (
        "cooling" if hot else "heating",
        chance.choice([90, 120, 150] if hot else [20, 40, 70]),
    )
    if chance.random() < 0.5:
        outlet = inlet + chance.choice([20, 40]) * (-1 if hot else 1)
        return (
            side,
            Temperatures(inlet=inlet, outlet=outlet, cp=chance.choice([2.5, 3.6, 4.2])),
            0.0,
        )
    return side, Temperatures(inlet=inlet), scale.per_mass(chance.choice([0.1, 0.2, 0.5]))
