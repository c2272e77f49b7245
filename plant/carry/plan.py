"""The rest of a schedule after a cut, on the new clock."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.carry.snapshot import Cut
from batchloom.plant.result import (
    Batch,
    Exchange,
    HeatMatch,
    Schedule,
    VesselUse,
    WashRun,
    WaterTransfer,
)
from batchloom.plant.verifier.state import Run


def rest_of(cut: Cut) -> Schedule:
    """The decisions that are still to be carried out. Batches keep their ids."""
    schedule = cut.replay.schedule
    left = [
        run for run in cut.replay.runs.values() if cut.is_under_way(run) or not cut.has_started(run)
    ]
    return Schedule(
        length=cut.shifted(schedule.length),
        batches=tuple(_batch(cut, run) for run in left),
        heat_matches=tuple(_matches(cut)),
        vessels=tuple(_vessels(cut)),
        washes=tuple(_wash(cut, run, run.wash) for run in left if run.wash),
        water_transfers=tuple(t for t in schedule.water_transfers if _is_coming(cut, t)),
        shipments=tuple(
            replace(shipment, time=cut.upcoming(shipment.time))
            for shipment in schedule.shipments
            if not cut.is_past(shipment.time)
        ),
    )


def _batch(cut: Cut, run: Run) -> Batch:
    batch, held = run.batch, cut.held(run)
    discharges = (
        replace(part, time=cut.upcoming(part.time))
        for part in batch.discharges
        if not cut.is_ready(run, part.material)
        or (part.material in held and not cut.is_past(part.time))
    )
    return Batch(
        id=batch.id,
        task=batch.task,
        unit=batch.unit,
        start=cut.shifted(batch.start) if cut.has_started(run) else cut.upcoming(batch.start),
        end=cut.shifted(batch.end),
        size=batch.size,
        discharges=tuple(discharges),
    )


def _share_left(cut: Cut, run: Run) -> float:
    """How much of an exchange that is spread evenly over this batch is still to come."""
    return min(1.0, (run.batch.end - cut.time) / (run.batch.end - run.begin))


def _matches(cut: Cut) -> Iterator[HeatMatch]:
    for match in cut.replay.schedule.heat_matches:
        hot, cold = cut.replay.runs[match.hot], cut.replay.runs[match.cold]
        if cut.is_matched(hot):
            share = min(_share_left(cut, hot), _share_left(cut, cold))
            yield replace(match, energy=match.energy * share)
        elif not (cut.has_started(hot) or cut.has_started(cold)):
            yield match


def _vessels(cut: Cut) -> Iterator[VesselUse]:
    vessels = {vessel.name: vessel for vessel in cut.replay.problem.heat.vessels}
    for use in cut.replay.vessels:
        yield VesselUse(
            name=use.name,
            mass=use.mass,
            start_temperature=cut.temperature(vessels[use.name]),
            exchanges=tuple(_exchanges(cut, use)),
        )


def _exchanges(cut: Cut, use: VesselUse) -> Iterator[Exchange]:
    for exchange in use.exchanges:
        run = cut.replay.runs[exchange.batch]
        if cut.is_running(run):
            yield replace(exchange, energy=exchange.energy * _share_left(cut, run))
        elif not cut.has_started(run):
            yield exchange


def _wash(cut: Cut, run: Run, wash: WashRun) -> WashRun:
    end = cut.upcoming(wash.end)
    if cut.wash_has_started(run):
        return WashRun(batch=wash.batch, start=cut.shifted(wash.start), end=end)
    return WashRun(batch=wash.batch, start=cut.upcoming(wash.start), end=end, fresh=wash.fresh)


def _is_coming(cut: Cut, transfer: WaterTransfer) -> bool:
    giver, taker = map(cut.replay.washes.get, (transfer.from_wash, transfer.to_wash))
    given = giver is not None and cut.is_past(giver.wash.end)
    return not given and not (taker and cut.wash_has_started(taker.run))
