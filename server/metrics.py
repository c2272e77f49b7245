"""Prometheus metrics. docs/operations.md lists them."""

from __future__ import annotations

from prometheus_client import Counter, Gauge, Histogram, start_http_server

from batchloom.plant.addresses import split_address
from batchloom.plant.findings import BatchloomError

CALLS = Counter("batchloom_calls", "Calls that have ended.", ["method", "code"])
CALL_SECONDS = Histogram("batchloom_call_seconds", "How long calls took.", ["method"])
JOBS_SUBMITTED = Counter("batchloom_jobs_submitted", "Jobs accepted.")
JOBS_FINISHED = Counter("batchloom_jobs_finished", "Jobs finished.", ["state"])
CRASHES = Counter("batchloom_solve_crashes", "Solves whose process or worker died.")
SOLVER_FAULTS = Counter(
    "batchloom_solver_faults", "Faults that solves went on from, and warned of.", ["kind"]
)
STORE_ERRORS = Counter("batchloom_store_errors", "Reads and writes of the job store that failed.")
SET_ASIDE = Gauge("batchloom_jobs_set_aside", "Damaged jobs that the store keeps until deleted.")
SOLVE_SECONDS = Histogram(
    "batchloom_solve_seconds",
    "How long solves held a worker.",
    buckets=(0.1, 0.3, 1, 3, 10, 30, 60, 120, 300, 600, 1800, 3600),
)
QUEUED = Gauge("batchloom_solves_queued", "Jobs and Solve calls that wait for a worker.")
RUNNING = Gauge("batchloom_solves_running", "Solves that hold a worker.")
WORKERS = Gauge("batchloom_workers", "How many solves can run at once.")


def serve_metrics(address: str) -> int:
    """Answer HTTP requests for the metrics until the process ends. Returns the port."""
    host, port = split_address(address)
    try:
        server, _ = start_http_server(port, host)
    except OSError as error:
        raise BatchloomError(f"cannot serve metrics on {address}: {error.strerror}") from None
    return server.server_port
