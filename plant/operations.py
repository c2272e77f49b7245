"""A valid schedule joined with its problem, as tables, charts and exports look things up."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from batchloom.plant.problem import Problem, order_ids
from batchloom.plant.result import Batch, Result, Schedule

TIME_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Place:
    """Where heat or water comes from or goes to: a batch or its wash, or else a vessel or tank."""

    equipment: str
    batch: Batch | None = None
    wash: bool = False

    def __str__(self) -> str:
        if self.batch is None:
            return self.equipment
        if self.wash:
            return f"wash after {self.batch.id} in {self.equipment}"
        return f"{self.batch.id} ({self.batch.task} in {self.equipment})"


@dataclass(frozen=True)
class Flow:
    """Heat or water passed on, from `time` on."""

    giver: Place
    taker: Place
    time: float
    amount: float


@dataclass(frozen=True)
class CampaignPart:
    """One of a campaign's three periods."""

    name: str
    start: float
    end: float


class Operations:
    """The batches of a schedule, and what passes between them."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem = problem
        self.schedule = schedule
        self.tasks = {task.name: task for task in problem.tasks}
        self.orders = dict(zip(order_ids(problem), problem.orders, strict=True))
        self.batches = {batch.id: batch for batch in schedule.batches}
        self.washes = {wash.batch: wash for wash in schedule.washes}

    def is_hot(self, batch_id: str) -> bool:
        """Whether a batch gives heat off."""
        return self.tasks[self.batches[batch_id].task].cooling is not None

    def inputs(self, batch: Batch) -> dict[str, float]:
        """What a batch draws. One that is under way at time 0 has drawn it already."""
        if batch.start < -TIME_TOLERANCE:
            return {}
        return {name: share * batch.size for name, share in self.tasks[batch.task].inputs.items()}

    def outputs(self, batch: Batch) -> dict[str, float]:
        """What a batch makes after time 0."""
        task = self.tasks[batch.task]
        duration = batch.end - batch.start
        return {
            name: share * batch.size
            for name, share in task.outputs.items()
            if batch.start >= 0
            or batch.start + task.ready_after.get(name, duration) > TIME_TOLERANCE
        }

    def made_and_used(self) -> tuple[dict[str, float], dict[str, float]]:
        """How much of each material the batches make, and how much they use."""
        made = {material.name: 0.0 for material in self.problem.materials}
        used = dict(made)
        for batch in self.schedule.batches:
            for total, amounts in ((made, self.outputs(batch)), (used, self.inputs(batch))):
                for name, amount in amounts.items():
                    total[name] += amount
        return made, used

    def heat_flows(self) -> Iterator[Flow]:
        """The direct matches, and then the exchanges with vessels."""
        for match in self.schedule.heat_matches:
            hot, cold = self.batches[match.hot], self.batches[match.cold]
            yield Flow(Place(hot.unit, hot), Place(cold.unit, cold), hot.start, match.energy)
        for vessel in self.schedule.vessels:
            for exchange in vessel.exchanges:
                batch = self.batches[exchange.batch]
                ends = [Place(batch.unit, batch), Place(vessel.name)]
                giver, taker = ends if self.is_hot(batch.id) else ends[::-1]
                yield Flow(giver, taker, batch.start, exchange.energy)

    def water_flows(self) -> Iterator[Flow]:
        """The transfers of used water."""
        for transfer in self.schedule.water_transfers:
            giver = self._wash_or_tank(transfer.from_wash, transfer.from_tank)
            taker = self._wash_or_tank(transfer.to_wash, transfer.to_tank)
            if transfer.to_wash:
                time = self.washes[transfer.to_wash].start
            else:
                time = self.washes[transfer.from_wash].end
            yield Flow(giver, taker, time, transfer.amount)

    def _wash_or_tank(self, wash: str, tank: str) -> Place:
        if not wash:
            return Place(tank)
        batch = self.batches[wash]
        return Place(batch.unit, batch, wash=True)


def flows_by_batch(flows: Iterator[Flow]) -> dict[str, list[tuple[str, Place, float]]]:
    """For each batch id: "from" or "to", the other end and the amount of each of its flows."""
    found: dict[str, list[tuple[str, Place, float]]] = defaultdict(list)
    for flow in flows:
        if flow.taker.batch is not None:
            found[flow.taker.batch.id].append(("from", flow.giver, flow.amount))
        if flow.giver.batch is not None:
            found[flow.giver.batch.id].append(("to", flow.taker, flow.amount))
    return found


def campaign_parts(result: Result) -> list[CampaignPart]:
    """Start-up, repeats and shut-down. Empty for any other goal."""
    campaign = result.campaign
    if campaign is None or result.schedule is None:
        return []
    first = campaign.first_cycle_start
    last = first + campaign.repeats * campaign.cycle.length
    return [
        CampaignPart("Start-up", 0.0, first),
        CampaignPart(f"{campaign.repeats:,} × cycle of {campaign.cycle.length:.4g} h", first, last),
        CampaignPart("Shut-down", last, result.schedule.length),
    ]
