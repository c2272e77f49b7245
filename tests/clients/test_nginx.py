"""All three clients behind a real nginx."""

import asyncio
import dataclasses
import os
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest
from support.mock_server import mock_server, refusing
from support.nginx import Nginx
from support.service import LONG_LIMIT, PATIENCE, Server, eventually, hard_plant, kettle

import batchloom
from batchloom import AsyncClient, Client
from batchloom.plant import Unit
from batchloom.v1 import service_pb2

NODE = Path(__file__).parents[2] / "clients/node"
SCRIPT = """
import { connect, waitForJob, watchBatch } from "./build/src/index.js";
const [address, jobId, batchId] = process.argv.slice(1);
const client = connect(address);
const waiting = waitForJob(client, jobId, () => console.error("joined"));
for await (const job of watchBatch(client, batchId)) if (job.endTime) console.log(job.name);
console.log(Math.round((await waiting).result.objective));
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data"), "--workers", 1) as server:
        yield server


@pytest.fixture
def node():
    if not (NODE / "node_modules").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("run `npm ci` in clients/node")
    for script in ("generate", "build"):
        subprocess.run(["npm", "run", "--silent", script], cwd=NODE, check=True)
    return ["node", "--input-type=module", "--eval", SCRIPT]


def test_watches_and_waits_ride_out_every_cut(server, node, tmp_path):
    with Client(server.address) as direct:
        # The first ends before the cuts, the second holds the worker, and the third is queued.
        plants = [kettle(name="early"), dataclasses.replace(hard_plant(), name="long"), kettle(3)]
        early, long, queued = direct.submit_batch(plants, time_limit=LONG_LIMIT, gap=0)
        early.wait()
        batch_id = early.info().batch_id

        async def follow_asynchronously():
            async with AsyncClient(nginx.address, connect_timeout=20, retry_for=20) as other:
                waiting = asyncio.create_task(other.job(queued.id).wait())
                return [info async for info in other.watch_batch(batch_id)], await waiting

        def until_each_has_had(status, times=1):
            """Three clients wait for the job. A call is logged when it ends."""
            before = len(nginx.answers("WatchJob"))
            eventually(lambda: nginx.answers("WatchJob")[before:].count(status) >= 3 * times)

        with (
            Nginx(tmp_path, server.address, grpc_read_timeout="200ms") as nginx,
            ThreadPoolExecutor() as threads,
            Client(nginx.address, connect_timeout=20, retry_for=20) as client,
            subprocess.Popen(
                [*node, nginx.address, queued.id, batch_id],
                cwd=NODE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
            ) as typescript,
        ):
            try:
                watch = threads.submit(list, client.job(queued.id).watch())
                batch = threads.submit(list, client.watch_batch(batch_id))
                asynchronous = threads.submit(asyncio.run, follow_asynchronously())
                assert typescript.stderr.readline() == "joined\n"
                until_each_has_had(200, times=3)  # a quiet stream times out
                for cut in (nginx.reload, nginx.restart):
                    cut()
                    until_each_has_had(200)
                for status in (503, 504):
                    (tmp_path / str(status)).touch()
                    until_each_has_had(status)
                    (tmp_path / str(status)).unlink()
                until_each_has_had(200)
                server.kill()
                until_each_has_had(502)
                server.start()
                long.cancel()
                printed, errors = typescript.communicate(timeout=PATIENCE)
                states, (asynchronous_batch, result) = watch.result(), asynchronous.result()
                batches = [batch.result(), asynchronous_batch]
            finally:
                typescript.kill()
                nginx.kill()  # which ends the threads, where the test has failed

    *names, objective = printed.split()
    assert (sorted(names), objective) == (["early", "kettle", "long"], "60"), errors
    assert states[-1].result == result
    assert result.objective == pytest.approx(60)
    assert [info.state.name for info in states].count("QUEUED") == 1
    for infos in batches:
        assert sorted(info.name for info in infos if info.finished) == ["early", "kettle", "long"]


def test_a_quiet_stream_may_be_cut_for_longer_than_the_patience(tmp_path):
    streams = []

    def watch(context):
        streams.append(cut := threading.Event())
        context.add_callback(cut.set)
        job = service_pb2.Job(id="a", state=service_pb2.JOB_STATE_QUEUED)
        yield service_pb2.WatchJobResponse(job=job)
        if len(streams) < 7:
            cut.wait(PATIENCE)
        job.state, job.end_time.seconds = service_pb2.JOB_STATE_CANCELLED, 1
        yield service_pb2.WatchJobResponse(job=job)

    with (
        mock_server(WatchJob=watch) as address,
        Nginx(tmp_path, address, grpc_read_timeout="200ms") as nginx,
        Client(nginx.address, retry_for=1) as client,
    ):
        assert [info.state.name for info in client.job("a").watch()] == ["QUEUED", "CANCELLED"]
    assert len(streams) >= 7


@pytest.mark.parametrize("status", [502, 503, 504])
def test_a_submission_is_repeated_after_an_error_page(server, tmp_path, status):
    page = tmp_path / str(status)
    with (
        Nginx(tmp_path, server.address) as nginx,
        Client(nginx.address, connect_timeout=PATIENCE) as client,
        ThreadPoolExecutor() as threads,
    ):
        page.touch()
        submitting = threads.submit(client.submit, kettle(order=21), labels={"page": page.name})
        eventually(lambda: status in nginx.answers("SubmitJob"))
        page.unlink()
        job = submitting.result()
        assert [info.id for info in client.list_jobs(labels={"page": page.name})] == [job.id]


def test_the_servers_own_failure_is_not_repeated(tmp_path):
    fail = refusing(grpc.StatusCode.INTERNAL, "the solver failed")
    with (
        mock_server(Solve=fail, WatchJob=fail) as address,
        Nginx(tmp_path, address) as nginx,
        Client(nginx.address) as client,
    ):
        for call in (lambda: client.solve(kettle()), client.job("any").wait):
            with pytest.raises(batchloom.ServerError, match=r"^the solver failed$"):
                call()
        assert nginx.answers("Solve") == eventually(lambda: nginx.answers("WatchJob")) == [200]


def test_the_manuals_settings_let_large_requests_and_refusals_through(server, tmp_path):
    units = (Unit(name="ü" * 3000),) * 400  # 2.4 MB, with a fault for each
    with (
        Nginx(tmp_path, server.address) as nginx,
        Client(nginx.address) as client,
        pytest.raises(batchloom.InputError, match=r"units\[1\]"),
    ):
        client.submit(dataclasses.replace(kettle(), units=units))


def test_a_request_beyond_the_proxys_limit(server, tmp_path):
    with (
        Nginx(tmp_path, server.address, client_max_body_size="1k") as nginx,
        Client(nginx.address) as client,
        pytest.raises(batchloom.LimitError, match="too large for a proxy"),
    ):
        client.submit(kettle(name="x" * 200_000))
