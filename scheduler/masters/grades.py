"""The quality that a master assumes for each tank, which makes its water linear."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from batchloom.model.mixing import Mixing, Quality
from batchloom.model.plant import CompiledPlant
from batchloom.model.tolerances import ROUNDING
from batchloom.scheduler.masters.washing import Washing, usable
from batchloom.scheduler.tuning.kinds import EVEN
from batchloom.scheduler.tuning.masters import MASTERS


class Grade(NamedTuple):
    """A tank's quality, and the washes that may then fill it."""

    quality: Quality
    admitted: set[Washing]


def cleanest_grade(plant: CompiledPlant, tank: int, washings: Sequence[Washing]) -> Quality:
    """The cleanest that a tank could be."""
    qualities = [washing.quality for washing in washings] + _held(plant, tank)
    return {k: min((q.get(k, 0.0) for q in qualities), default=0.0) for k in plant.dirtiest}


def pick_grade(
    plant: CompiledPlant,
    tank: int,
    washings: Sequence[Washing],
    mixing: Mixing | None,
    chance: random.Random,
) -> Grade:
    """The grade of a tank that only washes fill and draw on."""
    if mixing and (drawn := _draws(mixing, tank)) and chance.random() < MASTERS.keep_grade:
        return _admitting(_mean(plant, drawn), washings, _fillers(mixing, tank))
    return _admitting(_new_quality(plant, tank, washings, chance), washings, set())


def pick_grades(
    mixing: Mixing, washings: Sequence[Washing], chance: random.Random
) -> tuple[list[Grade], set[int]]:
    """The grade of each tank, and the regenerators whose water suits those."""
    plant, in_use = mixing.plant, {each.regenerator for each in mixing.structure.treatments}
    numbers = range(len(plant.regenerators))
    chosen = {n for n in numbers if n in in_use or chance.random() < MASTERS.try_regenerator}
    regenerators = [plant.regenerators[number] for number in sorted(chosen)]
    grades: dict[int, Grade] = {}
    tanks = range(len(plant.problem.water.tanks))
    for tank in sorted(tanks, key=lambda t: any(r.target == t != r.source for r in regenerators)):
        sources = [r for r in regenerators if r.target == tank != r.source]
        if sources:
            dirty = (
                grades[r.source].quality if r.source in grades else plant.dirtiest for r in sources
            )
            qualities = [r.cleaned(quality) for r, quality in zip(sources, dirty, strict=True)]
            quality = _worst(plant, qualities + _held(plant, tank))
            if (drawn := _draws(mixing, tank)) and chance.random() < MASTERS.keep_grade:
                quality = _mean(plant, drawn)
            grades[tank] = _admitting(quality, washings, _fillers(mixing, tank))
        elif any(r.source == tank for r in regenerators):
            grades[tank] = _collecting(mixing, tank, washings, chance)
        else:
            grades[tank] = pick_grade(plant, tank, washings, mixing, chance)
    return [grades[tank] for tank in tanks], chosen


def _collecting(
    mixing: Mixing, tank: int, washings: Sequence[Washing], chance: random.Random
) -> Grade:
    """A tank whose water is to be treated takes all used water, or that up to some wash's."""
    plant, fillers = mixing.plant, _fillers(mixing, tank)
    qualities = [washing.quality for washing in washings]
    if qualities and chance.random() < EVEN:
        qualities = [
            chance.choice(qualities),
            *(w.quality for w in washings if w.origin in fillers),
        ]
    return _admitting(_worst(plant, qualities + _held(plant, tank)), washings, fillers)


def _admitting(quality: Quality, washings: Sequence[Washing], fillers: set[int]) -> Grade:
    return Grade(
        quality, {w for w in washings if w.origin in fillers or _within(w.quality, quality)}
    )


def _fillers(mixing: Mixing, tank: int) -> set[int]:
    return {t.giver for t in mixing.structure.transfers if t.tank == tank and t.giver is not None}


def _draws(mixing: Mixing, tank: int) -> list[tuple[float, Quality]]:
    """What washes draw from a tank in the plan being improved."""
    drawn = {t.taker: t.amount for t in mixing.structure.transfers if t.tank == tank}
    return [
        (drawn[taker], tanks[tank].concentrations)
        for junction, tanks in zip(mixing.junctions, mixing.tanks, strict=True)
        for taker in junction.takers
        if taker in drawn
    ]


def _mean(plant: CompiledPlant, draws: list[tuple[float, Quality]]) -> Quality:
    water = sum(amount for amount, _ in draws)
    return {k: sum(a / water * q.get(k, 0.0) for a, q in draws) for k in plant.dirtiest}


def _worst(plant: CompiledPlant, qualities: Iterable[Quality]) -> Quality:
    listed = list(qualities)
    return {k: max((q.get(k, 0.0) for q in listed), default=0.0) for k in plant.dirtiest}


def _new_quality(
    plant: CompiledPlant, tank: int, washings: Sequence[Washing], chance: random.Random
) -> Quality:
    """The outlet of one kind of wash, mostly of one that many others can use."""
    kinds = list({washing.kind: washing for washing in washings}.values())
    uses = [sum(usable(g.quality, t.wash) * t.wash.max_water for t in kinds) for g in kinds]
    source = chance.choices(kinds, [use**MASTERS.grade_bias + ROUNDING for use in uses])[0]
    return _worst(plant, [source.quality, *_held(plant, tank)])


def _within(quality: Quality, grade: Quality) -> bool:
    return all(ppm <= grade.get(k, 0.0) * MASTERS.grade_margin for k, ppm in quality.items())


def _held(plant: CompiledPlant, number: int) -> list[Quality]:
    tank = plant.problem.water.tanks[number]
    return [tank.start_concentration] if tank.start_amount and not plant.cyclic else []
