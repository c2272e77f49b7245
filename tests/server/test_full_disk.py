"""A disk that takes no write, by way of a file size limit."""

import contextlib
import os
import resource
import signal
import subprocess
import sys

import grpc
import psutil
import pytest
from support.service import (
    COMMAND,
    PATIENCE,
    Server,
    hard_plant,
    is_valid,
    kettle,
    message,
    refusal,
)
from support.stores import add_job, contents, listed, opened, released_store

from batchloom.server import upkeep
from batchloom.server.database import LOG_NAME
from batchloom.server.settings import MIB
from batchloom.v1 import result_pb2
from batchloom.v1 import service_pb2 as pb

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's process controls")
USUAL, HARD = resource.getrlimit(resource.RLIMIT_FSIZE)


def limit_files(server, size):
    """For the server, its solves, and those that it starts later."""
    process = psutil.Process(server.process.pid)
    for each in (process, *process.children(recursive=True)):
        with contextlib.suppress(psutil.NoSuchProcess):
            each.rlimit(psutil.RLIMIT_FSIZE, (size, HARD))


def is_refused_as_full(call, request):
    error = refusal(call, request)
    return error.code() is grpc.StatusCode.RESOURCE_EXHAUSTED and "disk is full" in error.details()


def test_a_server_answers_holds_results_and_recovers(tmp_path):
    with Server(tmp_path, "--workers", 1, "--drain-seconds", 0) as server:
        done = server.finished(server.submit(kettle(3), request_id="done"))
        running = server.scheduled(server.submit_long())
        [solve] = server.solves()
        os.killpg(solve.pid, signal.SIGSTOP)  # it leaves the cores to the others
        queued = server.submit(kettle(5))
        limit_files(server, 0)

        assert is_refused_as_full(server.submit, kettle())
        assert is_refused_as_full(server.stub.DeleteJob, pb.DeleteJobRequest(job_id=done.id))
        assert is_refused_as_full(server.cancel, running)
        assert server.get(done) == done
        assert [job.id for job in server.list()] == [queued.id, running.id, done.id]
        assert server.submit(kettle(3), request_id="done").id == done.id
        held = server.until(queued, lambda job: job.result.stop_reason)
        assert (held.state, held.status) == (pb.JOB_STATE_RUNNING, result_pb2.STATUS_OPTIMAL)
        assert held.result.objective == pytest.approx(100)
        answer = server.stub.Solve(pb.SolveRequest(problem=message(kettle(4))))
        assert answer.result.objective == pytest.approx(80)

        limit_files(server, USUAL)
        assert server.finished(queued).result == held.result
        cancelled = server.finished(running)
        assert cancelled.state == pb.JOB_STATE_CANCELLED
        assert cancelled.result.objective >= running.result.objective * (1 - 1e-6)
        logged = [event["job"] for event in server.events("store_failed") if "job" in event]
        assert sorted(logged) == sorted([running.id, queued.id])

        # A stop meanwhile loses the end of a job, and nothing that was stored.
        last = server.scheduled(server.submit_long())
        limit_files(server, 0)
        assert is_refused_as_full(server.cancel, last)
        server.process.terminate()
        assert server.wait() == 0
        assert [event["job"] for event in server.events("job_not_stored")] == [last.id]

        server.options = ["--min-free-disk-mib", str(2**40)]
        server.start()
        assert is_refused_as_full(server.submit, kettle())
        assert server.get(running) == cancelled
        assert is_valid(hard_plant(), server.cancel(last).result)
        server.stub.DeleteJob(pb.DeleteJobRequest(job_id=done.id))
        assert len(server.list()) == 3


def test_a_start_that_cannot_write_says_so_and_harms_nothing(tmp_path):
    before = contents(released_store(tmp_path))
    limited = ["sh", "-c", 'ulimit -f 0 && exec "$@"', "sh", *COMMAND]
    command = [*limited, "serve", "--listen", "127.0.0.1:0", "--data", tmp_path]
    start = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert start.returncode == 5
    assert "jobs.sqlite3: the disk is full or cannot be written" in start.stderr
    assert upkeep.check(tmp_path) == upkeep.Findings(sound_jobs=5)
    assert contents(tmp_path) == before


LIMITED = """
import pathlib, resource, sys
from support.stores import RESULT, add_job, opened
from batchloom.server.store import StoreError

folder = pathlib.Path(sys.argv[1])
with opened(folder) as store:
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]), resource.RLIM_INFINITY))
    for action in sys.argv[3:]:
        try:
            eval(action)
        except StoreError:
            print("refused", (folder / "reserve").stat().st_size)
"""


def under_limit(folder, size, *actions):
    """In a process of its own, as the limit would also hit the files of the test run."""
    path = os.pathsep.join(sys.path)
    command = [sys.executable, "-c", LIMITED, folder, str(size), *actions]
    done = subprocess.run(
        command,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
        env=os.environ | {"PYTHONPATH": path},
    )
    return done.stdout.splitlines()


def test_a_full_log_is_folded_into_the_database(tmp_path):
    # Each job adds about 80 kB to the log, and under 1 kB to the database.
    assert under_limit(tmp_path, 300_000, "[add_job(store, str(n)) for n in range(20)]") == []
    with opened(tmp_path) as store:
        assert len(listed(store)) == 20


def test_results_get_half_of_the_reserve_and_deleting_gets_all(tmp_path):
    with opened(tmp_path) as store:
        add_job(store, "a")
    ending = "store.update(store.job('a', with_result=False), RESULT)"
    lines = under_limit(tmp_path, 0, "add_job(store, 'b')", ending, "store.delete('a')")
    assert lines == [f"refused {size * MIB}" for size in (16, 8, 0)]
    with opened(tmp_path):
        assert (tmp_path / "reserve").stat().st_blocks * 512 >= 16 * MIB


def test_deleting_gives_the_space_back_at_once(tmp_path):
    def used():
        return sum(path.stat().st_size for path in tmp_path.glob("jobs.*"))

    with opened(tmp_path) as store:
        add_job(store, "large", result=result_pb2.Result(status=2, warnings=["x" * MIB]))
        assert used() > MIB
        store.delete("large")
        assert used() < MIB / 4
        assert (tmp_path / LOG_NAME).stat().st_size == 0
