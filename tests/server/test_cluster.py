"""Jobs on a real Dask scheduler with two worker processes, all on loopback and with TLS."""

import contextlib
import json
import subprocess
import sys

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
    solves_under,
)

from batchloom.v1 import service_pb2

pytest.importorskip("distributed")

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

    def start_worker(self, *options):
        scratch = ["--local-directory", self._folder]
        arguments = [self.address, "--nthreads", "1", "--memory-limit", "0", *scratch, *options]
        return self._start("worker", *arguments)

    def close(self):
        for process in self._processes:
            tree = psutil.Process(process.pid).children() if process.poll() is None else []
            for member in (process, *tree):
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
            process.wait()

    def _start(self, role, *arguments):
        with (self._folder / f"{len(self._processes)}.log").open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", role, *arguments, *ON_LOOPBACK],
                stdout=log,
                stderr=log,
                env=clean_environment(**self.variables),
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
