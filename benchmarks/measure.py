"""Runs one solve in a fresh process, watches its memory, and verifies what it returns."""

from __future__ import annotations

import json
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import psutil

from batchloom.plant import Problem, Result, Schedule, Totals
from batchloom.plant.files import load_result, save_problem, save_result
from batchloom.plant.solver_faults import fault_warnings
from batchloom.plant.verifier import verify
from benchmarks.cases import Experiment
from benchmarks.child import Request
from benchmarks.records import Solve

ROOT = Path(__file__).parent.parent
SAMPLE_EVERY = 0.2  # s
PATIENCE = 30.0  # s beyond the time limit, after which a process is killed


@dataclass(frozen=True)
class Finished:
    """A process that has ended. Its memory is the peak of the resident sets of its whole tree."""

    seconds: float
    megabytes: float
    output: str
    fault: str
    killed: bool


def run_python(arguments: list[str], time_limit: float) -> Finished:
    """Run Python to its end, or kill it long after its time limit."""
    with TemporaryFile("w+") as output, TemporaryFile("w+") as errors:
        launched, peak, killed = time.monotonic(), 0, False
        process = psutil.Popen([sys.executable, *arguments], cwd=ROOT, stdout=output, stderr=errors)
        try:
            while not killed and not _ends_soon(process):
                peak = max(peak, _resident_bytes(process))
                killed = time.monotonic() > launched + time_limit + PATIENCE
            seconds = time.monotonic() - launched
        finally:
            for member in _tree(process):
                with suppress(psutil.NoSuchProcess):
                    member.kill()
            status = process.wait()
        output.seek(0)
        errors.seek(0)
        last_words = errors.read().strip().rpartition("\n")[2]
        fault = "killed long after its time limit" if killed else f"exit {status}: {last_words}"
        return Finished(seconds, peak / 2**20, output.read(), fault if status else "", killed)


def _ends_soon(process: psutil.Popen) -> bool:
    with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
        process.wait(SAMPLE_EVERY)
        return True
    return False


def _tree(process: psutil.Popen) -> list[psutil.Process]:
    with suppress(psutil.NoSuchProcess):
        return [*process.children(recursive=True), process]
    return []


def _resident_bytes(process: psutil.Popen) -> int:
    total = 0
    for member in _tree(process):
        with suppress(psutil.NoSuchProcess):
            total += member.memory_info().rss
    return total


def measure(
    section: str, experiment: Experiment, solver: str, seed: int
) -> tuple[Solve, Result | None]:
    """Solve an experiment once."""
    with TemporaryDirectory() as folder:
        problem, output, earlier = (
            f"{folder}/{name}.json" for name in ("plant", "plan", "earlier")
        )
        save_problem(experiment.problem, problem)
        if experiment.warm_start:
            save_result(experiment.warm_start, earlier)
        request = Request(
            problem=problem,
            output=output,
            solver=solver,
            seed=seed,
            time_limit=experiment.time_limit,
            target=experiment.target,
            warm_start=earlier if experiment.warm_start else None,
            launched=time.monotonic(),
        )
        messages = [json.dumps(asdict(message)) for message in (request, experiment.case)]
        finished = run_python(["-m", "benchmarks.child", *messages], experiment.time_limit)
        result = None if finished.fault else load_result(output)
    events = [json.loads(line) for line in finished.output.splitlines() if line.startswith('{"at"')]
    trace = [(event["at"], event["objective"]) for event in events if "objective" in event]
    solve = Solve(
        section=section,
        case=experiment.case,
        solver=solver,
        seed=seed,
        time_limit=experiment.time_limit,
        seconds=finished.seconds,
        megabytes=finished.megabytes,
        status=result.status.name if result else "KILLED" if finished.killed else "FAILED",
        first_product=next((event["at"] for event in events if event.get("product")), None),
        trace=trace,
        stopped_at_target=experiment.target is not None
        and any(experiment.case.as_good(objective, experiment.target) for _, objective in trace),
        fault=finished.fault,
        write_seconds=sum(event.get("write_seconds", 0.0) for event in events),
    )
    return (with_verdict(solve, experiment.problem, result) if result else solve), result


def _savings(result: Result, totals: Totals) -> dict[str, list[float]]:
    names = ("steam", "cooling", "fresh_water") if result.savings else ()
    parts = ((name, getattr(result.savings, name)) for name in names)
    return {n: [each.without_integration, getattr(totals, n), each.target] for n, each in parts}


def _heating(problem: Problem, schedule: Schedule) -> tuple[dict[str, float], dict[str, float]]:
    """What each cold task without steps takes from steam, and from vessels."""
    steam = {task.name: 0.0 for task in problem.tasks if task.heating}
    stored, tasks = dict(steam), {b.id: b.task for b in schedule.batches if b.task in steam}
    for batch in (batch for batch in schedule.batches if batch.id in tasks):
        steam[batch.task] += batch.steam
    for each in (e for use in schedule.vessels for e in use.exchanges if e.batch in tasks):
        stored[tasks[each.batch]] += each.energy
    return steam, stored


def with_verdict(solve: Solve, problem: Problem, result: Result) -> Solve:
    """A solve with its result's figures, and a broken rule or a failed job as its fault."""
    if result.schedule is None:
        return replace(solve, bound=result.bound)
    started = time.monotonic()
    verdict = verify(problem, result)
    matched = sum(match.energy for match in result.schedule.heat_matches)
    totals = verdict.totals or Totals()
    steam, from_vessels = _heating(problem, result.schedule)
    broken = [f"not valid: {violation.message}" for violation in verdict.violations]
    failures = fault_warnings(result.warnings)
    return replace(
        solve,
        objective=result.objective,
        bound=result.bound,
        batches=len(result.schedule.batches),
        matched=matched / (matched + totals.steam) if matched else 0.0,
        fresh_water=totals.fresh_water,
        savings=_savings(result, totals),
        steam=steam,
        from_vessels=from_vessels,
        free_heat=totals.free_heat,
        verify_seconds=time.monotonic() - started,
        fault=next(iter(broken + failures), ""),
    )
