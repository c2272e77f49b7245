"""Client and AsyncClient against a real server."""

import asyncio
import socket
import subprocess
import sys

import grpc
import pytest
from support.mock_server import mock_server, refusing
from support.relay import Relay
from support.service import LONG_LIMIT, Server, all_gone, eventually, hard_plant, kettle

import batchloom
from batchloom import AsyncClient, Client, JobState
from batchloom.client import channel
from batchloom.plant import Status, StopReason
from batchloom.plant.options import Engine, SolveOptions
from batchloom.v1 import service_pb2

LONG = {"time_limit": LONG_LIMIT, "gap": 0}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data"), "--workers", 2) as server:
        yield server


@pytest.fixture
def client(server):
    with Client(server.address) as client:
        yield client
        for info in list(client.list_jobs()):  # newest first, so that no queued one starts
            client.job(info.id).cancel()
            client.job(info.id).delete()


def makes_something(state):
    return state.result is not None and state.result.objective > 0


def test_using_the_client_imports_no_solver(server):
    script = f"""
import sys, batchloom
from batchloom.plant.files.examples import load_example
with batchloom.Client({server.address!r}) as client:
    assert client.solve(load_example("line-24h-utilities"), time_limit=0.2).status
batchloom.AsyncClient
print([name for name in sys.modules if name.split(".")[0] in ("ortools", "casadi")])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_solve_check_and_verify(client):
    result = client.solve(kettle(3), time_limit=30, gap=0.0, threads=1, seed=4, engine="cpsat")
    assert result.objective == pytest.approx(60)
    assert client.verify(kettle(3), result) == batchloom.verify(kettle(3), result)
    assert client.solve(kettle(4), warm_start=result).objective == pytest.approx(80)
    assert client.check(kettle(max_batch=-1)).faults == batchloom.check(kettle(max_batch=-1)).faults


def test_bad_input_raises_what_a_local_solve_raises(client):
    with pytest.raises(batchloom.InputError) as served:
        client.solve(kettle(max_batch=-1))
    assert served.value.faults == batchloom.check(kettle(max_batch=-1)).faults
    for keywords in ({"engine": "fast"}, {"seed": 2**40}, {"time_limit": 1e6}):
        with pytest.raises(batchloom.InputError) as refused:
            client.submit(kettle(), **keywords)
        assert [fault.path for fault in refused.value.faults] == list(keywords)
    with pytest.raises(batchloom.InputError, match=r"materials\[1\]\.price"):
        client.solve(kettle("dear"))


def test_solve_reports_progress_and_leaves_no_job(client):
    reports = []
    result = client.solve(kettle(3), on_progress=reports.append)
    assert result.status is Status.OPTIMAL
    assert (reports[-1].objective, reports[-1].result) == (result.objective, result)
    assert list(client.list_jobs()) == []


def test_ctrl_c_returns_the_best_so_far(client):
    def interrupt(progress):
        if makes_something(progress):
            raise KeyboardInterrupt

    result = client.solve(hard_plant(), on_progress=interrupt, **LONG)
    assert result.stop_reason is StopReason.CANCELLED
    assert result.objective > 0


def test_a_failing_callback_stops_the_solve(client):
    with pytest.raises(ZeroDivisionError):
        client.solve(hard_plant(), on_progress=lambda _: 1 / 0, **LONG)
    assert [info.state for info in client.list_jobs()] == [JobState.CANCELLED]


def test_a_job_handle(client):
    job = client.submit(hard_plant(), labels={"line": "7"}, request_id="week 9", **LONG)
    with pytest.raises(TimeoutError):
        job.wait(timeout=0.1)
    with pytest.raises(batchloom.JobNotFinishedError):
        job.delete()
    with pytest.raises(batchloom.RequestConflictError):
        client.submit(kettle(), request_id="week 9")
    seen = next(filter(makes_something, job.watch()))
    assert (seen.state, seen.labels, seen.finished) == (JobState.RUNNING, {"line": "7"}, False)

    cancelled = job.cancel()
    assert cancelled.create_time <= cancelled.start_time <= cancelled.end_time
    assert client.job(job.id).wait() == job.info().result == cancelled.result
    assert job.problem() == hard_plant()
    job.delete()
    for call in (job.info, job.wait, job.cancel, job.delete):
        with pytest.raises(batchloom.JobNotFoundError):
            call()


def test_listing_reads_every_page(server, client):
    blockers = client.submit_batch([hard_plant()] * 2, **LONG)
    for solve in eventually(lambda: solves if len(solves := server.solves()) == 2 else None):
        solve.suspend()  # they need only hold the workers, not the cores
    jobs = client.submit_batch([kettle()] * 101, labels={"size": "small"})
    listed = client.list_jobs(states=[JobState.QUEUED], labels={"size": "small"})
    assert [info.id for info in listed] == [job.id for job in reversed(jobs)]
    assert len(list(client.list_jobs(batch_id=blockers[0].info().batch_id))) == 2


def test_a_server_that_is_not_there():
    with socket.socket() as ours:  # bound, so that the port is ours, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        with (
            Client(address, connect_timeout=0.2) as client,
            pytest.raises(batchloom.ServerUnavailableError, match=address),
        ):
            client.submit(kettle())


def test_a_submission_whose_answer_is_lost_makes_one_job(server, client):
    with (
        Relay(server.address, losing=b"kettle") as relay,
        Client(relay.address, connect_timeout=60) as behind,
    ):
        job = behind.submit(kettle(3))
    assert relay.lost.is_set()
    assert [info.id for info in client.list_jobs()] == [job.id]


def test_a_peer_that_goes_silent_is_left(server, client, monkeypatch):
    monkeypatch.setattr(channel, "_PING_MS", 500)
    job = client.submit(hard_plant(), **LONG)
    with Relay(server.address) as relay, Client(relay.address) as behind:
        behind.job(job.id).info()
        relay.go_silent()
        job.cancel()
        # gRPC's own wait for a ping's answer would outlast this timeout.
        assert behind.job(job.id).wait(timeout=30) == job.wait()
    assert len(relay.connections) == 2


def test_connect_timeout_ends_an_attempt_that_gets_no_answer(server):
    with (
        Relay(server.address, silent=True) as relay,
        Client(relay.address, connect_timeout=0.5) as behind,
        # gRPC's own limit for an attempt would outlast this timeout, and end in TimeoutError.
        pytest.raises(batchloom.ServerUnavailableError, match="timed out"),
    ):
        behind.job("any").wait(timeout=15)


def test_a_jobs_options(client):
    first = client.solve(kettle(3))
    options = {"time_limit": 7.5, "gap": 0.0, "threads": 1, "seed": 4, "move_cost": 2.0}
    job = client.submit(kettle(3), engine="cpsat", warm_start=first, **options)
    assert job.options() == SolveOptions(engine=Engine.CPSAT, warm_start=first, **options)
    assert client.submit(kettle()).options() == SolveOptions()
    with mock_server(GetJob=lambda _: [service_pb2.GetJobResponse()]) as old, Client(old) as other:
        assert other.job(job.id).options() is None


def test_a_batch_is_watched_also_on_a_server_without_that_call(server, client):
    jobs = client.submit_batch([kettle(1), kettle(2)], labels=[{"price": "1"}, {"price": "2"}])
    batch_id = jobs[0].info().batch_id

    async def asynchronously(address):
        async with AsyncClient(address) as other:
            assert await other.job(jobs[0].id).options() == SolveOptions()
            return [info async for info in other.watch_batch(batch_id)]

    with mock_server(server, WatchBatch=refusing(grpc.StatusCode.UNIMPLEMENTED)) as older:
        for address in (server.address, older):
            with Client(address) as other:
                for infos in (other.watch_batch(batch_id), asyncio.run(asynchronously(address))):
                    ends = [info for info in infos if info.finished]
                    profits = sorted((e.labels["price"], round(e.result.objective)) for e in ends)
                    assert profits == [("1", 20), ("2", 40)]
                for unknown in ("", "unknown"):
                    with pytest.raises(batchloom.JobNotFoundError, match="there is no batch"):
                        next(other.watch_batch(unknown))
    with pytest.raises(batchloom.InputError, match="labels: has 1 entries for 2 problems"):
        client.submit_batch([kettle()] * 2, labels=[{}])


def test_a_damaged_job_says_so_and_can_be_deleted():
    deleted = []
    damaged = refusing(grpc.StatusCode.DATA_LOSS, "job a is damaged")

    def delete(context):
        deleted.append("a")
        return [service_pb2.DeleteJobResponse()]

    with (
        mock_server(GetJob=damaged, WatchJob=damaged, DeleteJob=delete) as address,
        Client(address) as client,
    ):
        for call in (client.job("a").info, client.job("a").wait):
            with pytest.raises(batchloom.ServerError, match=r"^job a is damaged$"):
                call()
        client.job("a").delete()
    assert deleted == ["a"]


def test_watches_and_waits_survive_a_restart(server, client):
    job = client.submit(hard_plant(), **LONG)
    watch = job.watch()
    before = next(filter(makes_something, watch))

    async def watch_across_a_restart():
        async with AsyncClient(server.address) as other:
            handle = other.job(job.id)
            waiting = asyncio.create_task(handle.wait())
            async for info in handle.watch():
                if info.attempts == 1 and not restarted:
                    restarted.append(await asyncio.to_thread(server.restart))
                elif info.attempts == 2 and not info.finished:
                    await handle.cancel()
            return await waiting

    restarted = []
    result = asyncio.run(watch_across_a_restart())
    *changes, last = watch
    assert (last.state, last.attempts, last.result) == (JobState.CANCELLED, 2, result)
    assert result.objective >= before.result.objective * (1 - 1e-6)
    brought = [info.improvements for info in (before, *changes) if info.result is not None]
    assert brought == sorted(set(brought))


def test_the_asynchronous_client(server, client):
    async def use():
        async with AsyncClient(server.address) as client:
            jobs = await client.submit_batch([kettle(1), kettle(2)])
            results = await asyncio.gather(*(job.wait() for job in jobs), client.solve(kettle(3)))
            assert [result.objective for result in results] == pytest.approx([20, 40, 60])
            assert (await client.verify(kettle(3), results[2])).valid
            assert not (await client.check(kettle())).faults
            assert (await jobs[0].info()).result == results[0]
            assert await jobs[1].problem() == kettle(2)
            await jobs[0].delete()
            reports = []
            await client.solve(kettle(4), on_progress=reports.append)
            assert reports[-1].objective == pytest.approx(80)
            assert [info.id async for info in client.list_jobs()] == [jobs[1].id]
            with pytest.raises(batchloom.JobNotFoundError):
                await jobs[0].wait()
            with pytest.raises(batchloom.InputError, match=r"modes\[0\]\.max_batch"):
                await client.submit(kettle(max_batch=-1))
            with pytest.raises(TimeoutError):
                await (await client.submit(hard_plant(), **LONG)).wait(timeout=0.1)

    asyncio.run(use())


@pytest.mark.parametrize("on_progress", [None, lambda _: None], ids=["in the call", "as a job"])
def test_cancelling_the_task_stops_the_solve(server, client, on_progress):
    async def cancel_midway():
        async with AsyncClient(server.address) as client:
            task = asyncio.create_task(client.solve(hard_plant(), on_progress=on_progress, **LONG))
            solves = await asyncio.to_thread(eventually, server.solves)
            task.cancel()
            with pytest.raises(asyncio.CancelledError):
                await task
            assert await asyncio.to_thread(eventually, lambda: all_gone(solves))

    asyncio.run(cancel_midway())
