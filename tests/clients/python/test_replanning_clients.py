"""The clients advance, compare and export as the local functions do."""

import asyncio
import dataclasses
from datetime import UTC, datetime

import pytest
from support.service import Server, kettle, kettle_day

import batchloom
from batchloom import AsyncClient, Client
from batchloom.plant import ActualBatch, Actuals, Breakdown

NINE = datetime(2026, 3, 2, 9)  # on the plant's clock: 3 h into the plan
UPSET = {
    "actuals": Actuals(breakdowns=(Breakdown(unit="Kettle", start=6, end=7),)),
    "freeze": 4,
    "extend": True,
}
SEARCH = {"move_cost": 2, "gap": 0.03}  # the gap allows for one move
RELEASED = "released, and not frozen: b4"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data"), "--workers", 1) as server:
        yield server


@pytest.fixture(scope="module")
def client(server):
    with Client(server.address) as client:
        yield client


@pytest.fixture(scope="module")
def monday(client):
    job = client.submit(kettle_day())
    job.wait()
    return job


@pytest.fixture(scope="module")
def later(monday):
    with pytest.warns(UserWarning, match=RELEASED):
        return batchloom.advance(kettle_day(), monday.wait(), 3, **UPSET)


@pytest.mark.parametrize("time", [3, NINE, datetime(2026, 3, 2, 8, tzinfo=UTC)])
def test_advance_gives_the_local_problem_and_warnings(client, monday, later, time):
    with pytest.warns(UserWarning, match=RELEASED) as caught:
        assert client.advance(kettle_day(), monday.wait(), time, **UPSET) == later
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match=RELEASED):
        assert monday.advance(time, **UPSET) == later


def test_a_job_stands_for_its_result(client, monday, later):
    old, search = monday.wait(), {"warm_start": monday, **SEARCH}
    [job] = client.submit_batch([later], **search)
    sent = client.solve(later, warm_start=old, **SEARCH)
    for new in (job.wait(), client.solve(later, **search), sent):
        assert [batch.id for batch in new.schedule.batches] == ["b2", "b3", "b4", "b5"]
        assert new.move_cost == 2  # b4 gives way to the breakdown
    expected = batchloom.diff(old, job.wait())
    assert [change.new.id for change in expected.moved] == ["b4"]
    assert client.diff(monday, job) == client.diff(old, job.wait()) == expected


def test_export_writes_the_local_file(client, monday, tmp_path):
    result = monday.wait()
    batchloom.export(kettle_day(), result, tmp_path / "local.csv")
    client.export(kettle_day(), result, tmp_path / "sent.csv")
    monday.export(tmp_path / "named.CSV")
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1
    for name, start in (("plan.xlsx", b"PK"), ("plan.xml", b"<?xml")):
        monday.export(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    with pytest.raises(batchloom.InputError, match=r"must end in \.csv, \.xlsx or \.xml"):
        monday.export(tmp_path / "plan.pdf")
    with pytest.raises(batchloom.InputError, match="rule 1"):
        client.export(kettle(horizon=8, max_batch=5), result, tmp_path / "broken.csv")
    assert not (tmp_path / "broken.csv").exists()


@pytest.mark.parametrize(
    ("time", "keywords"),
    [
        (9, {}),
        ("3 h", {}),
        (True, {}),
        (datetime(2026, 3, 1, tzinfo=UTC), {}),
        (datetime.min, {}),
        (datetime.max.replace(tzinfo=UTC), {}),
        (3, {"freeze": "8h"}),
        (3, {"actuals": {"batches": []}}),
        (3, {"actuals": Actuals(batches=(ActualBatch(id="b2", end="late"),))}),
        (3, {"actuals": Actuals(batches=(ActualBatch(id="b9"),))}),
    ],
)
def test_bad_input_has_the_local_paths(client, monday, time, keywords):
    paths = []
    for advance in (batchloom.advance, client.advance):
        with pytest.raises(batchloom.InputError) as refused:
            advance(kettle_day(), monday.wait(), time, **keywords)
        paths.append([fault.path for fault in refused.value.faults])
    assert paths[0] == paths[1]


def test_what_cannot_be_used_says_why(client, monday):
    with pytest.raises(batchloom.InputError, match=r"old\.objective"):
        client.diff(dataclasses.replace(monday.wait(), objective="high"), monday)
    with pytest.raises(TypeError, match="expected a Result as new, not str"):
        client.diff(monday, monday.id)
    with pytest.raises(batchloom.JobNotFoundError):
        client.job("none").advance(3)
    with pytest.raises(batchloom.InputError, match=r"^move_cost: needs a warm_start"):
        client.submit(kettle(), move_cost=1)


def test_the_async_client_replans(server, monday, later, tmp_path):
    async def replan():
        async with AsyncClient(server.address) as client:
            old = client.job(monday.id)
            assert await old.advance(NINE, **UPSET) == later
            assert await client.advance(kettle_day(), await old.wait(), NINE, **UPSET) == later
            new = await client.submit(later, warm_start=old, **SEARCH)
            result = await new.wait()
            await new.export(tmp_path / "named.csv")
            await client.export(later, result, tmp_path / "sent.csv")
            return result, await client.diff(old, new)

    with pytest.warns(UserWarning, match=RELEASED) as caught:
        result, difference = asyncio.run(replan())
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert result.move_cost == 2
    assert difference == batchloom.diff(monday.wait(), result)
    batchloom.export(later, result, tmp_path / "local.csv")
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1
