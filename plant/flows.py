"""The heat and the water that a valid schedule passes on, with their givers and takers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from batchloom.plant.operations import Operations, Regenerating
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier.matches import common_spans, phase_of
from batchloom.plant.verifier.state import Phase


@dataclass(frozen=True)
class Place:
    """Where heat or water comes from or goes to: a batch, a step, a wash, or other equipment."""

    name: str
    equipment: str
    owner: str = ""  # the id of the batch or changeover; empty but in a unit
    step: str = ""
    kind: str = "unit"  # or "vessel", "tank" or "regenerator"


@dataclass(frozen=True)
class Flow:
    """Heat that passes from `start` to `end`, or water that passes at once."""

    giver: Place
    taker: Place
    start: float
    end: float
    amount: float


Ends = dict[tuple[str, str], list[tuple[str, Place, Flow]]]


def match_flows(operations: Operations) -> Iterator[Flow]:
    """The direct matches, in the hot side's times. Round a cycle, two batches may meet twice."""
    replay = operations.replay
    for match in operations.schedule.heat_matches:
        hot = phase_of(replay, match.hot, match.hot_step)
        cold = phase_of(replay, match.cold, match.cold_step)
        if operations.problem.heat.overlapping:
            spans = [(a, b) for a, b in common_spans(replay, hot, cold) if b > a + TIME]
        else:  # by durations, as the two may start a whole cycle apart
            spans = [(hot.start, hot.begin + min(each.end - each.begin for each in (hot, cold)))]
        hours = sum(end - start for start, end in spans)
        for start, end in spans:
            share = (end - start) / hours if len(spans) > 1 else 1.0
            yield Flow(_heated(hot), _heated(cold), start, end, share * match.energy)


def heat_flows(operations: Operations) -> Iterator[Flow]:
    """The direct matches, and then the exchanges with vessels."""
    replay = operations.replay
    yield from match_flows(operations)
    for vessel in operations.schedule.vessels:
        for exchange in vessel.exchanges:
            phase = phase_of(replay, exchange.batch, exchange.step)
            ends = [_heated(phase), _equipment("vessel", vessel.name)]
            giver, taker = ends if phase.cooling else ends[::-1]
            yield Flow(giver, taker, phase.start, phase.end, exchange.energy)


def water_flows(operations: Operations) -> Iterator[Flow]:
    """The transfers of used water."""
    for transfer in operations.schedule.water_transfers:
        giver = _wash_or_tank(operations, transfer.from_wash, transfer.from_tank)
        taker = _wash_or_tank(operations, transfer.to_wash, transfer.to_tank)
        if transfer.to_wash:
            time = operations.washes[transfer.to_wash].wash.start
        else:
            time = operations.washes[transfer.from_wash].wash.end
        yield Flow(giver, taker, time, time, transfer.amount)


def regenerated_flows(run: Regenerating) -> Iterator[Flow]:
    """The water into a regenerator and out of it, as far as that is still to come."""
    own = run.regenerator
    place = _equipment("regenerator", own.name)
    if not run.under_way:
        yield Flow(_equipment("tank", own.from_tank), place, run.start, run.start, run.amount)
    if (kept := run.amount - run.effluent) > slack(run.amount):
        yield Flow(place, _equipment("tank", own.to_tank), run.end, run.end, kept)


def other_ends(flows: Iterable[Flow]) -> Ends:
    """For each owner and step: "from" or "to", the other end, and the flow itself."""
    found: Ends = defaultdict(list)
    for flow in flows:
        found[flow.taker.owner, flow.taker.step].append(("from", flow.giver, flow))
        found[flow.giver.owner, flow.giver.step].append(("to", flow.taker, flow))
    return found


def _equipment(kind: str, name: str) -> Place:
    return Place(name, name, kind=kind)


def _heated(phase: Phase) -> Place:
    batch = phase.batch
    name = f"{batch.id} ({batch.task} in {batch.unit})"
    return Place(
        f"{phase.step} of {name}" if phase.step else name, batch.unit, batch.id, phase.step
    )


def _wash_or_tank(operations: Operations, wash: str, tank: str) -> Place:
    if not wash:
        return _equipment("tank", tank)
    washing = operations.washes[wash]
    return Place(f"{washing.name} in {washing.unit}", washing.unit, wash)
