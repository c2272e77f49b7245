"""A damaged job is set aside, and the rest is served."""

import logging
import time
import urllib.request

import grpc
import pytest
from support.service import Server, eventually, kettle, refusal
from support.stores import RESULT, add_job, contents, listed, opened, ruin_page, sql

from batchloom.plant.findings import BatchloomError
from batchloom.server import upkeep
from batchloom.server.database import FILE_NAME, KEPT_LOG_PREFIX, LOG_NAME
from batchloom.server.store import JobStore
from batchloom.server.store_errors import DamagedJobError
from batchloom.v1 import result_pb2
from batchloom.v1 import service_pb2 as pb

NOT_UTF8 = "CAST(x'ff00fe' AS TEXT)"
BAD_BLOBS = {"x'ff'": "cannot be parsed", "x''": "is empty", "7": "not a blob", NOT_UTF8: "blob"}
DAMAGE = {
    **{
        f"UPDATE {table} SET {column} = {value}": f"its {part} .*{cause}"
        for table, column, part in (
            ("jobs", "job", "record"),
            ("requests", "request", "request"),
            ("results", "result", "result"),
        )
        for value, cause in BAD_BLOBS.items()
    },
    **{
        f"UPDATE jobs SET {column} = {value}": f"disagrees with the column {column}"
        for column, values in {
            "id": (NOT_UTF8, "'other'", "x'62'"),
            "state": (1, "'x'"),
            "batch_id": (NOT_UTF8,),
            "request_id": (NOT_UTF8,),
            "end_time": ("NULL", 0, "'soon'"),
        }.items()
        for value in values
    },
    "UPDATE jobs SET job = (SELECT job FROM jobs WHERE id = 'a')": "checksum|column id",
    "UPDATE jobs SET fingerprint = 'x'": "fingerprint",
    "UPDATE jobs SET fingerprint = x'00'": "checksum|fingerprint",
    "DELETE FROM requests": "its request is missing",
    "DELETE FROM results": "its result is missing",
    "DELETE FROM labels": "labels",
    f"UPDATE labels SET value = {NOT_UTF8}": "labels",
}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    with opened(folder) as store:
        for job_id in "abc":
            add_job(store, job_id)
        add_job(store, "open", finished=False)
    return (folder / FILE_NAME).read_bytes()


@pytest.fixture
def folder(sound, tmp_path):
    """The finished jobs a, b and c, and the unfinished one `open`."""
    (tmp_path / FILE_NAME).write_bytes(sound)
    return tmp_path


@pytest.mark.parametrize("checksums", [True, False], ids=["new rows", "migrated rows"])
@pytest.mark.parametrize(("damage", "cause"), DAMAGE.items(), ids=list(DAMAGE))
def test_a_damaged_job_is_kept_refused_and_deletable(folder, damage, cause, checksums, caplog):
    for table in () if checksums else ("jobs", "requests", "results"):
        sql(folder, f"UPDATE {table} SET checksum = NULL")
    sql(folder, f"{damage} WHERE id = 'b'")
    before = contents(folder)
    assert [(job, fate) for job, fate, _ in upkeep.check(folder).damaged_jobs] == [("b", "damaged")]

    with opened(folder) as store:
        assert [job.id for job in store.unfinished()] == ["open"]
        assert store.submitted_as("b") == []
        assert [job.id for job, _ in store.submitted_as("a")] == ["a"]
        assert listed(store, size=3) == ["open", "c", "a"]
        assert store.job("c", with_result=True).result == RESULT
        with pytest.raises(DamagedJobError, match=f"job b .*({cause})"):
            store.job("b", with_result=False)
    assert contents(folder) == before

    with opened(folder) as store:
        assert listed(store) == ["open", "c", "a"]
        assert store.expire(time.time() + 1) == 2
        assert [row for row in before["jobs"] if row[0] == 2] == contents(folder)["jobs"][:1]
        store.delete("b")
        assert store.job("b", with_result=False) is None
    assert upkeep.check(folder) == upkeep.Findings(sound_jobs=1)
    assert caplog.messages == ["job_set_aside"]


