"""A point in a schedule, and what lies on either side of it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from batchloom.plant.problem import Vessel
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier.discharges import ready_time
from batchloom.plant.verifier.fluid import idle_temperature, temperature_at
from batchloom.plant.verifier.matches import commitment, common_spans, phase_of
from batchloom.plant.verifier.state import Change, Phase, Replay, Run, WashWater


def tidy(value: float) -> float:
    """A number without the noise of floating point, for a file that people edit."""
    return round(value, 10) + 0.0


@dataclass(frozen=True)
class Snapshot:
    """A valid schedule, as it stands at `time`."""

    replay: Replay
    time: float

    def shifted(self, time: float) -> float:
        """A time on the new clock."""
        return tidy(time - self.time)

    def upcoming(self, time: float) -> float:
        """A time that is not past, on the new clock."""
        return max(0.0, self.shifted(time))

    def is_past(self, time: float) -> bool:
        """Whether a time lies before the instant of the snapshot."""
        return time < self.time - TIME

    def has_started(self, run: Run) -> bool:
        """Whether a batch has drawn its inputs."""
        return run.running is not None or self.is_past(run.batch.start)

    def is_running(self, run: Run) -> bool:
        """Whether a batch has started and not ended."""
        return self.has_started(run) and self.shifted(run.batch.end) > TIME

    def has_begun(self, phase: Phase) -> bool:
        """Whether a batch, or one of its steps, has started."""
        return phase.running is not None or self.is_past(phase.start)

    def is_current(self, phase: Phase) -> bool:
        """Whether a batch, or one of its steps, has started and not ended."""
        return self.has_begun(phase) and self.shifted(phase.end) > TIME

    def is_over(self, phase: Phase) -> bool:
        """Whether a batch, or one of its steps, has ended."""
        return self.has_begun(phase) and not self.is_current(phase)

    def has_had_partner(self, phase: Phase) -> bool:
        """Whether a current batch or step has parted from the one partner that it may have."""
        if not self.replay.problem.heat.overlapping or phase.partner_vessel:
            return False
        if phase.partner:
            other = phase_of(self.replay, *phase.partner)
            if not self.is_over(other):
                return False
            if any(end - start > TIME for start, end in common_spans(self.replay, phase, other)):
                return True
        return bool(commitment(self.replay, phase))

    def is_matched(self, phase: Phase) -> bool:
        """Whether a batch or a step is in the middle of a direct exchange."""
        if phase.partner is None:
            return False
        return self.is_current(phase) and self.is_current(phase_of(self.replay, *phase.partner))

    def is_ready(self, run: Run, material: str) -> bool:
        """Whether an output has been made."""
        return self.has_started(run) and self.shifted(ready_time(run, material)) <= TIME

    def wash_has_started(self, each: WashWater) -> bool:
        """Whether a wash has taken its water."""
        if isinstance(each.owner, Change):
            return self.change_has_started(each.owner)
        return each.running is not None or self.is_past(each.wash.start)

    def change_has_started(self, change: Change) -> bool:
        """Whether a changeover has taken over its unit from the batch before it."""
        if change.running or (change.next_batch and self.is_past(change.next_batch.start)):
            return True
        last = self.last_started(change.listed.unit)
        return self.is_past(change.listed.start) and not (last and self.is_under_way(last))

    def is_pending(self, change: Change) -> bool:
        """Whether a changeover has started, and no batch has followed it yet."""
        if change.next_batch is None:
            return self.last_started(change.listed.unit) is None
        return self.change_has_started(change) and not self.is_past(change.next_batch.start)

    def last_started(self, unit: str) -> Run | None:
        """The latest batch that has started in a unit."""
        return self._last_started[unit]

    def is_under_way(self, run: Run) -> bool:
        """Whether a batch has started, and it, its outputs or its wash are still in the unit."""
        if not self.has_started(run):
            return False
        washing = run.wash is not None and not self.is_past(run.wash.end)
        return washing or self.is_running(run) or bool(self.held(run) or self.feeds(run))

    def feeds(self, run: Run) -> tuple[str, ...]:
        """The running batches that keep a batch's unit occupied."""
        return tuple(each.id for each in run.feeds if self.is_running(self.replay.runs[each.id]))

    def held(self, run: Run) -> dict[str, float]:
        """The outputs that have been made and wait in the unit."""
        amounts: dict[str, float] = defaultdict(float)
        for time, name, amount in run.deliveries:
            if name in self._may_wait and not self.is_past(time) and self.is_ready(run, name):
                amounts[name] += amount
        return {
            name: tidy(amount)
            for name, amount in sorted(amounts.items())
            if amount > slack(run.task.outputs[name] * run.batch.size)
        }

    def temperature(self, vessel: Vessel) -> float:
        """The temperature of a vessel that is in use, or has a `start_temperature`."""
        switches = next((e for e in self.replay.temperatures if e.name == vessel.name), None)
        if switches:
            temperature = temperature_at(vessel, switches, self.time)
        else:
            assert vessel.start_temperature is not None
            temperature = idle_temperature(vessel, vessel.start_temperature, self.time)
        return min(max(tidy(temperature), vessel.min_temperature), vessel.max_temperature)

    @cached_property
    def _last_started(self) -> dict[str, Run | None]:
        return {
            unit: next(filter(self.has_started, reversed(runs)), None)
            for unit, runs in self.replay.by_unit.items()
        }

    @cached_property
    def _may_wait(self) -> set[str]:
        return {each.name for each in self.replay.problem.materials if each.may_wait_in_unit}
