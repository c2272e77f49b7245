"""Jobs on a real Dask scheduler with two worker processes, all on loopback and with TLS."""

import contextlib
import json
import shutil
import subprocess
import sys

import grpc
import psutil
import pytest
import trustme
from support.service import (
    Server,
    all_gone,
    clean_environment,
    eventually,
    hard_plant,
    is_valid,
    kettle,
    message,
    refusal,
    solves_under,
)
from support.shortages import Shortages

from batchloom.v1 import service_pb2

distributed = pytest.importorskip("distributed")

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self._folder = folder
        self._processes = []
        self.variables = tls_variables(folder)

    def start_scheduler(self, port=0):
        info = self._folder / "scheduler.json"
        info.unlink(missing_ok=True)
        options = ["--port", str(port), "--protocol", "tls", "--scheduler-file", info]
        self.scheduler = self._start("scheduler", *options)
        eventually(lambda: info.exists() and info.read_text().rstrip().endswith("}"))
        self.address = json.loads(info.read_text())["address"]

    def start_worker(self, *options, **variables):
        scratch = ["--local-directory", self._folder]
        arguments = [self.address, "--nthreads", "1", "--memory-limit", "0", *scratch, *options]
        return self._start("worker", *arguments, **variables)

    def holdings(self):
        """What the scheduler holds, and the workers together."""

        def of_scheduler(dask_scheduler):
            extensions = dask_scheduler.extensions
            return {
                "queues": len(extensions["queues"].queues),
                "tasks": len(dask_scheduler.tasks),
                "groups": sum(len(span.groups) for span in extensions["spans"].spans.values()),
            }

        certificate, authority = str(self._folder / "a.pem"), str(self._folder / "ca.pem")
        security = distributed.Security(tls_ca_file=authority, tls_client_cert=certificate)
        with distributed.Client(self.address, security=security, set_as_default=False) as client:
            tasks = client.run(lambda dask_worker: len(dask_worker.state.tasks))
            return client.run_on_scheduler(of_scheduler) | {"on workers": sum(tasks.values())}

    def close(self):
        for process in self._processes:
            tree = psutil.Process(process.pid).children() if process.poll() is None else []
            for member in (process, *tree):
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
            process.wait()

    def _start(self, role, *arguments, **variables):
        with (self._folder / f"{len(self._processes)}.log").open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", role, *arguments, *ON_LOOPBACK],
                stdout=log,
                stderr=log,
                env=clean_environment(**self.variables, **variables),
            )
        self._processes.append(process)
        return process


def tls_variables(folder):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "a.pem")
    comm = "DASK_DISTRIBUTED__COMM__"
    return {
        f"{comm}REQUIRE_ENCRYPTION": "True",
        "DASK_DISTRIBUTED__SCHEDULER__HTTP__ROUTES": "[]",
        "DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]",
        f"{comm}TLS__CA_FILE": str(folder / "ca.pem"),
        **{
            f"{comm}TLS__{role}__CERT": str(folder / "a.pem")
            for role in ("SCHEDULER", "WORKER", "CLIENT")
        },
    }


@pytest.fixture
def cluster(tmp_path):
    cluster = Cluster(tmp_path)
    try:
        cluster.start_scheduler()
        yield cluster
    finally:
        cluster.close()


def serve_on(cluster, tmp_path):
    return Server(tmp_path / "data", "--dask", cluster.address, environment=cluster.variables)


