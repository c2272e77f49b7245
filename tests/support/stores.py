"""Job stores on disk, sound and damaged."""

import contextlib
import hashlib
import shutil
import sqlite3

from support.service import kettle, message
from support.shown import ROOT

from batchloom.server.database import FILE_NAME
from batchloom.server.store import JobStore
from batchloom.v1 import result_pb2
from batchloom.v1 import service_pb2 as pb

RELEASED = ROOT / "tests/data/releases/17d471a" / FILE_NAME  # four finished jobs, and an open one
FINGERPRINT = hashlib.sha256(b"a request").digest()
RESULT = result_pb2.Result(status=result_pb2.STATUS_FEASIBLE, objective=60.0, warnings=["plan A"])


def opened(folder):
    return contextlib.closing(JobStore(folder, 0))


def add_job(store, job_id, *, finished=True, result=RESULT, **fields):
    """A job with a label and a result, whose request id is its own id unless given."""
    fields = {"request_id": job_id, "labels": {"line": "jam"}} | fields
    job = pb.Job(id=job_id, state=pb.JOB_STATE_QUEUED, **fields)
    request = pb.SolveRequest(problem=message(kettle()), options={"time_limit": 10})
    store.add([(job, request)], FINGERPRINT)
    job.status, job.progress.objective = result.status, result.objective
    if finished:
        job.state = pb.JOB_STATE_SUCCEEDED
        job.end_time.GetCurrentTime()
    store.update(job, result)
    return job


def listed(store, size=100, **filters):
    return [job.id for _, job in store.page(pb.ListJobsRequest(**filters), 2**62, size)]


def released_store(folder):
    shutil.copy(RELEASED, folder)
    return folder


def sql(folder, statement, *values):
    """Run a statement behind the server's back. Text comes as bytes, as it may be damaged."""
    with contextlib.closing(sqlite3.connect(folder / FILE_NAME)) as database, database:
        database.text_factory = bytes
        return database.execute(statement, values).fetchall()


def contents(folder):
    """All rows of the jobs, in the columns that every version has."""
    columns = {
        "jobs": "seq, id, state, batch_id, request_id, fingerprint, end_time, job",
        "requests": "id, request",
        "results": "id, result",
        "labels": "*",
    }
    return {table: sql(folder, f"SELECT {each} FROM {table}") for table, each in columns.items()}


def ruin_page(folder, *, table=None, holding=None):
    """Overwrite the first page of a table or an index, or the page that holds these bytes."""
    path = folder / FILE_NAME
    [(size,)] = sql(folder, "PRAGMA page_size")
    if table:
        [(page,)] = sql(folder, "SELECT rootpage - 1 FROM sqlite_master WHERE name = ?", table)
    else:
        page = path.read_bytes().rindex(holding) // size
    with path.open("r+b") as file:
        file.seek(page * size)
        file.write(b"\xff" * size)
