"""Which duties need a reason for having no partner, and that reason as a whole."""

from __future__ import annotations

from collections.abc import Iterator

from batchloom.plant.result import Unrecovered
from batchloom.plant.savings.duties import COLD, HOT, Duty, opposite
from batchloom.plant.savings.match_reasons import Matching
from batchloom.plant.savings.reason import Reason, in_words
from batchloom.plant.savings.vessel_reasons import Storing
from batchloom.plant.verifier.state import Replay

LARGE = 0.05  # of the largest duty on the same side


def unrecovered_duties(replay: Replay, duties: list[Duty]) -> Iterator[Unrecovered]:
    """One for each large duty that has no partner."""
    largest = {
        side: max((each.energy for each in duties if each.side is side), default=0.0)
        for side in (HOT, COLD)
    }
    alone = [d for d in duties if not d.linked and d.energy >= LARGE * largest[d.side]]
    if not alone:
        return
    matching = Matching(replay, duties)
    vessels = [Storing(replay, vessel, duties) for vessel in replay.problem.heat.vessels]
    for duty in alone:
        task, step = duty.kind
        reason, batch = _reason(duty, matching, vessels), duty.phase.batch.id
        yield Unrecovered(task=task, step=step, batches=(batch,), amount=duty.energy, reason=reason)


def _reason(duty: Duty, matching: Matching, vessels: list[Storing]) -> str:
    """What stands against each vessel, and then against a match."""
    if matching.is_settled(duty):
        return "it is under way at time 0, and can take no new partner"
    if not matching.in_reach(duty) and not any(vessel.in_reach(duty) for vessel in vessels):
        verb = "cool" if duty.side is HOT else "heat"
        return f"nothing is {opposite(duty.side).name} enough to {verb} it from {duty.inlet:g} °C"
    reasons = [vessel.reason(duty) for vessel in vessels if not duty.phase.running]
    if vessels and duty.phase.running:
        reasons = [Reason("it is under way at time 0, so it can connect to no vessel")]
    match = matching.reason(duty)
    # In a plant with vessels alone, matches are worth a word only as the one thing to try.
    advised = any(each.advice for each in reasons)
    if matching.is_allowed or not reasons or (match.advice and not advised):
        reasons.append(match)
    return in_words(*reasons)
