"""The calls that store nothing, through the bare stubs."""

import contextlib
import dataclasses

import grpc
import psutil
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from support.service import (
    LONG_LIMIT,
    all_gone,
    eventually,
    hard_plant,
    is_valid,
    kettle,
    message,
    metric,
    refusal,
    solves_under,
    violations,
)

from batchloom.plant.problem import Material
from batchloom.v1 import options_pb2, result_pb2, service_pb2

SERVICE = "batchloom.v1.SchedulerService"


def solve_request(problem, **options):
    return service_pb2.SolveRequest(
        problem=message(problem), options=options_pb2.SolveOptions(**options)
    )


def long_request(**options):
    return solve_request(hard_plant(), time_limit=LONG_LIMIT, gap=0, **options)


def test_solve_returns_the_verified_optimum(server):
    result = server.stub.Solve(solve_request(kettle(3))).result
    assert result.status == result_pb2.STATUS_OPTIMAL
    assert result.objective == pytest.approx(60)
    assert is_valid(kettle(3), result)


def test_an_infeasible_plant_is_a_result(server):
    result = server.stub.Solve(solve_request(kettle(order=21))).result  # at most 20 can be made
    assert result.status == result_pb2.STATUS_INFEASIBLE
    assert not result.HasField("schedule")


def test_a_warm_start_keeps_the_plan_that_it_brings(server):
    request = solve_request(kettle(horizon=5))  # an hour to spare, which a cold solve leaves last
    earlier = server.stub.Solve(request).result
    for batch in earlier.schedule.batches:
        batch.start, batch.end = batch.start + 1, batch.end + 1
    request.options.warm_start.CopyFrom(earlier)
    job = server.finished(server.submit(kettle(horizon=5), options=request.options))
    for result in (server.stub.Solve(request).result, job.result):
        assert [batch.start for batch in result.schedule.batches] == pytest.approx([1, 3])


def test_solve_answers_before_its_deadline_with_at_least_its_warm_start(server):
    earlier = server.scheduled(job := server.submit_long()).result
    server.cancel(job)
    result = server.stub.Solve(long_request(warm_start=earlier), timeout=4).result
    assert result.stop_reason == result_pb2.STOP_REASON_TIME_LIMIT
    assert result.objective >= earlier.objective * (1 - 1e-6)
    assert is_valid(hard_plant(), result)


def test_solve_stops_when_the_caller_goes_away(server):
    call = server.stub.Solve.future(long_request())
    solves = eventually(server.solves)
    call.cancel()
    assert eventually(lambda: all_gone(solves))
    assert eventually(lambda: metric(server, "batchloom_solves_running") == 0)


def test_solve_says_so_when_no_worker_comes_free(server):
    server.submit_long(), server.submit_long()
    error = refusal(server.stub.Solve, solve_request(kettle()), timeout=1.5)
    assert error.code() is grpc.StatusCode.RESOURCE_EXHAUSTED
    assert "no worker came free" in error.details()
    assert metric(server, "batchloom_solves_queued") == 0


def test_solve_goes_ahead_of_queued_jobs(server):
    running, _, queued = (server.submit_long() for _ in range(3))
    call = server.stub.Solve.future(solve_request(kettle(3)))
    eventually(lambda: metric(server, "batchloom_solves_queued") == 2)
    server.cancel(running)
    assert call.result().result.objective == pytest.approx(60)
    assert not server.get(queued).HasField("end_time")


def test_bad_input_names_every_field(server):
    request = solve_request(kettle(float("nan"), max_batch=-1), gap=-1)
    found = violations(refusal(server.stub.Solve, request))
    assert set(found) == {
        "problem.materials[1].price",
        "problem.tasks[0].modes[0].max_batch",
        "options.gap",
    }


def test_a_missing_problem_and_an_unknown_engine_are_bad_input(server):
    request = service_pb2.SolveRequest(options=options_pb2.SolveOptions(engine=9))
    assert set(violations(refusal(server.stub.Solve, request))) == {"problem", "options.engine"}


