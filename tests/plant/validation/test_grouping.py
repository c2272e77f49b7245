"""Warnings of one kind come as one line."""

from dataclasses import replace

import pytest
from support.problem_files import OPERATIONS, written

from batchloom.plant import problem as model
from batchloom.plant.files import load_problem, read_problem
from batchloom.plant.files.examples import load_example
from batchloom.plant.validation import check


def lines(problem):
    findings = check(problem)
    assert findings.faults == ()
    return [str(each) for each in findings.warnings]


def with_tasks(problem, **sides):
    """The small plant's task under each name, with these sums of its inputs and outputs."""
    tasks = (
        replace(problem.tasks[0], name=name, inputs={"Feed": taken}, outputs={"Product": made})
        for name, (taken, made) in sides.items()
    )
    return replace(problem, tasks=tuple(tasks))


@pytest.fixture
def small(tmp_path):
    return load_problem(written(tmp_path))


@pytest.mark.parametrize(
    ("count", "names"),
    [
        (2, "'U1' and 'U2'"),
        (5, "'U1', 'U2', 'U3', 'U4' and 'U5'"),
        (8, "'U1', 'U2', 'U3', 'U4', 'U5' and 3 more"),
    ],
)
def test_the_line_has_a_count_some_names_and_the_place_of_the_first(tmp_path, count, names):
    spare = "".join(f"- {{name: U{number + 1}}}\n" for number in range(count))
    path = written(tmp_path, ("tasks:", spare + "tasks:"))
    [warning] = read_problem(path).warnings
    assert str(warning) == f"{path}:7: units[1]: {count} units run no task: {names}"


def test_the_count_is_of_all_and_kinds_stay_apart(small):
    late = [model.Order(material="Product", amount=1, due=13)] * 1500
    empty = model.Order(id="Nil", material="Product")
    assert lines(replace(small, orders=(empty, *late))) == [
        "orders[0].amount: is missing or 0, so the order asks for nothing",
        "orders[1].due: 1,500 orders are due after the horizon (12 h), so they are outside the "
        "plan: '2', '3', '4', '5', '6' and 1,495 more",
    ]


def test_a_yield_below_1_is_normal_and_a_gain_is_not(small):
    assert lines(with_tasks(small, Boil=(1, 0.85), Dry=(1, 0.1), Pack=(1.05, 1))) == []
    assert lines(with_tasks(small, Boil=(1, 8.5), Dry=(1, 0.1), Pack=(1.05, 1.1))) == [
        "tasks[0].outputs: 2 tasks have outputs that exceed their inputs: "
        "'Boil' (8.5) and 'Pack' (1.1)"
    ]


def test_a_task_without_materials_is_meant_if_it_has_a_fixed_batch(small):
    service = replace(small.tasks[0], name="Service", inputs={}, outputs={})
    problem = replace(small, tasks=(*small.tasks, service))
    assert lines(problem) == ["tasks[1]: 'Service' has neither inputs nor outputs"]
    batch = model.FixedBatch(id="s", task="Service", unit="Reactor", start=1, size=100)
    assert lines(replace(problem, fixed_batches=(batch,))) == []


@pytest.mark.parametrize("name", ["brewery", "dairy", "resins"])
def test_the_plant_examples_have_no_warning(name):
    assert lines(load_example(name)) == []


def test_modes_steps_changeovers_and_periods_are_named_with_their_owners():
    problem = load_problem(OPERATIONS)
    resources = tuple(replace(each, capacity=0, levels=()) for each in problem.resources)
    calendars = tuple(replace(each, open=("Daily 6:00-23:59",)) for each in problem.calendars)
    text = "\n".join(lines(replace(problem, resources=resources, calendars=calendars)))
    assert "never run: 'Culture' at 'Warm', 'Line' from 'Allergens' to '*' and 'Line' from" in text
    assert "'=CIP' are above its capacity, so these never run: 'Culture' in 'Vats'" in text
    assert "run on: 'Früh' at 'Daily 6:00-23:59' and '24' at 'Daily 6:00-23:59'" in text


def test_odd_names_in_a_path_and_faults_beside_the_warnings_do_no_harm(small):
    odd = "a[9].{b}"
    modes = (replace(small.tasks[0].modes[0], uses={odd: 2}),)
    tasks = tuple(replace(small.tasks[0], name=name, modes=modes) for name in ("Mix", "Boil"))
    resources = (model.Resource(name=odd, capacity=1),)
    findings = check(replace(small, tasks=tasks, resources=resources, goal=model.Goal()))
    assert [fault.path for fault in findings.faults] == ["goal"]
    assert [each.message for each in findings.warnings] == [
        f"2 uses of '{odd}' are above its capacity, so these never run: "
        "'Mix' in 'Reactor' and 'Boil' in 'Reactor'"
    ]
