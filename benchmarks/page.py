"""Measures the page against its targets, in Chromium and against a real server on loopback.

python -m benchmarks.page [--jobs 1000] [--batches 500] [--repeats 5]
"""

from __future__ import annotations

import argparse
import dataclasses
import os
import shutil
import statistics
import sys
import tempfile
import time
import uuid
from datetime import UTC, datetime
from pathlib import Path

from playwright.sync_api import BrowserContext, Page, sync_playwright

import batchloom
from batchloom.plant import Problem, Result
from batchloom.plant.files.examples import load_example
from batchloom.plant.messages import to_message
from batchloom.server.store import JobStore
from batchloom.v1 import service_pb2 as pb
from benchmarks.service import Row, Server, print_rows, small_plant

TARGET = 1.0  # s
SOLVE_SECONDS = 20.0
BATCHES_PER_HOUR = 1.5  # a first guess, for the plant below
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
LIST, GANTT, REPORT = ".plans tbody tr", "#gantt .bars", ".report[data-drawn]"

# Notes when each of those first shows, by the browser's own clock: once its frame is painted.
STOPWATCH = """
window.shown = {};
new MutationObserver(() => {
  for (const selector of %s) {
    if (selector in shown || !document.querySelector(selector)) continue;
    shown[selector] = null;
    requestAnimationFrame(() => setTimeout(() => (shown[selector] = performance.now())));
  }
}).observe(document, { subtree: true, childList: true, attributeFilter: ["data-drawn"] });
addEventListener("click", () => (window.clicked = performance.now()), { capture: true });
"""


def large_plan(batches: int) -> tuple[Problem, Result]:
    """A dated campaign with heat storage, long enough to have so many batches."""
    plant, horizon = load_example("multi-campaign-storage"), batches / BATCHES_PER_HOUR
    assert plant.goal.campaign is not None
    while True:
        campaign = dataclasses.replace(plant.goal.campaign, horizon=round(horizon))
        problem = dataclasses.replace(
            plant,
            goal=dataclasses.replace(plant.goal, campaign=campaign),
            start_time=datetime(2027, 3, 1, 6, tzinfo=UTC),
        )
        result = batchloom.solve(problem, time_limit=SOLVE_SECONDS)
        if result.schedule is None or not (found := len(result.schedule.batches)):
            raise SystemExit("the large plant got no schedule")
        if found >= batches:
            return problem, result
        horizon *= 1.05 * batches / found


def store_jobs(folder: Path, plans: list[tuple[Problem, Result]]) -> str:
    """Write them as finished jobs, which is far quicker than solving each. Returns the last id."""
    store = JobStore(folder, 0)
    for number, (problem, result) in enumerate(plans):
        job = pb.Job(id=uuid.uuid4().hex, name=f"Plan {number}", state=pb.JOB_STATE_SUCCEEDED)
        job.create_time.GetCurrentTime()
        job.end_time.GetCurrentTime()
        request, solved = pb.SolveRequest(), to_message(result, pb.Job().result)
        to_message(problem, request.problem)
        job.status, job.progress.objective = solved.status, solved.objective
        store.add([(job, request)], b"")
        store.update(job, solved)
    store.close()
    return job.id


def seconds_until(page: Page, selector: str) -> float:
    """Since the last click, or else since the tab began to load."""
    page.wait_for_function("selector => shown[selector]", arg=selector, polling=250)
    return float(page.evaluate("s => shown[s] - (window.clicked ?? 0)", selector)) / 1000


def measure(context: BrowserContext, url: str, job_id: str) -> dict[str, float]:
    """One round, in a browser that has never seen the page."""
    context.add_init_script(STOPWATCH % [LIST, GANTT, REPORT])
    times = {}
    with context.new_page() as page:
        page.goto(f"{url}/#/plans")
        times["list"] = seconds_until(page, LIST)
        page.wait_for_function("() => window.Plotly", polling=250)
        time.sleep(1)  # as a planner reads the list
        page.locator(f"{LIST} a").first.click()
        times["click"], times["click, all"] = (seconds_until(page, s) for s in (GANTT, REPORT))
    for name in ("uncompiled", "link"):  # Chromium keeps a script compiled from its second load
        with context.new_page() as page:
            page.goto(f"{url}/#/plan/{job_id}")
            times[name], times[f"{name}, all"] = (seconds_until(page, s) for s in (GANTT, REPORT))
            time.sleep(1)
    return times


def rows_of(rounds: list[dict[str, float]], jobs: int, batches: int) -> list[Row]:
    """The medians. A report has shown when all its charts are drawn."""
    took = {name: statistics.median(each[name] for each in rounds) for name in rounds[0]}
    target, repeats = f"{TARGET:g} s", f"median of {len(rounds)}"
    title = f"The list of {jobs:,} jobs, on a first visit, {repeats}"
    rows = [Row(title, f"{took['list']:.2f} s", target, took["list"] <= TARGET)]
    for name, how in (("click", "from that list"), ("link", "by its address in a new tab")):
        whole = took[f"{name}, all"]
        measured = f"{whole:.2f} s; its Gantt chart {took[name]:.2f} s"
        if name == "link":
            measured += f"; {took['uncompiled, all']:.2f} s until the browser keeps Plotly compiled"
        title = f"A report of {batches:,} batches, {how}, {repeats}"
        rows.append(Row(title, measured, target, whole <= TARGET))
    return rows


def main() -> int:
    """Print the table. The exit status is 1 where a target is missed."""
    parser = argparse.ArgumentParser(description="Measures the page against its targets.")
    for option, default in (("jobs", 1000), ("batches", 500), ("repeats", 5)):
        parser.add_argument(f"--{option}", type=int, default=default, help="default: %(default)s")
    args = parser.parse_args()
    os.environ.pop("BATCHLOOM_TOKEN", None)
    names = ("chromium", "chromium-browser", "google-chrome")
    if (chromium := next(filter(None, map(shutil.which, names)), None)) is None:
        raise SystemExit("Chromium is not on the PATH")
    small, large = (small_plant(0), batchloom.solve(small_plant(0))), large_plan(args.batches)
    assert large[1].schedule is not None
    with tempfile.TemporaryDirectory() as data, sync_playwright() as playwright:
        job_id = store_jobs(Path(data), [small] * (args.jobs - 1) + [large])
        server, rounds = Server(data, http=True), []
        try:
            for number in range(args.repeats):
                # With a profile, as a planner's has: a private window keeps no compiled script.
                with playwright.chromium.launch_persistent_context(
                    Path(data, f"profile-{number}"),
                    executable_path=chromium,
                    args=QUIET,
                    viewport={"width": 1280, "height": 900},
                ) as context:
                    time.sleep(2)  # until the browser itself has started
                    rounds.append(measure(context, server.url, job_id))
        finally:
            server.kill()
    return print_rows(rows_of(rounds, args.jobs, len(large[1].schedule.batches)))


if __name__ == "__main__":
    sys.exit(main())
