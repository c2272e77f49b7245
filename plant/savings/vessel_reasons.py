"""Why a duty is not connected to a vessel.

It is written for a hot duty, and the signs of `Side` mirror it for a cold one.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from itertools import accumulate, pairwise
from math import inf
from operator import itemgetter

from batchloom.plant.clock import Window, merged
from batchloom.plant.problem import Vessel
from batchloom.plant.result import Profile
from batchloom.plant.savings.duties import COLD, HOT, Duty, Side, opposite
from batchloom.plant.savings.reason import Reason
from batchloom.plant.tolerances import TEMPERATURE, TIME, slack
from batchloom.plant.verifier.fluid import idle_temperature, temperature_at
from batchloom.plant.verifier.state import Replay


class Storing:
    """One vessel over the schedule: how warm it is, and when all its connections are taken."""

    def __init__(self, replay: Replay, vessel: Vessel, duties: list[Duty]) -> None:
        self._vessel, self._heat, self._timeline = vessel, replay.problem.heat, replay.timeline
        linked = [d for d in duties if d.linked and d.phase.partner_vessel == vessel.name]
        self._taken = self._all_taken(linked)
        self._use = next((use for use in replay.vessels if use.name == vessel.name), None)
        profiles = (each for each in replay.temperatures if each.name == vessel.name)
        # An idle vessel's mass and start are no facts, as a link would have chosen others.
        self._profile = next(profiles, None) if linked else None
        self._peaks = {side: _peaks_from(self._profile, side) for side in (HOT, COLD)}
        self._best = {
            side: max((self._limit(each) for each in duties if each.side is side), default=-inf)
            for side in (HOT, COLD)
        }

    def in_reach(self, duty: Duty) -> bool:
        """Whether it could take any of a duty at some temperature, with `partial_exchange`."""
        return _passes(self._emptiest(duty.side), self._reach(duty, duty.inlet))

    def reason(self, duty: Duty) -> Reason:
        """The first thing that stands against a link."""
        side, name = duty.side, self._vessel.name
        emptiest, level = self._emptiest(side), self._level(duty)
        if not _passes(emptiest, self._limit(duty)):
            return self._out_of_reach(duty, emptiest)
        if not _passes(level, self._fullest(side)):
            return self._full(side, f"{name} is {_FULL[side]}")
        if self._is_taken(duty):
            single = (self._vessel.connections or 1) == 1
            text = f"the connection of {name} is" if single else f"all connections of {name} are"
            return Reason(f"{text} taken", "more `connections`")
        if not _passes(level, self._limit(duty)):
            return self._out_of_reach(duty, level)
        return self._open(duty, level)

    def _out_of_reach(self, duty: Duty, level: float) -> Reason:
        name, hot = self._vessel.name, duty.side is HOT
        if not _passes(level, self._reach(duty, duty.inlet)):
            return Reason(f"{name} is not {opposite(duty.side).name} enough for it")
        outlet = f"its outlet at {duty.outlet:g} °C"
        if level <= self._limit(duty):
            text = f"{name} is as {duty.side.name} as {outlet} allows"
        else:
            text = f"{outlet} is {'below' if hot else 'above'} the temperature of {name}"
            if self._heat.min_approach:
                text += f" {'plus' if hot else 'less'} `min_approach`"
        return Reason(text, "`partial_exchange`")

    def _full(self, side: Side, text: str) -> Reason:
        most = self._vessel.max_mass
        at_most = self._use is not None and self._use.mass >= most - slack(most)
        return Reason(text, "a larger `max_mass`" if at_most and side is HOT else "")

    def _open(self, duty: Duty, level: float) -> Reason:
        """Nothing stands against it while it runs. But the heat must go somewhere afterwards."""
        side, name = duty.side, self._vessel.name
        text = f"nothing at that time forbids a link to {name}"
        if not _passes(-self._best[opposite(side)], min(self._limit(duty), self._fullest(side))):
            verb = "use heat from it" if side is HOT else "charge it for this"
            return Reason(f"{text}, but no {opposite(side).name} batch can {verb}")
        if self._profile and not _passes(self._peak_after(duty), self._fullest(side)):
            return self._full(side, f"{text}, but that is {_FULL[side]} at a later time")
        limit = self._heat.max_cooling if side is HOT else self._heat.max_steam
        if limit is not None and self._is_restored():
            return Reason(
                f"{text}, but with `max_{side.utility}`, {side.utility} cannot restore it"
            )
        return Reason(text, is_open=True)

    def _reach(self, duty: Duty, temperature: float) -> float:
        return duty.side.sign * temperature - self._heat.min_approach

    def _limit(self, duty: Duty) -> float:
        """The level up to which a duty can fill it."""
        return self._reach(duty, duty.inlet if self._vessel.partial_exchange else duty.outlet)

    def _emptiest(self, side: Side) -> float:
        return self._vessel.min_temperature if side is HOT else -self._vessel.max_temperature

    def _fullest(self, side: Side) -> float:
        return self._vessel.max_temperature if side is HOT else -self._vessel.min_temperature

    def _is_restored(self) -> bool:
        vessel = self._vessel
        chosen = vessel.start_temperature is None and not vessel.free_start
        return self._timeline.wraps or chosen or vessel.end_temperature is not None

    def _level(self, duty: Duty) -> float:
        """The highest that it stands while a duty runs, times the sign."""
        if self._profile is None and (
            self._timeline.wraps or self._vessel.start_temperature is None
        ):
            return self._emptiest(duty.side)
        sign, levels = duty.side.sign, []
        for start, end in self._timeline.pieces(duty.phase.begin, duty.phase.end):
            levels += [sign * each for each in self._temperatures(start, end)]
        if len(levels) > 1:
            levels[0] -= 2 * TEMPERATURE  # a link adds nothing at its start, so a limit may be met
        return max(levels, default=self._emptiest(duty.side))

    def _temperatures(self, start: float, end: float) -> list[float]:
        """At both times, and at each turn between them."""
        vessel, profile = self._vessel, self._profile
        if profile is None:
            assert vessel.start_temperature is not None
            return [idle_temperature(vessel, vessel.start_temperature, t) for t in (start, end)]
        first, last = (temperature_at(vessel, profile, max(0.0, t)) for t in (start, end))
        turns = slice(bisect_right(profile.times, start), bisect_left(profile.times, end))
        return [first, *profile.values[turns], last]

    def _peak_after(self, duty: Duty) -> float:
        assert self._profile is not None
        place = 0 if self._timeline.wraps else bisect_left(self._profile.times, duty.phase.end)
        peaks = self._peaks[duty.side]
        return peaks[min(place, len(peaks) - 1)]

    def _all_taken(self, linked: list[Duty]) -> list[Window]:
        switches = sorted(
            (time, change)
            for duty in linked
            for piece in self._timeline.pieces(duty.phase.begin, duty.phase.end - TIME)
            for time, change in zip(piece, (1, -1), strict=True)
        )
        counts = accumulate(change for _, change in switches)
        return merged(
            (since, until)
            for ((since, _), (until, _)), count in zip(pairwise(switches), counts, strict=False)
            if count >= (self._vessel.connections or 1)
        )

    def _is_taken(self, duty: Duty) -> bool:
        for start, end in self._timeline.pieces(duty.phase.begin, duty.phase.end - TIME):
            place = bisect_right(self._taken, start, key=itemgetter(1))
            if place < len(self._taken) and self._taken[place][0] < end:
                return True
        return False


_FULL = {HOT: "full", COLD: "drained of heat"}


def _passes(level: float, limit: float) -> bool:
    """Whether there is room between the two."""
    return level < limit - TEMPERATURE


def _peaks_from(profile: Profile | None, side: Side) -> list[float]:
    """For each point, the highest level from there on."""
    levels = [side.sign * each for each in reversed(profile.values)] if profile else []
    return list(accumulate(levels, max))[::-1]
