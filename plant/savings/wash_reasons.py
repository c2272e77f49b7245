"""Why a wash takes only fresh water."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from operator import attrgetter

from batchloom.plant.result import Unrecovered
from batchloom.plant.savings.reason import Reason, in_words
from batchloom.plant.savings.water_targets import least_water
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.mixing import opening_tanks
from batchloom.plant.verifier.state import Replay, Run, TankState, WashWater

Mix = Mapping[str, float]  # contaminant to ppm

_OPEN = Reason("nothing at that time forbids reuse", is_open=True)


def unrecovered_washes(replay: Replay) -> Iterator[Unrecovered]:
    """One for each wash that takes water, and none that has been used."""
    alone = [
        each
        for each in replay.washes.values()
        if not each.running
        and each.wash.fresh > 0
        and each.water - each.wash.fresh <= slack(each.water)
    ]
    if not alone:
        return
    reusing = _Reusing(replay)
    for each in alone:
        reason, owner = reusing.reason(each), each.owner
        yield Unrecovered(
            task=(owner.task if isinstance(owner, Run) else owner.before.task).name,
            batches=(each.wash.batch,),
            amount=each.wash.fresh,
            reason=in_words(reason),
            contaminant=reason.contaminant,
        )


class _Reusing:
    """The used water of a schedule: the cleanest that there ever is, and what is at hand when."""

    def __init__(self, replay: Replay) -> None:
        self._replay, self._water = replay, replay.problem.water
        self._running = {each.regenerator.name for each in replay.regenerations}
        self._running.update(each.name for each in self._water.regenerators if each.running)
        givers = [each for each in replay.washes.values() if each.water > 0]
        self._trace = slack(max((each.water for each in givers), default=0.0))
        self._first_end = min((each.wash.end for each in givers), default=0.0)
        stored = [state for states in replay.tanks.values() for state in states]
        stored += opening_tanks(replay).values()
        mixes = [each.outlet for each in givers]
        mixes += (state.concentration for state in stored if state.level > self._trace)
        names = {name for mix in mixes for name in mix}
        self._cleanest = {name: min(mix.get(name, 0.0) for mix in mixes) for name in names}
        events = [(each.wash.end, (each, False)) for each in givers]
        events += [(each.wash.start, (each, True)) for each in givers if not each.running]
        self._ending: dict[WashWater, list[WashWater]] = {}
        for _, instant in replay.timeline.instants(events):
            ending = [each for each, starts in instant if not starts]
            self._ending.update((each, ending) for each, starts in instant if starts)

    def reason(self, each: WashWater) -> Reason:
        """The first thing that stands against reuse."""
        if against := self._objection(each, self._cleanest, "all used water"):
            return against
        if not (self._water.reuse or self._water.tanks):
            return Reason("the problem allows no reuse", "`reuse` or a tank")
        ending = self._ending.get(each, [])
        spare = [giver.outlet for giver in ending if giver.effluent > slack(giver.water)]
        tanks = self._tanks_at(each.wash.start)
        stored = [tank.concentration for tank in tanks if tank.level > self._trace]
        if not (spare or stored):
            return self._none_at_hand(each, bool(ending))
        objections = [self._objection(each, mix, "the water at hand") for mix in stored + spare]
        if all(objections):
            return _joined([found for found in objections if found])
        # An empty tank passes water on at once, as `reuse` would.
        if self._water.reuse or len(stored) < len(tanks) or not all(objections[: len(stored)]):
            return _OPEN
        return Reason("a wash with suitable water ends at its start, but reuse is off", "`reuse`")

    def _tanks_at(self, time: float) -> list[TankState]:
        """What is left in each, after the transfers of that instant."""
        clock = self._replay.timeline.clock(time) + TIME
        return [
            states[max(0, bisect_right(states, clock, key=attrgetter("time")) - 1)]
            for states in self._replay.tanks.values()
        ]

    def _none_at_hand(self, each: WashWater, some_end: bool) -> Reason:
        water = self._water
        advice = "" if water.tanks else "a tank"
        if some_end:
            text = "the water of the washes that end at its start goes elsewhere"
        elif not self._replay.timeline.wraps and each.wash.start < self._first_end:
            text, advice = "it starts before any wash has ended", ""
        else:
            text = "no wash ends at its start"
        return Reason(text + ", and no tank has water left" * bool(water.tanks), advice)

    def _objection(self, each: WashWater, mix: Mix, which: str) -> Reason | None:
        """Why not even a little of this water, with fresh water, would save any of that."""
        replay, least = self._replay, least_water(self._replay, each)
        for listed in each.recipe.contaminants if each.recipe else ():
            name, margin = listed.name, slack(listed.max_outlet)
            if (ppm := mix.get(name, 0.0)) <= margin:
                continue
            holds = f"{which} holds {name}"
            if listed.max_inlet <= margin:
                return Reason(f"{holds}, for which the wash's `max_inlet` is 0", contaminant=name)
            needed = figures.load(replay.problem.measures, listed, each.size) / listed.max_outlet
            if needed < least - slack(least):  # there is room for more of this one
                continue
            if ppm >= listed.max_outlet - margin:
                text = f"{holds} at or above the wash's `max_outlet`, so it would save nothing"
                return self._with_regenerators(text, name)
            if each.most <= least + slack(least):
                text = f"{holds}, and the wash's `max_water` is too little to dilute that"
                return Reason(text, "a larger `max_water`", name)
        return None

    def _with_regenerators(self, text: str, contaminant: str) -> Reason:
        able = [each.name for each in self._water.regenerators if each.removal.get(contaminant)]
        if idle := [name for name in able if name not in self._running]:
            text += f"; {idle[0]} would remove some, but never runs"
        return Reason(text, "" if able else "a regenerator", contaminant)


def _joined(objections: list[Reason]) -> Reason:
    """One reason for several sources, each of which has its objection."""
    if len(set(objections)) == 1:
        return objections[0]
    names = sorted({each.contaminant for each in objections})
    text = f"the water at hand holds too much {' or '.join(names)}"
    return Reason(text, contaminant=names[0])
