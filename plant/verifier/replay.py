"""Takes a schedule through the rules, in the order in which they build on each other."""

from __future__ import annotations

from batchloom.plant.problem import Problem
from batchloom.plant.result import Schedule
from batchloom.plant.verifier.batches import check_batches, gather_runs
from batchloom.plant.verifier.discharges import check_discharges
from batchloom.plant.verifier.goals import check_length
from batchloom.plant.verifier.matches import check_matches
from batchloom.plant.verifier.running import check_running_plant
from batchloom.plant.verifier.state import Replay
from batchloom.plant.verifier.stocks import check_stocks
from batchloom.plant.verifier.timeline import Timeline
from batchloom.plant.verifier.vessels import check_vessels
from batchloom.plant.verifier.washes import check_washes
from batchloom.plant.verifier.water import check_water


def replay_schedule(problem: Problem, schedule: Schedule) -> Replay:
    """Replay a schedule that is not `malformed`, for a valid problem."""
    replay = Replay(problem, schedule, Timeline(schedule.length, problem.goal.cycle is not None))
    gather_runs(replay)
    check_length(replay)
    check_discharges(replay)
    check_batches(replay)
    check_stocks(replay)
    check_matches(replay)
    check_vessels(replay)
    check_washes(replay)
    check_water(replay)
    check_running_plant(replay)
    return replay
