"""Names in another letter case, and dates in a problem whose clock is faulty."""

from dataclasses import replace

import pytest
from support.problem_files import (
    EVERY_FIELD,
    OPERATIONS,
    RECOVERY,
    faults_of,
    only_fault,
    written,
)
from support.table_files import MODES, TABLES, folder

from batchloom.plant import Actuals, ClosedOrder, History, Problem
from batchloom.plant.files import load_problem, read_problem
from batchloom.plant.files.json_writer import json_text
from batchloom.plant.files.names import REFERENCES
from batchloom.plant.files.plain import plain_problem
from batchloom.plant.validation.fields import fields_of

DATED = (
    "orders: [{material: Product, amount: 1, due: 2027-03-01 08:00}]",
    "receipts: [{material: Product, amount: 1, time: 2027-03-01 07:00}]",
)


def shouted(entry):
    """With the letter case of every reference swapped."""
    changes = {}
    for name, field in fields_of(type(entry)).items():
        value = getattr(entry, name)
        change = shouted if field.is_message else str.swapcase
        if value and (field.is_message or name in REFERENCES.get(type(entry), ())):
            if field.is_map:
                changes[name] = {change(key): each for key, each in value.items()}
            else:
                changes[name] = tuple(map(change, value)) if field.is_list else change(value)
    return replace(entry, **changes)


def texts(kind):
    for name, field in fields_of(kind).items():
        if field.is_message:
            yield from texts(field.kind)
        elif (field.kind is str or field.is_map) and name not in REFERENCES.get(kind, ()):
            yield name


def test_every_text_is_a_reference_or_known_to_be_none():
    assert {*texts(Problem), *texts(Actuals)} == {
        *("name", "id", "group", "family", "postponed"),
        *("mass", "energy", "time_zone", "open", "labels"),
    }


@pytest.mark.parametrize("source", [EVERY_FIELD, OPERATIONS, RECOVERY])
def test_every_reference_may_be_in_another_case(tmp_path, source):
    problem = load_problem(source)
    past = ClosedOrder(id="S", material=problem.materials[0].name)
    problem = replace(problem, history=History(closed_orders=(past,)))
    text = json_text(plain_problem(shouted(problem)))
    file = read_problem(written(tmp_path, text=text, name="plant.json"))
    assert file.problem == problem
    assert sum(" is read as '" in warning.message for warning in file.warnings) == 1


def test_the_owner_of_a_row_and_the_time_zone(tmp_path):
    path = folder(
        tmp_path,
        settings=TABLES["settings"] + "time_zone,europe/berlin",
        modes=MODES + "REACT,Reactor,100,2",
    )
    file = read_problem(path)
    assert file.problem == replace(load_problem(written(tmp_path)), time_zone="Europe/Berlin")
    assert {each.message for each in file.warnings} == {
        "'REACT' is read as 'React'",
        "'europe/berlin' is read as 'Europe/Berlin'",
    }


def test_a_name_that_could_mean_two_is_refused(tmp_path):
    two = "- {name: Reactor}", "- {name: Reactor}\n- {name: REACTOR}"
    assert load_problem(written(tmp_path, two)).tasks[0].modes[0].unit == "Reactor"
    fault = only_fault(written(tmp_path, two, ("unit: Reactor", "unit: reactor")))
    assert "no unit 'reactor'" in fault.message


@pytest.mark.parametrize(
    ("clock", "path"),
    [
        ("start_time: 01/03/2027 06:00", "start_time"),
        ("start_time: 0027-03-01 06:00", "start_time"),
        ("start_time: [2027-03-01]", "start_time"),
        ("start_time: 2027-03-28 02:30\ntime_zone: Europe/Berlin", "start_time"),
        ("start_tme: 2027-03-01 06:00", "start_tme"),
        ("start_time: 2027-03-01T06:00-05:00\ntime_zone: America/NewYork", "time_zone"),
        ("", "orders[0].due"),
    ],
)
def test_a_faulty_clock_is_one_fault(tmp_path, clock, path):
    assert only_fault(written(tmp_path, clock, *DATED)).path == path


@pytest.mark.parametrize("row", ["start_time,Monday", "start tme,2027-03-01"])
def test_a_faulty_clock_in_the_settings_hides_no_other_fault(tmp_path, row):
    orders = "material,amount,due\nProduct,1,2027-03-02\nProduct,1,2027-02-30"
    faults = faults_of(folder(tmp_path, settings=TABLES["settings"] + row, orders=orders))
    assert [f.place.rpartition("/")[2] for f in faults] == ["settings.csv:5", "orders.csv:3"]
