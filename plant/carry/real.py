"""Batches as they really run, and when their outputs and their units are then free."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from batchloom.plant.carry.snapshot import Snapshot
from batchloom.plant.problem import FixedBatch
from batchloom.plant.tolerances import TIME
from batchloom.plant.tracing import Passage, Tracing
from batchloom.plant.verifier.discharges import made_earlier, output_size
from batchloom.plant.verifier.state import Run
from batchloom.plant.verifier.steps import real_time

Delivery = tuple[float, str, float]


@dataclass(frozen=True)
class Real:
    """A batch as it really runs, or as soon as it could. `cause` says why not as planned."""

    batch: FixedBatch  # with its `end` and `output_factor` where they are known
    end: float
    started: bool
    cause: str = ""

    @property
    def output_size(self) -> float:
        """The size by which its outputs go."""
        factor = self.batch.output_factor
        return self.batch.size * (1.0 if factor is None else factor)


class RealBatches:
    """Those that are known so far. A batch that is `lost` never gets its inputs or its unit."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot, self.replay = snapshot, snapshot.replay
        self.tracing = Tracing(self.replay)
        self.materials = {each.name: each for each in self.replay.problem.materials}
        self.real: dict[str, Real] = {}
        self.lost: set[str] = set()
        self.shipped: dict[str, float] = {}

    def ready(self, real: Real, material: str) -> float:
        """When an output is ready."""
        batch, recipes = real.batch, self.replay.recipes
        task = recipes.tasks[batch.task]
        if (after := task.ready_after.get(material)) is None:
            return real.end
        mode = recipes.modes[batch.task, batch.unit]
        return min(real_time(task, mode, batch, batch.start + after), real.end)

    def longest_wait(self, name: str) -> float:
        """How long an output may wait for its taker."""
        material = self.materials[name]
        if material.capacity == 0 and not material.may_wait_in_unit:
            return 0.0
        return inf if material.max_wait is None else material.max_wait

    def deliveries(self, real: Real) -> Iterator[Delivery]:
        """When its outputs leave its unit; never, where nothing takes them."""
        name, run = real.batch.id, self.replay.runs.get(real.batch.id)
        if run is None or output_size(run) <= 0:
            for material, share in self.replay.recipes.tasks[real.batch.task].outputs.items():
                if not (run and made_earlier(run, material)):
                    stays = self._waits(material) and self.materials[material].capacity is not None
                    time = inf if stays else self.ready(real, material)
                    yield time, material, share * real.output_size
        for passage in self.tracing.given_by.get(name, ()) if run else ():
            assert run is not None
            if amount := passage.amount * self._share(real, run, passage.material):
                yield self._leaves(real, passage), passage.material, amount

    def fed(self, real: Real) -> list[Real]:
        """The batches that it feeds from its unit."""
        run = self.replay.runs.get(real.batch.id)
        takers = (batch.id for batch in run.feeds) if run else ()
        return [self.real.get(name) or self._as_planned(name) for name in takers]

    def empty(self, real: Real) -> float:
        """When it has ended, is discharged, and feeds no batch any more."""
        times = [time for time, _, _ in self.deliveries(real)]
        return max([real.end, *times, *(each.end for each in self.fed(real))])

    def wash_start(self, real: Real) -> float:
        """Its wash follows at once, unless the plan has it wait."""
        run, empty = self.replay.runs.get(real.batch.id), self.empty(real)
        if run and run.wash and run.running and run.running.wash:
            return run.wash.start
        waits = run and run.wash and run.wash.start > max(run.empty, 0.0) + TIME
        return max(empty, run.wash.start if run and run.wash and waits else 0.0)

    def free(self, real: Real) -> float:
        """When it stops occupying its unit."""
        wash = self.replay.recipes.modes[real.batch.task, real.batch.unit].wash
        return self.wash_start(real) + wash.duration if wash else self.empty(real)

    def _as_planned(self, name: str) -> Real:
        run = self.replay.runs[name]
        own = run.batch
        stated = FixedBatch(id=name, task=own.task, unit=own.unit, start=own.start, size=own.size)
        return Real(run.running or stated, own.end, self.snapshot.has_started(run))

    def _arrives(self, passage: Passage) -> float:
        if passage.giver in self.lost:
            return inf
        giver = self.real.get(passage.giver)
        return self.ready(giver, passage.material) if giver else passage.ready

    def _leaves(self, real: Real, passage: Passage) -> float:
        """An output that waits for its taker goes on waiting for it."""
        ready = max(0.0, self.ready(real, passage.material))
        stored = self.materials[passage.material].capacity != 0
        if not self._waits(passage.material) or (
            stored and passage.entered <= passage.ready + TIME
        ):
            return ready
        time = passage.entered
        if passage.left <= passage.entered + TIME and passage.taker:
            taker = self.real.get(passage.taker)
            time = inf if passage.taker in self.lost else taker.batch.start if taker else time
        elif passage.left <= passage.entered + TIME and passage.order:
            time = self.shipped.get(passage.order, time)
        return max(ready, time)

    def _waits(self, material: str) -> bool:
        return self.materials[material].may_wait_in_unit

    def _is_past(self, time: float) -> bool:
        return self.snapshot.is_past(time)

    @staticmethod
    def _share(real: Real, run: Run, material: str) -> float:
        """What it gives of an output, as a share of what was planned."""
        planned = output_size(run)
        return 1.0 if made_earlier(run, material) or not planned else real.output_size / planned
