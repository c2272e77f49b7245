"""Who gets to see what: tokens, `batchloom ui`, and the page's own routes."""

import base64
import contextlib
import json
import re
import subprocess
import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect
from support.http import HttpServer
from support.planner import jam_day, solved
from support.service import COMMAND, PATIENCE, clean_environment, eventually
from support.shown import ROOT

import batchloom
from batchloom.plant.validation.limits import MAX_PROBLEM_BYTES
from batchloom.server.http.guard import POLICY
from batchloom.web.questions import MAX_BODY
from batchloom.web.routes import page_routes

READER, WRITER = "r" * 32, "w" * 32


def ask(server, question, body, **headers):
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    with server.open(f"/page/{question}", data, **headers) as response:
        return response.status, json.load(response)


def upload(name, data):
    return {"name": name, "data": base64.b64encode(data).decode()}


def test_a_token_is_asked_for_and_a_reader_is_told_what_it_allows(planner_at, tmp_path):
    (tmp_path / "tokens").write_text(f"screens read {READER}\nanna submit {WRITER}\n")
    with HttpServer(tmp_path / "data", "--token-file", tmp_path / "tokens") as server:
        job_id = solved(server, jam_day("Secret jam"), authorization=f"Bearer {WRITER}")
        questions = [route.path for route in page_routes(None) if "POST" in route.methods]
        assert len(questions) > 10
        for path in questions:
            assert ask(server, path.removeprefix("/page/"), {"jobs": [job_id]})[0] == 401

        planner = planner_at(server.url)
        planner.expects("401", "403")
        planner.open(f"/plan/{job_id}")
        planner.enter({"Token": "wröng ✓"})
        planner.press("Sign in")
        planner.sees("does not accept that token")
        assert "Secret jam" not in planner.page.content()
        planner.enter({"Token": READER})
        planner.press("Sign in")
        assert planner.finished_job() == job_id
        planner.sees("Secret jam", "by anna")
        planner.sees("screens", "read only", within=".masthead")
        planner.press("New plan for this plant")
        planner.press("Solve")
        planner.sees("lets you read plans, but not solve", within="[role=alert]")
        planner.press("Sign out")
        expect(planner.field("Token")).to_be_visible()
        assert planner.page.evaluate("localStorage.length") == 0


@contextlib.contextmanager
def ui(state, browser_command):
    """The page's address with its token, while `batchloom ui` runs."""
    environment = clean_environment(XDG_STATE_HOME=str(state), BROWSER=browser_command)
    with subprocess.Popen(
        [*COMMAND, "ui"], stdout=subprocess.PIPE, text=True, env=environment
    ) as process:
        try:
            yield process, process.stdout.readline().split()[-1]
        finally:
            process.terminate()
            process.wait(PATIENCE)


def test_ui_opens_a_private_page_whose_plans_and_port_last(planner_at, tmp_path):
    batchloom.save(jam_day("Private jam"), tmp_path / "plant.yaml")
    opened, opener = tmp_path / "opened", tmp_path / "browser"
    opener.write_text(f'#!/bin/sh\necho "$1" >> "{opened}"\n')
    opener.chmod(0o700)
    with ui(tmp_path, str(opener)) as (_, address):
        url, token = re.fullmatch(r"(http://127\.0\.0\.1:\d+)/#token=(.{32,})", address).groups()
        planner = planner_at(url)
        planner.page.goto(address)
        planner.choose("Choose a plant file", tmp_path / "plant.yaml")
        assert token not in planner.page.url
        planner.press("Solve")
        job_id = planner.finished_job()
        with ui(tmp_path, str(opener)) as (second, same):
            assert (second.wait(PATIENCE), same) == (0, address)
        eventually(lambda: opened.read_text().split() == [address] * 2)

    with ui(tmp_path, str(opener)) as (_, again):
        assert again == address
        planner.page.reload()
        assert planner.finished_job() == job_id
        planner.sees("Private jam")
        listing = urllib.request.Request(
            f"{url}/batchloom.v1.SchedulerService/ListJobs",
            b"{}",
            {"Content-Type": "application/json"},
        )
        with pytest.raises(urllib.error.HTTPError, match="401"):
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(listing)
    assert (tmp_path / "batchloom-ui" / "token").stat().st_mode & 0o077 == 0


def test_the_page_has_the_strict_policy_and_its_files_may_be_kept(server):
    with server.open("/", method="GET") as response:
        page = response.read().decode()
        assert response.headers["Content-Security-Policy"] == POLICY
    assert "unsafe" not in POLICY
    plotly = re.search(r"page/\w+/plotly\.js", page)[0]
    with server.open(f"/{plotly}", method="GET") as response:
        assert "immutable" in response.headers["Cache-Control"]
        assert b"plotly.js v" in response.read(100)
    with server.open(
        f"/{plotly.replace('plotly.js', '../../routes.py')}", method="GET"
    ) as response:
        assert response.status == 404


def test_a_name_is_never_a_path_and_uploads_have_the_limits_of_files(server):
    real = str(ROOT / "examples" / "brewery.yaml")
    for body, message in (
        ({"file": upload(real, b"")}, "is empty"),
        ({"example": "dairy", "orders": upload(real, b"")}, "holds no order book"),
        ({"example": real}, "there is no example"),
        ({"example": "../examples/brewery"}, "there is no example"),
        ({"file": upload("a\0\ud800.xlsx", b"PK\x03\x04")}, "workbook"),
        ({"file": upload("big.yaml", b" " * (MAX_PROBLEM_BYTES + 1))}, "limit of 16 MiB"),
    ):
        status, answer = ask(server, "plant", body)
        assert (status, message in answer["faults"][0]["message"]) == (200, True), answer
    assert ask(server, "plant", b"", content_length=str(MAX_BODY + 1))[0] == 413
    assert ask(server, "plant", {}, content_type="multipart/form-data")[0] == 415
    assert ask(server, "examples", {}, origin="http://other.example")[0] == 403


@pytest.mark.parametrize(
    "body",
    [
        b"not JSON",
        b"[" * 50_000,
        b"[]",
        {},
        {"file": "plant.yaml"},
        {"file": {"name": 7, "data": ""}},
        {"file": {"name": "plant.yaml", "data": "?"}},
        {"jobs": [7]},
        {"jobs": ["a", "b", "c"]},
        {"example": ["brewery"]},
    ],
    ids=lambda body: str(body)[:40],
)
def test_a_malformed_question_is_bad_input(server, body):
    status, answer = ask(server, "plant", body)
    assert (status, answer["code"]) == (400, "invalid_argument")
