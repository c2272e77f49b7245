"""Runs searches on the workers, within one solve's time limit."""

from __future__ import annotations

import queue
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from batchloom.model.budget import Budget
from batchloom.model.faults import report_fault
from batchloom.plant.findings import BatchloomError
from batchloom.plant.options import Engine, SolveOptions
from batchloom.plant.result import Result
from batchloom.plant.solver_faults import FaultKind
from batchloom.scheduler.runtime.cores import usable_cores
from batchloom.scheduler.runtime.trials import Outcome, Trial
from batchloom.scheduler.runtime.workers import Reply, Worker, workers_can_start
from batchloom.scheduler.tuning.goals import RUNTIME


class SolverError(BatchloomError):
    """The solver itself failed."""


@dataclass(frozen=True)
class Assignment:
    """A trial, and who hears of its outcomes and of the seconds that it took."""

    trial: Trial
    on_outcome: Callable[[Outcome], None]
    on_end: Callable[[float], None] = field(default=lambda seconds: None)
    small: bool = False


class Searcher(Protocol):
    """A source of assignments."""

    @property
    def done(self) -> bool:
        """Whether there is no point in going on."""

    def next_assignment(self, seconds: float) -> Assignment | None:
        """An assignment that fits in the time, or None until a running one has ended."""


class Session:
    """The clock and the workers of one solve, and the result that its search starts from."""

    def __init__(
        self, options: SolveOptions, stop: threading.Event | None, resume: Result | None = None
    ) -> None:
        self.options = options
        self.start_from = resume if resume and resume.schedule else options.warm_start
        self._budget = Budget(options.time_limit)
        self.cpsat_only = options.engine == Engine.CPSAT
        self.on_tick: Callable[[], None] = lambda: None
        self._stop = stop or threading.Event()
        self._interrupted = False
        self._size = min(options.threads or RUNTIME.most_workers, usable_cores())
        self._alone = not workers_can_start()
        self._replies: queue.SimpleQueue[Reply] = queue.SimpleQueue()
        self._idle: list[Worker] = []
        self._running: dict[Worker, tuple[Assignment, float]] = {}
        self._failures_in_a_row = 0

    @property
    def elapsed(self) -> float:
        """The seconds since the solve began."""
        return self._budget.spent

    @property
    def left(self) -> float:
        """The seconds until the time limit."""
        return self._budget.left

    @property
    def tidy_seconds(self) -> float:
        """The time that a search leaves for the tidy-up."""
        return min(RUNTIME.tidy_share * self.options.time_limit, RUNTIME.tidy_seconds)

    @property
    def cancelled(self) -> bool:
        """Whether the caller has asked for the best so far."""
        return self._interrupted or self._stop.is_set()

    def interrupt(self) -> None:
        """Take Ctrl-C as a request for the best so far."""
        self._interrupted = True

    def start_workers(self) -> None:
        """Start the workers now, for a problem that is sure to need them."""
        while not self._alone and len(self._idle) + len(self._running) < self._size:
            self._idle.append(Worker(self._replies))

    def run(self, searcher: Searcher, seconds: float, until: Callable[[], bool] = bool) -> None:
        """Work on a search until it is done or `until` holds, and for at most so long."""
        end = self.elapsed + min(seconds, self.left)
        while not (searcher.done or self.cancelled or until()) and self.elapsed < end:
            if not self._dispatch(searcher, end - self.elapsed):
                if not self._running:
                    break
                self._receive(min(RUNTIME.poll, end - self.elapsed))
            self.on_tick()
        self._abandon()

    def do(self, trial: Trial, on_outcome: Callable[[Outcome], None], small: bool = False) -> None:
        """Run one trial."""
        self.run(_Once(trial, on_outcome, small), self.left)

    def close(self) -> None:
        """End all workers."""
        for worker in [*self._idle, *self._running]:
            worker.end()

    def _abandon(self) -> None:
        """Stop listening to running trials, and end those that outlast a new worker's start."""
        for worker, (assignment, began) in list(self._running.items()):
            if began + assignment.trial.seconds - self.elapsed > RUNTIME.inline_seconds:
                worker.end()
                del self._running[worker]
            else:
                self._running[worker] = Assignment(assignment.trial, lambda outcome: None), began

    def _dispatch(self, searcher: Searcher, seconds: float) -> bool:
        if len(self._running) >= self._size or seconds < RUNTIME.poll:
            return False
        if (assignment := searcher.next_assignment(seconds)) is None:
            return False
        began = self.elapsed
        early = assignment.small and began < RUNTIME.inline_seconds and not self._running
        if early or self._alone:
            self._run_here(assignment)
            assignment.on_end(self.elapsed - began)
            if self.elapsed > RUNTIME.inline_seconds * RUNTIME.inline_share and not searcher.done:
                self.start_workers()
            return True
        worker = self._idle.pop() if self._idle else Worker(self._replies)
        self._running[worker] = assignment, began
        worker.start(assignment.trial)
        return True

    def _receive(self, seconds: float) -> None:
        try:
            reply = self._replies.get(timeout=max(seconds, 0.0))
        except queue.Empty:
            return
        if reply.fault:
            report_fault(*reply.fault)
            return
        worker = reply.worker
        if worker not in self._running:
            self._idle = [other for other in self._idle if other.alive]
            return
        assignment, began = self._running[worker]
        if reply.outcome is not None:
            assignment.on_outcome(reply.outcome)
            return
        del self._running[worker]
        if worker.alive:
            self._idle.append(worker)
        assignment.on_end(self.elapsed - began)
        self._count_failure(reply.failure)

    def _run_here(self, assignment: Assignment) -> None:
        """A trial that crashes in this process costs no more than one that does in a worker."""
        outcomes, failure = [], ""
        try:
            for outcome in assignment.trial.run():
                outcomes.append(outcome)
        except Exception:
            failure = traceback.format_exc()
        for outcome in outcomes:
            assignment.on_outcome(outcome)
        self._count_failure(failure)

    def _count_failure(self, failure: str) -> None:
        self._failures_in_a_row = self._failures_in_a_row + 1 if failure else 0
        if failure:
            report_fault(FaultKind.CRASH, failure)
        if self._failures_in_a_row >= RUNTIME.most_failures:
            raise SolverError(f"the solver failed: {failure.strip().splitlines()[-1]}")


class _Once:
    def __init__(self, trial: Trial, on_outcome: Callable[[Outcome], None], small: bool) -> None:
        self.done = False
        self._assignments = [Assignment(trial, on_outcome, self._end, small)]

    def _end(self, seconds: float) -> None:
        self.done = True

    def next_assignment(self, seconds: float) -> Assignment | None:
        return self._assignments.pop() if self._assignments else None
