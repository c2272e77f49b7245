"""The heat partners of batches that are under way."""

from __future__ import annotations

from collections.abc import Mapping

from batchloom.plant.problem import FixedBatch, Problem, Step
from batchloom.plant.tolerances import TIME
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.under_way import Fixed
from batchloom.plant.validation.wording import quoted


def check_partners(problem: Problem, found: list[Fixed], log: Log) -> None:
    ids = dict.fromkeys(batch.id for batch in problem.fixed_batches)
    vessels = dict.fromkeys(vessel.name for vessel in problem.heat.vessels)
    by_id = {fixed.batch.id: fixed for fixed in found}
    partner_of: dict[str, str] = {}
    named_by = {batch.partner_batch: batch.id for batch in problem.fixed_batches if batch.start < 0}
    for fixed in found:
        batch = fixed.batch
        if batch.start >= 0 or log.is_unreadable(f"{fixed.path}.end"):
            continue
        if batch.had_partner:
            _partner_is_past(problem, fixed, named_by.get(batch.id), log)
        if batch.partner_vessel:
            _vessel_fits(fixed, vessels, log)
        path = f"{fixed.path}.partner_batch"
        if not batch.partner_batch or not log.refers(path, batch.partner_batch, ids, "fixed batch"):
            continue
        if (other := by_id.get(batch.partner_batch)) and not log.is_unreadable("heat.overlapping"):
            objection = _match_objection(problem, fixed, other)
            if objection := objection or _second_partner(batch, other.batch, partner_of):
                log.fault(path, objection)


def _partner_is_past(problem: Problem, fixed: Fixed, named_by: str | None, log: Log) -> None:
    path = f"{fixed.path}.had_partner"
    if not (problem.heat.overlapping or log.is_unreadable("heat.overlapping")):
        log.fault(path, "needs heat.overlapping; without it, no batch under way gets a new partner")
    elif fixed.end < -TIME:
        log.fault(path, f"is only for a batch under way, but this one ended at {fixed.end:g} h")
    elif partner := fixed.batch.partner_batch or fixed.batch.partner_vessel or named_by:
        log.fault(path, f"{quoted(partner)} is still its heat partner; leave out one of the two")


def _vessel_fits(fixed: Fixed, vessels: Mapping[str, None], log: Log) -> None:
    path = f"{fixed.path}.partner_vessel"
    log.refers(path, fixed.batch.partner_vessel, vessels, "vessel")
    part, _ = fixed.step_at_time_0()
    if not (part.cooling or part.heating):
        noun = "the running step" if isinstance(part, Step) else "task"
        log.fault(path, f"{noun} {quoted(part.name)} has neither cooling nor heating")


def _match_objection(problem: Problem, one: Fixed, other: Fixed) -> str | None:
    (own, own_start), (theirs, their_start) = one.step_at_time_0(), other.step_at_time_0()
    hot, cold = (one.task, other.task) if own.cooling else (other.task, one.task)
    steps = [quoted(part.name) for part in (own, theirs) if isinstance(part, Step)]
    noun = "steps" if steps else "batches"
    at_time_0 = f" (under way at time 0: {' and '.join(steps)})" if steps else ""
    heat = problem.heat
    if not ((own.cooling and theirs.heating) or (own.heating and theirs.cooling)):
        return f"a heat match needs one batch with cooling and one with heating{at_time_0}"
    if not heat.direct:
        return "a heat match needs heat.direct"
    apart = abs(own_start - their_start) > TIME
    if apart and not heat.overlapping:
        return (
            f"matched {noun} start together, but this starts at {own_start:g} h "
            f"and the other at {their_start:g} h{at_time_0}"
        )
    if apart and other.batch.start >= 0:
        return (
            f"batch {quoted(other.batch.id)} has not started; leave this out, "
            "and the two may still be matched"
        )
    if any((m.hot_task, m.cold_task) == (hot.name, cold.name) for m in heat.forbidden_matches):
        return f"heat.forbidden_matches forbids {quoted(hot.name)} with {quoted(cold.name)}"
    return None


def _second_partner(one: FixedBatch, other: FixedBatch, partner_of: dict[str, str]) -> str | None:
    for batch, partner in ((one, other), (other, one)):
        if batch.partner_vessel or partner_of.setdefault(batch.id, partner.id) != partner.id:
            return f"batch {quoted(batch.id)} would have two heat partners; it may have one"
    return None
