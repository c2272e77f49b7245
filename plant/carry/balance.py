"""How far stocks are from the plan's, as batches turn out larger or smaller."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping

from batchloom.plant.result import Waste
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier.state import Replay, Run


class Balance:
    """It keeps the plan's times, so that an output is set against the batch that was to draw it."""

    def __init__(self, replay: Replay) -> None:
        self._planned = {profile.name: profile for profile in replay.stocks}
        self._margins = replay.margins
        self._unstored = {each.name for each in replay.problem.materials if each.capacity == 0}
        self._changes: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self._put_off: dict[str, list[tuple[float, float]]] = defaultdict(list)

    def add(self, material: str, time: float, amount: float) -> None:
        """From a time on, there is so much more than planned."""
        if amount and material in self._planned:
            self._changes[material].append((time, amount))

    def put_off(self, material: str, time: float, amount: float) -> None:
        """A movement that was planned for a time has yet to happen."""
        self._put_off[material].append((time, amount))

    def lacks(self, material: str, time: float, *, by_now: bool) -> float:
        """By how much a stock is below 0 after an instant; `by_now`, without what is put off."""
        own = self._put_off[material] if by_now else ()
        level = self._level(material, time) - sum(a for at, a in own if at <= time + TIME)
        return -level if level < -self._margins.get(material, 0.0) else 0.0

    def size_of(self, run: Run) -> float:
        """A batch takes all that has no storage, and no more than there is of anything."""
        batch, limits, takes_all = run.batch, [], False
        for name, share in run.task.inputs.items():
            if share and name in self._planned:
                limits.append(batch.size + self._level(name, batch.start) / share)
                takes_all |= name in self._unstored
        size = min(limits if takes_all else [batch.size, *limits])
        return batch.size if abs(size - batch.size) <= slack(batch.size) else max(size, 0.0)

    def change(self, run: Run, size: float, shares: Mapping[str, float]) -> list[Waste]:
        """A batch has that size, and gives those shares of its planned outputs.

        Returns what it leaves of inputs that have no storage, or else takes beyond them.
        """
        start, left = run.batch.start, []
        for name, share in () if run.running else run.task.inputs.items():
            self.add(name, start, share * (run.batch.size - size))
            if name in self._unstored and (amount := self._level(name, start)):
                self.add(name, start, -amount)
                left.append(Waste(material=name, time=start, amount=amount))
        for time, name, amount in run.deliveries:
            self.add(name, time, amount * (shares[name] - 1))
        return left

    def drop(self, run: Run) -> None:
        """A batch does not run."""
        self.change(run, 0.0, dict.fromkeys(run.task.outputs, 0.0))

    def _level(self, material: str, time: float) -> float:
        if (profile := self._planned.get(material)) is None:
            return 0.0
        level = profile.values[bisect_right(profile.times, time + TIME) - 1]
        level += sum(amount for at, amount in self._changes[material] if at <= time + TIME)
        return level if abs(level) > self._margins[material] else 0.0
