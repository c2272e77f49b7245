"""New lots to offer a master, derived from the recipes alone."""

from __future__ import annotations

import math
import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from batchloom.model.plant import Plant
from batchloom.model.recipes import Recipe
from batchloom.scheduler.bounds.counts import batch_counts

_MOST_COPIES = 4
"""How many batches of one task a lot may split into."""


class Step(NamedTuple):
    """A batch of a new lot, and by how many hours it starts after the one that was asked for."""

    task: str
    offset: float
    size: float


@dataclass
class NewLot:
    """Batches that hand material to each other, and what they make, net, at their largest."""

    head: float = 0.0
    tail: float = 0.0
    steps: list[Step] = field(default_factory=list)
    net: dict[str, float] = field(default_factory=lambda: defaultdict(float))


class Catalogue:
    """`masses` is what each recipe makes in the best mix, which guides the choice of tasks."""

    def __init__(self, plant: Plant, masses: Sequence[float]) -> None:
        self.plant = plant
        self.recipes: dict[str, list[int]] = defaultdict(list)
        self.wanted: dict[str, float] = defaultdict(float)
        for number, recipe in enumerate(plant.modes.values()):
            self.recipes[recipe.task].append(number)
            self.wanted[recipe.task] += (
                max(masses[number], 0.0) / recipe.max_size if masses else 0.0
            )
        self.makers: dict[str, list[str]] = defaultdict(list)
        self.users: dict[str, list[str]] = defaultdict(list)
        for task in self.recipes:
            for name in self._recipe(task).outputs:
                self.makers[name].append(task)
            for name in self._recipe(task).inputs:
                self.users[name].append(task)
        self.counts = batch_counts(plant)

    def any_task(self, chance: random.Random, present: Counter[str]) -> str | None:
        """A task that may run once more, mostly one of the best mix."""
        return self._pick(list(self.recipes), chance, present)

    def supply(
        self,
        material: str,
        lacking: float,
        spare: dict[str, float],
        chance: random.Random,
        present: Counter[str],
    ) -> list[NewLot]:
        """A lot that makes a material or, where `lacking` is negative, uses it; and its feeds."""
        task = self._pick((self.makers if lacking > 0 else self.users)[material], chance, present)
        if task is None:
            return []
        recipe = self._recipe(task)
        size = (
            lacking / recipe.outputs[material]
            if lacking > 0
            else -lacking / recipe.inputs[material]
        )
        return self.chain(task, size, spare, chance, present, beside=material)

    def chain(
        self,
        task: str,
        size: float,
        spare: dict[str, float],
        chance: random.Random,
        present: Counter[str],
        beside: str = "",
    ) -> list[NewLot]:
        """A lot with a task, and the lots that make what it lacks and use what it cannot store.

        It is counted in `spare`, which is each material's stock to spare, and in `present`.
        """
        lots: list[NewLot] = []
        asked = [(task, size, 0.0, frozenset([beside]))]
        for task, size, offset, seen in asked:
            lots.append(lot := self._lot(task, size, offset, chance, present, seen))
            present.update(step.task for step in lot.steps)
            offsets = [step.offset for step in lot.steps]
            for name, net in lot.net.items():
                spare[name] += net
                if name in seen:
                    continue
                if net < 0:
                    amount, tasks = min(-spare[name], -net), self.makers[name]
                else:
                    amount, tasks = min(spare[name] - self._room(name), net), self.users[name]
                other = self._pick(tasks, chance, present) if amount > 1e-6 * abs(net) else None
                copies = self._copies(other, name, amount) if other else 0
                for _ in range(copies):
                    assert other is not None
                    share = self._share(other, name)
                    start = (
                        min(offsets) - self._hours(other)
                        if net < 0
                        else max(offsets) + self._hours(task)
                    )
                    asked.append((other, amount / share / copies, start, seen | {name}))
            if len(lots) >= len(self.recipes) + _MOST_COPIES:
                break
        steps = [step for lot in lots for step in lot.steps]
        for lot in lots:
            lot.head = -min(step.offset for step in steps)
            lot.tail = max(step.offset + self._hours(step.task) for step in steps)
        return lots

    def _copies(self, task: str, material: str, amount: float) -> int:
        return min(
            _MOST_COPIES,
            math.ceil(amount / self._share(task, material) / self._largest(task) - 1e-6),
        )

    def _share(self, task: str, material: str) -> float:
        recipe = self._recipe(task)
        return recipe.outputs.get(material) or recipe.inputs[material]

    def _room(self, material: str) -> float:
        """How much of a material is worth keeping: none of one that is only there to be used."""
        prices = {each.name: each.price for each in self.plant.problem.materials}
        return self.plant.stocks[material].capacity if prices[material] > 0 else 0.0

    def _lot(
        self,
        task: str,
        size: float,
        offset: float,
        chance: random.Random,
        present: Counter[str],
        seen: frozenset[str],
    ) -> NewLot:
        """The tasks that a task must hand over to and from, each as often as sizes need."""
        nodes, joined = [(task, 1.0, offset)], set[str]()
        for own, ratio, start in nodes:
            recipe = self._recipe(own)
            for name, share in [*recipe.inputs.items(), *recipe.outputs.items()]:
                if self.plant.stocks[name].capacity > 0 or name in joined:
                    continue
                joined.add(name)
                before = name in recipe.inputs
                if other := self._pick(
                    (self.makers if before else self.users)[name], chance, present
                ):
                    hours = -self._hours(other) if before else self._hours(own)
                    nodes.append((other, ratio * share / self._share(other, name), start + hours))
        largest = [self._largest(own) / ratio for own, ratio, _ in nodes]
        least = max(self._smallest(own) / ratio for own, ratio, _ in nodes)
        enough = [scale for scale in largest if least <= scale <= _MOST_COPIES * min(largest)]
        whole = min(enough, default=least)
        scale = chance.choice(enough) if enough and chance.random() < 0.3 else whole
        lot = NewLot()
        for (own, ratio, start), most in zip(nodes, largest, strict=True):
            recipe, mass = self._recipe(own), ratio * min(scale, max(size, least))
            copies = min(_MOST_COPIES, math.ceil(scale / most - 1e-6))
            lot.steps += [Step(own, start, mass / copies)] * copies
            for sign, shares in ((1, recipe.outputs), (-1, recipe.inputs)):
                for name, share in shares.items():
                    if name not in joined or name in seen:
                        lot.net[name] += sign * share * mass
        return lot

    def _pick(self, tasks: list[str], chance: random.Random, present: Counter[str]) -> str | None:
        tasks = [task for task in tasks if present[task] < self.counts[task].most]
        mean = sum(self.wanted[task] for task in tasks) / max(len(tasks), 1)
        weights = [self.wanted[task] + (0.5 * mean or 1.0) for task in tasks]
        return chance.choices(tasks, weights)[0] if tasks else None

    def _recipe(self, task: str) -> Recipe:
        return self.plant.recipes[self.recipes[task][0]]

    def _modes(self, task: str) -> list[Recipe]:
        return [self.plant.recipes[number] for number in self.recipes[task]]

    def _largest(self, task: str) -> float:
        return max(recipe.max_size for recipe in self._modes(task))

    def _smallest(self, task: str) -> float:
        return min(recipe.min_size for recipe in self._modes(task))

    def _hours(self, task: str) -> float:
        return max(recipe.hours(recipe.max_size) for recipe in self._modes(task))
