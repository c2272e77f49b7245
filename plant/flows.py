"""The heat and the water that a valid schedule passes on, with their givers and takers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from batchloom.plant.operations import Operations
from batchloom.plant.verifier.matches import phase_of
from batchloom.plant.verifier.state import Phase


@dataclass(frozen=True)
class Place:
    """Where heat or water comes from or goes to: a batch, a step, a wash, a vessel or a tank."""

    name: str
    equipment: str
    owner: str = ""  # the id of the batch or changeover; empty for a vessel or tank
    step: str = ""


@dataclass(frozen=True)
class Flow:
    """Heat that passes from `start` to `end`, or water that passes at once."""

    giver: Place
    taker: Place
    start: float
    end: float
    amount: float


Ends = dict[tuple[str, str], list[tuple[str, Place, float]]]


def heat_flows(operations: Operations) -> Iterator[Flow]:
    """The direct matches, and then the exchanges with vessels."""
    replay = operations.replay
    for match in operations.schedule.heat_matches:
        hot = phase_of(replay, match.hot, match.hot_step)
        cold = phase_of(replay, match.cold, match.cold_step)
        # By durations, as the two may start a whole cycle apart.
        end = hot.begin + min(each.end - each.begin for each in (hot, cold))
        yield Flow(_heated(hot), _heated(cold), hot.start, end, match.energy)
    for vessel in operations.schedule.vessels:
        for exchange in vessel.exchanges:
            phase = phase_of(replay, exchange.batch, exchange.step)
            ends = [_heated(phase), Place(vessel.name, vessel.name)]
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


def other_ends(flows: Iterable[Flow]) -> Ends:
    """For each owner and step: "from" or "to", the other end and the amount of each flow."""
    found: Ends = defaultdict(list)
    for flow in flows:
        found[flow.taker.owner, flow.taker.step].append(("from", flow.giver, flow.amount))
        found[flow.giver.owner, flow.giver.step].append(("to", flow.taker, flow.amount))
    return found


def _heated(phase: Phase) -> Place:
    batch = phase.batch
    name = f"{batch.id} ({batch.task} in {batch.unit})"
    return Place(
        f"{phase.step} of {name}" if phase.step else name, batch.unit, batch.id, phase.step
    )


def _wash_or_tank(operations: Operations, wash: str, tank: str) -> Place:
    if not wash:
        return Place(tank, tank)
    washing = operations.washes[wash]
    return Place(f"{washing.name} in {washing.unit}", washing.unit, wash)
