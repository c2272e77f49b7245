"""What wears out under a running server, and what its health then says."""

import contextlib
import shutil
import signal
import sys

import grpc
import psutil
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from support.http import HttpServer
from support.service import (
    PATIENCE,
    Server,
    all_gone,
    eventually,
    kettle,
    kettle_day,
    message,
    metric,
    refusal,
)
from support.shortages import Shortages

from batchloom.v1 import service_pb2

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's process controls")

SERVICE = "batchloom.v1.SchedulerService"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("worn")


@pytest.fixture(scope="module")
def shortages(folder):
    return Shortages(folder / "site")


@pytest.fixture(scope="module")
def worn(folder, shortages):
    """A server whose temporary folder and working folder have gone since its first export."""
    (folder / "tmp").mkdir()
    (folder / "cwd").mkdir()
    environment = shortages.variables | {"TMPDIR": str(folder / "tmp")}
    with contextlib.chdir(folder / "cwd"):
        server = HttpServer(folder / "data", environment=environment)
    with server:
        workbook(server)
        shutil.rmtree(folder / "tmp")
        shutil.rmtree(folder / "cwd")
        yield server


def workbook(server):
    job = server.finished(server.submit(kettle_day()))
    request = service_pb2.ExportScheduleRequest(
        job_id=job.id, format=service_pb2.EXPORT_FORMAT_XLSX
    )
    return server.stub.ExportSchedule(request).content


def fork_server(server):
    [process] = psutil.Process(server.process.pid).children()
    return process


def watch_health(server, name=""):
    request = health_pb2.HealthCheckRequest(service=name)
    return health_pb2_grpc.HealthStub(server.channel).Watch(request, timeout=PATIENCE)


def status(watch):
    return health_pb2.HealthCheckResponse.ServingStatus.Name(next(watch).status)


def assert_done_at_first_attempt(server, job):
    done = server.finished(job)
    assert (done.result.objective, done.attempts) == (pytest.approx(60), 1)


def test_solves_and_exports_need_neither_the_temporary_nor_the_working_folder(worn):
    assert_done_at_first_attempt(worn, worn.submit(kettle(3)))
    assert workbook(worn).startswith(b"PK")


def test_the_death_of_the_fork_server_costs_no_job_an_attempt(worn):
    complaints = worn.events("not_serving")
    running = worn.scheduled(worn.submit_long())
    solves = worn.solves()
    fork_server(worn).kill()
    assert_done_at_first_attempt(worn, worn.submit(kettle(3)))
    assert worn.cancel(running).attempts == 1
    assert solves and eventually(lambda: all_gone(solves))
    assert fork_server(worn).status() != psutil.STATUS_ZOMBIE
    assert worn.events("not_serving") == complaints


def test_the_workers_of_a_killed_solve_are_reaped_without_the_help_of_init(worn):
    job = worn.scheduled(worn.submit_long())
    [solve] = worn.solves()
    worker = eventually(solve.children)[0]
    worn.process.send_signal(signal.SIGSTOP)  # or it would end the worker at once
    try:
        worker.suspend()
        solve.kill()
        eventually(lambda: not solve.is_running())
        assert worker.parent() == fork_server(worn)
    finally:
        worn.process.send_signal(signal.SIGCONT)
    worn.cancel(job)
    assert eventually(lambda: not worker.is_running())


def test_an_idle_server_finds_out_both_ways_and_tells_each_watcher(worn, shortages):
    leaving, *watches = (watch_health(worn, name) for name in ("", "", SERVICE))
    assert [status(watch) for watch in (leaving, *watches)] == ["SERVING"] * 3
    leaving.cancel()
    recoveries = len(worn.events("serving"))
    with shortages.of("processes"):
        assert [status(watch) for watch in watches] == ["NOT_SERVING"] * 2
        assert worn.health() == worn.health(SERVICE) == "NOT_SERVING"
        assert worn.open("/health", method="GET").status == 503
    assert [status(watch) for watch in watches] == ["SERVING"] * 2
    assert eventually(lambda: len(worn.events("serving")) > recoveries)
    assert worn.events("not_serving")[-1]["reason"].startswith("no process can be started")
    assert refusal(worn.health, "other").code() is grpc.StatusCode.NOT_FOUND


@pytest.mark.parametrize(
    ("lacking", "upgraded", "cause"),
    [
        ("processes", False, "no process can be started: Resource temporarily unavailable"),
        ("threads", False, "thread"),
        ("solvers", True, "the solvers cannot be loaded"),
        ("version", True, "Batchloom 99.0 has replaced"),
    ],
)
def test_jobs_wait_and_solve_names_the_cause(worn, shortages, lacking, upgraded, cause):
    with shortages.of(lacking):
        if upgraded:
            shortages.upgrade()
        jobs = [worn.submit(kettle(3)) for _ in range(3)]
        eventually(lambda: worn.health() == "NOT_SERVING")
        error = refusal(worn.stub.Solve, service_pb2.SolveRequest(problem=message(kettle())))
        assert error.code() is grpc.StatusCode.UNAVAILABLE
        assert cause in error.details()
        for job in jobs:
            waiting = worn.until(job, lambda job: job.state == service_pb2.JOB_STATE_QUEUED)
            assert (waiting.attempts, waiting.HasField("start_time")) == (0, False)
        assert worn.cancel(jobs.pop()).state == service_pb2.JOB_STATE_CANCELLED
    for job in jobs:
        assert_done_at_first_attempt(worn, job)
    assert worn.health() == "SERVING"


def test_a_solve_that_dies_while_none_can_start_keeps_its_attempt_and_its_schedule(worn, shortages):
    job = worn.scheduled(worn.submit_long())
    [solve] = worn.solves()
    with shortages.of("processes"):
        solve.kill()
        worn.until(job, lambda job: job.state == service_pb2.JOB_STATE_QUEUED)
        cancelled = worn.cancel(job)
    assert cancelled.attempts == 0
    assert cancelled.result.objective >= job.result.objective


def test_a_draining_server_never_serves_again(tmp_path, shortages):
    options = ["--drain-seconds", PATIENCE, "--workers", 2, "--metrics", 0]
    with Server(tmp_path, *options, environment=shortages.variables) as server:
        server.scheduled(server.submit_long())
        watch = watch_health(server)
        assert status(watch) == "SERVING"
        with shortages.of("processes"):
            assert status(watch) == "NOT_SERVING"
            server.process.terminate()
            eventually(lambda: server.events("draining"))
        eventually(lambda: metric(server, "batchloom_workers") == 2)  # solves could start again
        assert server.health() == server.health(SERVICE) == "NOT_SERVING"
        watch.cancel()
        server.process.terminate()
        assert server.wait() == 0
        assert server.events("serving") == []
