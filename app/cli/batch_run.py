"""One run of `batchloom batch`, in which no file's trouble stops the others."""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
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
    ServerError,
    ServerUnavailableError,
)
from batchloom.client.calls import result_of
from batchloom.client.errors import DataLossError
from batchloom.plant import Problem, Result
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.options import SolveOptions

_LABEL = "batchloom-batch"
"""A batch has one request id for all its jobs, so each carries its file's own under this label."""
_MOST_IN_A_BATCH = 100  # the server must check them all within one call
_FATAL = (ServerUnavailableError, AuthenticationError)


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


Opened = tuple[Item, Problem, ResultFile]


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
        self._waiting: dict[str, tuple[Item, ResultFile]] = {}  # by job id, oldest first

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
        opened = self._open_items()
        first = list(itertools.islice(opened, _MOST_IN_A_BATCH))
        batch = self._submit_batch(client, [each for each in first if not each[2].is_submitted()])
        queued = {item.source for item, _ in self._waiting.values()}
        for item, problem, file in itertools.chain(first, opened):
            if item.source not in queued:
                with self._on_its_own(item):
                    while (job := self._submit(client, problem, file)) is None:
                        self._collect_oldest(client)
                    self._waiting[job.id] = item, file
        if batch:
            self._collect_batch(client, batch[0])
        while self._waiting:
            self._collect_oldest(client)

    def _open_items(self) -> Iterator[Opened]:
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

    def _submit_batch(self, client: Client, opened: list[Opened]) -> list[Job]:
        """Queue all or none. After a refusal, each is submitted and judged on its own."""
        jobs = []
        if len(opened) > 1:
            with _unless_fatal():
                problems = [problem for _, problem, _ in opened]
                labels = [{_LABEL: file.request_id()} for _, _, file in opened]
                jobs = client.submit_batch(problems, labels=labels, **vars(self._options))
        for job, (item, _, file) in zip(jobs, opened, strict=False):
            self._waiting[job.id] = item, file
        return jobs

    def _submit(self, client: Client, problem: Problem, file: ResultFile) -> Job | None:
        if file.is_submitted():
            for info in client.list_jobs(labels={_LABEL: file.request_id()}):
                return client.job(info.id)
        try:
            return client.submit(problem, request_id=file.request_id(), **vars(self._options))
        except LimitError:
            if self._waiting:  # for one of our own jobs to make room
                return None
            raise
        except DataLossError:
            file.save(None)  # or each later run would ask for the damaged job again
            raise

    def _collect_batch(self, client: Client, member: Job) -> None:
        """Save each result as its job ends. What the stream leaves out is asked for afterwards."""
        with _unless_fatal():
            batch_id = member.info(omit_result=True).batch_id
            for info in client.watch_batch(batch_id, omit_interim_results=True):
                if info.finished and info.id in self._waiting:
                    self._collect(info.id, functools.partial(result_of, info))

    def _collect_oldest(self, client: Client) -> None:
        job = client.job(next(iter(self._waiting)))
        self._collect(job.id, job.wait)

    def _collect(self, job_id: str, get_result: Callable[[], Result]) -> None:
        item, file = self._waiting.pop(job_id)
        with self._on_its_own(item):
            try:
                result = get_result()
            except JobFailedError as error:
                file.save(error.result, broke_off=True)
                raise
            except DataLossError:
                file.save(None)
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
        except _FATAL:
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


@contextlib.contextmanager
def _unless_fatal() -> Iterator[None]:
    """Drop a refusal that concerns several items, of which each will be tried again."""
    try:
        yield
    except _FATAL:
        raise
    except (ServerError, InputError):
        pass
