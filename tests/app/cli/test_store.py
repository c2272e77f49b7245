import shutil
import stat
import subprocess

import pytest
from support.service import COMMAND, Server, kettle
from support.stores import add_job, contents, opened, released_store, ruin_page, sql

from batchloom.cli.main import main
from batchloom.server.database import FILE_NAME, snapshot
from batchloom.server.store import StoreError


@pytest.fixture
def folder(tmp_path):
    """The default data folder, under a name that a URI must quote."""
    data = tmp_path / "state? #1 100%" / "batchloom"
    with opened(data) as store:
        add_job(store, "a")
        add_job(store, "b")
        add_job(store, "open", finished=False)
    return data


@pytest.fixture
def store(folder, monkeypatch, capsys):
    """Runs the command, and returns its status and all that it printed."""
    monkeypatch.setenv("XDG_STATE_HOME", str(folder.parent))

    def run(*arguments):
        return main(["store", *map(str, arguments)]), "".join(capsys.readouterr())

    return run


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_check_lists_the_damage_and_changes_nothing(store, folder):
    assert store("check") == (0, f"{folder / FILE_NAME} is in order: 3 sound jobs.\n")
    sql(folder, "UPDATE jobs SET job = x'ff' WHERE id = 'a'")
    with opened(folder) as running:
        running.unfinished()
    sql(folder, "UPDATE results SET result = x'' WHERE id != 'a'")
    sql(folder, "INSERT INTO labels VALUES ('gone' || char(27), 'line', 'jam')")
    before = files(folder)
    status, output = store("check")
    assert status == 1
    assert output.splitlines() == [
        r"File: the table labels has a row of the job gone\x1b, but the table jobs has none",
        "Job a: set aside: its record cannot be parsed",
        "Job b: damaged: its result is empty",
        "Job open: loses its best result so far: its result is empty",
        f"{folder / FILE_NAME} is damaged: 0 sound jobs, and 3 damaged ones.",
    ]
    assert files(folder) == before


@pytest.mark.parametrize(
    ("ruin", "cause"),
    [
        (lambda path: path.write_bytes(b""), "the file is empty"),
        (lambda path: path.write_text("no database " * 100), "file is not a database"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "malformed"),
        (lambda path: ruin_page(path.parent, table="jobs_by_end"), ""),  # worded by SQLite
    ],
)
def test_a_damaged_file_fails_the_check_and_replaces_no_backup(
    store, folder, tmp_path, ruin, cause
):
    ruin(folder / FILE_NAME)
    status, output = store("check")
    assert (status, output[:6]) == (1, "File: ")
    assert cause in output
    (tmp_path / "copy").write_text("the last good backup")
    status, output = store("backup", tmp_path / "copy", "--force")
    assert status == 1
    assert "is damaged" in output
    assert files(tmp_path) == {"copy": b"the last good backup"}


def test_a_folder_without_a_store_is_bad_input_and_is_not_created(store, tmp_path):
    for action in (["check"], ["backup", tmp_path / "copy"]):
        status, output = store(*action, "--data", tmp_path / "typo")
        assert status == 2
        assert "typo: holds no jobs.sqlite3" in output
    assert not (tmp_path / "typo").exists()


def test_a_backup_replaces_nothing_unasked_and_never_a_store_in_use(store, folder, tmp_path):
    copy = tmp_path / "copy"
    copy.write_text("older")
    assert "--force" in store("backup", copy)[1]
    assert copy.read_text() == "older"
    assert store("backup", copy, "--force") == (0, f"Wrote {copy}, with 3 jobs\n")
    assert stat.S_IMODE(copy.stat().st_mode) == 0o600
    with opened(tmp_path / "other"):
        others = tmp_path / "other" / FILE_NAME
        for target in (folder / FILE_NAME, folder, tmp_path / "no" / "folder", others):
            assert store("backup", target, "--force")[0] == 2


def test_a_backup_that_does_not_fit_leaves_nothing(folder, tmp_path):
    limited = ["sh", "-c", 'ulimit -f 16 && exec "$@"', "sh", *COMMAND]
    command = [*limited, "store", "backup", tmp_path / "copy", "--data", folder]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 5
    assert done.stderr.startswith(f"error: cannot copy the store to {tmp_path / 'copy'}")
    assert files(tmp_path) == {}


def test_a_backup_of_an_older_store_stays_one_for_the_older_server(store, tmp_path):
    old, restored = released_store(tmp_path), tmp_path / "restored"
    restored.mkdir()
    assert store("backup", restored / FILE_NAME, "--data", old)[0] == 0
    assert contents(restored) == contents(old)
    assert sql(restored, "PRAGMA user_version") == [(1,)]


def test_a_server_that_starts_during_a_read_is_noticed(folder):
    noticed = pytest.raises(StoreError, match="run the command again")
    with noticed, snapshot(folder), opened(folder) as started:
        started.delete("a")


def test_a_running_server_is_checked_and_backed_up_and_then_restored(store, folder, tmp_path):
    with Server(folder, "--workers", 1) as server:
        done = server.finished(server.submit(kettle(3), request_id="done"))
        running, queued = server.submit_long(), server.submit(kettle(5))
        assert store("check") == (0, f"{folder / FILE_NAME} is in order: 6 sound jobs.\n")
        assert store("backup", tmp_path / "copy")[0] == 0
        assert list(files(tmp_path)) == ["copy"]
        server.kill()

        shutil.rmtree(folder)
        folder.mkdir()
        shutil.copy(tmp_path / "copy", folder / FILE_NAME)
        server.start()
        assert server.get(done) == done
        assert server.submit(kettle(3), request_id="done").id == done.id
        server.cancel(running)
        assert server.finished(queued).result.objective == pytest.approx(100)
