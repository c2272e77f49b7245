"""The best verified result of a solve, its iterations, and the reports to the caller."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

from batchloom.model.faults import SolverFault, report_fault
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure
from batchloom.model.tolerances import ROUNDING, TIE, beats
from batchloom.plant.options import Progress
from batchloom.plant.result import (
    Campaign,
    CycleOption,
    Explanation,
    Iteration,
    Result,
    Schedule,
    Status,
    StopReason,
    relative_gap,
)
from batchloom.plant.solver_faults import FaultKind, fault_warning
from batchloom.plant.tolerances import totals_slack
from batchloom.plant.verifier import verify, verify_schedule
from batchloom.scheduler.goals.replan import Replan
from batchloom.scheduler.runtime.session import Session
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.tuning.goals import GOALS

_DECIMALS = 3
_NOTHING_FOUND = (
    "The schedule starts no batch, and that is not proved to be best: the search found nothing "
    "better. A longer time limit or a shorter horizon may help."
)

Writer = Callable[[], tuple[Schedule, Campaign | None]]


def _replaces(score: float, other: float | None, ties: bool) -> bool:
    return other is None or (not beats(other, score, TIE) if ties else beats(score, other))


class Record:
    """Nothing becomes the result without having passed the verifier here.

    `score` and `bound` go by the objective. Plans are compared less the cost of what they move.
    """

    def __init__(
        self,
        replan: Replan,
        session: Session,
        on_progress: Callable[[Progress], None] | None,
        warnings: list[str],
    ) -> None:
        self.replan = replan
        self.session = session
        self.on_progress = on_progress
        self.result: Result | None = None
        self.score: float | None = None
        self.bound = math.inf
        self.warnings = warnings
        self.explanation: Explanation | None = None
        self.closest: Structure | None = None
        self.options: Callable[[], tuple[CycleOption, ...]] = tuple
        self.unchanged = False
        self.writing_seconds = 0.0
        self._faults: dict[FaultKind, tuple[str, int]] = {}
        self._count = 0
        self._offered: float | None = None
        self._net_score: float | None = None
        self._net_profit = 0.0
        self._kept: list[Iteration] = []
        self._latest: deque[Iteration] = deque(maxlen=GOALS.listed_iterations)
        self._waiting: list[tuple[Writer, bool]] = []
        self._reported = self._written = 0.0

    @property
    def plant(self) -> CompiledPlant:
        """The plant that is being searched."""
        return self.replan.plant

    def start_over(self, replan: Replan) -> None:
        """Go on with another plant, while there is no result."""
        self.replan, self.bound, self.explanation, self.closest = replan, math.inf, None, None

    def log(self, label: str, outcome: Outcome, improved: bool) -> None:
        """Add an iteration to the list."""
        if outcome.estimate is None and outcome.score is None:
            return
        self._count += 1
        iteration = Iteration(
            number=self._count,
            seconds=round(self.session.elapsed, _DECIMALS),
            master=label,
            master_value=self._objective(outcome.estimate),
            nlp_value=self._objective(outcome.score),
            bound=self._objective(self.proved_bound()),
            cut=outcome.cut.words if outcome.cut else "",
            improved=improved,
        )
        (self._kept if improved or self._count <= GOALS.listed_iterations else self._latest).append(
            iteration
        )

    def note_fault(self, fault: SolverFault) -> None:
        """Count a fault, for the result's warnings."""
        detail, count = self._faults.get(fault.kind, (fault.detail, 0))
        self._faults[fault.kind] = detail, count + 1

    def offer(self, score: float, writer: Writer, ties: bool = False) -> None:
        """Put up a plan, which is written out when there is time. With `ties`, equal will do."""
        if _replaces(score, self._offered, ties):
            self._offered = score
            self._waiting.append((writer, ties))

    def resume(self, schedule: Schedule, campaign: Campaign | None) -> None:
        """Begin with an earlier schedule, if it is still valid. Only a better one replaces it."""
        schedule = replace(schedule, released=())
        if verify_schedule(self.plant.stated, schedule, campaign).valid:
            self._waiting.append((lambda: (schedule, campaign), False))
            self.flush()
            self.unchanged = self.result is not None

    def tick(self) -> None:
        """Report a better schedule, unless that would take most of the time, or else progress."""
        now = self.session.elapsed
        if self._waiting and now - self._written >= GOALS.writing_pause * self.writing_seconds:
            self.flush()
        elif now - self._reported >= GOALS.report_seconds:
            self._report(None)

    def flush(self) -> None:
        """Write out, verify and report the best plan that is waiting."""
        waiting, self._waiting, began = self._waiting, [], self.session.elapsed
        for writer, ties in reversed(waiting):
            if self._accept(*writer(), ties):
                self.writing_seconds = self.session.elapsed - began
                self._written = self.session.elapsed
                self._offered = self._net_score
                self._report(self.result)
                return
        self._offered = self._net_score

    def proved_bound(self) -> float:
        """The bound. One that a verified schedule beats by more than the rules allow was wrong."""
        if self.score is None or self.bound >= self.score:
            return self.bound
        if self.score - self.bound <= totals_slack(self.score):
            return self.score
        if FaultKind.BEATEN_BOUND not in self._faults:
            found, bound = (self.plant.objective(value) for value in (self.score, self.bound))
            report_fault(FaultKind.BEATEN_BOUND, f"{found:.8g} against {bound:.8g}")
        return math.inf

    @property
    def closed(self) -> bool:
        """Whether the best schedule is proved optimal."""
        bound = self.proved_bound()
        if self.score is None or math.isinf(bound):
            return False
        return relative_gap(self.score, bound) <= max(self.session.options.gap, ROUNDING)

    def finish(self, reason: StopReason) -> Result:
        """The result as it stands."""
        result = self.result or self.replan.successor.no_result()
        status = Status.FEASIBLE if self.result else Status.NO_SCHEDULE_FOUND
        settled = self.explanation is not None or not self.replan.has_frozen
        if self.closed:
            status = Status.OPTIMAL
        elif self.result is None and self.bound == -math.inf and settled:
            status, reason = Status.INFEASIBLE, StopReason.PROVED_INFEASIBLE
        return replace(
            result,
            status=status,
            bound=self._objective(self.proved_bound()),
            stop_reason=StopReason.GAP_CLOSED if self.closed and reason.value else reason,
            iterations=tuple(sorted([*self._kept, *self._latest], key=lambda entry: entry.number)),
            warnings=tuple(
                dict.fromkeys([*self.warnings, *result.warnings, *self._own_warnings(reason)])
            ),
            cycle_options=self.options() if reason.value else (),
            explanation=None if self.result else self.explanation,
            solve_seconds=self.session.elapsed,
        )

    def _own_warnings(self, reason: StopReason) -> Iterator[str]:
        for kind, (detail, count) in self._faults.items():
            yield fault_warning(kind, detail, count)
        yield from self.replan.warnings if self.result else ()
        schedule = self.result.schedule if self.result else None
        idle = schedule and len(schedule.batches) == len(self.plant.stated.fixed_batches)
        if idle and reason.value and not self.closed:
            yield _NOTHING_FOUND

    def _accept(self, schedule: Schedule, campaign: Campaign | None, ties: bool) -> bool:
        successor = self.replan.successor
        result = replace(successor.result(schedule, campaign), status=Status.FEASIBLE)
        if violations := verify(successor.problem, result).violations:
            report_fault(FaultKind.REFUSED_PLAN, violations[0].message)
        if violations or result.objective is None or result.totals is None:
            return False
        score = -result.objective if self.plant.makespan else result.objective
        cost = self.replan.cost(result)
        profit = result.totals.profit - cost
        net = self.plant.score(profit, schedule.length) if cost else score
        if not _replaces(net, self._net_score, ties):
            return False
        gain = beats(net, self._net_score) or (
            self.plant.makespan and beats(profit, self._net_profit)
        )
        if self.unchanged and not gain:
            return False
        self.result, self.score, self.unchanged = result, score, False
        self._net_score, self._net_profit = net, profit
        return True

    def _report(self, result: Result | None) -> None:
        self._reported = self.session.elapsed
        if self.on_progress:
            progress = Progress(
                seconds=self._reported,
                objective=self._objective(self.score),
                bound=self._objective(self.proved_bound()),
                iterations=self._count,
                result=result and self.finish(StopReason.UNSPECIFIED),
            )
            self.on_progress(progress)

    def _objective(self, score: float | None) -> float | None:
        return None if score is None or math.isinf(score) else self.plant.objective(score) + 0.0
