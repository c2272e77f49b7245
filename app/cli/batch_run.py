"""One run of `batchloom batch`, in which no file's trouble stops the others."""

from __future__ import annotations

import contextlib
import os
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from batchloom.cli import exit_status
from batchloom.cli.batch_folder import CUT_SHORT, ResultFile
from batchloom.cli.files_out import require_writable
from batchloom.cli.interrupts import stop_on_interrupt
from batchloom.cli.problem_in import read_problem_in
from batchloom.cli.terminal import note, print_faults
from batchloom.client import (
    AuthenticationError,
    Client,
    Job,
    JobFailedError,
    LimitError,
    ServerUnavailableError,
)
from batchloom.plant import Problem, Result
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.options import SolveOptions


@dataclass
class Item:
    """A problem file, and what has come of it."""

    source: Path
    target: Path
    outcome: str = "not solved"
    status: int = exit_status.FAILED
    objective: float | None = None
    bound: float | None = None
    seconds: float | None = None
    skipped: bool = False


class BatchRun:
    """Solves the items that are not done, and tells `on_settled` of each one."""

    def __init__(
        self,
        items: list[Item],
        orders: Path | None,
        options: SolveOptions,
        on_settled: Callable[[Item], None],
    ) -> None:
        self._items = items
        self._orders = orders
        self._options = options
        self._on_settled = on_settled
        self._inputs = {os.path.realpath(item.source) for item in items}

    def solve_here(self) -> None:
        """Solve one after another. Ctrl-C keeps the best so far, and raises KeyboardInterrupt."""
        for item, problem, file in self._open_items():
            with stop_on_interrupt() as stop, self._on_its_own(item):
                from batchloom.scheduler.solve import solve

                result = solve(problem, self._options, None, stop)
                file.save(result)
                self._settle(item, result)
            if stop.is_set():
                raise KeyboardInterrupt

    def solve_on_server(self, client: Client) -> None:
        """Queue as many as the server takes, and collect the results."""
        waiting: deque[tuple[Item, ResultFile, Job]] = deque()
        for item, problem, file in self._open_items():
            with self._on_its_own(item):
                while (job := self._submit(client, problem, file, may_wait=bool(waiting))) is None:
                    self._collect(*waiting.popleft())
                waiting.append((item, file, job))
        while waiting:
            self._collect(*waiting.popleft())

    def _open_items(self) -> Iterator[tuple[Item, Problem, ResultFile]]:
        for item in self._items:
            opened = None
            with self._on_its_own(item):
                opened = self._open(item)
            if opened is not None:
                yield item, *opened

    def _open(self, item: Item) -> tuple[Problem, ResultFile] | None:
        problem = read_problem_in(item.source, self._orders, [item.target]).problem
        file = ResultFile(item.target, problem, self._options)
        if (result := file.done()) is not None:
            item.skipped = True
            self._settle(item, result)
            return None
        if os.path.realpath(item.target) in self._inputs:
            message = "would replace an input of this command"
            raise InputError([Fault(place=str(item.target), message=message)])
        require_writable([item.target])
        return problem, file

    def _submit(
        self, client: Client, problem: Problem, file: ResultFile, *, may_wait: bool
    ) -> Job | None:
        try:
            return client.submit(problem, request_id=file.request_id(), **vars(self._options))
        except LimitError:
            if may_wait:  # for one of our own jobs to make room
                return None
            raise

    def _collect(self, item: Item, file: ResultFile, job: Job) -> None:
        with self._on_its_own(item):
            try:
                result = job.wait()
            except JobFailedError as error:
                file.save(error.result, broke_off=True)
                raise
            file.save(result)
            self._settle(item, result)

    def _settle(self, item: Item, result: Result) -> None:
        item.outcome = result.status.name.lower().replace("_", " ")
        if result.stop_reason in CUT_SHORT:
            item.outcome += ", cut short"
        item.status = exit_status.exit_status(result)
        item.objective, item.bound = result.objective, result.bound
        item.seconds = result.solve_seconds
        self._on_settled(item)

    @contextlib.contextmanager
    def _on_its_own(self, item: Item) -> Iterator[None]:
        """Record a failure against its item, unless it would befall every other one too."""
        try:
            yield
        except (ServerUnavailableError, AuthenticationError):
            raise
        except InputError as error:
            print_faults(
                Fault(place=fault.place or str(item.source), path=fault.path, message=fault.message)
                for fault in error.faults
            )
            item.outcome, item.status = "bad input", exit_status.BAD_INPUT
            self._on_settled(item)
        except Exception as error:
            note(f"error: {item.source}: {str(error) or type(error).__name__}")
            item.outcome, item.status = "failed", exit_status.FAILED
            self._on_settled(item)
