"""One server for all tests of the page, and a new browser profile for each."""

import pytest
from support.http import HttpServer
from support.planner import Planner


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with HttpServer(tmp_path_factory.mktemp("data")) as server:
        yield server
    assert server.events("call_failed") == []


@pytest.fixture
def planner_at(browser):
    """Fails on any error, broken policy, dialog or outside request."""
    planners = []

    def arrive(url):
        planners.append(Planner(browser, url))
        return planners[-1]

    yield arrive
    for each in planners:
        each.context.close()
    assert [each.trouble for each in planners if each.trouble] == []


@pytest.fixture
def planner(planner_at, server):
    return planner_at(server.url)
