"""Advancing, comparing and exporting, and jobs named in place of plans, through the bare stubs."""

import csv
import dataclasses
import io
from datetime import UTC, datetime
from xml.etree import ElementTree

import grpc
import openpyxl
import pytest
from support.service import kettle, kettle_day, message, refusal, violations

from batchloom.plant.problem import CycleGoal, Goal
from batchloom.v1 import service_pb2 as pb

CSV = pb.EXPORT_FORMAT_CSV
UNKNOWN_FIELD = b"\xf8\x06\x01"  # field 111 = 1


@pytest.fixture(scope="module")
def monday(shared_server):
    return shared_server.finished(shared_server.submit(kettle_day()))


def starts(result):
    return {batch.id: round(batch.start, 4) for batch in result.schedule.batches}


def advancing(job, **fields):
    """With the job's problem and result themselves."""
    return pb.AdvanceProblemRequest(problem=message(kettle_day()), result=job.result, **fields)


def exported(server, job, form):
    return server.stub.ExportSchedule(pb.ExportScheduleRequest(job_id=job.id, format=form))


def test_an_mes_replans_with_the_ids_of_its_jobs(server, monday):
    assert starts(monday.result) == {"b1": 0, "b2": 2, "b3": 4, "b4": 6}

    # At 09:00, b2 is on time but scorched, and the kettle will be down from 12:00 to 13:00.
    request = pb.AdvanceProblemRequest(job_id=monday.id, freeze=4, extend=True)
    request.timestamp.FromDatetime(datetime(2026, 3, 2, 8, tzinfo=UTC))
    request.actuals.batches.add(id="b2", output_factor=0.5)
    request.actuals.breakdowns.add(unit="Kettle", start=6, end=7)
    later = server.stub.AdvanceProblem(request)
    fixed = [(each.id, each.start, each.frozen) for each in later.problem.fixed_batches]
    assert fixed == [("b2", -1, False), ("b3", 1, True)]
    [warning] = later.warnings
    assert warning.startswith("released, and not frozen: b4")

    submission = pb.SubmitJobRequest(
        problem=later.problem, warm_start_job_id=monday.id, options={"move_cost": 2, "gap": 0.03}
    )
    replan = server.finished(server.stub.SubmitJob(submission).job)
    assert starts(replan.result) == {"b2": -1, "b3": 1, "b4": 4, "b5": 6}
    assert replan.result.move_cost == 2
    verdict = server.stub.VerifySchedule(pb.VerifyScheduleRequest(job_id=replan.id)).verdict
    assert (list(verdict.violations), verdict.objective) == ([], replan.result.objective)

    both = pb.DiffResultsRequest(old_job_id=monday.id, new_job_id=replan.id)
    difference = server.stub.DiffResults(both).difference
    assert [change.new.id for change in difference.added] == ["b5"]
    assert [(c.new.id, c.old.start, c.new.start) for c in difference.moved] == [("b4", 3, 4)]
    assert (list(difference.dropped), difference.unchanged) == ([], 2)
    # 25 of its 30 kg are there when b3 ends, so the order waits for b4.
    assert [(o.order, o.old_time, o.new_time) for o in difference.later_orders] == [("Shop", 3, 6)]

    table = exported(server, replan, CSV)
    assert table.media_type == "text/csv; charset=utf-8"
    cells = {cell for row in csv.reader(io.StringIO(table.content.decode())) for cell in row}
    assert cells >= starts(replan.result).keys()
    assert "b1" not in cells


def test_a_plan_that_is_sent_gets_the_answer_of_its_job(server, monday):
    by_id = server.stub.AdvanceProblem(pb.AdvanceProblemRequest(job_id=monday.id, time=0))
    assert server.stub.AdvanceProblem(advancing(monday, time=0)) == by_id
    assert by_id.problem.goal.max_profit.horizon == 8
    mixed = pb.DiffResultsRequest(old=monday.result, new_job_id=monday.id)
    assert server.stub.DiffResults(mixed).difference.unchanged == 4
    sent = pb.ExportScheduleRequest(problem=message(kettle_day()), result=monday.result, format=CSV)
    assert server.stub.ExportSchedule(sent) == exported(server, monday, CSV)


def test_a_workbook_and_b2mml_are_whole_files(server, monday):
    book = exported(server, monday, pb.EXPORT_FORMAT_XLSX)
    assert book.media_type.endswith("spreadsheetml.sheet")
    rows = openpyxl.load_workbook(io.BytesIO(book.content)).worksheets[0].values
    assert {cell for row in rows for cell in row} >= starts(monday.result).keys()
    b2mml = exported(server, monday, pb.EXPORT_FORMAT_B2MML)
    assert b2mml.media_type == "application/xml"
    assert ElementTree.fromstring(b2mml.content).tag.endswith("OperationsSchedule")


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({}, "time"),
        ({"time": 8}, "time"),
        ({"time": float("nan")}, "time"),
        ({"timestamp": {"seconds": 0}}, "timestamp"),
        ({"timestamp": {"seconds": 2**60}}, "timestamp"),
        ({"time": 3, "freeze": -1}, "freeze"),
        ({"time": 3, "actuals": {"batches": [{"id": "b9"}]}}, "actuals.batches[0].id"),
        ({"time": 3, "actuals": {"stocks": [{"material": "Ham"}]}}, "actuals.stocks[0].material"),
    ],
)
def test_a_fault_of_an_advance_has_its_field(server, monday, fields, path):
    by_id = pb.AdvanceProblemRequest(job_id=monday.id, **fields)
    for request in (by_id, advancing(monday, **fields)):
        assert list(violations(refusal(server.stub.AdvanceProblem, request))) == [path]


