"""Rule 7: a campaign's cycle is valid, and its schedule really repeats it."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, replace

from batchloom.plant.problem import CycleGoal, Goal, Problem
from batchloom.plant.result import Campaign
from batchloom.plant.tolerances import TEMPERATURE, TIME, slack
from batchloom.plant.verifier.form import is_number, malformed
from batchloom.plant.verifier.matches import phase_of
from batchloom.plant.verifier.replay import replay_schedule
from batchloom.plant.verifier.state import Phase, Replay, Run, figure


@dataclass(frozen=True)
class _Repeats:
    cycle: Replay
    models: dict[str, Run]  # from a batch of the schedule to the one that it repeats
    start: float
    end: float

    def include(self, time: float) -> bool:
        return self.start - TIME <= time < self.end - TIME


def cycle_problem(problem: Problem) -> Problem:
    """The problem of which a campaign's cycle is a schedule."""
    goal = problem.goal.campaign
    assert goal is not None
    regenerators = tuple(replace(each, running=None) for each in problem.water.regenerators)
    return replace(
        problem,
        goal=Goal(cycle=CycleGoal(min_length=goal.min_cycle, max_length=goal.max_cycle)),
        units=tuple(replace(unit, downtime=()) for unit in problem.units),
        water=replace(problem.water, regenerators=regenerators),
        orders=(),
        receipts=(),
        fixed_batches=(),
    )


def check_campaign(whole: Replay, campaign: Campaign | None) -> None:
    """Add to the replay of a whole schedule what is wrong with its `campaign`."""
    if campaign is None or whole.problem.goal.campaign is None:
        if campaign:
            whole.broken(7, "the result has a campaign, but that is not the goal")
        if whole.problem.goal.campaign:
            whole.broken(7, "the goal is a campaign, but the result names no cycle")
        return
    cycle = _replay_cycle(whole, campaign)
    if cycle and _repeats_fit(whole, campaign):
        _check_vessels(whole, cycle)
        _check_repeats(whole, cycle, campaign)


def _replay_cycle(whole: Replay, campaign: Campaign) -> Replay | None:
    problem, cycle = cycle_problem(whole.problem), None
    violations = malformed(problem, campaign.cycle)
    if not violations:
        cycle = replay_schedule(problem, campaign.cycle)
        violations = cycle.violations
    whole.violations += [
        replace(each, message=f"in campaign.cycle, {each.message}") for each in violations
    ]
    return cycle


def _repeats_fit(whole: Replay, campaign: Campaign) -> bool:
    first, repeats = campaign.first_cycle_start, campaign.repeats
    end = first + repeats * campaign.cycle.length
    if not campaign.cycle.batches:
        whole.broken(7, "the campaign's cycle is empty")
    elif repeats < 1:
        whole.broken(7, f"the cycle runs {repeats} times, but must run at least once")
    elif not is_number(first) or first < -TIME or end > whole.timeline.length + TIME:
        whole.broken(7, f"the repeats, from {figure(first)} to {figure(end)} h, leave the horizon")
    elif repeats * len(campaign.cycle.batches) > len(whole.runs) + len(campaign.cycle.batches):
        whole.broken(7, f"the schedule has too few batches for {repeats} repeats of the cycle")
    else:
        return True
    return False


def _check_vessels(whole: Replay, cycle: Replay) -> None:
    masses = {use.name: use.mass for use in whole.schedule.vessels}
    for use in cycle.vessels:
        mass = masses.get(use.name, use.mass)
        if abs(mass - use.mass) > slack(mass):
            text = f"{use.name} has a mass of {figure(mass)} in the schedule"
            whole.broken(7, f"{text}, but of {figure(use.mass)} in the cycle")
        if abs(use.end_temperature - use.start_temperature) > TEMPERATURE:
            text = f"the cycle takes {use.name} from {figure(use.start_temperature)} °C"
            end = figure(use.end_temperature)
            whole.broken(7, f"{text} to {end} °C, but must close it without steam or cooling")


def _check_repeats(whole: Replay, cycle: Replay, campaign: Campaign) -> None:
    first, length = campaign.first_cycle_start, campaign.cycle.length
    models: dict[str, Run] = {}
    for repeat in range(campaign.repeats):
        for model in cycle.runs.values():
            start = first + repeat * length + model.batch.start
            if run := _starting_at(whole.by_unit[model.batch.unit], start):
                models[run.batch.id] = model
            else:
                text = f"repeat {repeat + 1} lacks the cycle's batch {model.batch.id}"
                whole.broken(7, f"{text} in {model.batch.unit}", time=start)
    end = first + campaign.repeats * length
    repeats = _Repeats(cycle, models, first, end)
    for name, run in whole.runs.items():
        if name in models:
            if differs := _difference(run, repeats):
                text = f"its {differs} is not that of the cycle's batch {models[name].batch.id}"
                whole.broken(7, text, run.batch)
        elif repeats.include(run.batch.start):
            whole.broken(7, "it starts during the repeats, but is not in the cycle", run.batch)


def _starting_at(runs: list[Run], start: float) -> Run | None:
    place = bisect_left(runs, start - TIME, key=lambda run: run.batch.start)
    return runs[place] if place < len(runs) and runs[place].batch.start <= start + TIME else None


def _difference(run: Run, repeats: _Repeats) -> str:
    """The first thing in which a batch differs from the one that it repeats."""
    model = repeats.models[run.batch.id]
    if run.task is not model.task:
        return "task"
    if abs(run.batch.size - model.batch.size) > slack(model.batch.size):
        return "size"
    for phase, wanted in zip(run.phases, model.phases, strict=True):
        if not _same_partner(phase, wanted, repeats):
            return f"heat partner in step {phase.step}" if phase.step else "heat partner"
    if run.wash and model.wash:
        shift = run.batch.start - model.batch.start
        if abs(run.wash.start - model.wash.start - shift) > TIME:
            return "wash time"
    return ""


def _same_partner(phase: Phase, model: Phase, repeats: _Repeats) -> bool:
    if model.partner is None:
        return phase.partner is None and phase.partner_vessel == model.partner_vessel
    wanted = phase_of(repeats.cycle, *model.partner)
    # Batches of successive repeats can be matched, and the first and the last lack a neighbour.
    for lag in _lags(repeats.cycle, model, wanted):
        if not repeats.include(phase.start + lag - (wanted.start - wanted.batch.start)):
            return True
    if phase.partner is None or phase.partner_vessel != model.partner_vessel:
        return False
    batch, step = phase.partner
    return batch in repeats.models and (repeats.models[batch].batch.id, step) == model.partner


def _lags(cycle: Replay, phase: Phase, partner: Phase) -> list[float]:
    """How much later than a batch its partner starts, for each repeat that it could be of."""
    if not cycle.problem.heat.overlapping or cycle.timeline.together(phase.start, partner.start):
        return [0.0] if phase.step or partner.step else []
    after = (partner.start - phase.start) % cycle.timeline.length
    neighbours = [after - cycle.timeline.length, after]
    own, theirs = phase.end - phase.start, partner.end - partner.start
    return [lag for lag in neighbours if TIME - theirs < lag < own - TIME] or neighbours
