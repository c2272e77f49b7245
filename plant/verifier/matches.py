"""Rules 3 and 4: one heat partner for a batch, and direct matches."""

from __future__ import annotations

from batchloom.plant.problem import Heat, Temperatures
from batchloom.plant.tolerances import TEMPERATURE, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import Replay, Run, figure


def recover(replay: Replay, run: Run, energy: float) -> None:
    """Book heat from a new partner, before that partner is noted in the run."""
    if run.partner_batch is not None or run.partner_vessel is not None:
        replay.broken(3, "it has more than one heat partner", run.batch)
    run.recovered += energy


def duty_slack(replay: Replay, run: Run) -> float:
    """The tolerance on a batch's heat. Its scale is the whole duty, however little is left."""
    return slack(figures.duty(replay.problem.measures, run.task, run.mode, run.batch.size))


def check_matches(replay: Replay) -> None:
    """Check each direct match."""
    heat = replay.problem.heat
    forbidden = {(pair.hot_task, pair.cold_task) for pair in heat.forbidden_matches}
    for match in replay.schedule.heat_matches:
        hot, cold = replay.runs[match.hot], replay.runs[match.cold]
        for run, other in ((hot, cold), (cold, hot)):
            recover(replay, run, match.energy)
            run.partner_batch = other.batch.id
        what = f"its match with batch {match.cold}"
        if not heat.direct:
            replay.broken(4, f"{what} needs heat.direct", hot.batch)
        if (hot.task.name, cold.task.name) in forbidden:
            replay.broken(4, f"{what} is forbidden", hot.batch)
        _check_start(replay, hot, cold)
        _check_energy(replay, hot, cold, match.energy)


def _check_start(replay: Replay, hot: Run, cold: Run) -> None:
    if hot.running or cold.running:
        named = (
            hot.running
            and cold.running
            and (
                hot.running.partner_batch == cold.batch.id
                or cold.running.partner_batch == hot.batch.id
            )
        )
        if not named:
            run, other = (hot, cold) if hot.running else (cold, hot)
            text = f"it is already running, and batch {other.batch.id} is not its heat partner"
            replay.broken(8, text, run.batch)
    elif not replay.timeline.together(hot.batch.start, cold.batch.start):
        text = f"its heat partner, batch {cold.batch.id}, starts at {figure(cold.batch.start)} h"
        replay.broken(4, text, hot.batch)


def _check_energy(replay: Replay, hot: Run, cold: Run, energy: float) -> None:
    heat, giving, taking = replay.problem.heat, hot.task.cooling, cold.task.heating
    if giving is None or taking is None:
        run, side = (hot, "hot") if giving is None else (cold, "cold")
        replay.broken(4, f"it is the {side} side of a match, but not a {side} batch", run.batch)
        return
    room = giving.inlet - taking.inlet - heat.min_approach
    if room < -TEMPERATURE:
        text = f"it is {figure(-room)} K too cool to heat batch {cold.batch.id}"
        replay.broken(4, text, hot.batch)
        return
    if energy < -min(duty_slack(replay, hot), duty_slack(replay, cold)):
        replay.broken(4, f"its match with batch {cold.batch.id} has negative energy", hot.batch)
    for run, temperatures, other in ((hot, giving, cold), (cold, taking, hot)):
        most = run.duty * _reachable(temperatures, room) * _shared_time(heat, run, other)
        if energy > most + duty_slack(replay, run):
            text = f"it exchanges {figure(energy)} with batch {other.batch.id}"
            replay.broken(4, f"{text}, but at most {figure(most)} can pass", run.batch)


def _reachable(temperatures: Temperatures, room: float) -> float:
    """The share of a duty that lies within the room between the two inlets."""
    change = abs(temperatures.inlet - figures.outlet(temperatures))
    return min(1.0, max(0.0, room) / change) if change else 1.0


def _shared_time(heat: Heat, run: Run, other: Run) -> float:
    """The share of a batch during which its partner runs too (3.28-3.33)."""
    own, others = run.batch.end - run.begin, other.batch.end - other.begin
    return 1.0 if heat.any_rate or own <= max(0.0, others) else max(0.0, others) / own
