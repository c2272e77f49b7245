"""The hot and the cold duties of a schedule, in a form that lets one argument serve for both."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from batchloom.plant.tolerances import slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import Phase, Replay


class Side(NamedTuple):
    """Hot or cold. With its temperatures times `sign`, a cold duty behaves like a hot one."""

    sign: int
    name: str
    utility: str


HOT = Side(1, "hot", "cooling")
COLD = Side(-1, "cold", "steam")


def opposite(side: Side) -> Side:
    """The side of a duty's partners."""
    return COLD if side is HOT else HOT


@dataclass(slots=True, eq=False)
class Duty:
    """What a batch or step gives or takes from time 0 on. The temperatures are in °C."""

    phase: Phase
    side: Side
    inlet: float
    outlet: float
    energy: float
    linked: bool  # a partner that passes no heat counts as none

    @property
    def kind(self) -> tuple[str, str]:
        """Its task and step, which fix its side and its temperatures."""
        return self.phase.batch.task, self.phase.step


def duties_of(replay: Replay) -> list[Duty]:
    """Those that are not over by time 0, in the order of their batches' starts."""
    duties = []
    for run in replay.runs.values():
        for phase in run.phases:
            temperatures = phase.cooling or phase.heating
            if temperatures and (energy := phase.duty) > 0:
                side, outlet = HOT if phase.cooling else COLD, figures.outlet(temperatures)
                linked = phase.recovered > slack(phase.whole_duty)
                duties.append(Duty(phase, side, temperatures.inlet, outlet, energy, linked))
    return duties