def test_a_changed_result_that_still_parses_is_not_served(folder):
    other = result_pb2.Result(status=RESULT.status, objective=61.0).SerializeToString()
    sql(folder, "UPDATE results SET result = ? WHERE id = 'b'", other)
    with opened(folder) as store, pytest.raises(DamagedJobError, match="checksum"):
        store.job("b", with_result=True)


def test_expiry_does_not_trust_a_damaged_end_time(folder):
    with opened(folder) as store:
        sql(folder, "UPDATE jobs SET end_time = 1 WHERE id = 'open'")
        assert store.expire(100) == 0
    assert len(contents(folder)["requests"]) == 4


def test_a_job_without_a_readable_id_is_named_by_its_row(folder):
    sql(folder, f"UPDATE jobs SET id = {NOT_UTF8}, job = x'ff' WHERE id = 'b'")
    assert upkeep.check(folder).damaged_jobs[0][0] == "row-2"
    with opened(folder) as store:
        assert listed(store) == ["open", "c", "a"]
        store.delete("row-2")
    assert len(contents(folder)["jobs"]) == 3


def test_a_mended_job_is_taken_back_at_the_next_start(folder):
    sql(folder, "UPDATE jobs SET state = 1 WHERE id = 'b'")
    with opened(folder) as store:
        assert "b" not in listed(store)
    sql(folder, "UPDATE jobs SET state = 3 WHERE id = 'b'")
    with opened(folder) as store:
        assert store.job("b", with_result=True).result == RESULT
    assert upkeep.check(folder) == upkeep.Findings(sound_jobs=4)


def test_a_repeated_batch_keeps_the_places_of_its_jobs(tmp_path):
    with opened(tmp_path) as store:
        for job_id in "zyx":
            add_job(store, job_id, request_id="again", batch_id="week")
        assert store.batch_ids("week") == ["z", "y", "x"]
        sql(tmp_path, "UPDATE jobs SET job = x'ff' WHERE id = 'y'")
        jobs = [job for job, _ in store.submitted_as("again")]
        assert store.batch_ids("week") == ["z", "x"]
    assert [(job.id, job.batch_id) for job in jobs] == [(each, "week") for each in "zyx"]
    assert jobs[1].state == pb.JOB_STATE_FAILED
    assert "set aside" in jobs[1].failure.message


@pytest.mark.parametrize("index", ["labels_by_value", "labels", "jobs_by_state", "set_aside"])
def test_lists_get_past_a_damaged_page_that_holds_no_job(folder, index):
    ruin_page(folder, table=index)
    with opened(folder) as store:
        assert [job.id for job in store.unfinished()] == ["open"]
        assert listed(store, labels={"line": "jam"}) == ["open", "c", "b", "a"]
        assert listed(store, labels={"line": "tea"}) == []
        assert listed(store, size=2, states=[pb.JOB_STATE_SUCCEEDED]) == ["c", "b"]
    assert upkeep.check(folder).file_faults


def test_a_damaged_page_of_jobs_costs_only_the_jobs_on_it(tmp_path):
    with opened(tmp_path) as store:
        for job_id in "abcd":  # each fills a page
            add_job(store, job_id, name=job_id * 3000)
    ruin_page(tmp_path, holding=b"c" * 3000)
    with opened(tmp_path) as store:
        assert store.unfinished() == []
        assert listed(store) == ["d", "b", "a"]
        with pytest.raises(DamagedJobError, match=r"job c .* malformed"):
            store.job("c", with_result=False)


def test_a_store_without_its_jobs_table_is_refused_by_name(folder):
    sql(folder, "DROP TABLE jobs")
    with pytest.raises(BatchloomError, match=f"{FILE_NAME}: .* damaged .*no such table.* backup"):
        JobStore(folder, 0)


