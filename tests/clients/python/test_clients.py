"""Client and AsyncClient against a real server."""

import asyncio
import contextlib
import socket
import subprocess
import sys
import threading

import pytest
from support.service import LONG_LIMIT, Server, all_gone, eventually, hard_plant, kettle

import batchloom
from batchloom import AsyncClient, Client, JobState
from batchloom.plant import Status, StopReason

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
        losing_the_first_answer(server) as (address, lost),
        Client(address, connect_timeout=60) as behind,
    ):
        job = behind.submit(kettle(3))
    assert lost.is_set()
    assert [info.id for info in client.list_jobs()] == [job.id]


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


@contextlib.contextmanager
def losing_the_first_answer(server):
    """A relay that drops its first connection once the server has accepted the kettle's job."""
    lost = threading.Event()
    listener = socket.create_server(("127.0.0.1", 0))

    def relay(source, target, is_answer):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                if is_answer and b"kettle" in data and not lost.is_set():
                    lost.set()
                    break
                target.sendall(data)
        with contextlib.suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)
        source.close()

    def accept():
        with contextlib.suppress(OSError):
            while True:
                near, _ = listener.accept()
                far = socket.create_connection(("127.0.0.1", int(server.address.split(":")[1])))
                for ends in ((near, far, False), (far, near, True)):
                    threading.Thread(target=relay, args=ends, daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    with listener:
        yield f"127.0.0.1:{listener.getsockname()[1]}", lost
