"""Takes a schedule through the rules, in the order in which they build on each other."""

from __future__ import annotations

from batchloom.plant.problem import Problem
from batchloom.plant.result import Schedule
from batchloom.plant.verifier.ageing import check_ages, check_waste
from batchloom.plant.verifier.batches import check_batches, gather_runs
from batchloom.plant.verifier.changeovers import check_changeovers
from batchloom.plant.verifier.discharges import check_discharges
from batchloom.plant.verifier.feeding import check_feeding, occupy_feeding_units
from batchloom.plant.verifier.goals import check_length
from batchloom.plant.verifier.loads import charge_utilities
from batchloom.plant.verifier.matches import check_matches
from batchloom.plant.verifier.orders import check_orders
from batchloom.plant.verifier.peaks import check_peaks
from batchloom.plant.verifier.recipes import Recipes
from batchloom.plant.verifier.regenerators import check_regenerators
from batchloom.plant.verifier.resources import check_resources
from batchloom.plant.verifier.running import check_running_plant
from batchloom.plant.verifier.state import Replay
from batchloom.plant.verifier.stocks import check_stocks
from batchloom.plant.verifier.timeline import Timeline
from batchloom.plant.verifier.vessels import check_vessels
from batchloom.plant.verifier.washes import check_washes
from batchloom.plant.verifier.water import check_water


def replay_schedule(problem: Problem, schedule: Schedule) -> Replay:
    """Replay a schedule that is not `malformed`, for a valid problem."""
    timeline = Timeline(schedule.length, problem.goal.cycle is not None)
    replay = Replay(problem, schedule, timeline, Recipes(problem))
    gather_runs(replay)
    check_length(replay)
    check_discharges(replay)
    occupy_feeding_units(replay)
    check_batches(replay)
    check_stocks(replay)
    check_feeding(replay)
    check_waste(replay)
    check_ages(replay)
    check_matches(replay)
    check_vessels(replay)
    check_peaks(replay)
    charge_utilities(replay)
    check_changeovers(replay)
    check_washes(replay)
    check_regenerators(replay)
    check_water(replay)
    check_running_plant(replay)
    check_orders(replay)
    check_resources(replay)
    return replay
