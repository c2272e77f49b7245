"""Everything in a result that follows from the schedule's decisions."""

from __future__ import annotations

from dataclasses import replace

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.ids import CHANGEOVER, history_after, unused_ids
from batchloom.plant.order_outcomes import order_outcomes
from batchloom.plant.problem import Problem
from batchloom.plant.result import (
    Batch,
    Campaign,
    ChangeoverRun,
    Profile,
    Profiles,
    Result,
    Schedule,
    StepRun,
    WashRun,
)
from batchloom.plant.savings import savings_of
from batchloom.plant.verifier.campaign import cycle_problem
from batchloom.plant.verifier.fluid import drawn
from batchloom.plant.verifier.form import malformed
from batchloom.plant.verifier.goals import account, objective
from batchloom.plant.verifier.replay import replay_schedule
from batchloom.plant.verifier.state import Phase, Replay, Run
from batchloom.plant.verifier.vessels import listed_vessels


def describe(problem: Problem, schedule: Schedule, campaign: Campaign | None = None) -> Result:
    """A result with all derived fields filled, and no status. It does not judge the schedule."""
    replay = _replayed(problem, schedule, "schedule")
    if campaign and problem.goal.campaign:
        cycle = _replayed(cycle_problem(problem), campaign.cycle, "campaign.cycle")
        campaign = replace(campaign, cycle=_filled(cycle))
    totals, filled = account(replay), _filled(replay)
    return Result(
        objective=objective(replay, totals),
        totals=totals,
        schedule=filled,
        campaign=campaign,
        warnings=tuple(replay.warnings),
        profiles=_profiles(replay),
        start_time=problem.start_time,
        savings=savings_of(replay, totals),
        orders=order_outcomes(replay),
        history=history_after(problem.history, filled),
        time_zone=problem.time_zone,
    )


def _replayed(problem: Problem, schedule: Schedule, path: str) -> Replay:
    if violations := malformed(problem, schedule):
        raise InputError(Fault(path=path, message=each.message) for each in violations)
    return replay_schedule(problem, schedule)


def _filled(replay: Replay) -> Schedule:
    schedule = replay.schedule
    return replace(
        schedule,
        batches=tuple(_with_utilities(replay.runs[batch.id]) for batch in schedule.batches),
        vessels=listed_vessels(replay),
        washes=tuple(_with_water(replay, wash) for wash in schedule.washes),
        changeovers=_changeovers(replay),
        regenerations=tuple(
            replace(each.listed, outlet=dict(sorted(each.outlet.items())))
            for each in replay.regenerations
        ),
    )


def _with_utilities(run: Run) -> Batch:
    steps = tuple(map(_step, run.phases))
    return replace(
        run.batch,
        steam=sum(each.steam for each in steps),
        cooling=sum(each.cooling for each in steps),
        steps=steps if run.task.steps else (),
    )


def _step(phase: Phase) -> StepRun:
    return StepRun(
        name=phase.step,
        start=phase.start,
        end=phase.end,
        steam=phase.utility if phase.heating else 0.0,
        cooling=phase.utility if phase.cooling else 0.0,
    )


def _changeovers(replay: Replay) -> tuple[ChangeoverRun, ...]:
    """The placed ones as they are, and the plain ones afresh, in order of start.

    A plain one that the schedule lists keeps its id.
    """
    placed = [change.listed for change in replay.changes]
    taken = {*replay.runs, *(each.id for each in placed)}
    taken.update(wash.batch for wash in replay.schedule.washes)
    taken.update(u.running_changeover.id for u in replay.problem.units if u.running_changeover)
    listed = {each.id: each for each in replay.schedule.changeovers if each.id not in taken}
    known = {(each.unit, each.next_batch): name for name, each in listed.items()}
    names = unused_ids(CHANGEOVER, replay.problem.history.next_id, {*taken, *listed})
    plain = [
        replace(each, id=known.get((each.unit, each.next_batch)) or next(names))
        for each in sorted(replay.plain_changeovers, key=_start)
    ]
    return tuple(sorted(placed + plain, key=_start))


def _start(changeover: ChangeoverRun) -> float:
    return changeover.start


def _with_water(replay: Replay, wash: WashRun) -> WashRun:
    each = replay.washes.get(wash.batch)
    if each is None:  # it belongs to nothing that is washed, which breaks a rule
        return wash
    return replace(
        each.wash,
        water=each.water,
        effluent=each.effluent,
        inlet={name: each.inlet.get(name, 0.0) for name in sorted(each.outlet)},
        outlet=dict(sorted(each.outlet.items())),
    )


def _profiles(replay: Replay) -> Profiles:
    levels = (
        Profile(
            name=name,
            times=tuple(state.time for state in states),
            values=tuple(state.level for state in states),
        )
        for name, states in replay.tanks.items()
    )
    vessels = {vessel.name: vessel for vessel in replay.problem.heat.vessels}
    return Profiles(
        stocks=tuple(replay.stocks),
        vessel_temperatures=tuple(drawn(vessels[each.name], each) for each in replay.temperatures),
        tank_levels=tuple(levels),
    )
