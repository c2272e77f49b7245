"""New lots to offer a master, derived from the recipes alone."""

from __future__ import annotations

import math
import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.tolerances import ROUNDING
from batchloom.scheduler.bounds.counts import batch_counts
from batchloom.scheduler.search.regions import unit_neighbours
from batchloom.scheduler.tuning.kinds import EVEN
from batchloom.scheduler.tuning.lots import NEW_LOTS

_FITS = 1 + ROUNDING


class NewBatch(NamedTuple):
    """A batch of a new lot, and by how many hours it starts after the one that was asked for."""

    task: str
    offset: float
    size: float


@dataclass(frozen=True)
class NewLot:
    """Batches that feed each other. `head` and `tail` are its hours before and after offset 0."""

    batches: tuple[NewBatch, ...]
    head: float
    tail: float


class _Stage(NamedTuple):
    """A task of a lot, with its mass for each unit of the first one's."""

    task: str
    ratio: float
    offset: float


class Catalogue:
    """`masses` is what each recipe makes in the best mix, which guides the choice of tasks."""

    def __init__(self, plant: CompiledPlant, masses: Sequence[float]) -> None:
        self.plant = plant
        self.counts = batch_counts(plant)
        self.neighbours = unit_neighbours(plant)
        self.recipes: dict[str, list[int]] = defaultdict(list)
        self.wanted: dict[str, float] = defaultdict(float)
        for number, recipe in enumerate(plant.modes.values()):
            self.recipes[recipe.task].append(number)
            self.wanted[recipe.task] += max(masses[number], 0.0) / recipe.max_size if masses else 0
        self.makers: dict[str, list[str]] = defaultdict(list)
        self.users: dict[str, list[str]] = defaultdict(list)
        for task in self.recipes:
            for name in self.recipe(task).outputs:
                self.makers[name].append(task)
            for name in self.recipe(task).inputs:
                self.users[name].append(task)
        self.sold = {material.name for material in plant.problem.materials if material.price > 0}

    def recipe(self, task: str) -> Recipe:
        """One of a task's recipes, for what they share."""
        return self.plant.recipes[self.recipes[task][0]]

    def modes(self, task: str) -> list[Recipe]:
        """All of a task's recipes."""
        return [self.plant.recipes[number] for number in self.recipes[task]]

    def hours(self, task: str) -> float:
        """How long a full batch of a task takes at most."""
        return max(recipe.hours(recipe.max_size) for recipe in self.modes(task))


