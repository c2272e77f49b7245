"""Measures the service against its targets, on a real server on loopback.

python benchmarks/service.py [--jobs 200] [--clients 8] [--samples 1000] [--repeats 15]
"""

from __future__ import annotations

import argparse
import dataclasses
import math
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TextIO

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

import batchloom
from batchloom import Client, Job, JobState
from batchloom.plant import Goal, MaxProfit, Problem
from batchloom.plant.files.examples import load_example

WORKERS = 2
KILLS = 3
PATIENCE = 150.0  # s


class Row(NamedTuple):
    """A line of the table."""

    measurement: str
    measured: str
    target: str
    met: bool


class Server:
    """`batchloom serve` in a process of its own. With `http`, its page is at `url`."""

    def __init__(self, data: str, log: TextIO | None = None, *, http: bool = False) -> None:
        self.address = "127.0.0.1:0"
        self._data = data
        self._log, self._http = log, http
        self.start()

    def start(self) -> None:
        """Start, or start again on the same port and data."""
        options = ["--listen", self.address, "--data", self._data, "--workers", str(WORKERS)]
        options += ["--http", "127.0.0.1:0"] if self._http else []
        level = "info" if self._log else "warning"
        self.process = subprocess.Popen(
            [sys.executable, "-m", "batchloom", "serve", *options, "--log-level", level],
            stdout=subprocess.PIPE,
            stderr=self._log,
            text=True,
        )
        assert self.process.stdout is not None
        with self.process.stdout as output:
            line = output.readline()
            self.url = output.readline().rpartition(" ")[2].strip() if self._http else ""
        if not line:
            raise SystemExit("the server did not start")
        self.address = line.split()[-1]

    def kill(self, how: signal.Signals = signal.SIGKILL) -> None:
        """End it, and wait for that."""
        self.process.send_signal(how)
        self.process.wait(PATIENCE)


def small_plant(number: int) -> Problem:
    """The three-stage line over 12 h. Its price makes each job's answer its own."""
    line = load_example("line-24h-utilities")
    *others, product = line.materials
    materials = (*others, dataclasses.replace(product, price=1 + number / 100))
    goal = Goal(max_profit=MaxProfit(horizon=12))
    return dataclasses.replace(line, name=f"job {number}", materials=materials, goal=goal)


