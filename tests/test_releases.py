"""What worked with a release still works. Each folder of data/releases is the record of one."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import release
from support.service import PATIENCE, Server, hard_plant, kettle
from support.shown import ROOT

import batchloom
from batchloom.cli.main import main

RELEASES = sorted((ROOT / "tests/data/releases").iterdir())
pytestmark = pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)


def recorded(folder, name):
    return json.loads((folder / f"{name}.json").read_text("utf-8"))


def losses(then, now, path=""):
    """Where a value lacks something that it had. It may have gained keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        gone = [f"{path}/{key} is gone" for key in then.keys() - now.keys()]
        kept = (key for key in then if key in now)
        return gone + [loss for k in kept for loss in losses(then[k], now[k], f"{path}/{k}")]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        pairs = enumerate(zip(then, now, strict=True))
        return [loss for place, pair in pairs for loss in losses(*pair, f"{path}/{place}")]
    return [] if then == now else [f"{path} was {then!r} and is {now!r}"]


def test_names_parameters_commands_and_flags_stay(folder):
    then, now = recorded(folder, "surface"), release.surface(main)
    assert losses(then, now) == []
    del now["batchloom.solve(seed)"]
    assert losses(then, now) == ["/batchloom.solve(seed) is gone"]


def test_the_proto_files_break_no_client(folder):
    buf = Path(sys.executable).with_name("buf")
    command = [buf, "breaking", ROOT / "proto", "--against", folder / "proto.binpb"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_problem_and_result_files_read_the_same(folder):
    assert losses(recorded(folder, "readings"), release.readings(folder)) == []


def test_tables_keep_their_columns_in_place(folder, tmp_path):
    tables = folder / "problems" / "every-field"
    batchloom.save(batchloom.load(tables), tmp_path)
    for table in tables.iterdir():
        then, now = (path.read_text("utf-8-sig") for path in (table, tmp_path / table.name))
        assert now.startswith(then.splitlines()[0])


def test_schedules_stay_valid_with_the_same_account(folder):
    for name in release.EXAMPLES:
        problem = batchloom.load(folder / "problems" / f"{name}.yaml")
        result = batchloom.load_result(folder / "results" / f"{name}.json")
        verdict = batchloom.verify(problem, result)
        assert verdict.valid
        assert verdict.objective == pytest.approx(result.objective)


def test_a_job_store_opens_whole_and_its_open_job_runs(folder, tmp_path):
    shutil.copy(folder / "jobs.sqlite3", tmp_path)
    # The jobs are older than any usual retention.
    with (
        Server(tmp_path, "--keep-days", 36_500) as server,
        batchloom.Client(server.address) as client,
    ):
        assert losses(recorded(folder, "jobs"), release.finished_jobs(client)) == []
        (first,) = client.list_jobs(labels={"line": "jam"})
        assert client.submit(kettle(), labels=first.labels, request_id="first").id == first.id
        (last,) = (job for job in client.list_jobs() if job.request_id == "unfinished")
        assert batchloom.verify(hard_plant(), client.job(last.id).wait(PATIENCE)).valid
