"""Why not even one batch can deliver a material in time."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf

from batchloom.plant.causes.calendars import overlap
from batchloom.plant.causes.commitments import TIME_MARGIN
from batchloom.plant.causes.outlook import FreeMode, Outlook
from batchloom.plant.causes.words import Words, number
from batchloom.plant.result import Requirement

_MOST_NAMED = 8


@dataclass
class Obstacles:
    """Collects the reasons, following missing inputs back to where the trouble starts."""

    outlook: Outlook
    words: Words
    end: float
    reasons: list[str] = field(default_factory=list)
    conflict: list[Requirement] = field(default_factory=list)
    alternatives: list[str] = field(default_factory=list)
    _seen: set[str] = field(default_factory=set)

    def trace(self, material: str) -> None:
        """Add why no new batch makes the material."""
        if material in self._seen or len(self._seen) >= _MOST_NAMED:
            return
        self._seen.add(material)
        if not self.outlook.makers[material]:
            self.reasons.append(f"no task makes {material}")
            self._ask_for_stock(material)
        for option in self.outlook.makers[material][:_MOST_NAMED]:
            self._trace_option(option, material)

    def add_calendar(self, unit_name: str, until: float) -> None:
        """Add the calendar, the downtime and the fixed batches that take a unit's time."""
        for unit_place, unit in enumerate(self.words.problem.units):
            if unit.name == unit_name:
                if overlap(self.outlook.calendars.closed(unit.calendar), 0.0, until):
                    self.conflict.append(self.words.calendar(unit_place))
                self.conflict += [
                    self.words.downtime(unit_place, place)
                    for place, each in enumerate(unit.downtime)
                    if each.start < until and (each.end > 0 or each.repeat_every)
                ]
        self.conflict += [
            self.words.occupant(fixed)
            for fixed in self.outlook.fixed
            if fixed.batch.unit == unit_name and fixed.batch.start < until and fixed.free > 0
        ]

    def _ask_for_stock(self, material: str) -> None:
        names = [each.name for each in self.words.problem.materials]
        self.conflict.append(self.words.initial(names.index(material)))
        self.alternatives.append(f"Supply {material}: a stock, a receipt, or a task that makes it.")

    def _trace_option(self, option: FreeMode, material: str) -> None:
        task, what = option.task, option.recipe.name
        there = self.outlook.first_there
        if missing := [name for name, share in task.inputs.items() if share and name not in there]:
            self.reasons.append(f"{task.name} needs {missing[0]}, of which there is none")
            if missing[0] in self._seen:  # a recycle with nothing to start it
                self._ask_for_stock(missing[0])
            self.trace(missing[0])
        elif option.lack:
            self.reasons.append(option.lack.reason)
            self.conflict += option.lack.conflict
            self.alternatives.append(option.lack.cure)
        else:
            self._trace_time(option, material, what)

    def _trace_time(self, option: FreeMode, material: str, what: str) -> None:
        unit, hours = option.mode.unit, number(option.shortest)
        takes = f"{what} takes at least {hours} h{' with its wash' if option.mode.wash else ''}"
        self.conflict.append(Requirement(path=option.recipe.path, description=takes))
        self.add_calendar(unit, min(self.end, option.earliest))
        periods = self.outlook.open_periods[unit]
        longest = max(min(stop, self.end) - start for start, stop in periods)
        interrupted = periods[0][1] < self.end
        if option.earliest == inf or (interrupted and longest < option.shortest - TIME_MARGIN):
            self.reasons.append(f"{takes}, longer than any open window of {unit}")
            self.alternatives.append(f"Keep {unit} free for {hours} h at a stretch.")
        elif option.earliest + option.shortest > self.end + TIME_MARGIN:
            free = self.words.time(option.earliest + option.shortest)
            self.reasons.append(f"{takes} and cannot be over before {free}")
        else:
            ready = self.words.time(option.earliest + option.lead_time(material))
            self.reasons.append(f"{what} cannot deliver before {ready}")
