"""Warm starts by the id of a job, and the cost of moves."""

import contextlib
import dataclasses

import grpc
import pytest
from support.service import Server, hard_plant, is_valid, kettle, message, refusal, violations

from batchloom.plant.ids import renamed
from batchloom.plant.messages import from_message, to_message
from batchloom.plant.problem import CampaignGoal, CycleGoal, Goal
from batchloom.plant.result import Result
from batchloom.server.store import JobStore
from batchloom.v1 import result_pb2
from batchloom.v1 import service_pb2 as pb

WARM = {"schedule": {"length": 4}}
CYCLE = Goal(cycle=CycleGoal(min_length=2.0, max_length=2.0))
CAMPAIGN = Goal(campaign=CampaignGoal(horizon=40.0, min_cycle=2.0, max_cycle=2.0))


def with_ids(result_message, prefix):
    result = from_message(result_message, Result)
    names = {batch.id: f"{prefix}{batch.id}" for batch in result.schedule.batches}
    plain = Result(
        status=result.status,
        objective=result.objective,
        move_cost=result.move_cost,
        schedule=renamed(result.schedule, names),
    )
    return to_message(plain, result_pb2.Result())


@pytest.mark.parametrize(
    ("goal", "options", "words"),
    [
        (kettle().goal, {"move_cost": -1, "warm_start": WARM}, "-1"),
        (kettle().goal, {"move_cost": float("nan"), "warm_start": WARM}, "finite"),
        (kettle().goal, {"move_cost": 1}, "needs a warm_start"),
        (kettle().goal, {"move_cost": 1, "warm_start": {}}, "holds no schedule"),
        (CYCLE, {"move_cost": 1, "warm_start": WARM}, "not for a cycle"),
        (CAMPAIGN, {"move_cost": 1, "warm_start": WARM}, "or a campaign"),
    ],
)
def test_a_wrong_move_cost_is_refused_at_submission(server, goal, options, words):
    fields = {"problem": message(dataclasses.replace(kettle(), goal=goal)), "options": options}
    for method, request, parent in (
        (server.stub.Solve, pb.SolveRequest(**fields), ""),
        (server.stub.SubmitJob, pb.SubmitJobRequest(**fields), ""),
        (server.stub.SubmitBatch, pb.SubmitBatchRequest(entries=[fields]), "entries[0]."),
    ):
        [(path, description)] = violations(refusal(method, request)).items()
        assert path == f"{parent}options.move_cost"
        assert words in description


def test_a_warm_start_is_sent_or_named(server):
    error = refusal(server.submit, kettle(), options={"warm_start": WARM}, warm_start_job_id="any")
    assert list(violations(error)) == ["warm_start_job_id"]


def test_a_submission_can_be_repeated_once_the_job_of_its_warm_start_is_gone(server):
    first = server.finished(server.submit(kettle()))
    fields = {"warm_start_job_id": first.id, "request_id": f"after-{first.id}"}
    second = server.submit(kettle(4), **fields)
    server.stub.DeleteJob(pb.DeleteJobRequest(job_id=first.id))
    assert server.submit(kettle(4), **fields).id == second.id
    assert refusal(server.submit, kettle(5), **fields).code() is grpc.StatusCode.ALREADY_EXISTS
    assert server.finished(second).result.objective == pytest.approx(80)


def test_a_job_that_is_killed_still_takes_its_ids_and_moves_from_its_warm_start(tmp_path):
    with Server(tmp_path) as server:
        earlier = server.scheduled(job := server.submit_long()).result
        server.cancel(job)
        warm = with_ids(earlier, "mes-")
        options = {"warm_start": warm, "move_cost": 0.5, "time_limit": 3, "gap": 0}
        job = server.scheduled(server.submit(hard_plant(), options=options))
        server.kill()
        # Marked, so that an id taken from the best schedule so far would show.
        with contextlib.closing(JobStore(tmp_path, 0)) as store:
            [stored] = store.unfinished()
            best = with_ids(stored.result, "interim-")
            stored.ClearField("result")
            store.update(stored, best)
        server.start()

        job = server.finished(job)
        assert job.attempts == 2
        assert is_valid(hard_plant(), job.result)
        tasks = {batch.id: batch.task for batch in job.result.schedule.batches}
        kept = [batch for batch in warm.schedule.batches if batch.id in tasks]
        assert kept
        assert all(tasks[batch.id] == batch.task for batch in kept)
        assert not any(name.startswith("interim-") for name in tasks)
        request = pb.DiffResultsRequest(old=warm, new_job_id=job.id)
        difference = server.stub.DiffResults(request).difference
        assert job.result.move_cost == 0.5 * (len(difference.moved) + len(difference.dropped))