def jobs_under_kills(server: Server, jobs: int, clients: int) -> Row:
    """Each client submits its share, one after another, while the server is killed and started."""
    problems = [small_plant(number) for number in range(jobs)]
    progress = threading.Semaphore(0)

    def work(share: list[Problem]) -> None:
        with Client(server.address, connect_timeout=PATIENCE) as client:
            for problem in share:
                try:
                    client.submit(problem).wait(PATIENCE)
                except (batchloom.BatchloomError, TimeoutError) as error:
                    print(f"{problem.name}: {error}", file=sys.stderr)
                progress.release()

    began = time.perf_counter()
    with ThreadPoolExecutor(clients) as pool:
        shares = pool.map(work, [problems[first::clients] for first in range(clients)])
        for _ in range(KILLS):
            for _ in range(jobs // (KILLS + 1)):
                progress.acquire(timeout=PATIENCE)
            server.kill()
            server.start()
        list(shares)
    return audit(server, problems, clients, time.perf_counter() - began)


def audit(server: Server, problems: list[Problem], clients: int, seconds: float) -> Row:
    """Compare what the server holds with what was sent, and replay each result here."""
    by_name = {problem.name: problem for problem in problems}
    with Client(server.address) as client:
        held = [client.job(info.id).info() for info in client.list_jobs()]
    copies = Counter(info.name for info in held)
    lost, duplicated = len(by_name.keys() - copies.keys()), len(held) - len(copies)
    verified = sum(
        batchloom.verify(by_name[info.name], info.result).valid
        for info in held
        if info.state is JobState.SUCCEEDED and info.result and info.result.schedule
    )
    rerun = sum(info.attempts > 1 for info in held)
    return Row(
        f"{len(problems)} jobs from {clients} clients, with the server killed {KILLS} times",
        f"{lost} lost, {duplicated} duplicated, {verified} verified "
        f"({rerun} ran again; {seconds:.0f} s in all)",
        "none lost, none duplicated, all verified",
        (lost, duplicated, verified) == (0, 0, len(problems)),
    )


def latency_when_busy(server: Server, client: Client, samples: int) -> Row:
    """GetJob, with the best result so far, and the health check, while every worker solves."""
    busy = [searching_job(client) for _ in range(WORKERS)]
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
        health = health_pb2_grpc.HealthStub(channel)
        gets, checks = [], []
        for _ in range(samples):
            gets.append(timed(busy[0].info))
            checks.append(timed(lambda: health.Check(health_pb2.HealthCheckRequest())))
            time.sleep(0.005)
    stayed_busy = all(job.cancel().state is JobState.CANCELLED for job in busy)
    get, check = percentile(gets, 0.99), percentile(checks, 0.99)
    return Row(
        f"GetJob and health with all workers busy, 99th percentile of {samples}",
        f"{get * 1e3:.1f} ms and {check * 1e3:.1f} ms" + ("" if stayed_busy else " (not busy)"),
        "50 ms",
        stayed_busy and max(get, check) <= 0.05,
    )


def overhead(client: Client, repeats: int) -> Row:
    """The same solve here, through Solve, and as a job, in turn."""
    problem = small_plant(0)
    ways: list[Callable[[], object]] = [
        lambda: batchloom.solve(problem, threads=2),
        lambda: client.solve(problem, threads=2),
        lambda: client.submit(problem, threads=2).wait(),
    ]
    rounds = [[timed(way) for way in ways] for _ in range(repeats + 1)][1:]  # the first warms up
    here, call, job = map(statistics.median, zip(*rounds, strict=True))
    return Row(
        f"A served solve over a warm process's {here * 1e3:.0f} ms, median of {repeats}",
        f"Solve {(call - here) * 1e3:+.0f} ms, a job {(job - here) * 1e3:+.0f} ms",
        "+150 ms",
        max(call, job) - here <= 0.15,
    )


def cancelling(client: Client, repeats: int) -> Row:
    """From the call until the job is back, finished and stored, with its best schedule."""
    slowest = max(timed(searching_job(client).cancel) for _ in range(repeats))
    return Row(
        f"Cancelling a running job, slowest of {repeats}", f"{slowest:.2f} s", "1 s", slowest < 1
    )


def searching_job(client: Client) -> Job:
    """A job that has a schedule, and goes on looking for a better one."""
    two_days = Goal(max_profit=MaxProfit(horizon=48))
    problem = dataclasses.replace(load_example("multi-24h-storage"), goal=two_days)
    job = client.submit(problem, time_limit=600, gap=0)
    next(info for info in job.watch() if info.finished or (info.progress.objective or 0) > 0)
    return job


def timed(action: Callable[[], object]) -> float:
    """The seconds that an action takes."""
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def percentile(values: list[float], share: float) -> float:
    """By nearest rank."""
    return sorted(values)[math.ceil(share * len(values)) - 1]


def print_rows(rows: list[Row]) -> int:
    """Print the table. Returns the exit status: 1 where a target is missed."""
    print("| Measurement | Measured | Target | Met |\n|---|---|---|---|")
    for *cells, met in rows:
        print(f"| {' | '.join(cells)} | {'yes' if met else 'no'} |")
    return 0 if all(row.met for row in rows) else 1


def main() -> int:
    """Print the table. The exit status is 1 where a target is missed."""
    parser = argparse.ArgumentParser(description="Measures the service against its targets.")
    for option, default in (("jobs", 200), ("clients", 8), ("samples", 1000), ("repeats", 15)):
        parser.add_argument(f"--{option}", type=int, default=default, help="default: %(default)s")
    args = parser.parse_args()
    os.environ.pop("BATCHLOOM_TOKEN", None)
    with tempfile.TemporaryDirectory() as data:
        server = Server(data)
        try:
            rows = [jobs_under_kills(server, args.jobs, args.clients)]
            with Client(server.address) as client:
                rows.append(latency_when_busy(server, client, args.samples))
                rows.append(overhead(client, args.repeats))
                rows.append(cancelling(client, math.ceil(args.repeats / 2)))
        finally:
            server.kill()
    return print_rows(rows)


if __name__ == "__main__":
    sys.exit(main())
