"""Each stated limit, and its refusal."""

import contextlib

import grpc
import pytest
from support.service import Server, hard_plant, kettle, message, refusal, violations

from batchloom.client import Client, JobFailedError, LimitError
from batchloom.plant.messages import to_message
from batchloom.plant.result import Batch, Result, Schedule, Status
from batchloom.server.store import JobStore
from batchloom.v1 import options_pb2, result_pb2, service_pb2


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    options = ["--workers", 1, "--max-queue", 2, "--max-time-limit", 50, "--max-message-mib", 10]
    with Server(tmp_path_factory.mktemp("data"), *options) as server:
        yield server


def test_the_time_limit(strict):
    with pytest.raises(grpc.RpcError) as caught:
        strict.submit(kettle(), options=options_pb2.SolveOptions(time_limit=51))
    assert violations(caught.value) == {
        "options.time_limit": "this server allows at most 50 s, not 51"
    }
    with Client(strict.address) as client:  # the default of 60 s gives way to the limit
        assert client.solve(kettle(3)).objective == pytest.approx(60)


def test_the_message_size_and_the_problem_size(strict):
    too_large = refusal(strict.submit, kettle(name="x" * 11 * 2**20))
    assert too_large.code() is grpc.StatusCode.RESOURCE_EXHAUSTED
    assert "larger than max" in too_large.details()
    found = violations(refusal(strict.submit, kettle(name="x" * 9 * 2**20)))
    assert found == {"problem": "takes 9.0 MiB; this server accepts up to 8 MiB"}


def test_the_queue_length(strict):
    running = strict.submit(hard_plant(), options=options_pb2.SolveOptions(gap=0))
    first = strict.submit(kettle(), request_id="first")
    with Client(strict.address) as client:
        with pytest.raises(LimitError, match="the queue is full"):
            client.submit_batch([kettle(), kettle()])
        second = strict.submit(kettle())
        for call in (client.submit, client.solve):
            with pytest.raises(LimitError, match="2 solves wait, and the limit is 2"):
                call(kettle())
    assert strict.submit(kettle(), request_id="first").id == first.id
    strict.cancel(running)
    assert strict.finished(second).status == result_pb2.STATUS_OPTIMAL


def test_the_memory_limit_fails_the_job_and_not_the_server(tmp_path):
    with Server(tmp_path, "--max-memory-mib", 30) as server, Client(server.address) as client:
        failed = server.finished(server.submit_long())
        assert failed.failure.reason == service_pb2.FAILURE_REASON_MEMORY_LIMIT
        assert failed.attempts == 1
        assert server.solves() == []
        with pytest.raises(JobFailedError, match="memory limit of 30 MiB"):
            client.job(failed.id).wait()
        with pytest.raises(LimitError, match="memory limit of 30 MiB"):
            client.solve(hard_plant(), gap=0)


def test_a_result_as_long_as_a_busy_year_passes_both_ways(tmp_path):
    count = 43_800  # five batches an hour; at these names' length, well over gRPC's usual 4 MiB
    problem = kettle(3, horizon=2.0 * count)
    batches = tuple(
        Batch(id=f"{n:080}", task="Boil", unit="Kettle", start=2.0 * n, end=2.0 * n + 2, size=10)
        for n in range(count)
    )
    schedule = Schedule(length=2.0 * count, batches=batches)
    result = Result(status=Status.FEASIBLE, objective=30.0 * count, schedule=schedule)
    job = service_pb2.Job(id="year", state=service_pb2.JOB_STATE_SUCCEEDED)
    job.end_time.GetCurrentTime()
    stored = to_message(result, result_pb2.Result())
    assert stored.ByteSize() > 5 * 2**20
    with contextlib.closing(JobStore(tmp_path, 0)) as store:
        store.add([(job, service_pb2.SolveRequest(problem=message(problem)))], b"")
        store.update(job, stored)

    with Server(tmp_path) as server, Client(server.address) as client:
        assert client.job("year").wait() == result
        assert client.verify(problem, result).objective == pytest.approx(30.0 * count)
        with pytest.raises(LimitError, match=r"warm starts .* more than the 64 MiB"):
            client.submit_batch([kettle()] * 13, warm_start=client.job("year"))