def test_a_job_survives_its_worker_and_a_solve_does_not_survive_its_server(cluster, tmp_path):
    workers = [cluster.start_worker("--no-nanny") for _ in range(2)]
    with serve_on(cluster, tmp_path) as server:
        assert server.finished(server.submit(kettle(3))).result.objective == pytest.approx(60)

        job = server.scheduled(server.submit_long())
        assert server.solves() == []
        [busy] = [worker for worker in workers if solves_under(worker.pid)]
        [other] = [worker for worker in workers if worker is not busy]
        tree = psutil.Process(busy.pid).children(recursive=True)
        busy.kill()
        assert eventually(lambda: all_gone(tree))
        again = server.until(job, lambda state: state.attempts == 2)
        server.until(job, lambda state: state.progress.seconds != again.progress.seconds)
        assert [event["warm_start"] for event in server.events("job_started")][-1]

        solves = solves_under(other.pid)
        server.restart()
        assert solves and eventually(lambda: all_gone(solves))

        solves = eventually(lambda: solves_under(other.pid))
        cancelled = server.cancel(job)
        assert (cancelled.state, cancelled.attempts) == (service_pb2.JOB_STATE_CANCELLED, 3)
        assert cancelled.result.objective >= job.result.objective
        assert is_valid(hard_plant(), cancelled.result)
        assert eventually(lambda: all_gone(solves))

        for _ in range(3):
            server.finished(server.submit(kettle()))
        # One finished task for the server, and a group of statistics for each of its two starts.
        eventually(lambda: cluster.holdings()["tasks"] == cluster.holdings()["on workers"] == 1)
        held = cluster.holdings()
        assert held["queues"] == 0
        assert held["groups"] <= 2


def test_health_follows_the_workers_and_jobs_avoid_one_that_can_start_nothing(cluster, tmp_path):
    shortages = Shortages(tmp_path / "site")
    (tmp_path / "tmp").mkdir()

    def cause():
        error = refusal(server.stub.Solve, service_pb2.SolveRequest(problem=message(kettle())))
        assert error.code() is grpc.StatusCode.UNAVAILABLE
        return error.details()

    def attempts(*jobs):
        done = [server.finished(job) for job in jobs]
        assert [job.result.objective for job in done] == pytest.approx([60] * len(jobs))
        return [job.attempts for job in done]

    with serve_on(cluster, tmp_path) as server:
        assert server.health() == "NOT_SERVING"
        assert "the Dask cluster has no worker" in cause()
        variables = shortages.variables | {"TMPDIR": str(tmp_path / "tmp")}
        worn = cluster.start_worker("--no-nanny", **variables)
        eventually(lambda: server.health() == "SERVING")

        shutil.rmtree(tmp_path / "tmp")
        [fork_server] = psutil.Process(worn.pid).children()
        fork_server.kill()
        assert attempts(server.submit(kettle(3))) == [1]

        with shortages.of("processes"):
            jobs = [server.submit(kettle(3)) for _ in range(3)]
            eventually(lambda: server.health() == "NOT_SERVING")
            assert "no process can be started" in cause()
            sound = cluster.start_worker("--no-nanny")
            assert attempts(*jobs) == [1, 1, 1]
            running = server.scheduled(server.submit_long())
            sound.kill()
            server.until(running, lambda job: job.state == service_pb2.JOB_STATE_QUEUED)
            server.cancel(running)
            eventually(lambda: server.health() == "NOT_SERVING")
        assert eventually(lambda: server.health() == "SERVING")


def test_jobs_survive_a_restart_of_the_cluster_with_a_worker_under_a_nanny(cluster, tmp_path):
    first = cluster.start_worker("--no-nanny")
    with serve_on(cluster, tmp_path) as server:
        running = server.scheduled(server.submit_long())
        queued = server.submit(kettle(3))
        solves = solves_under(first.pid)
        cluster.scheduler.kill()
        cluster.scheduler.wait()
        assert solves and eventually(lambda: all_gone(solves))

        cluster.start_scheduler(port=cluster.address.rpartition(":")[2])
        cluster.start_worker()
        server.until(running, lambda job: job.attempts == 2)
        assert server.cancel(running).result.objective >= running.result.objective
        done = server.finished(queued)
        assert (done.result.objective, done.attempts) == (pytest.approx(60), 1)
        server.process.terminate()
        assert server.wait() == 0
