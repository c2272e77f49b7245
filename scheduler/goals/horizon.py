"""The goals with one schedule from time 0: profit, makespan and profit rate."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import count

from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure
from batchloom.plant.problem import Goal, MaxProfit
from batchloom.scheduler.decomposition.checking import checked
from batchloom.scheduler.goals.campaigns import CampaignSearch
from batchloom.scheduler.goals.ends import Ends
from batchloom.scheduler.goals.plain_first import search_plain_first, worth_plain_search
from batchloom.scheduler.goals.planner import Planner, cycles_worth_trying
from batchloom.scheduler.goals.record import Record
from batchloom.scheduler.goals.steps import adopt_warm_start, follow, offer, start_search, tidy_up
from batchloom.scheduler.runtime.session import Session
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.search.search import Search
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.goals import GOALS


def solve_horizon(
    plant: CompiledPlant, session: Session, record: Record, patience: float | None = None
) -> bool:
    """Find the best schedule. True if the search was exhausted.

    It gives up where it has no schedule after `patience` seconds.
    """
    search = start_search(plant, session)
    state = search.state
    state.listener = follow(plant, record, state)
    earlier = adopt_warm_start(state, session, record)
    if patience is None and (exhausted := _repeat_a_cycle(search, session, record)) is not None:
        return exhausted
    if record.result is None and (earlier or patience is not None):
        search = _first_schedule(search, session, record, patience or session.left)
        state = search.state
        if state.best is None:
            record.closest = state.current
            return search.done
    for_profit = GOALS.profit_share * session.left if plant.makespan and _has_prices(plant) else 0.0
    if worth_plain_search(search):
        search_plain_first(search, session, session.left - session.tidy_seconds)
    session.run(search, session.left - session.tidy_seconds - for_profit)
    if state.best is None:
        session.run(search, session.left)
    record.closest = state.current
    exhausted, best = search.done, state.best
    if best and for_profit:
        best = _most_profit(state, best, session, record)
    if best:
        tidy_up(state, best, session, record, earlier)
    return exhausted


def _first_schedule(search: Search, session: Session, record: Record, seconds: float) -> Search:
    """The search that finds one, or else the first.

    A warm start can be a trap, so where its repair is stuck, a search without it takes turns.
    """
    searches, until, tries = [search], session.left - seconds, GOALS.repair_tries
    for turn in count():
        state = (current := searches[turn % len(searches)]).state
        state.since_gain = 0
        session.run(current, session.left - until, partial(_found_or_stuck, state, tries))
        if state.best is not None or current.done:
            return current
        if state.since_gain < tries:  # out of time, or of moves
            break
        if search.state.earlier and not turn:
            searches.append(afresh := start_search(state.plant, session))
            afresh.state.listener = follow(state.plant, record, afresh.state)
        tries += GOALS.repair_tries
    return search


def _found_or_stuck(state: State, tries: int) -> bool:
    return state.best is not None or state.since_gain >= tries


def _repeat_a_cycle(search: Search, session: Session, record: Record) -> bool | None:
    """Begin a long horizon with a campaign, where that pays.

    If its plan is too large to improve, says whether that search was exhausted.
    """
    state, plant = search.state, search.state.plant
    large = plant.longest / state.typical * len(plant.units) > GOALS.most_batches
    afresh = not state.closed and search.fills_time and (large or not state.earlier)
    if not afresh or not (lengths := cycles_worth_trying(plant, state.typical)):
        return None
    ends = Ends(session, record, as_campaign=False)
    campaigns = CampaignSearch(Planner(plant, lengths), ends)
    exhausted = campaigns.search(session.left * (1.0 if large else GOALS.cycles_share))
    if ends.best and large:
        return exhausted
    if ends.best:
        state.absorb("repeated cycle", checked(plant, ends.best.arrangement.whole(ends.best.short)))
    return None


def _has_prices(plant: CompiledPlant) -> bool:
    problem = plant.problem
    costs = [rule.cost for rules in plant.changeovers.values() for rule in rules.values()]
    costs += [order.late_cost or 0.0 for order in problem.orders]
    costs += [plant.water_price, *plant.utilities.highest.values()]
    costs += [step.price or 0.0 for recipe in plant.recipes for step in recipe.steps]
    costs += [stock.waste_loss or 0.0 for stock in plant.stocks.values()]
    costs += [level.price or 0.0 for each in problem.resources for level in each.levels]
    costs += [each.price for each in problem.resources]
    costs += [anchor.cost for anchor in plant.anchors.all]
    return any(costs) or any(recipe.cost or recipe.value_per_mass for recipe in plant.recipes)


def _most_profit(shortest: State, best: Structure, session: Session, record: Record) -> Structure:
    """The most profitable plan that is no longer than the shortest one found."""
    if best.length <= 0 or session.cancelled:
        return best
    plant = shortest.plant
    goal = Goal(max_profit=MaxProfit(horizon=best.length))
    shorter = CompiledPlant(replace(plant.problem, goal=goal)).anchored(plant.anchors)
    search = start_search(shorter, session)
    state = search.state
    state.absorb("shortest plan", Outcome(best, best.profit))

    def listen(label: str, outcome: Outcome, improved: bool) -> None:
        if improved:
            offer(plant, record, outcome.structure, ties=True)

    state.listener = listen
    offer(plant, record, state.best, ties=True)
    session.run(search, session.left - session.tidy_seconds)
    return state.best or best
