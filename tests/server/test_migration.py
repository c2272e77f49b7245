"""A store of schema 1 opens whole. tests/test_releases.py also serves its jobs."""

import signal
import subprocess
import sys

import pytest
from support.stores import contents, listed, opened, released_store, sql

from batchloom.plant.findings import BatchloomError
from batchloom.server import database, upkeep

KILLED_AT = """
import os, pathlib, signal, sqlite3, sys
from batchloom.server.database import open_database

def connect(*arguments, real=sqlite3.connect, **keywords):
    connection = real(*arguments, **keywords)
    die = lambda statement: sys.argv[2] in statement and os.kill(os.getpid(), signal.SIGKILL)
    connection.set_trace_callback(die)
    connection.execute("PRAGMA cache_size = 1")  # so that half-done work reaches the disk
    return connection

sqlite3.connect = connect
open_database(pathlib.Path(sys.argv[1]))
"""


def version(folder):
    return sql(folder, "PRAGMA user_version")[0][0]


def test_checking_does_not_migrate_and_migrating_changes_no_row(tmp_path, monkeypatch):
    before = contents(released_store(tmp_path))
    assert upkeep.check(tmp_path) == upkeep.Findings(sound_jobs=5)
    assert version(tmp_path) == 1
    with opened(tmp_path) as store:
        assert [job.request_id for job in store.unfinished()] == ["unfinished"]
        assert len(listed(store)) == 5
    assert (version(tmp_path), contents(tmp_path)) == (2, before)

    monkeypatch.setattr(database, "_MIGRATIONS", database._MIGRATIONS[:1])  # the older server
    with pytest.raises(BatchloomError, match=r"newer Batchloom \(schema 2"):
        opened(tmp_path)


@pytest.mark.parametrize("statement", ["ALTER TABLE results", "user_version = 2", "COMMIT"])
def test_a_migration_that_is_killed_is_done_again(tmp_path, statement):
    before = contents(released_store(tmp_path))
    killed = subprocess.run([sys.executable, "-c", KILLED_AT, tmp_path, statement])
    assert killed.returncode == -signal.SIGKILL
    assert upkeep.check(tmp_path) == upkeep.Findings(sound_jobs=5)
    with opened(tmp_path) as store:
        assert len(listed(store)) == 5
    assert (version(tmp_path), contents(tmp_path)) == (2, before)


@pytest.mark.parametrize("damage", ["job = x'ff'", "batch_id = CAST(x'ff' AS TEXT)"])
def test_a_damaged_row_does_not_stop_the_migration(tmp_path, damage):
    sql(released_store(tmp_path), f"UPDATE jobs SET {damage} WHERE seq = 2")
    before = contents(tmp_path)
    ids = [row[1].decode() for row in before["jobs"]]
    with opened(tmp_path) as store:
        assert [job.id for job in store.unfinished()] == ids[-1:]
        assert listed(store)[::-1] == ids[:1] + ids[2:]
    assert (version(tmp_path), contents(tmp_path)) == (2, before)
    assert upkeep.check(tmp_path).damaged_jobs[0][:2] == (ids[1], "set aside")
