"""What would make a worker hang on Windows or inside another program, as far as Linux shows it."""

import os
import queue
import subprocess
import sys

import pytest
from support.replay import reference

from batchloom.plant.options import SolveOptions
from batchloom.plant.verifier import verify
from batchloom.scheduler.runtime.workers import Worker
from batchloom.scheduler.solve import solve

# Stands in for Windows: prints at Python's start, and has only the signals and calls known there.
SITECUSTOMIZE = """
import os, signal, sys
print("Welcome to the plant's Python", end="", flush=True)
del os.fork, os.killpg, os.setpgid, os.sched_getaffinity, signal.SIGKILL, signal.SIGCHLD
sys.modules["fcntl"] = sys.modules["resource"] = None
"""

TRIALS = r"""
import contextlib, os, stat

class Looking:
    def run(self):
        print("a solver's banner", flush=True)
        yield [stat.S_ISFIFO(os.fstat(descriptor).st_mode) for descriptor in (0, 1, 2)]

class Echo:
    def __init__(self, data):
        self.data = data

    def run(self):
        yield self.data

class Garbling:
    def run(self):
        yield None
        for descriptor in range(3, 10):
            with contextlib.suppress(OSError):
                if stat.S_ISFIFO(os.fstat(descriptor).st_mode):
                    os.write(descriptor, b"cno_such_module\nname\n")
"""


@pytest.fixture
def worker(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(SITECUSTOMIZE)
    (tmp_path / "portable_trials.py").write_text(TRIALS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.syspath_prepend(tmp_path)
    replies = queue.SimpleQueue()
    worker = Worker(replies)
    yield worker, lambda: replies.get(timeout=90)
    worker.end()


def test_a_workers_pipes_are_its_own_and_carry_any_bytes(worker):
    import portable_trials

    worker, reply = worker
    # On Windows, loading NumPy waits for as long as a thread reads a pipe on standard input.
    worker.start(portable_trials.Looking())
    assert [reply().outcome, reply().outcome] == [[False] * 3, None]

    data = b"\r\n\n\x1a" * 2**20  # what text mode would change, and more than a pipe holds
    worker.start(portable_trials.Echo(data))
    assert [reply().outcome, reply().outcome] == [data, None]

    worker.start(portable_trials.Garbling())
    assert reply().outcome is None
    assert "a solver process ended" in reply().failure
    assert not worker.alive


@pytest.mark.parametrize(("name", "value"), [("frozen", True), ("executable", "C:/EXCEL.EXE")])
def test_a_program_that_is_not_python_is_not_started_again(monkeypatch, name, value):
    monkeypatch.setattr(sys, name, value, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("it was started"))
    problem = reference("multi-24h-utilities")[0]  # large enough to ask for workers at once

    def stop_at_a_schedule(progress):
        if progress.objective:
            raise KeyboardInterrupt

    result = solve(problem, SolveOptions(time_limit=300), stop_at_a_schedule)
    assert result.objective > 0
    assert verify(problem, result).violations == ()
