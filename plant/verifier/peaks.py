"""Rule 10: the load on steam and on cooling stays within its peak limit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from batchloom.plant.tolerances import slack
from batchloom.plant.verifier.loads import Load, loads_of
from batchloom.plant.verifier.state import Replay, Run, figure
from batchloom.plant.verifier.timeline import Timeline


@dataclass(slots=True)
class _Sum:
    """Loads that are on together, in the order in which they came on."""

    loads: dict[tuple[Load, float], Load] = field(default_factory=dict)
    rate: float = 0.0
    full_rate: float = 0.0

    def switch(self, load: Load, since: float) -> None:
        """Switch on, or off again, the piece of a load that begins at a time on the clock."""
        sign = -1 if self.loads.pop((load, since), None) else 1
        if sign > 0:
            self.loads[load, since] = load
        # Starting afresh keeps the rounding errors of large loads from later small ones.
        self.rate = self.rate + sign * load.rate if self.loads else 0.0
        self.full_rate = self.full_rate + sign * load.full_rate if self.loads else 0.0


def check_peaks(replay: Replay) -> None:
    """Check each utility that has a limit."""
    heat = replay.problem.heat
    if heat.max_steam is None and heat.max_cooling is None:
        return
    loads = [load for load in loads_of(replay) if load.own_price is None]
    for utility, limit in (("steam", heat.max_steam), ("cooling", heat.max_cooling)):
        if limit is not None:
            _check_limit(replay, utility, limit, [e for e in loads if e.utility == utility])


def _check_limit(replay: Replay, utility: str, limit: float, loads: list[Load]) -> None:
    excused: set[Run] = set()
    was_within = True
    for time, facts, others in _sums(replay, loads):
        margin = slack(max(limit, facts.full_rate + others.full_rate))
        within = others.rate <= max(0.0, limit - facts.rate) + margin
        if was_within and not within:
            loaded = (load for load in reversed(others.loads.values()) if load.rate > 0)
            if latest := next(loaded, None):
                text = _overload(replay, utility, facts.rate + others.rate, limit)
                replay.broken_phase(10, text, latest.phase, time)
        was_within = within
        for load in facts.loads.values() if facts.rate > limit + margin else ():
            if load.rate > 0 and (run := replay.runs[load.phase.batch.id]) not in excused:
                excused.add(run)
                text = _overload(replay, utility, facts.rate, limit)
                many = f"the load on {utility} is above the max_{utility} of {figure(limit)}"
                replay.excused(f"at {figure(time)} h {text}", many, run)


def _sums(replay: Replay, loads: list[Load]) -> Iterator[tuple[float, _Sum, _Sum]]:
    """After each instant: the loads of facts, and those of the other batches."""
    switches = (
        (time, (load, piece[0]))
        for load in loads
        for piece in replay.timeline.pieces(load.start, load.end)
        for time in piece
    )
    facts, others = _Sum(), _Sum()
    # The pieces lie on the clock already, and those that end with a cycle must end last.
    for time, instant in Timeline(replay.timeline.length, wraps=False).instants(switches):
        for load, since in instant:
            (facts if replay.runs[load.phase.batch.id].is_fact else others).switch(load, since)
        yield time, facts, others


def _overload(replay: Replay, utility: str, rate: float, limit: float) -> str:
    load = f"{figure(rate)} {replay.problem.measures.energy}/h"
    return f"the load on {utility} is {load}, above the max_{utility} of {figure(limit)}"