def test_a_date_needs_a_start_time(server, monday):
    request = advancing(monday, timestamp={"seconds": 1})
    request.problem.ClearField("start_time")
    request.problem.ClearField("time_zone")
    assert "start_time" in violations(refusal(server.stub.AdvanceProblem, request))["timestamp"]


def test_a_fault_in_a_job_is_one_of_its_id(server):
    cyclic = dataclasses.replace(
        kettle(), goal=Goal(cycle=CycleGoal(min_length=2.0, max_length=2.0))
    )
    job = server.finished(server.submit(cyclic))
    sent = pb.AdvanceProblemRequest(problem=message(cyclic), result=job.result, time=1)
    assert list(violations(refusal(server.stub.AdvanceProblem, sent))) == ["problem.goal.cycle"]
    named = pb.AdvanceProblemRequest(job_id=job.id, time=1)
    found = violations(refusal(server.stub.AdvanceProblem, named))
    assert found["job_id"].startswith("in this job, problem.goal.cycle: a cycle repeats")


@pytest.mark.parametrize(
    ("method", "fields", "broken"),
    [
        ("AdvanceProblem", {"time": 3}, "result.schedule"),
        ("ExportSchedule", {"format": CSV}, "result"),
    ],
)
def test_a_plan_must_be_whole_and_keep_the_rules(server, monday, method, fields, broken):
    def request(**more):
        return getattr(pb, f"{method}Request")(**fields, **more)

    def faults(request):
        return violations(refusal(getattr(server.stub, method), request))

    plan = {"problem": message(kettle_day()), "result": monday.result}
    assert list(faults(request())) == ["problem", "result"]
    assert "only one" in faults(request(job_id=monday.id, result=monday.result))["job_id"]
    assert list(faults(request(**plan | {"result": {}}))) == ["result.schedule"]
    wrong = request(**plan)
    wrong.result.schedule.batches[0].size = 11
    assert "rule " in faults(wrong)[broken]
    wrong.problem.tasks[0].modes[0].unit = "Pan"
    assert list(faults(wrong)) == ["problem.tasks[0].modes[0].unit"]
    newer = request(**plan)
    for part in (newer, newer.result.schedule):
        part.MergeFromString(UNKNOWN_FIELD)
    assert list(faults(newer)) == ["", "result.schedule"]


def test_faults_of_a_difference_and_of_a_format(server, monday):
    def faults(**fields):
        return list(violations(refusal(server.stub.DiffResults, pb.DiffResultsRequest(**fields))))

    assert faults() == ["old", "new"]
    assert faults(old={}, new_job_id=monday.id) == ["old.schedule"]
    assert faults(old_job_id=monday.id, new={"status": 99}) == ["new.status"]
    assert faults(old=monday.result, old_job_id=monday.id, new=monday.result) == ["old_job_id"]
    for form in (pb.EXPORT_FORMAT_UNSPECIFIED, 9):
        request = pb.ExportScheduleRequest(job_id=monday.id, format=form)
        assert list(violations(refusal(server.stub.ExportSchedule, request))) == ["format"]


def test_a_job_that_is_named_must_exist_and_have_a_schedule(server, monday):
    def refusals(job_id):
        warm = {"problem": message(kettle()), "warm_start_job_id": job_id}
        requests = [
            ("AdvanceProblem", {"job_id": job_id, "time": 1}),
            ("ExportSchedule", {"job_id": job_id, "format": CSV}),
            ("VerifySchedule", {"job_id": job_id}),
            ("DiffResults", {"old_job_id": monday.id, "new_job_id": job_id}),
            ("Solve", warm),
            ("SubmitJob", warm),
            ("SubmitBatch", {"entries": [{"problem": message(kettle())}, warm]}),
        ]
        return [
            refusal(getattr(server.stub, method), getattr(pb, f"{method}Request")(**fields))
            for method, fields in requests
        ]

    running, _, queued = (server.submit_long() for _ in range(3))
    jobs = len(server.list(page_size=1000))
    assert {error.code() for error in refusals("none")} == {grpc.StatusCode.NOT_FOUND}
    assert {error.code() for error in refusals(queued.id)} == {grpc.StatusCode.FAILED_PRECONDITION}
    server.cancel(queued)
    assert [path for error in refusals(queued.id) for path in violations(error)] == [
        *["job_id"] * 3,
        "new_job_id",
        *["warm_start_job_id"] * 2,
        "entries[1].warm_start_job_id",
    ]
    assert len(server.list(page_size=1000)) == jobs

    best = server.scheduled(running).result.objective  # one that runs gives its best so far
    verdict = server.stub.VerifySchedule(pb.VerifyScheduleRequest(job_id=running.id)).verdict
    assert verdict.objective >= best * (1 - 1e-6)
