"""Many jobs through a real server on loopback: under random kills, and then in one process.

python -m benchmarks.soak [--jobs 1000] [--seed 0]
"""

from __future__ import annotations

import argparse
import contextlib
import json
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import psutil

import batchloom
from batchloom import Client, JobState
from batchloom.plant import Result
from benchmarks.service import PATIENCE, Row, Server, print_rows, searching_job, small_plant

CLIENTS = 8
JOBS_FOR_A_KILL = 10
ROUNDS = 10  # of the long life, with a sample after each; the first warms the server up
MIB = 2**20


class Sample(NamedTuple):
    """What an idle server holds. Memory and files include those of its fork server."""

    mebibytes: float
    files: int
    threads: int
    children: int


LEVEL = Sample(mebibytes=10, files=0, threads=2, children=0)  # the growth that is allowed


def under_kills(folder: Path, jobs: int, chance: random.Random) -> Row:
    """Kill the server, its fork server and solves at random, and account for every job."""
    began, kills = time.perf_counter(), Counter[str]()
    with _serving(folder) as server, ThreadPoolExecutor(CLIENTS) as pool:
        ways: list[tuple[str, Callable[[], bool]]] = [
            ("SIGKILL", lambda: _restart(server, signal.SIGKILL)),
            ("SIGTERM", lambda: _restart(server, signal.SIGTERM)),
            ("fork server", lambda: _kill(psutil.Process(server.process.pid).children())),
            *[("solve", lambda: _kill_a_solve(server))] * 2,
        ]
        waits = [pool.submit(_submit_and_wait, server.address, number) for number in range(jobs)]
        for first in range(0, jobs, JOBS_FOR_A_KILL):
            if first % (JOBS_FOR_A_KILL * len(ways)) == 0:
                chance.shuffle(ways)
            name, kill = ways[first // JOBS_FOR_A_KILL % len(ways)]
            waits[min(first + chance.randrange(JOBS_FOR_A_KILL), jobs - 1)].exception()
            time.sleep(chance.uniform(0, 0.1))
            kills[name] += kill()
        answers = list(map(_answer, waits))
        with Client(server.address) as client:
            held = [client.job(info.id).info() for info in client.list_jobs()]
    results = {info.name: info.result for info in held if info.state is JobState.SUCCEEDED}
    problems = [small_plant(number) for number in range(jobs)]
    lost = sum(problem.name not in results for problem in problems)
    finishes = Counter(entry["job"] for entry in _events(folder, "job_finished"))
    twice = len(held) - len({info.name for info in held}) + finishes.total() - len(finishes)
    verified = sum(
        answer is not None
        and answer == results.get(problem.name)
        and batchloom.verify(problem, answer).valid
        for problem, answer in zip(problems, answers, strict=True)
    )
    return Row(
        f"{jobs:,} jobs with {kills['SIGKILL']} SIGKILLs and {kills['SIGTERM']} SIGTERMs of the "
        f"server, and {kills['fork server']} fork servers and {kills['solve']} solves killed",
        f"{lost} lost, {twice} done twice, {verified:,} verified "
        f"({sum(info.attempts > 1 for info in held)} ran again; "
        f"{time.perf_counter() - began:.0f} s in all)",
        "none lost, none done twice, all verified",
        (lost, twice, verified) == (0, 0, jobs),
    )


def long_life(folder: Path, jobs: int, rounds: int = ROUNDS) -> list[Row]:
    """Sample one server process after each round of jobs."""
    samples = []
    with _serving(folder) as server, ThreadPoolExecutor(CLIENTS) as pool:
        for index in range(rounds):
            numbers = range(index * jobs // rounds, (index + 1) * jobs // rounds)
            uses = [pool.submit(_use, server.address, number) for number in numbers]
            for use in uses[::JOBS_FOR_A_KILL]:
                use.result()
                _kill_a_solve(server)
            for use in uses:
                use.result()
            samples.append(_sample(server))
            print(f"after {numbers.stop} jobs: {samples[-1]}", file=sys.stderr)
    crashes = len(_events(folder, "job_crashed"))
    names = (
        f"One server's memory in MiB, after each {jobs // rounds} of {jobs:,} jobs "
        f"({crashes} solves killed)",
        "Its open files",
        "Its threads",
        "Its child processes, with zombies",
    )
    return [
        Row(
            name,
            ", ".join(f"{value:.0f}" for value in values),
            f"at most {allowed} more at the end" if allowed else "no more at the end",
            values[-1] - values[0] <= allowed,
        )
        for name, allowed, *values in zip(names, LEVEL, *samples, strict=True)
    ]


@contextlib.contextmanager
def _serving(folder: Path) -> Iterator[Server]:
    folder.mkdir()
    with (folder / "log").open("a") as log:
        server = Server(str(folder / "data"), log)
        try:
            yield server
        finally:
            server.kill()


def _events(folder: Path, name: str) -> list[dict[str, str]]:
    lines = (folder / "log").read_text().splitlines()
    return [json.loads(line) for line in lines if f'"event": "{name}"' in line]


def _submit_and_wait(address: str, number: int) -> Result:
    with Client(address, connect_timeout=PATIENCE) as client:
        return client.submit(small_plant(number)).wait(PATIENCE)


def _answer(wait: Future[Result]) -> Result | None:
    if error := wait.exception():
        print(f"a client gave up: {error}", file=sys.stderr)
        return None
    return wait.result()


def _use(address: str, number: int) -> None:
    """Every job is watched, and every other one deleted. One in ten is long, and is cancelled."""
    with Client(address) as client:
        if number % 10 == 5:
            job = searching_job(client)  # which leaves its watch midway
            job.cancel()
        else:
            problem = small_plant(number)
            job = client.submit(problem)
            *_, last = job.watch()
            if last.result is None or not client.verify(problem, last.result).valid:
                raise SystemExit(f"{problem.name} has no valid result")
        if number % 2:
            job.delete()


def _restart(server: Server, how: signal.Signals) -> bool:
    server.kill(how)
    server.start()
    return True


def _kill_a_solve(server: Server) -> bool:
    """Not while a job is being tried again: its third crash would rightly fail it."""
    with Client(server.address, connect_timeout=PATIENCE) as client:
        for _ in range(100):
            running = list(client.list_jobs(states=[JobState.RUNNING]))
            if all(info.attempts == 1 for info in running) and _kill(_solves(server)):
                return True
            time.sleep(0.01)
    return False


def _solves(server: Server) -> list[psutil.Process]:
    """Each leads a process group, below the fork server."""
    with contextlib.suppress(psutil.Error, ProcessLookupError):
        return [
            process
            for fork_server in psutil.Process(server.process.pid).children()
            for process in fork_server.children()
            if os.getpgid(process.pid) == process.pid
        ]
    return []


def _kill(processes: list[psutil.Process]) -> bool:
    with contextlib.suppress(psutil.Error, IndexError):
        processes[0].kill()
        return True
    return False


def _sample(server: Server) -> Sample:
    """The least of several looks, as connections are still closing and starts are rehearsed."""
    process, looks = psutil.Process(server.process.pid), []
    for _ in range(10):
        time.sleep(0.05)
        lasting = [process, *process.children()]
        looks.append(
            Sample(
                sum(member.memory_info().rss for member in lasting) / MIB,
                sum(member.num_fds() for member in lasting),
                process.num_threads(),
                len(process.children(recursive=True)),
            )
        )
    return Sample(*map(min, zip(*looks, strict=True)))


def main() -> int:
    """Print the table. The exit status is 1 where a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--jobs", type=int, default=1000, help="in each part; default: 1000")
    parser.add_argument("--seed", type=int, default=0, help="of the kills; default: 0")
    args = parser.parse_args()
    os.environ.pop("BATCHLOOM_TOKEN", None)
    with tempfile.TemporaryDirectory() as folder:
        kills = under_kills(Path(folder, "kills"), args.jobs, random.Random(args.seed))
        return print_rows([kills, *long_life(Path(folder, "life"), args.jobs)])


if __name__ == "__main__":
    sys.exit(main())
