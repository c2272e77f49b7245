"""A cycle chosen together with its ends, for a short campaign on an exact grid.

The cycle that earns most per hour need not be the one that fits a short horizon best.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from batchloom.model.algebra import Expr, total
from batchloom.model.budget import Budget
from batchloom.model.mathopt import solve_integer
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure
from batchloom.model.tolerances import CLEAR_GAIN, SOLVER_NOISE, steps_covering, steps_within
from batchloom.nlp.refine import Refiner
from batchloom.scheduler.decomposition.checking import checked
from batchloom.scheduler.masters.grid.slots import GridPlan, lay_grid
from batchloom.scheduler.masters.linear.model import LinearMaster
from batchloom.scheduler.masters.scope import Scope
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.tuning.goals import CAMPAIGNS


def placements(
    cycle_plant: CompiledPlant, horizon: float, step: float
) -> list[tuple[float, float]]:
    """Where to try a single repeat: its begin and length, short and central ones first."""
    counts = range(
        steps_covering(cycle_plant.shortest, step), steps_within(cycle_plant.longest, step) + 1
    )
    places = [
        (step * first, step * count)
        for count in counts
        for first in range(int(horizon / step) - count + 1)
    ]
    places.sort(key=lambda place: abs(2 * place[0] + place[1] - horizon) + place[1])
    return places[: CAMPAIGNS.joint_placements]


@dataclass(frozen=True)
class JointCycle:
    """The cycle of `length` that is best when it runs once, from `begin`, and beats `floor`."""

    plant: CompiledPlant
    cycle_plant: CompiledPlant
    step: float
    begin: float
    length: float
    floor: float
    seconds: float
    label: str = "HiGHS, a cycle with its ends, per hour"

    def run(self) -> Iterator[Outcome]:
        """Report the cycle alone; its ends are then searched like those of any other."""
        plan, scope = GridPlan(self.step, complete=True), Scope(water=False)
        whole = LinearMaster(lay_grid(self.plant, self.plant.longest, plan, None, 0), scope)
        grid = lay_grid(self.cycle_plant, self.length, plan, None, 0)
        model = grid.model = whole.model
        cycle = LinearMaster(grid, scope)
        steps = round(self.length / self.step)
        inner, outer = _decisions(cycle, 0.0, self.step), _decisions(whole, self.begin, self.step)
        for key in sorted(key for key in inner.keys() | outer.keys() if 0 <= key[0] < steps):
            model.equal(total(inner[key]), total(outer[key]))
        for own, shared in zip(cycle.vessels, whole.vessels, strict=True):
            model.equal(own.capacity, shared.capacity)
        model.at_least(total(option.on for option in cycle.options), 1.0)
        model.objective = whole.profit
        answer = solve_integer(model, self.seconds, CLEAR_GAIN, floor=self.floor)
        if answer.values is not None and whole.profit.at(answer.values) > self.floor:
            yield self._verified(cycle.read(answer.values).structure)

    def _verified(self, draft: Structure) -> Outcome:
        """The draft as it is where that is valid, since other sizes may not fit the ends."""
        outcome = checked(
            self.cycle_plant, without_empty_links(self.cycle_plant, draft), may_clash=True
        )
        if outcome.structure:
            return outcome
        refiner = Refiner(self.cycle_plant, Budget(self.seconds))
        return checked(self.cycle_plant, refiner.refine(draft))


def without_empty_links(plant: CompiledPlant, draft: Structure) -> Structure:
    """The continuous stage drops those from the repeats, which would then differ from the cycle."""
    recipes = [plant.recipes[run.recipe] for run in draft.runs]
    noise = SOLVER_NOISE * max((s.heat(r.max_size) for r in recipes for s in r.steps), default=0.0)
    runs = (replace(r, links=tuple(k for k in r.links if k.energy > noise)) for r in draft.runs)
    return replace(draft, runs=tuple(runs))


def _decisions(
    master: LinearMaster, begin: float, step: float
) -> dict[tuple[int, str], list[Expr]]:
    """What a repeat must share with its cycle, by the step at which it starts."""
    found: dict[tuple[int, str], list[Expr]] = defaultdict(list)

    def add(hours: float, name: str, on: Expr, amount: Expr) -> None:
        found[round((hours - begin) / step), name].append(on)
        found[round((hours - begin) / step), f"amount of {name}"].append(amount)

    for option in master.options:
        add(option.start.hours, f"batch {option.slot.recipe}", option.on, option.size)
    for match in master.matches:
        name = f"match {match.hot.number} {match.cold.number}"
        add(match.hot.start.hours, name, match.on, match.energy)
    for number, vessel in enumerate(master.vessels):
        for link in vessel.connections:
            name = f"vessel {number} {link.batch.slot.recipe}"
            add(link.batch.start.hours, name, link.on, link.energy)
    return found
