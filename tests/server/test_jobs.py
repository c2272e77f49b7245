"""The calls on jobs, through the bare stubs."""

import contextlib
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import grpc
import psutil
import pytest
from support.service import (
    all_gone,
    eventually,
    hard_plant,
    is_valid,
    kettle,
    message,
    refusal,
    violations,
)

from batchloom.v1 import result_pb2, service_pb2


def batch(problems, request_id="", **labels):
    entries = [service_pb2.BatchEntry(problem=message(p), labels=labels) for p in problems]
    return service_pb2.SubmitBatchRequest(entries=entries, request_id=request_id)


def test_a_job_runs_to_its_verified_result(server):
    job = server.submit(kettle(3), labels={"line": "7"})
    assert (job.state, job.name) == (service_pb2.JOB_STATE_QUEUED, "kettle")
    done = server.finished(job)
    assert (done.state, done.attempts) == (service_pb2.JOB_STATE_SUCCEEDED, 1)
    assert done.status == done.result.status == result_pb2.STATUS_OPTIMAL
    assert done.progress.objective == done.result.objective == pytest.approx(60)
    assert is_valid(kettle(3), done.result)
    assert server.get(job) == done
    assert list(server.watch(job)) == [done]  # joined after the end

    lean = service_pb2.GetJobRequest(job_id=job.id, omit_result=True, include_problem=True)
    response = server.stub.GetJob(lean)
    assert not response.job.HasField("result")
    assert response.problem == message(kettle(3))


def test_a_job_for_an_infeasible_plant_succeeds(server):
    done = server.finished(server.submit(kettle(order=21)))
    assert done.state == service_pb2.JOB_STATE_SUCCEEDED
    assert done.status == result_pb2.STATUS_INFEASIBLE


def test_a_repeated_request_returns_the_same_job(server):
    def submit(_):
        return server.submit(kettle(), request_id="once", labels={"a": "1", "test": "repeat"}).id

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(submit, range(8)))) == 1
    assert len(server.list(labels={"test": "repeat"})) == 1
    assert server.submit(kettle()).id != server.submit(kettle()).id


def test_a_request_id_is_refused_for_another_request(server):
    server.submit(kettle(3), request_id="taken")
    other = service_pb2.SubmitJobRequest(problem=message(kettle(4)), request_id="taken")
    assert refusal(server.stub.SubmitJob, other).code() is grpc.StatusCode.ALREADY_EXISTS
    as_batch = batch([kettle(3)], "taken")
    assert refusal(server.stub.SubmitBatch, as_batch).code() is grpc.StatusCode.ALREADY_EXISTS


def test_a_batch_keeps_its_order_and_is_safe_to_repeat(server):
    request = batch([kettle(1), kettle(2), kettle(3)], "three")
    first, again = server.stub.SubmitBatch(request), server.stub.SubmitBatch(request)
    assert again.batch_id == first.batch_id
    assert [job.id for job in again.jobs] == [job.id for job in first.jobs]
    objectives = [server.finished(job).result.objective for job in first.jobs]
    assert objectives == pytest.approx([20, 40, 60])


def test_a_batch_with_a_bad_entry_queues_nothing(server):
    error = refusal(server.stub.SubmitBatch, batch([kettle(), kettle(max_batch=-1)], test="bad"))
    assert list(violations(error)) == ["entries[1].problem.tasks[0].modes[0].max_batch"]
    assert server.list(labels={"test": "bad"}) == []
    assert list(violations(refusal(server.stub.SubmitBatch, batch([])))) == ["entries"]


def test_labels_and_request_ids_have_limits(server):
    request = service_pb2.SubmitJobRequest(
        problem=message(kettle()), labels={"": "x", "long": "x" * 257}, request_id="x" * 129
    )
    found = violations(refusal(server.stub.SubmitJob, request))
    assert set(found) == {"labels", "labels.long", "request_id"}


def test_pages_are_not_shifted_by_new_jobs(server):
    submitted = server.stub.SubmitBatch(batch([kettle()] * 5, test="pages")).jobs
    request = service_pb2.ListJobsRequest(labels={"test": "pages"}, page_size=2)
    pages = [server.stub.ListJobs(request)]
    server.submit(kettle(), labels={"test": "pages"})
    while pages[-1].next_page_token:
        request.page_token = pages[-1].next_page_token
        pages.append(server.stub.ListJobs(request))
    assert [len(page.jobs) for page in pages] == [2, 2, 1]
    assert [job.id for page in pages for job in page.jobs] == [job.id for job in submitted][::-1]

    request.labels["test"] = "other"
    assert list(violations(refusal(server.stub.ListJobs, request))) == ["page_token"]
    nonsense = service_pb2.ListJobsRequest(page_size=-1, states=[17])
    assert set(violations(refusal(server.stub.ListJobs, nonsense))) == {"page_size", "states[0]"}


