"""Real servers on loopback, and the plants that their tests send."""

import contextlib
import dataclasses
import json
import os
import subprocess
import sys
import threading
import time
import urllib.request
from datetime import UTC, datetime

import grpc
import psutil
import pytest
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_status import rpc_status
from prometheus_client.parser import text_string_to_metric_families

from batchloom.plant.files.examples import load_example
from batchloom.plant.messages import from_message, to_message
from batchloom.plant.problem import Goal, Material, MaxProfit, Mode, Order, Problem, Task, Unit
from batchloom.plant.result import Result
from batchloom.plant.verifier import verify
from batchloom.v1 import options_pb2, problem_pb2, service_pb2, service_pb2_grpc

PATIENCE = 90  # s; only a failing test waits so long
LONG_LIMIT = 600.0
COMMAND = [sys.executable, "-m", "batchloom"]


def kettle(price=3.0, *, name="kettle", horizon=4.0, order=None, max_batch=10.0):
    """Two batches of 10 kg fit into 4 h, so the best profit is 20 × price."""
    mode = Mode(unit="Kettle", max_batch=max_batch, duration=2.0)
    return Problem(
        name=name,
        materials=(Material(name="Feed", unlimited=True), Material(name="Jam", price=price)),
        units=(Unit(name="Kettle"),),
        tasks=(Task(name="Boil", inputs={"Feed": 1.0}, outputs={"Jam": 1.0}, modes=(mode,)),),
        orders=() if order is None else (Order(material="Jam", amount=order),),
        goal=Goal(max_profit=MaxProfit(horizon=horizon)),
    )


def kettle_day():
    """Four batches fill the 8 h from 06:00 in Berlin. The order takes the first three."""
    return dataclasses.replace(
        kettle(horizon=8.0),
        start_time=datetime(2026, 3, 2, 5, tzinfo=UTC),
        time_zone="Europe/Berlin",
        orders=(Order(id="Shop", material="Jam", amount=30.0, due=6.0, late_cost=0.1),),
    )


def hard_plant():
    """Has schedules at once, and no proof of the best one while a test runs."""
    two_days = Goal(max_profit=MaxProfit(horizon=48.0))
    return dataclasses.replace(load_example("multi-24h-storage"), goal=two_days)


def message(problem):
    return to_message(problem, problem_pb2.Problem())


def is_valid(problem, result_message):
    return verify(problem, from_message(result_message, Result)).valid


def eventually(condition):
    """The first true value of `condition()`."""
    give_up = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < give_up, "the condition never came true"
        time.sleep(0.05)
    return value


def refusal(method, request, **keywords):
    """The error with which a call ends."""
    with pytest.raises(grpc.RpcError) as caught:
        method(request, **keywords)
    return caught.value


def violations(error):
    """The field paths and descriptions of an INVALID_ARGUMENT."""
    assert error.code() is grpc.StatusCode.INVALID_ARGUMENT
    bad_request = error_details_pb2.BadRequest()
    assert rpc_status.from_call(error).details[0].Unpack(bad_request)
    return {entry.field: entry.description for entry in bad_request.field_violations}


def solves_under(pid):
    """The solves' processes below a server or a worker: each leads a process group."""
    leaders = []
    for child in psutil.Process(pid).children(recursive=True):
        with contextlib.suppress(ProcessLookupError, psutil.Error):
            if os.getpgid(child.pid) == child.pid and child.parent().ppid() == pid:
                leaders.append(child)
    return leaders


def all_gone(processes):
    def gone(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(gone, processes))


def metric(server, name, labels=None):
    port = eventually(lambda: server.events("listening"))[0]["metrics_port"]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"http://127.0.0.1:{port}/metrics") as page:
        families = text_string_to_metric_families(page.read().decode())
    samples = (sample for family in families for sample in family.samples)
    return sum(s.value for s in samples if s.name == name and s.labels == (labels or {}))


def clean_environment(**variables):
    inherited = {key: value for key, value in os.environ.items() if key != "BATCHLOOM_TOKEN"}
    return inherited | variables


class Server:
    """`batchloom serve` in a process, with the bare generated stub."""

    def __init__(self, data, *options, environment=None):
        self.data = data
        self.address = "127.0.0.1:0"
        self.log = []
        self._environment = clean_environment(**(environment or {}))
        self.options = [str(option) for option in options]
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill()

    def start(self):
        """Start, or start again on the same port and data."""
        self.process = subprocess.Popen(
            [*COMMAND, "serve", "--listen", self.address, "--data", self.data, *self.options],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=self._environment,
        )
        self._reader = threading.Thread(target=self._read_log, args=[self.process], daemon=True)
        self._reader.start()
        with self.process.stdout:
            line = self.process.stdout.readline()
        if not line.startswith("Listening on "):
            self.process.kill()
            self._reader.join(PATIENCE)
            raise AssertionError("the server did not start:\n" + "".join(self.log))
        self.address = line.split()[-1]
        options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
        self.channel = grpc.insecure_channel(self.address, options)
        self.stub = service_pb2_grpc.SchedulerServiceStub(self.channel)

    def kill(self):
        self.process.kill()
        self.wait()

    def wait(self):
        status = self.process.wait(PATIENCE)
        self.channel.close()
        self._reader.join(PATIENCE)
        return status

    def restart(self):
        self.kill()
        self.start()

    def events(self, name):
        entries = (json.loads(line) for line in list(self.log) if line.startswith("{"))
        return [entry for entry in entries if entry["event"] == name]

    def health(self, name=""):
        request = health_pb2.HealthCheckRequest(service=name)
        answer = health_pb2_grpc.HealthStub(self.channel).Check(request)
        return health_pb2.HealthCheckResponse.ServingStatus.Name(answer.status)

    def solves(self):
        return solves_under(self.process.pid)

    def submit(self, problem, **fields):
        request = service_pb2.SubmitJobRequest(problem=message(problem), **fields)
        return self.stub.SubmitJob(request).job

    def submit_long(self):
        options = options_pb2.SolveOptions(time_limit=LONG_LIMIT, gap=0)
        return self.submit(hard_plant(), options=options)

    def get(self, job):
        return self.stub.GetJob(service_pb2.GetJobRequest(job_id=job.id)).job

    def list(self, **filters):
        return list(self.stub.ListJobs(service_pb2.ListJobsRequest(**filters)).jobs)

    def cancel(self, job):
        return self.stub.CancelJob(service_pb2.CancelJobRequest(job_id=job.id)).job

    def watch(self, job, **fields):
        request = service_pb2.WatchJobRequest(job_id=job.id, **fields)
        stream = self.stub.WatchJob(request, timeout=PATIENCE)
        try:
            yield from (response.job for response in stream)
        finally:
            stream.cancel()

    def until(self, job, condition):
        return next(state for state in self.watch(job) if condition(state))

    def finished(self, job):
        return self.until(job, lambda state: state.HasField("end_time"))

    def scheduled(self, job):
        """The job, once it has a schedule that makes something."""
        return self.until(job, lambda state: state.result.objective > 0)

    def _read_log(self, process):
        with process.stderr:
            for line in process.stderr:
                self.log.append(line)
