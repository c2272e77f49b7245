"""Why a duty has no direct match."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from operator import itemgetter

from batchloom.plant.savings.duties import COLD, HOT, Duty, opposite
from batchloom.plant.savings.reason import Reason
from batchloom.plant.tolerances import TEMPERATURE, TIME
from batchloom.plant.verifier.matches import commitment
from batchloom.plant.verifier.state import Replay

Kind = tuple[str, str]


class _Fit(IntEnum):
    """How near another duty comes to being a partner. Each stage has passed those before it."""

    NONE = 0
    OPPOSITE = 1
    IN_REACH = 2  # by temperature
    ALLOWED = 3  # by `forbidden_matches`
    FREE = 4
    TOGETHER = 5  # at their starts


class Matching:
    """For each duty without a partner, the nearest thing to one: at any time, and beside it."""

    def __init__(self, replay: Replay, duties: list[Duty]) -> None:
        self._heat = heat = replay.problem.heat
        self._replay, self._timeline = replay, replay.timeline
        self.is_allowed = heat.direct
        self._forbidden = {(pair.hot_task, pair.cold_task) for pair in heat.forbidden_matches}
        self._kinds = list({duty.kind: duty for duty in duties}.values())
        self._at_any_time: dict[Kind, _Fit] = {}
        self._beside = {duty: _Fit.NONE for duty in duties if not duty.linked}
        self._free = {duty for duty in self._beside if not self.is_settled(duty)}
        self._starts_with_one: set[Duty] = set()
        for hot, cold in self._side_by_side(duties):
            self._note(hot, cold)

    def is_settled(self, duty: Duty) -> bool:
        """Whether it is under way, and may have no partner but one that the problem names."""
        if duty.phase.running is None:
            return False
        return not self._heat.overlapping or bool(commitment(self._replay, duty.phase))

    def in_reach(self, duty: Duty) -> bool:
        """Whether the temperatures of any batch of the schedule suit it."""
        return self._best_kind(duty) >= _Fit.IN_REACH

    def reason(self, duty: Duty) -> Reason:
        """The first thing that stands against a match."""
        other, anywhere = opposite(duty.side).name, self._best_kind(duty)
        if anywhere < _Fit.IN_REACH:
            return Reason(f"no batch is {other} enough for a match")
        if anywhere < _Fit.ALLOWED:
            return Reason(f"`forbidden_matches` rules out each batch that is {other} enough")
        fit = self._beside[duty]
        if fit >= _Fit.FREE:
            return self._beside_a_free_one(duty, fit)
        texts = {
            _Fit.NONE: f"it never runs beside a {other} batch",
            _Fit.OPPOSITE: f"no batch beside it is {other} enough",
            _Fit.IN_REACH: f"`forbidden_matches` rules out those beside it that are {other} enough",
            _Fit.ALLOWED: f"each suitable {other} batch beside it is taken",
        }
        return Reason(texts[fit])

    def _beside_a_free_one(self, duty: Duty, fit: _Fit) -> Reason:
        heat, other = self._heat, opposite(duty.side).name
        overlapping = "`overlapping`" + " in place of `any_rate`" * heat.any_rate
        if not heat.direct:
            advice = "`direct`" if fit is _Fit.TOGETHER else f"`direct` with {overlapping}"
            return Reason(f"matches are off, though a {other} batch beside it suits it", advice)
        if heat.overlapping or fit is _Fit.TOGETHER:
            return Reason(f"nothing forbids a match with a {other} batch beside it", is_open=True)
        which = " that is free and suits it" if duty in self._starts_with_one else ""
        return Reason(f"it starts with no {other} batch{which}", overlapping)

    def _best_kind(self, duty: Duty) -> _Fit:
        if duty.kind not in self._at_any_time:
            others = (each for each in self._kinds if each.side is not duty.side)
            pairs = ((duty, other) if duty.side is HOT else (other, duty) for other in others)
            fits = (self._by_recipe(hot, cold) for hot, cold in pairs)
            self._at_any_time[duty.kind] = max(fits, default=_Fit.NONE)
        return self._at_any_time[duty.kind]

    def _by_recipe(self, hot: Duty, cold: Duty) -> _Fit:
        room = hot.inlet - cold.inlet - self._heat.min_approach
        constant = hot.inlet == hot.outlet and cold.inlet == cold.outlet
        if room < (-TEMPERATURE if constant else TEMPERATURE):
            return _Fit.OPPOSITE
        forbidden = (hot.phase.batch.task, cold.phase.batch.task) in self._forbidden
        return _Fit.IN_REACH if forbidden else _Fit.ALLOWED

    def _note(self, hot: Duty, cold: Duty) -> None:
        fit = self._by_recipe(hot, cold)
        new = not (hot.phase.running or cold.phase.running)
        together = new and self._timeline.together(hot.phase.start, cold.phase.start)
        if together:
            self._starts_with_one.update((hot, cold))
        if fit is _Fit.ALLOWED and hot in self._free and cold in self._free:
            fit = _Fit.TOGETHER if together else _Fit.FREE
        for duty in (hot, cold):
            if fit > self._beside.get(duty, _Fit.TOGETHER):
                self._beside[duty] = fit

    def _side_by_side(self, duties: list[Duty]) -> Iterator[tuple[Duty, Duty]]:
        """The hot and cold pairs that overlap. No more run at once than there are units."""
        spans = [
            (start, end, duty)
            for duty in duties
            for start, end in self._timeline.pieces(duty.phase.begin, duty.phase.end)
            if end > start + TIME
        ]
        running: dict[int, list[tuple[float, Duty]]] = {HOT.sign: [], COLD.sign: []}
        for start, end, duty in sorted(spans, key=itemgetter(0)):
            sign = duty.side.sign
            running[sign].append((end, duty))
            running[-sign] = [each for each in running[-sign] if each[0] > start + TIME]
            for _, other in running[-sign]:
                if not (duty.linked and other.linked):
                    yield (duty, other) if duty.side is HOT else (other, duty)
