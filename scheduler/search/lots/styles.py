"""The ways in which a trial on lots can go about its region, and which of them pay."""

from __future__ import annotations

from enum import Enum
from typing import Any, NamedTuple

from batchloom.scheduler.search.rewards import Chooser
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.lots import LOTS


class Sizing(Enum):
    """What may become of the lots' sizes."""

    HELD = "sizes held"
    ROUGH = "rough sizes"
    FREE = "free sizes"


class Style(NamedTuple):
    """Besides its sizing, whether a trial:

    `packs`: counts it as a gain to take less of the units' time.
    `relaxation`: lets CP-SAT use its linear relaxation.
    `idle`: looks for a period in which little runs.
    `insists`: makes new lots run, and does not only offer them.
    `restarts`: lets CP-SAT restart often.
    """

    sizing: Sizing
    packs: bool = False
    relaxation: bool = False
    idle: bool = False
    insists: bool = False
    restarts: bool = False


class Styles:
    """What all moves on lots have learnt of each part of a style."""

    def __init__(self, state: State) -> None:
        plant, self.chance = state.plant, state.random
        sized = any(recipe.min_size < recipe.max_size for recipe in plant.recipes)
        sizings = LOTS.sizings if sized else LOTS.one_size_sizings
        packs = LOTS.packs_for_makespan if plant.makespan else float(not plant.cyclic)
        fine = bool(plant.vessels or (plant.utilities.limits and plant.problem.heat.direct))
        self.choosers: list[Chooser[Any]] = [
            Chooser(dict(zip(Sizing, sizings, strict=True))),
            Chooser({False: 1.0, True: packs}),
            Chooser({False: LOTS.no_relaxation, True: 1.0}),
            Chooser({False: LOTS.any_period, True: float(not plant.makespan)}),
            Chooser({False: LOTS.only_offers, True: float(not plant.makespan)}),
            Chooser({False: 1.0, True: float(fine)}),
        ]

    def pick(self) -> Style:
        """The style of the next trial."""
        return Style(*(chooser.pick(self.chance) for chooser in self.choosers))

    def learn(self, style: Style, seconds: float, reward: float) -> None:
        """Hear how a trial went."""
        for chooser, option in zip(self.choosers, style, strict=True):
            chooser.yields[option].add(seconds, reward)
