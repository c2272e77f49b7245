"""A large plan of lots is searched by turns without its savings on utilities, and with them.

Links and tariffs slow each trial, and a step that loses a link is refused even where it leads to
a better order of the lots. That matters where they are worth less than a lot or a changeover.
"""

from __future__ import annotations

from dataclasses import replace

from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure
from batchloom.plant.integration import is_integrated, on_utilities
from batchloom.scheduler.bounds.totals import Estimate
from batchloom.scheduler.decomposition.checking import checked
from batchloom.scheduler.goals.steps import start_search
from batchloom.scheduler.runtime.session import Session
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.search.relinking import Relink
from batchloom.scheduler.search.search import Search
from batchloom.scheduler.tuning.goals import GOALS


def worth_plain_search(search: Search) -> bool:
    """Whether the plant is large, and can save on utilities that cost little beside its profit."""
    state, plant, problem = search.state, search.state.plant, search.state.plant.problem
    saves = is_integrated(problem) or bool(problem.heat.tariffs)
    tied = any(each.partner_batch or each.partner_vessel for each in problem.fixed_batches)
    fresh = state.earlier is None and not (tied or plant.free_length or plant.anchors)
    large = state.lots_lead and sum(search.estimate.counts) >= GOALS.plain_batches
    slight = _utility_bill(plant, search.estimate) <= GOALS.slight_bill * abs(state.bound)
    return saves and fresh and large and slight and not _needs_recovery(plant)


def _needs_recovery(plant: CompiledPlant) -> bool:
    """Whether some full batch by itself is over a peak limit."""
    utilities = plant.utilities
    return any(
        utilities.limits_load(step) and step.rate(recipe.max_size) > utilities.limits[step.utility]
        for recipe in plant.recipes
        for step in recipe.steps
    )


def _utility_bill(plant: CompiledPlant, estimate: Estimate) -> float:
    """What the best mix would pay at most, with nothing recovered."""
    bill = 0.0
    for recipe, count, mass in zip(plant.recipes, estimate.counts, estimate.masses, strict=False):
        size = mass / count if count else 0.0
        heat = (step.heat(size) * plant.utilities.highest_price(step) for step in recipe.steps)
        water = recipe.wash.least_water(size) if recipe.wash else 0.0
        bill += count * (sum(heat) + water * plant.water_price)
    return bill


def search_plain_first(search: Search, session: Session, seconds: float) -> None:
    """Take turns for so long, each longer than the last. The last is with the savings."""
    side, until = _Plain(search, session), session.left - seconds
    plain, turn = side.plain, GOALS.first_turn
    # Under a peak limit there may still be no plan without recovery.
    patience = min(turn, seconds / 2) if search.state.plant.utilities.limits else seconds
    session.run(plain, patience, until=lambda: plain.state.best is not None)
    if plain.state.best is None:
        search.state.current = side.restored(plain.state.current)
        return
    while (left := session.left - until) > 0 and not (search.done or session.cancelled):
        turn = turn if left > 2 * turn else left
        linking = turn * (1 - GOALS.plain_share)
        session.run(plain, turn - linking)
        side.link(session.left - until)
        if plain.done:
            return
        session.run(search, min(linking, session.left - until))
        turn *= GOALS.turn_growth


class _Plain:
    """The plain search, whose plans are valid in the whole plant too."""

    def __init__(self, search: Search, session: Session) -> None:
        self.state, self.session, plant = search.state, session, search.state.plant
        problem = on_utilities(plant.problem)
        problem = replace(problem, heat=replace(problem.heat, tariffs=()))
        self.plain = start_search(CompiledPlant(problem, stated=plant.stated), session)
        self.plain.state.listener = self._listen
        self._linked: Structure | None = None

    def restored(self, plan: Structure) -> Structure:
        """A plain plan with the vessels and tanks, unused."""
        empty = self.state.empty()
        return replace(plan, vessels=empty.vessels, tanks=empty.tanks)

    def _listen(self, label: str, outcome: Outcome, improved: bool) -> None:
        if improved and outcome.structure:
            found = checked(self.state.plant, self.restored(outcome.structure))
            self.state.absorb(label, replace(found, estimate=outcome.estimate, cut=outcome.cut))

    def link(self, seconds: float) -> None:
        """Move on to a new plain plan, even if the last one is still ahead by its links."""
        state, best = self.state, self.plain.state.best
        if best is None or best is self._linked:
            return
        self._linked, found = best, checked(state.plant, self.restored(best))
        if found.structure:
            state.absorb("plan without savings", found, force=True)
            relink = Relink(state.plant, found.structure, seconds)
            self.session.do(relink, self._take)
            state.settle()

    def _take(self, outcome: Outcome) -> None:
        self.state.absorb(Relink.label, outcome)
