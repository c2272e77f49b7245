"""Problems and options that never were a file."""

import dataclasses
import math
from dataclasses import replace
from datetime import datetime

import pytest
from support.problem_files import EVERY_FIELD, OPERATIONS

from batchloom.plant.files import load_problem
from batchloom.plant.findings import InputError
from batchloom.plant.messages import from_message, to_message
from batchloom.plant.options import Engine, SolveOptions
from batchloom.plant.problem import (
    Calendar,
    CampaignGoal,
    Changeover,
    Goal,
    Material,
    Mode,
    Order,
    Problem,
    Task,
    Unit,
)
from batchloom.plant.result import Result, Schedule
from batchloom.plant.validation import check, limits, require_valid, require_valid_options
from batchloom.v1 import problem_pb2

PROBLEM = load_problem(EVERY_FIELD)
SAMPLES = pytest.mark.parametrize("sample", [PROBLEM, load_problem(OPERATIONS)], ids=["1-8", "9"])


def with_each_value_replaced(value, new, path=""):
    """Copies of a dataclass in which one value, at any depth, is `new`; each with that path."""
    if path:
        yield path, new
    if dataclasses.is_dataclass(value):
        for name, inner in vars(value).items():
            for at, copy in with_each_value_replaced(inner, new, f"{path}.{name}".lstrip(".")):
                yield at, replace(value, **{name: copy})
    elif isinstance(value, tuple) and value:
        n = max(range(len(value)), key=lambda n: len(repr(value[n])))  # the fullest entry
        for at, copy in with_each_value_replaced(value[n], new, f"{path}[{n}]"):
            yield at, (*value[:n], copy, *value[n + 1 :])
    elif isinstance(value, dict) and value:
        key = next(iter(value))
        yield f"{path}.{key}", {**value, key: new}


@pytest.mark.parametrize("junk", [math.nan, -math.inf, 1e300, 10**400, b"x", "\ud800", {1: 2}])
@SAMPLES
def test_junk_anywhere_is_a_fault_at_its_path(sample, junk):
    for path, problem in with_each_value_replaced(sample, junk):
        assert path in [fault.path for fault in check(problem).faults]


@pytest.mark.parametrize("odd", [None, 0, -1, "", True, 5e-324])
@SAMPLES
def test_whatever_is_accepted_can_be_sent(sample, odd):
    for _, problem in with_each_value_replaced(sample, odd):
        if not check(problem).faults:
            sent = from_message(to_message(problem, problem_pb2.Problem()), Problem)
            assert sent == problem


def test_lists_serve_as_tuples():
    assert require_valid(replace(PROBLEM, tasks=list(PROBLEM.tasks))) == ()


def test_an_empty_message_lacks_units_tasks_and_a_goal():
    faults = check(from_message(problem_pb2.Problem(), Problem)).faults
    assert [fault.path for fault in faults] == ["units", "tasks", "goal"]


def test_something_else_than_a_problem():
    with pytest.raises(InputError, match="expected a Problem, not str"):
        require_valid("plant.yaml")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"start_time": datetime(2027, 1, 1)}, "needs a time zone"),
        ({"name": "x" * 501}, "the limit is 500"),
        ({"name": "plant "}, "white space"),
        ({"calendars": (Calendar(name="c", open="Mon"),)}, "list of str, not the text 'Mon'"),
        ({"orders": (Order(material="007", labels={"PO": 7}),)}, "must be text, not int"),
        ({"orders": (Order(material="007", labels=["PO"]),)}, "a mapping of names to texts"),
        ({"units": (Unit(name="u"),) * 501}, "has 501 entries; the limit is 500"),
    ],
)
def test_refused(fields, cause):
    [fault] = check(replace(PROBLEM, **fields)).faults
    assert cause in fault.message


def test_entries_shared_many_times_over_count_each_time():
    changeovers = (Changeover(from_task="a", to_task="b"),) * (limits.MAX_ENTRIES + 1)
    units = (Unit(name="u", changeovers=changeovers),) * 500
    assert "limit is 200,000" in check(replace(PROBLEM, units=units)).faults[-1].message


def test_the_list_of_faults_ends():
    materials = (Material(name="m", price=math.nan),) * 2000
    faults = check(replace(PROBLEM, materials=materials)).faults
    assert len(faults) == limits.MAX_FAULTS + 1
    assert faults[-1].message == "stopped after 1,000 faults"


def test_a_large_plant_over_a_year_is_within_the_limits():
    units = tuple(Unit(name=f"u{i}") for i in range(30))
    modes = tuple(Mode(unit=unit.name, max_batch=10, duration=0.25) for unit in units)
    problem = Problem(
        materials=(Material(name="a", unlimited=True), Material(name="b", price=1)),
        units=units,
        tasks=tuple(
            Task(name=f"t{i}", inputs={"a": 1}, outputs={"b": 1}, modes=modes) for i in range(60)
        ),
        goal=Goal(campaign=CampaignGoal(horizon=8760, min_cycle=4, max_cycle=24)),
    )
    assert require_valid(problem) == ()


@pytest.mark.parametrize(
    ("field", "value", "path"),
    [
        *(("time_limit", value, "time_limit") for value in (0, -1, math.nan, math.inf, "9", None)),
        *(("gap", value, "gap") for value in (-0.1, 5, math.nan)),
        *(("threads", value, "threads") for value in (-1, 1.5, 10**6, True)),
        *(("seed", value, "seed") for value in (2**31, "1", None)),
        ("engine", "gurobi", "engine"),
        ("warm_start", "result.json", "warm_start"),
        ("warm_start", Result(schedule=Schedule(length=math.nan)), "warm_start.schedule.length"),
    ],
)
def test_bad_option(field, value, path):
    with pytest.raises(InputError) as caught:
        require_valid_options(SolveOptions(**{field: value}))
    assert [fault.path for fault in caught.value.faults] == [path]


def test_good_options():
    options = SolveOptions(time_limit=1, gap=0, seed=-3, engine=Engine.CPSAT, warm_start=Result())
    assert require_valid_options(options) is None
