"""Places lots one after another, each batch as early as it fits. Nothing is improved later."""

import math
from dataclasses import replace
from random import Random

from batchloom.plant import Discharge, Mode, Unit
from benchmarks.planted.design import Design
from benchmarks.planted.figures import down, tidy
from benchmarks.planted.routes import Route, Stage, Storage
from benchmarks.planted.timeline import Fed, NoRoom, Run, changeover_time, earliest

BATCHES = (4, 20)
CYCLE_BATCHES = (6, 16)
MOST_DELAYS = 40


class _TooEarly(Exception):
    """The output of a stage cannot wait for the next one, so the stage must start later."""

    def __init__(self, task: str, start: float) -> None:
        self.task, self.start = task, start


def place_lots(chance: Random, design: Design) -> tuple[Run, ...]:
    origin = _origin(chance, design)
    runs: list[Run] = []
    for route in _lots(chance, design):
        runs += _place_lot(design, runs, route, origin)
    return tuple(sorted(runs, key=lambda run: run.start))


def _origin(chance: Random, design: Design) -> float:
    """The first start. Before time 0, it is so late that nothing has left a unit yet."""
    if design.cyclic or chance.random() > 0.2:
        return 0.0
    tasks = design.problem.tasks
    hours = [mode.duration for task in tasks for mode in task.modes]
    hours += [early for task in tasks for early in task.ready_after.values()]
    return tidy(-down(min(hours) * chance.uniform(0.3, 0.9), 0.01))


def _lots(chance: Random, design: Design) -> list[Route]:
    """A lot of each product, and more of them up to a random number of batches."""
    fewest, most = CYCLE_BATCHES if design.cyclic else BATCHES
    wanted = chance.randint(fewest, most)
    lots = list(design.routes)
    while True:
        route = chance.choice(design.routes)
        if _batches(lots) >= fewest and _batches([*lots, route]) > wanted:
            return chance.sample(lots, len(lots))
        lots.append(route)


def _batches(lots: list[Route]) -> int:
    return sum(stage.count for route in lots for stage in route)


def _place_lot(design: Design, runs: list[Run], route: Route, origin: float) -> list[Run]:
    not_before = {stage.task: origin for stage in route}
    for _ in range(MOST_DELAYS):
        try:
            return _place_stages(design, runs, route, not_before)
        except _TooEarly as delay:
            not_before[delay.task] = delay.start
    raise NoRoom


def _place_stages(
    design: Design, runs: list[Run], route: Route, not_before: dict[str, float]
) -> list[Run]:
    done: list[Run] = []
    makers: list[Run] = []
    for before, stage in zip((None, *route), route, strict=False):
        modes = _usable_modes(design, stage, before, makers)
        start = max([not_before[stage.task], *(run.ready(stage.source) for run in makers)])
        takers: list[Run] = []
        for _ in range(stage.count):
            takers.append(_first_to_end(design, runs + done + makers + takers, stage, modes, start))
        if before:
            done += [_hand_over(design, runs + done, before, run, takers) for run in makers]
        makers = takers
    return done + makers


def _usable_modes(
    design: Design, stage: Stage, before: Stage | None, makers: list[Run]
) -> list[Mode]:
    modes = [
        mode
        for mode in design.task(stage.task).modes
        if (mode.min_batch or 0) <= stage.size <= mode.max_batch
    ]
    if before is None or before.storage in (Storage.UNLIMITED, Storage.FINITE):
        return modes
    (maker,) = makers
    if stage.count == 1 and not before.feeds and _may_follow_at_once(design, maker, stage):
        return modes
    return [mode for mode in modes if mode.unit != maker.mode.unit]


def _may_follow_at_once(design: Design, maker: Run, stage: Stage) -> bool:
    pause = changeover_time(_unit(design, maker), maker.task.name, stage.task)
    return not pause and maker.ready(stage.source) == maker.free


def _first_to_end(
    design: Design, runs: list[Run], stage: Stage, modes: list[Mode], start: float
) -> Run:
    options = [Run(design.task(stage.task), mode, start, stage.size) for mode in modes]
    options = [replace(run, start=earliest(_unit(design, run), runs, run)) for run in options]
    best = min(options, key=lambda run: run.end, default=None)
    if best is None or best.start == math.inf:
        raise NoRoom
    return best


def _hand_over(design: Design, runs: list[Run], stage: Stage, maker: Run, takers: list[Run]) -> Run:
    """The maker, holding its output until the takers start if its storage calls for that."""
    if stage.feeds:
        return _feeding(design, runs, stage, maker, takers)
    starts = [run.start for run in takers]
    wait = tidy(max(starts) - maker.ready(stage.target))
    if not wait or stage.storage in (Storage.UNLIMITED, Storage.FINITE):
        return maker
    if stage.storage is Storage.ZERO_WAIT:
        raise _TooEarly(stage.task, tidy(maker.start + wait))
    holding = replace(maker, discharges=_discharges(stage, maker, starts))
    if earliest(_unit(design, maker), runs, holding) != maker.start:
        first_wait = tidy(min(starts) - maker.ready(stage.target))
        raise _TooEarly(stage.task, tidy(maker.start + (first_wait or wait)))
    return holding


def _feeding(design: Design, runs: list[Run], stage: Stage, maker: Run, takers: list[Run]) -> Run:
    """The maker, which stays occupied until its takers have ended."""
    parts = (
        Discharge(
            material=stage.target,
            time=run.start,
            amount=tidy(run.task.inputs[stage.target] * run.size),
            to_batch=run.mode.unit,
        )
        for run in takers
    )
    fed = (Fed(run.mode.unit, run.start, run.end) for run in takers)
    holding = replace(maker, discharges=tuple(parts), fed=tuple(fed))
    start = earliest(_unit(design, maker), runs, holding)
    if start == maker.start:
        return holding
    wait = tidy(min(run.start for run in takers) - maker.ready(stage.target))
    if not wait and start == math.inf:
        raise NoRoom
    raise _TooEarly(stage.task, tidy(maker.start + wait) if wait else start)


def _discharges(stage: Stage, maker: Run, starts: list[float]) -> tuple[Discharge, ...]:
    half = tidy(stage.gain * maker.size / 2)
    rest = tidy(stage.gain * maker.size - half)
    first = min(starts) if stage.storage is Storage.IN_UNIT else maker.ready(stage.target)
    if first == max(starts):
        return (Discharge(material=stage.target, time=first, amount=tidy(half + rest)),)
    return (
        Discharge(material=stage.target, time=first, amount=half),
        Discharge(material=stage.target, time=max(starts), amount=rest),
    )


def _unit(design: Design, run: Run) -> Unit:
    return next(unit for unit in design.problem.units if unit.name == run.mode.unit)
