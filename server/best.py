"""The best schedule of a solve, over all its attempts."""

from __future__ import annotations

from batchloom.server.attempt import AttemptEnd
from batchloom.v1 import result_pb2
from batchloom.v1.options_pb2 import Progress
from batchloom.v1.problem_pb2 import Problem
from batchloom.v1.result_pb2 import Result, StopReason

_SAME = 1e-6  # relative


class Best:
    """Follows one attempt, and never gives up what an earlier attempt has found."""

    def __init__(self, problem: Problem, earlier: Result | None = None) -> None:
        self._goal = problem.goal
        self._earlier = earlier
        self.result = earlier
        self.progress = Progress()

    def take(self, report: bytes) -> bool:
        """Take in a serialized Progress. Returns whether it brought a better schedule."""
        progress = Progress.FromString(report)
        improved = progress.result.HasField("schedule") and self._lead(progress.result) > _SAME
        if improved:
            self.result = progress.result
        progress.ClearField("result")
        if self.result is not None:
            progress.objective = self.result.objective
        self.progress = progress
        return improved

    def final(self, ending: AttemptEnd, reason: StopReason.ValueType) -> Result:
        """The solver's own result, unless it is missing (for this reason) or worse."""
        if ending.result is not None:
            own = Result.FromString(ending.result)
            if self._earlier is None or own.status == result_pb2.STATUS_OPTIMAL:
                return own
            if own.HasField("schedule") and self._lead(own) >= -_SAME:
                return own
            reason = own.stop_reason
        return best_so_far(self.result, self.progress, reason)

    def _lead(self, result: Result) -> float:
        """By what share a result beats that of the earlier attempts."""
        if self._earlier is None:
            return 1.0
        gain = self._score(result) - self._score(self._earlier)
        return gain / max(1.0, abs(self._earlier.objective))

    def _score(self, result: Result) -> float:
        """The objective as the search sees it: more is better, and moves count against it."""
        if self._goal.HasField("min_makespan"):
            return -result.objective
        hours = result.schedule.length if self._goal.HasField("max_profit_rate") else 1.0
        return result.objective - result.move_cost / (hours or 1.0)


def best_so_far(best: Result | None, progress: Progress, reason: StopReason.ValueType) -> Result:
    """The result of a search that was cut short."""
    result = Result(status=result_pb2.STATUS_NO_SCHEDULE_FOUND)
    if best is not None:
        result.CopyFrom(best)
        result.status = best.status or result_pb2.STATUS_FEASIBLE
    if progress.HasField("bound"):
        result.bound = progress.bound
    result.stop_reason = reason
    result.solve_seconds = progress.seconds
    return result
