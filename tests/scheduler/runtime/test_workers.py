"""Worker processes: their failures, and their end."""

import threading

import psutil
import pytest
from support.replay import reference

from batchloom.plant import Status, StopReason
from batchloom.plant.options import SolveOptions
from batchloom.plant.solver_faults import FaultKind, fault_counts
from batchloom.plant.verifier import verify
from batchloom.scheduler.solve import solve

PROBLEM = reference("agro-48h-storage")[0]  # never proved, so that it runs until it is stopped


def new_children(before):
    return [child for child in psutil.Process().children() if child.pid not in before]


@pytest.fixture
def others():
    return {child.pid for child in psutil.Process().children()}


def test_a_search_outlives_a_worker_and_leaves_none_behind(others, solver_faults):
    stop, killed = threading.Event(), []

    def on_progress(progress):
        if not killed and progress.seconds > 1 and (workers := new_children(others)):
            workers[0].kill()
            killed.append(progress.iterations)
        elif killed and progress.iterations > killed[0] + 2:
            stop.set()

    result = solve(PROBLEM, SolveOptions(time_limit=300, threads=1), on_progress, stop)
    assert result.stop_reason is StopReason.CANCELLED
    assert verify(PROBLEM, result).violations == ()
    assert fault_counts(result.warnings) == {solver_faults.pop().kind: 1} == {FaultKind.CRASH: 1}
    assert new_children(others) == []


def test_workers_that_keep_dying_end_the_search_with_the_best_so_far(others, solver_faults):
    done = threading.Event()

    def kill_each_worker():
        while not done.wait(0.01):
            for worker in new_children(others):
                try:
                    if "batchloom.scheduler.runtime.worker" in " ".join(worker.cmdline()):
                        worker.kill()
                except psutil.Error:
                    continue

    killer = threading.Thread(target=kill_each_worker)
    killer.start()
    try:
        result = solve(PROBLEM, SolveOptions(time_limit=300))
    finally:
        done.set()
        killer.join()
    assert (result.status, result.stop_reason) == (Status.FEASIBLE, StopReason.SOLVER_FAILED)
    assert any("solver process ended" in warning for warning in result.warnings)
    solver_faults.clear()


def test_ctrl_c_returns_the_best_so_far_and_prints_nothing(others, capfd):
    def on_progress(progress):
        if progress.objective:
            raise KeyboardInterrupt

    result = solve(PROBLEM, SolveOptions(time_limit=300), on_progress)
    assert result.stop_reason is StopReason.CANCELLED
    assert result.objective > 0
    assert new_children(others) == []
    assert capfd.readouterr() == ("", "")
