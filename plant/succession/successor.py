"""A new schedule as the successor of an earlier plan: its ids, and what it has moved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.derived import describe
from batchloom.plant.ids import BATCH, CHANGEOVER, history_after, renamed, unused_ids
from batchloom.plant.order_outcomes import order_outcomes
from batchloom.plant.problem import FixedBatch, Problem
from batchloom.plant.result import Batch, Campaign, Result, Schedule
from batchloom.plant.succession.earlier import has_moved, still_to_start
from batchloom.plant.succession.pairing import paired
from batchloom.plant.verifier.replay import replay_schedule
from batchloom.plant.verifier.running import is_as_fixed


class Successor:
    """Schedules come from `solved`, which is the problem less the frozen batches that may move.

    `planned` are the batches that a schedule may keep: those `thawed` ones, and the earlier
    plan's that are neither past nor fixed.
    """

    def __init__(
        self, problem: Problem, solved: Problem, earlier: Result | None, move_cost: float = 0.0
    ) -> None:
        self._solved, self._move_cost = solved, move_cost
        if earlier is None or earlier.schedule is None or problem.goal.cycle:
            earlier = Result()
        self._earlier, history = earlier, problem.history
        if earlier.schedule:
            used = history_after(earlier.history, earlier.schedule).next_id
            history = replace(history, next_id=max(history.next_id, used))
        self.problem = replace(problem, history=history)
        self._fixed = {each.id for each in solved.fixed_batches}
        self._fixed |= {u.running_changeover.id for u in solved.units if u.running_changeover}
        self.thawed = {b.id: b for b in problem.fixed_batches if b.id not in self._fixed}
        self.planned = {
            b.id: b for b in still_to_start(earlier, problem) if b.id not in self._fixed
        }
        self.planned |= {name: _as_batch(each) for name, each in self.thawed.items()}

    def result(self, schedule: Schedule, campaign: Campaign | None) -> Result:
        """The result of a schedule, with all derived fields and no status."""
        if not self.planned and self.problem.history.next_id <= 1:
            return describe(self.problem, schedule, campaign)
        schedule = self._with_ids(schedule)
        batches = {each.id: each for each in schedule.batches}
        released = [
            name
            for name, fixed in self.thawed.items()
            if name not in batches or not is_as_fixed(batches[name], fixed)
        ]
        moved = sum(
            name not in batches or has_moved(old, batches[name])
            for name, old in self.planned.items()
            if name not in self.thawed
        )
        result = describe(self.problem, replace(schedule, released=tuple(released)), campaign)
        return replace(result, move_cost=self._move_cost * moved)

    def no_result(self) -> Result:
        """What a result holds even without a schedule."""
        problem, history = self.problem, replace(self.problem.history, closed_orders=())
        return Result(start_time=problem.start_time, time_zone=problem.time_zone, history=history)

    def _with_ids(self, schedule: Schedule) -> Schedule:
        replay = replay_schedule(self._solved, schedule)
        new = [each for each in schedule.batches if each.id not in self._fixed]
        names = dict(self._kept_frozen(new))
        olds = [each for each in self.planned.values() if each.id not in names.values()]
        news = [each for each in new if each.id not in names]
        pairs = paired(olds, news, self._earlier.orders, order_outcomes(replay))
        names |= {batch.id: old.id for old, batch in pairs}
        taken, first = {*self._fixed, *self.planned}, self.problem.history.next_id
        fresh = unused_ids(BATCH, first, taken)
        names |= {each.id: next(fresh) for each in new if each.id not in names}

        # A changeover is known by its unit and the batch that it prepares for.
        before = self._earlier.schedule.changeovers if self._earlier.schedule else ()
        unique = {each.id: each for each in before if each.id not in taken}
        known = {(each.unit, each.next_batch): name for name, each in unique.items()}
        fresh = unused_ids(CHANGEOVER, first, taken)
        placed, plain = [change.listed for change in replay.changes], []
        for each in sorted([*placed, *replay.plain_changeovers], key=lambda each: each.start):
            if each.id not in self._fixed:
                batch = names.get(each.next_batch, each.next_batch)
                name = known.get((each.unit, batch)) or next(fresh)
                if each.id:
                    names[each.id] = name
                else:
                    plain.append(replace(each, id=name, next_batch=batch))
        schedule = renamed(replace(schedule, changeovers=tuple(placed)), names)
        return replace(schedule, changeovers=(*schedule.changeovers, *plain))

    def _kept_frozen(self, batches: list[Batch]) -> Iterator[tuple[str, str]]:
        """A batch that is just as a frozen one was fixed is that one, whatever order it serves."""
        left = list(batches)
        for name, fixed in self.thawed.items():
            if batch := next((each for each in left if is_as_fixed(each, fixed)), None):
                left.remove(batch)
                yield batch.id, name


def _as_batch(fixed: FixedBatch) -> Batch:
    return Batch(id=fixed.id, task=fixed.task, unit=fixed.unit, start=fixed.start, size=fixed.size)
