"""Rules 3, 4 and 10: one heat partner for a batch, and direct matches."""

from __future__ import annotations

from batchloom.plant.clock import Window
from batchloom.plant.problem import Temperatures
from batchloom.plant.tolerances import TEMPERATURE, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import Phase, Replay, figure


def phase_of(replay: Replay, batch: str, step: str) -> Phase:
    """The batch, or its step, that a match or an exchange names."""
    phases = replay.runs[batch].phases
    return next(each for each in phases if each.step == step) if step else phases[0]


def recover(replay: Replay, phase: Phase, energy: float) -> None:
    """Book heat from a new partner, before that partner is noted in the phase."""
    if phase.partner is not None or phase.partner_vessel is not None:
        replay.broken_phase(3, "it has more than one heat partner", phase)
    phase.recovered += energy


def duty_slack(phase: Phase) -> float:
    """The tolerance on a batch's heat. Its scale is the whole duty, however little is left."""
    return slack(phase.whole_duty)


def common_spans(replay: Replay, phase: Phase, other: Phase) -> list[Window]:
    """When a batch's partner runs too, in order and in the batch's own unwrapped times."""
    timeline, hours = replay.timeline, other.end - other.begin
    starts = [other.begin]
    if not replay.problem.heat.overlapping or timeline.together(phase.begin, other.begin):
        starts = [phase.begin]
    elif timeline.wraps:
        following = phase.begin + (other.begin - phase.begin) % timeline.length
        starts, hours = [following - timeline.length, following], min(hours, timeline.length)
    spans = ((max(start, phase.begin), min(start + hours, phase.end)) for start in starts)
    return [(start, end) for start, end in spans if end > start]


def commitment(replay: Replay, phase: Phase) -> str:
    """Why a batch or step that is under way is not free to take any partner, if it is not."""
    if (running := phase.running) is None:
        return ""
    if partner := replay.named_partners.get(running.id):
        return f"its heat partner is batch {partner}"
    if running.partner_vessel:
        return f"its heat partner is {running.partner_vessel}"
    return "it has had its heat partner" if running.had_partner else ""


def check_matches(replay: Replay) -> None:
    """Check each direct match."""
    heat = replay.problem.heat
    for fixed in replay.problem.fixed_batches:
        if fixed.partner_batch:
            replay.named_partners |= {fixed.id: fixed.partner_batch, fixed.partner_batch: fixed.id}
    forbidden = {(pair.hot_task, pair.cold_task) for pair in heat.forbidden_matches}
    for match in replay.schedule.heat_matches:
        hot = phase_of(replay, match.hot, match.hot_step)
        cold = phase_of(replay, match.cold, match.cold_step)
        for phase, other in ((hot, cold), (cold, hot)):
            recover(replay, phase, match.energy)
            phase.partner = other.batch.id, other.step
        if not heat.direct:
            replay.broken_phase(4, f"its match with {cold.name} needs heat.direct", hot)
        if (hot.batch.task, cold.batch.task) in forbidden:
            replay.broken_phase(4, f"its match with {cold.name} is forbidden", hot)
        if heat.overlapping:
            _check_free(replay, hot, cold)
            _check_free(replay, cold, hot)
        else:
            _check_start(replay, hot, cold)
        _check_energy(replay, hot, cold, match.energy)


def _check_free(replay: Replay, phase: Phase, other: Phase) -> None:
    reason = commitment(replay, phase)
    named = replay.named_partners.get(phase.batch.id) == other.batch.id
    # Of a batch under way, the name means the step that runs at time 0.
    if reason and not (named and (other.running or not replay.runs[other.batch.id].running)):
        text = f"it cannot be matched with {other.name}: it is already running, and {reason}"
        replay.broken_phase(10, text, phase)


def _check_start(replay: Replay, hot: Phase, cold: Phase) -> None:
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
            phase, other = (hot, cold) if hot.running else (cold, hot)
            text = f"it is already running, and {other.name} is not its heat partner"
            replay.broken_phase(8, text, phase)
    elif not replay.timeline.together(hot.start, cold.start):
        text = f"its heat partner, {cold.name}, starts at {figure(cold.start)} h"
        replay.broken_phase(4, text, hot)


def _check_energy(replay: Replay, hot: Phase, cold: Phase, energy: float) -> None:
    heat, giving, taking = replay.problem.heat, hot.cooling, cold.heating
    if giving is None or taking is None:
        phase, side = (hot, "hot") if giving is None else (cold, "cold")
        kind = "step" if phase.step else "batch"
        replay.broken_phase(4, f"it is the {side} side of a match, but not a {side} {kind}", phase)
        return
    room = giving.inlet - taking.inlet - heat.min_approach
    if room < -TEMPERATURE:
        replay.broken_phase(4, f"it is {figure(-room)} K too cool to heat {cold.name}", hot)
        return
    if energy < -min(duty_slack(hot), duty_slack(cold)):
        replay.broken_phase(4, f"its match with {cold.name} has negative energy", hot)
    for phase, temperatures, other in ((hot, giving, cold), (cold, taking, hot)):
        most = phase.duty * _reachable(temperatures, room) * _shared_time(replay, phase, other)
        if energy > most + duty_slack(phase):
            _report_excess(replay, phase, other, energy, most)


def _report_excess(replay: Replay, phase: Phase, other: Phase, energy: float, most: float) -> None:
    text = f"it exchanges {figure(energy)} with {other.name}, but at most {figure(most)} can pass"
    if replay.problem.heat.overlapping and not replay.timeline.together(phase.start, other.start):
        hours = figure(_common_hours(replay, phase, other))
        replay.broken_phase(10, f"{text} in the {hours} h for which both run", phase)
    else:
        replay.broken_phase(4, text, phase)


def _reachable(temperatures: Temperatures, room: float) -> float:
    """The share of a duty that lies within the room between the two inlets."""
    change = abs(temperatures.inlet - figures.outlet(temperatures))
    return min(1.0, max(0.0, room) / change) if change else 1.0


def _shared_time(replay: Replay, phase: Phase, other: Phase) -> float:
    """The share of a batch during which its partner runs too (3.28-3.33)."""
    heat, own = replay.problem.heat, phase.end - phase.begin
    if heat.overlapping:
        return _common_hours(replay, phase, other) / own if own > 0 else 0.0
    others = other.end - other.begin
    return 1.0 if heat.any_rate or own <= max(0.0, others) else max(0.0, others) / own


def _common_hours(replay: Replay, phase: Phase, other: Phase) -> float:
    return sum(end - start for start, end in common_spans(replay, phase, other))
