import pytest
from support.service import Server

from batchloom.v1 import service_pb2


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    options = ["--workers", 2, "--metrics", 0]
    with Server(tmp_path_factory.mktemp("data"), *options) as server:
        yield server


@pytest.fixture
def server(shared_server):
    """A server with two free workers, which may hold other tests' finished jobs."""
    yield shared_server
    unfinished = [service_pb2.JOB_STATE_QUEUED, service_pb2.JOB_STATE_RUNNING]
    for job in shared_server.list(states=unfinished):
        shared_server.cancel(job)