def test_filters_select_by_state_batch_and_label(server):
    pair = server.stub.SubmitBatch(batch([kettle()] * 2, test="filters", site="north"))
    south = server.submit(kettle(), labels={"test": "filters", "site": "south'; --"})
    for job in (*pair.jobs, south):
        server.finished(job)
    running = server.scheduled(server.submit_long())

    def ids(**filters):
        return {job.id for job in server.list(**filters)}

    assert ids(batch_id=pair.batch_id) == {job.id for job in pair.jobs}
    assert ids(labels={"test": "filters", "site": "south'; --"}) == {south.id}
    assert ids(states=[service_pb2.JOB_STATE_RUNNING]) == {running.id}
    assert ids(states=[service_pb2.JOB_STATE_RUNNING], batch_id=pair.batch_id) == set()
    assert not any(job.HasField("result") for job in server.list())


def test_a_late_watcher_gets_the_best_so_far_and_cancelling_keeps_it(server):
    job = server.submit_long()
    seen = server.scheduled(job).result.objective
    solves = server.solves()
    late, lean = server.watch(job), server.watch(job, omit_interim_results=True)
    first = next(late)
    assert first.state == service_pb2.JOB_STATE_RUNNING
    assert first.result.objective >= seen
    assert not next(lean).HasField("result")

    cancelled = server.cancel(job)
    assert cancelled.state == service_pb2.JOB_STATE_CANCELLED
    assert cancelled.result.stop_reason == result_pb2.STOP_REASON_CANCELLED
    assert cancelled.result.objective >= seen * (1 - 1e-6)
    assert is_valid(hard_plant(), cancelled.result)
    assert list(late)[-1] == list(lean)[-1] == server.cancel(job) == cancelled
    assert solves and all_gone(solves)


def test_a_solver_that_hangs_is_still_cancelled_with_its_best(server):
    job = server.submit_long()
    seen = server.scheduled(job).result.objective
    [solve] = server.solves()
    os.killpg(solve.pid, signal.SIGSTOP)
    tree = [solve, *solve.children(recursive=True)]
    result = server.cancel(job).result
    assert (result.status, result.stop_reason) == (
        result_pb2.STATUS_FEASIBLE,
        result_pb2.STOP_REASON_CANCELLED,
    )
    assert result.objective >= seen
    assert eventually(lambda: all_gone(tree))


def test_a_queued_job_is_cancelled_without_running(server):
    *_, queued = (server.submit_long() for _ in range(3))
    cancelled = server.cancel(queued)
    assert (cancelled.state, cancelled.attempts) == (service_pb2.JOB_STATE_CANCELLED, 0)
    assert cancelled.status == result_pb2.STATUS_NO_SCHEDULE_FOUND


def test_only_a_finished_job_can_be_deleted(server):
    job = server.submit_long()
    delete = service_pb2.DeleteJobRequest(job_id=job.id)
    assert refusal(server.stub.DeleteJob, delete).code() is grpc.StatusCode.FAILED_PRECONDITION
    server.cancel(job)
    server.stub.DeleteJob(delete)
    assert refusal(server.stub.DeleteJob, delete).code() is grpc.StatusCode.NOT_FOUND
    for call in (server.get, server.cancel, server.finished):
        assert refusal(call, job).code() is grpc.StatusCode.NOT_FOUND


def test_a_crash_retries_then_fails_that_job_alone_and_leaves_no_orphan(server):
    bystander = server.scheduled(server.submit_long())
    [spared] = server.solves()
    job = server.submit_long()
    seen = server.scheduled(job).result.objective
    killed = []
    for attempt in (1, 2, 3):
        server.until(job, lambda state, attempt=attempt: state.attempts == attempt)
        [solve] = eventually(lambda: [p for p in server.solves() if p not in [spared, *killed]])
        killed.extend([solve, *solve.children(recursive=True)])
        solve.kill()

    failed = server.finished(job)
    assert (failed.state, failed.attempts) == (service_pb2.JOB_STATE_FAILED, 3)
    assert failed.failure.reason == service_pb2.FAILURE_REASON_CRASHED
    assert "signal 9" in failed.failure.message
    assert failed.result.objective >= seen
    assert eventually(lambda: all_gone(killed))
    other = server.get(bystander)
    assert (other.state, other.attempts) == (service_pb2.JOB_STATE_RUNNING, 1)


def test_a_job_whose_solver_processes_keep_dying_is_tried_again(server):
    job = server.scheduled(server.submit_long())
    [solve] = server.solves()

    def kill_its_children():
        with contextlib.suppress(psutil.NoSuchProcess):
            for child in solve.children():
                child.kill()
        return all_gone([solve])

    eventually(kill_its_children)
    again = server.until(job, lambda state: state.attempts == 2 or state.HasField("end_time"))
    assert again.state == service_pb2.JOB_STATE_RUNNING
    assert again.progress.objective >= job.result.objective