def test_a_server_serves_around_damage(folder):
    with opened(folder) as store:
        add_job(store, "lost", finished=False)
    sql(folder, "UPDATE jobs SET job = x'ff' WHERE id = 'b'")
    sql(folder, "UPDATE results SET result = x'ff' WHERE id IN ('c', 'open')")
    sql(folder, "DELETE FROM requests WHERE id = 'lost'")
    with Server(folder, "--metrics", 0, "--workers", 1) as server:
        assert server.finished(pb.Job(id="open")).result.status == result_pb2.STATUS_OPTIMAL
        assert [event["job"] for event in server.events("result_dropped")] == ["open"]
        for job in (pb.Job(id=job_id) for job_id in ("b", "c", "lost")):
            for call in (server.get, server.cancel, server.finished):
                error = refusal(call, job)
                assert error.code() is grpc.StatusCode.DATA_LOSS
                assert f"job {job.id} is damaged" in error.details()
        assert [job.id for job in server.list()] == ["open", "a"]
        port = server.events("listening")[0]["metrics_port"]
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://127.0.0.1:{port}/metrics") as page:
            assert b"\nbatchloom_jobs_set_aside 3.0\n" in page.read()

        # Damage while the job waits for a worker.
        long, queued = server.submit_long(), server.submit(kettle(), request_id="jam")
        watch = server.watch(queued)
        next(watch)
        sql(folder, "UPDATE requests SET request = x'ff' WHERE id = ?", queued.id)
        server.cancel(long)
        assert refusal(list, watch).code() is grpc.StatusCode.DATA_LOSS
        again = server.submit(kettle(), request_id="jam")
        assert server.finished(again).result.objective == pytest.approx(60)
        assert server.submit(kettle(), request_id="jam").id == again.id != queued.id

        damaged = ["b", "lost", "c", queued.id]
        for job_id in damaged:
            server.stub.DeleteJob(pb.DeleteJobRequest(job_id=job_id))
            assert refusal(server.get, pb.Job(id=job_id)).code() is grpc.StatusCode.NOT_FOUND
        eventually(lambda: len(server.events("job_deleted")) == 4)
        assert [event["job"] for event in server.events("job_set_aside")] == damaged
        assert upkeep.check(folder) == upkeep.Findings(sound_jobs=4)


def test_a_job_whose_end_meets_a_damaged_page_does_not_run_for_ever(folder):
    ruin_page(folder, table="results")
    with Server(folder) as server:
        error = refusal(server.finished, pb.Job(id="open"))
        assert error.code() is grpc.StatusCode.DATA_LOSS
        assert "its end cannot be stored (database disk image is malformed)" in error.details()
        error = refusal(server.stub.DeleteJob, pb.DeleteJobRequest(job_id="open"))
        assert error.code() is grpc.StatusCode.DATA_LOSS
        assert "restore a backup" in error.details()


@pytest.mark.parametrize("left", [b"", b"S", None], ids=["empty", "one byte", "missing"])
def test_the_log_of_a_lost_database_is_kept(tmp_path, left, caplog):
    with opened(tmp_path / "running") as store:
        add_job(store, "a")
        log = (tmp_path / "running" / LOG_NAME).read_bytes()
    (tmp_path / LOG_NAME).write_bytes(log)
    if left is not None:
        (tmp_path / FILE_NAME).write_bytes(left)
    assert upkeep.check(tmp_path).file_faults
    with opened(tmp_path) as store:
        assert listed(store) == []
    [kept] = tmp_path.glob(f"{KEPT_LOG_PREFIX}*")
    assert kept.read_bytes() == log
    [record] = caplog.records
    assert record.levelno == logging.WARNING
    assert record.fields["file"] == str(tmp_path / FILE_NAME)
    assert str(kept) in record.fields["warning"]


def test_an_empty_database_is_warned_of_and_a_new_folder_is_not(tmp_path, caplog):
    JobStore(tmp_path, 0).close()
    assert caplog.messages == []
    (tmp_path / FILE_NAME).write_bytes(b"")
    JobStore(tmp_path, 0).close()
    [record] = caplog.records
    assert record.fields["warning"].startswith(f"{tmp_path / FILE_NAME} is empty")