class LotMaker:
    """Makes up lots for one offer. `present` counts each task's batches; `spare` is in stock."""

    def __init__(
        self,
        catalogue: Catalogue,
        present: Counter[str],
        spare: dict[str, float],
        chance: random.Random,
    ) -> None:
        self.catalogue, self.plant = catalogue, catalogue.plant
        self.present, self.spare, self.chance = present, spare, chance

    def pick(self, tasks: Sequence[str]) -> str | None:
        """One of some tasks that may run once more, mostly one of the best mix."""
        counts, wanted = self.catalogue.counts, self.catalogue.wanted
        tasks = [task for task in tasks if self.present[task] < counts[task].most]
        mean = sum(wanted[task] for task in tasks) / max(len(tasks), 1)
        weights = [wanted[task] + (NEW_LOTS.outside_mix * mean or 1.0) for task in tasks]
        return self.chance.choices(tasks, weights)[0] if tasks else None

    def balancing(self, material: str, lacking: float) -> NewLot | None:
        """A lot that makes what is lacking of a material or, where that is negative, uses it."""
        task = self.pick((self.catalogue.makers if lacking > 0 else self.catalogue.users)[material])
        if task is None:
            return None
        recipe = self.catalogue.recipe(task)
        mass = lacking / (recipe.outputs[material] if lacking > 0 else -recipe.inputs[material])
        return self.around(task, mass, material)

    def around(self, task: str, mass: float = math.inf, beside: str = "") -> NewLot:
        """A lot with a task, all that feeds it and all that it feeds, but for one material."""
        stages = self._stages(task, beside)
        scale, batches = self._scale(stages, mass), []
        for own, ratio, offset in sorted(stages, key=lambda stage: stage.offset):
            copies = self._copies(own, ratio * scale)
            batches += [NewBatch(own, offset, ratio * scale / copies)] * copies
        self.present.update(batch.task for batch in batches)
        head = -min(stage.offset for stage in stages)
        tail = max(stage.offset + self.catalogue.hours(stage.task) for stage in stages)
        return NewLot(tuple(batches), head, tail)

    def net(self, lot: NewLot, material: str) -> float:
        """What a lot makes of a material, less what it uses."""
        recipe = self.catalogue.recipe
        return sum(b.size * self.plant.net_share(recipe(b.task), material) for b in lot.batches)

    def _stages(self, task: str, beside: str) -> list[_Stage]:
        catalogue = self.catalogue
        stages, joined = [_Stage(task, 1.0, 0.0)], {beside}
        for own, ratio, offset in stages:
            recipe = catalogue.recipe(own)
            for name, share in recipe.inputs.items():
                if name not in joined and (maker := self._maker(name, share * ratio, own)):
                    made = catalogue.recipe(maker).outputs[name]
                    stages.append(
                        _Stage(maker, ratio * share / made, offset - catalogue.hours(maker))
                    )
                joined.add(name)
            for name, share in recipe.outputs.items():
                if name not in joined and (user := self._user(name)):
                    used = catalogue.recipe(user).inputs[name]
                    stages.append(_Stage(user, ratio * share / used, offset + catalogue.hours(own)))
                joined.add(name)
        return stages

    def _maker(self, material: str, share: float, user: str) -> str | None:
        """The task that makes an input, unless that is left to what is in stock."""
        needed = share * min(recipe.max_size for recipe in self.catalogue.modes(user))
        if self.spare.get(material, 0.0) >= needed / 2 and self.chance.random() < EVEN:
            self.spare[material] -= needed
            return None
        return self.pick(self.catalogue.makers[material])

    def _user(self, material: str) -> str | None:
        """The task that uses an output, unless that is left in stock."""
        keeps = EVEN if material in self.catalogue.sold else NEW_LOTS.keep_unsold
        if self.plant.stocks[material].capacity > 0 and self.chance.random() < keeps:
            return None
        return self.pick(self.catalogue.users[material])

    def _scale(self, stages: list[_Stage], asked: float) -> float:
        """The first task's mass: what was asked for, or one that fills some stage's batches."""
        modes = [self.catalogue.modes(stage.task) for stage in stages]
        limits = [[r.max_size / s.ratio for r in own] for s, own in zip(stages, modes, strict=True)]
        unsplit = min(map(max, limits))
        least = max(
            min(r.min_size for r in own) / s.ratio for s, own in zip(stages, modes, strict=True)
        )
        full = [scale for own in limits for scale in own if self._fits(stages, scale)]
        if asked < max(full, default=math.inf) * _FITS and self.chance.random() < NEW_LOTS.as_asked:
            scale = max(asked, least)
            if self._fits(stages, scale):
                return scale
        weights = [self._fullness(stages, scale) ** NEW_LOTS.fullness_bias for scale in full]
        return self.chance.choices(full, weights)[0] if full else max(unsplit, least)

    def _copies(self, task: str, mass: float) -> int:
        largest = max(recipe.max_size for recipe in self.catalogue.modes(task))
        return max(1, min(NEW_LOTS.most_copies, math.ceil(mass / largest / _FITS)))

    def _fitting(self, task: str, mass: float) -> list[float]:
        """How full each mode would be that can take a task's batches."""
        size = mass / self._copies(task, mass)
        modes = self.catalogue.modes(task)
        return [
            size / r.max_size for r in modes if r.min_size / _FITS <= size <= r.max_size * _FITS
        ]

    def _fits(self, stages: list[_Stage], scale: float) -> bool:
        return all(self._fitting(stage.task, stage.ratio * scale) for stage in stages)

    def _fullness(self, stages: list[_Stage], scale: float) -> float:
        shares = [self._fitting(stage.task, stage.ratio * scale) for stage in stages]
        return sum(max(own) + min(own) for own in shares) / len(shares) / 2
