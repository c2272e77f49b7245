"""A large plan of lots is searched by turns without its vessels and tanks, and with them.

Their links slow each trial several times over, and are worth far less than one more lot.
"""

from __future__ import annotations

from dataclasses import replace

from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure
from batchloom.plant.integration import without_storage
from batchloom.scheduler.decomposition.checking import checked
from batchloom.scheduler.goals.steps import start_search
from batchloom.scheduler.runtime.session import Session
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.search.relinking import Relink
from batchloom.scheduler.search.search import Search
from batchloom.scheduler.tuning.goals import GOALS


def worth_stages(search: Search) -> bool:
    """Whether the plant is large, and has storage that only saves money."""
    state, plant = search.state, search.state.plant
    stores = bool(plant.vessels or (plant.recycles_water and plant.problem.water.tanks))
    needed = bool(plant.vessels and plant.utilities.limits)
    fresh = state.earlier is None and not plant.makespan
    return (
        stores
        and fresh
        and not needed
        and state.lots_lead
        and search.batches >= GOALS.staged_batches
    )


def search_in_stages(search: Search, session: Session, seconds: float) -> None:
    """Take turns for so long, each longer than the last. The last is with the storage."""
    state, plant, until = search.state, search.state.plant, session.left - seconds
    plain = start_search(
        CompiledPlant(without_storage(plant.problem), stated=plant.stated), session
    )
    empty, linked = state.empty(), None

    def stored(plan: Structure) -> Structure:
        return replace(plan, vessels=empty.vessels, tanks=empty.tanks)

    def listen(label: str, outcome: Outcome, improved: bool) -> None:
        if improved and outcome.structure:
            found = checked(plant, stored(outcome.structure))
            state.absorb(label, replace(found, estimate=outcome.estimate, cut=outcome.cut))

    def take(outcome: Outcome) -> None:
        state.absorb(Relink.label, outcome)

    plain.state.listener = listen
    session.run(plain, seconds, until=lambda: plain.state.best is not None)
    turn = GOALS.first_turn
    while (left := session.left - until) > 0 and not (
        plain.done or search.done or session.cancelled
    ):
        turn = turn if left > turn * (1 + GOALS.turn_growth) else left
        session.run(plain, turn * GOALS.plain_share)
        if plain.state.best and plain.state.best is not linked:
            linked = plain.state.best
            if plan := checked(plant, stored(linked)).structure:
                session.do(Relink(plant, plan, session.left - until), take)
            state.settle()
        session.run(search, min(turn * (1 - GOALS.plain_share), session.left - until))
        turn *= GOALS.turn_growth
    if state.best is None:
        state.current = stored(plain.state.current)
