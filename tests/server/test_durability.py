"""What a server promises when it is killed or stopped."""

import contextlib
import os
import signal
import sqlite3
import subprocess
import sys

import grpc
import psutil
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from support.service import (
    COMMAND,
    LONG_LIMIT,
    PATIENCE,
    Server,
    all_gone,
    eventually,
    hard_plant,
    is_valid,
    kettle,
    message,
    refusal,
)

from batchloom.plant.findings import BatchloomError
from batchloom.server.database import FILE_NAME
from batchloom.server.store import JobStore
from batchloom.v1 import options_pb2, result_pb2, service_pb2

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's process controls")


@linux_only
def test_kill_loses_nothing_and_leaves_no_orphan(tmp_path):
    with Server(tmp_path, "--workers", 1) as server:
        done = server.finished(server.submit(kettle(3), request_id="done"))
        running = server.scheduled(server.submit_long())
        queued = server.submit(kettle(5))
        tree = psutil.Process(server.process.pid).children(recursive=True)
        server.restart()

        assert eventually(lambda: all_gone(tree))
        assert server.get(done) == done
        assert server.submit(kettle(3), request_id="done").id == done.id
        assert server.get(running).result.objective >= running.result.objective
        server.until(running, lambda job: job.attempts == 2)
        [_, again] = eventually(
            lambda: starts if len(starts := started(server, running)) > 1 else 0
        )
        assert again["warm_start"]
        result = server.cancel(running).result
        assert result.objective >= running.result.objective * (1 - 1e-6)
        assert is_valid(hard_plant(), result)
        assert server.finished(queued).result.objective == pytest.approx(100)


def started(server, job):
    return [event for event in server.events("job_started") if event["job"] == job.id]


def test_sigterm_drains(tmp_path):
    with Server(tmp_path, "--workers", 3, "--drain-seconds", LONG_LIMIT) as server:
        options = options_pb2.SolveOptions(time_limit=LONG_LIMIT, gap=0)
        long = server.scheduled(server.submit_long())
        options.warm_start.CopyFrom(long.result)
        call = server.stub.Solve.future(
            service_pb2.SolveRequest(problem=message(hard_plant()), options=options)
        )
        others = eventually(lambda: solves if len(solves := server.solves()) == 2 else None)
        short = server.submit(hard_plant(), options=options_pb2.SolveOptions(time_limit=3))
        [held] = eventually(lambda: [solve for solve in server.solves() if solve not in others])
        os.killpg(held.pid, signal.SIGSTOP)  # so that it is still running at the signal
        queued = server.submit(kettle(5))
        watch = server.watch(long)
        next(watch)

        server.process.terminate()
        eventually(lambda: server.events("draining"))
        os.killpg(held.pid, signal.SIGCONT)
        health = health_pb2_grpc.HealthStub(server.channel).Check(health_pb2.HealthCheckRequest())
        assert health.status == health_pb2.HealthCheckResponse.NOT_SERVING
        assert refusal(server.submit, kettle()).code() is grpc.StatusCode.UNAVAILABLE
        assert server.finished(short).state == service_pb2.JOB_STATE_SUCCEEDED
        assert server.get(queued).state == service_pb2.JOB_STATE_QUEUED

        server.process.terminate()  # a second signal ends the wait
        assert is_valid(hard_plant(), call.result().result)
        assert refusal(list, watch).code() is grpc.StatusCode.UNAVAILABLE
        assert server.wait() == 0
        assert eventually(lambda: all_gone(others))

        server.options = ["--drain-seconds", "0"]
        server.start()
        assert server.finished(queued).result.objective == pytest.approx(100)
        resumed = server.until(long, lambda job: job.attempts == 2)
        assert resumed.progress.objective >= long.result.objective
        server.process.send_signal(signal.SIGINT)
        assert server.wait() == 0


def test_finished_jobs_expire_and_unfinished_ones_do_not(tmp_path):
    with Server(tmp_path, "--keep-days", 0.5 / 86_400) as server:
        running = server.submit_long()
        short = server.submit(kettle(), labels={"a": "b"})
        assert eventually(lambda: [job.id for job in server.list()] == [running.id])
        assert refusal(server.get, short).code() is grpc.StatusCode.NOT_FOUND
    with contextlib.closing(sqlite3.connect(tmp_path / FILE_NAME)) as database:
        for table in ("requests", "results", "labels"):
            assert not database.execute(
                f"SELECT 1 FROM {table} WHERE id = ?", [short.id]
            ).fetchall()


def test_a_second_server_is_refused_the_folder_and_the_port(server, tmp_path):
    def second(*options):
        command = [*COMMAND, "serve", *options]
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)

    same_folder = second("--data", server.data, "--listen", "127.0.0.1:0")
    assert same_folder.returncode == 5
    assert same_folder.stderr == f"error: another server is using the data folder {server.data}\n"
    same_port = second("--data", tmp_path, "--listen", server.address)
    assert same_port.returncode == 5
    assert f"cannot listen on {server.address}" in same_port.stderr
    assert server.finished(server.submit(kettle())).status == result_pb2.STATUS_OPTIMAL


def test_a_newer_schema_is_refused_and_left_alone(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / FILE_NAME)) as database:
        database.execute("PRAGMA user_version = 99")
    before = (tmp_path / FILE_NAME).read_bytes()
    with pytest.raises(BatchloomError, match="newer Batchloom"):
        JobStore(tmp_path, 0)
    assert (tmp_path / FILE_NAME).read_bytes() == before


def test_a_damaged_store_is_named_and_left_alone(tmp_path):
    (tmp_path / FILE_NAME).write_text("not a database " * 100)
    with pytest.raises(BatchloomError, match=f"cannot open the job store .*{FILE_NAME}"):
        JobStore(tmp_path, 0)
    assert (tmp_path / FILE_NAME).read_text() == "not a database " * 100
