"""The hot and cold steps in the continuous program."""

from __future__ import annotations

from dataclasses import dataclass

from batchloom.model.algebra import ZERO, Expr
from batchloom.model.steps import CompiledStep
from batchloom.model.structure import Link
from batchloom.nlp.program import BatchVariables, Event, Program


@dataclass(eq=False)
class Side:
    """A hot or cold step, and the `energy` that it recovers.

    Where a match supplies that only while both run, `partner` is the other's start and end.
    """

    batch: BatchVariables
    link: Link
    energy: Expr = ZERO
    partner: tuple[Event, Event] | None = None

    @property
    def step(self) -> CompiledStep:
        """Its temperatures and its heat."""
        return self.batch.recipe.steps[self.link.step]

    @property
    def start(self) -> Event:
        """When it starts."""
        return self.batch.bounds[self.link.step]

    @property
    def end(self) -> Event:
        """When it ends."""
        return self.batch.bounds[self.link.step + 1]

    @property
    def duration(self) -> Expr:
        """How long it takes."""
        return self.batch.size * self.step.duration_per_mass + self.step.duration

    @property
    def duty(self) -> Expr:
        """The heat that it gives off or takes up."""
        return self.batch.size * self.step.duty_per_mass + self.step.duty

    @property
    def most(self) -> float:
        """Its largest duty."""
        return self.step.heat(self.batch.recipe.max_size)

    @property
    def rates(self) -> tuple[float, float]:
        """Its least and its most duty per hour."""
        recipe = self.batch.recipe
        ends = self.step.rate(recipe.min_size), self.step.rate(recipe.max_size)
        return min(ends), max(ends)

    def new_energy(self, program: Program) -> Expr:
        """What it may exchange over its link."""
        given = self.step.given_energy
        return program.near(self.link.energy, 0.0, self.most) if given is None else Expr(given)


def collect_sides(program: Program) -> dict[tuple[int, int], Side]:
    """By run and step: those that have a link, or whose utility has tariffs or a limit."""
    heat, sides = program.plant.problem.heat, dict[tuple[int, int], Side]()
    metered = bool(heat.tariffs or program.plant.utilities.limits)
    for place, batch in enumerate(program.batches):
        links = batch.run.links
        if metered:
            steps = enumerate(batch.recipe.steps)
            links = tuple(batch.run.link(n) for n, step in steps if step.hot or step.cold)
        sides |= {(place, link.step): Side(batch, link) for link in links}
    return sides
