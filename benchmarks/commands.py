"""Times whole commands, from launch to exit."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from batchloom.plant import Status
from batchloom.plant.files import load_result, save_problem
from benchmarks import cases
from benchmarks.records import Command

REPEATS = 5
LARGE_LIMIT = 15.0  # s


def allowed_seconds(time_limit: float) -> float:
    """A time limit with the overrun that a command is allowed."""
    return time_limit + max(2.0, 0.05 * time_limit)


def measure_commands(repeats: int = REPEATS) -> Iterator[Command]:
    """Starting up, proving a small plant, and keeping to the time limit on a large one."""
    small = str(cases.EXAMPLES / "line-24h-direct.yaml")
    yield _command("batchloom --help", ["--help"], 0.5, repeats)
    yield _command("batchloom check line-24h-direct.yaml", ["check", small], 0.5, repeats)
    with TemporaryDirectory() as folder:
        plant, plan = Path(folder, "large.yaml"), Path(folder, "plan.json")
        arguments = ["solve", small, "--output", str(plan)]
        yield _command(
            "batchloom solve line-24h-direct.yaml, to a proof", arguments, 3, repeats, plan
        )
        save_problem(cases.large()[0].problem, plant)
        limit = ["--time-limit", f"{LARGE_LIMIT:g}"]
        name = " ".join(["batchloom solve large.yaml", *limit])
        yield _command(name, ["solve", str(plant), *limit], allowed_seconds(LARGE_LIMIT), 1)


def _command(
    name: str, arguments: list[str], allowed: float, repeats: int, proof: Path | None = None
) -> Command:
    seconds, fault = [], ""
    for _ in range(repeats):
        launched = time.monotonic()
        ended = subprocess.run([sys.executable, "-m", "batchloom", *arguments], capture_output=True)
        seconds.append(time.monotonic() - launched)
        if ended.returncode:
            fault = f"exit {ended.returncode}"
        elif proof and load_result(proof).status is not Status.OPTIMAL:
            fault = "not proved"
    return Command(name=name, seconds=seconds, allowed=allowed, fault=fault)
