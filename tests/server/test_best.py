"""A second attempt never makes a job's result worse."""

import pytest

from batchloom.server.attempt import AttemptEnd
from batchloom.server.best import Best
from batchloom.v1 import options_pb2, problem_pb2, result_pb2

PROFIT = problem_pb2.Problem(goal={"max_profit": {"horizon": 9}})
MAKESPAN = problem_pb2.Problem(goal={"min_makespan": {}})
TIME_LIMIT = result_pb2.STOP_REASON_TIME_LIMIT


def result(objective, **fields):
    return result_pb2.Result(
        status=result_pb2.STATUS_FEASIBLE, objective=objective, schedule={"length": 9}, **fields
    )


def report(objective):
    return options_pb2.Progress(objective=objective, result=result(objective)).SerializeToString()


@pytest.mark.parametrize(("problem", "worse", "better"), [(PROFIT, 7, 9), (MAKESPAN, 9, 7)])
def test_only_a_better_schedule_replaces_the_earlier_one(problem, worse, better):
    best = Best(problem, result(8))
    assert not best.take(report(worse))
    assert not best.take(report(8))
    assert best.result.objective == best.progress.objective == 8
    assert best.take(report(better))
    assert best.result.objective == best.progress.objective == better


@pytest.mark.parametrize(
    "own",
    [
        result(7, stop_reason=TIME_LIMIT),
        result_pb2.Result(status=result_pb2.STATUS_NO_SCHEDULE_FOUND, stop_reason=TIME_LIMIT),
    ],
)
def test_a_worse_end_gives_way_to_the_earlier_schedule(own):
    ending = AttemptEnd(result=own.SerializeToString())
    final = Best(PROFIT, result(8)).final(ending, result_pb2.STOP_REASON_CANCELLED)
    assert final == result(8, stop_reason=TIME_LIMIT)


def test_an_equal_end_is_preferred_for_its_tidiness():
    own = result(8 - 1e-9, warnings=["tidied"])
    assert (
        Best(PROFIT, result(8)).final(AttemptEnd(result=own.SerializeToString()), TIME_LIMIT) == own
    )