def test_hundreds_of_faults_still_fit_a_default_client(server):
    odd = tuple(Material(name=f"Rührgut {'ü' * 300} {n}", initial=-1) for n in range(400))
    problem = dataclasses.replace(kettle(), materials=kettle().materials + odd)
    found = violations(refusal(server.stub.Solve, solve_request(problem)))
    assert "problem.materials[2].initial" in found
    assert "CheckProblem lists all" in found[""]
    checked = server.stub.CheckProblem(service_pb2.CheckProblemRequest(problem=message(problem)))
    assert len(checked.faults) == 400


def test_a_field_from_a_newer_client_is_not_ignored(server):
    request = solve_request(kettle())
    request.problem.units[0].MergeFromString(b"\xf8\x06\x01")  # field 111 = 1
    assert "number 111" in violations(refusal(server.stub.Solve, request))["problem.units[0]"]


def test_bytes_that_are_no_message_are_bad_input(server):
    error = refusal(server.channel.unary_unary(f"/{SERVICE}/Solve"), b"\xff\xff\xff")
    assert error.code() is grpc.StatusCode.INVALID_ARGUMENT


def test_check_reports_faults_and_conflicts_as_answers(server):
    def check(problem):
        return server.stub.CheckProblem(service_pb2.CheckProblemRequest(problem=message(problem)))

    assert check(kettle()) == service_pb2.CheckProblemResponse()
    assert [f.path for f in check(kettle(max_batch=-1)).faults] == ["tasks[0].modes[0].max_batch"]
    too_short = check(kettle(order=5, horizon=1))  # a batch takes 2 h
    assert not too_short.faults
    assert too_short.conflict.summary


def test_verify_accepts_a_result_and_names_the_rule_that_a_damaged_one_breaks(server):
    request = service_pb2.VerifyScheduleRequest(
        problem=message(kettle(3)), result=server.stub.Solve(solve_request(kettle(3))).result
    )
    verdict = server.stub.VerifySchedule(request).verdict
    assert not verdict.violations
    assert verdict.objective == pytest.approx(60)

    batch = request.result.schedule.batches[0]
    batch.size = 11
    broken = server.stub.VerifySchedule(request).verdict.violations
    assert (1, batch.id) in [(violation.rule, violation.batch) for violation in broken]

    request.problem.tasks[0].modes[0].unit = "Pan"
    assert "problem.tasks[0].modes[0].unit" in violations(
        refusal(server.stub.VerifySchedule, request)
    )


@pytest.mark.parametrize("service", ["", SERVICE])
def test_health(server, service):
    answer = health_pb2_grpc.HealthStub(server.channel).Check(
        health_pb2.HealthCheckRequest(service=service)
    )
    assert answer.status == health_pb2.HealthCheckResponse.SERVING


def test_reflection(server):
    database = ProtoReflectionDescriptorDatabase(server.channel)
    assert SERVICE in database.get_services()
    assert len(database.FindFileContainingSymbol(SERVICE).service[0].method) == 14


def test_metrics_count_calls_and_jobs(server):
    succeeded = ("batchloom_jobs_finished_total", {"state": "succeeded"})
    not_found = ("batchloom_calls_total", {"method": "GetJob", "code": "NOT_FOUND"})
    before = [metric(server, *counter) for counter in (succeeded, not_found)]
    server.finished(server.submit(kettle()))
    refusal(server.stub.GetJob, service_pb2.GetJobRequest(job_id="none"))
    assert metric(server, *succeeded) == before[0] + 1
    assert eventually(lambda: metric(server, *not_found) == before[1] + 1)
    assert metric(server, "batchloom_workers") == 2


def test_metrics_count_the_faults_that_a_solve_warns_of(server):
    crashes = ("batchloom_solver_faults_total", {"kind": "crash"})
    before = metric(server, *crashes)
    job = server.scheduled(server.submit_long())

    def has_given_up():
        for solve in solves_under(server.process.pid):
            with contextlib.suppress(psutil.Error):
                for worker in solve.children():
                    worker.kill()
        return server.get(job).HasField("end_time")

    eventually(has_given_up)
    assert metric(server, *crashes) >= before + 3  # so many in a row end a solve


def test_the_log_follows_a_job_in_json_lines(server):
    job = server.finished(server.submit(kettle()))
    for event in ("job_submitted", "job_started", "job_finished"):
        assert eventually(lambda name=event: job.id in [e["job"] for e in server.events(name)])
    assert [line for line in server.log if not line.startswith('{"time": ')] == []
