"""Measures in values and in headers."""

import re

import pytest
from support.problem_files import RECOVERY, ROOT, faults_of, mode, only_fault, written
from support.table_files import MODES, TABLES, folder

from batchloom.plant import Actuals, Problem
from batchloom.plant.files import load_problem, read_problem
from batchloom.plant.validation.dimensions import dimension
from batchloom.plant.validation.fields import fields_of

IN_TONNES = "measures: {mass: t, energy: MJ}"
# Where the proto files put it in other words.
WORDS = {
    "factor": "fraction",
    "share of the difference per h": "fraction per h",
    "money per amount and h": "money per h",
    "any measure": "the resource's own measure",
}


def numeric_fields(kind):
    for field in fields_of(kind).values():
        if field.is_message:
            yield from numeric_fields(field.kind)
        elif field.kind in (float, int):
            yield kind, field.name


def test_every_number_has_the_dimension_that_its_proto_comment_states():
    names = ("problem", "replanning")
    proto = "".join((ROOT / f"proto/batchloom/v1/{n}.proto").read_text("utf-8") for n in names)
    fields = {*numeric_fields(Problem), *numeric_fields(Actuals)}
    assert len(fields) > 100
    for kind, name in fields:
        message = re.search(rf"^message {kind.__name__} {{.*?^}}", proto, re.S | re.M)[0]
        comment = re.search(rf"((?: *//.*\n)+).* {name} = ", message)[1]
        for theirs, ours in WORDS.items():
            comment = comment.replace(f"({theirs}", f"({ours}")
        words = re.escape(dimension(kind, name).value)
        assert re.search(rf"\({words}[),;]|to {words} of", comment), (kind, name)


@pytest.mark.parametrize(
    ("field", "text", "in_kg", "in_tonnes"),
    [
        ("min_batch", "1.1 kg", 1.1, 0.0011),
        ("min_batch", "0,07t", 70, 0.07),
        ("min_batch", "100 LBS", 45.359237, 0.045359237),
        ("cost", "$1,200.50", 1200.5, 1200.5),
        ("cost", "1.2 k€", 1200, 1200),
        ("cost", "$5K", 5000, 5000),
        ("cost_per_mass", "450 €/t", 0.45, 450),
        ("cost_per_mass", "45 EUR per 100 kg", 0.45, 450),
        ("cost_per_mass", "45 ct/kg", 0.45, 450),
        ("cost_per_mass", "3 €", 3, 3),
        ("duration_per_mass", "30 min/t", 0.0005, 0.5),
        ("duration_per_mass", "6 min", 0.1, 0.1),
    ],
)
def test_a_value_is_converted_to_the_problems_measures(tmp_path, field, text, in_kg, in_tonnes):
    for measures, expected in (("", in_kg), (IN_TONNES, in_tonnes)):
        file = read_problem(written(tmp_path, mode(f'{field}: "{text}"'), measures))
        assert getattr(file.problem.tasks[0].modes[0], field) == expected
        assert file.warnings == ()


def test_heat_and_water(tmp_path):
    path = written(
        tmp_path,
        mode("min_batch: 1, duty: 1.8 GJ, duty_per_mass: 36 MJ/t, wash: WASH"),
        ("WASH", "{duration: 1, contaminants: [SALT]}"),
        ("SALT", "{name: S, load: 2 kg, load_per_mass: 5 g/t, max_inlet: 50 mg/l, max_outlet: 1%}"),
        ("  modes:", "  heating: {inlet: 68 °F, outlet: 353.15 K, cp: 4200 J/(kg K)}\n  modes:"),
        "heat: {steam_price: 50 €/MWh, max_steam: 1.5 MW, min_approach: 9 °F}",
    )
    problem = load_problem(path)
    [task], heat = problem.tasks, problem.heat
    [salt] = task.modes[0].wash.contaminants
    assert (task.modes[0].duty, task.modes[0].duty_per_mass) == (500, 0.01)
    assert (task.heating.inlet, task.heating.outlet, task.heating.cp) == (20, 80, 4.2)
    assert (heat.steam_price, heat.max_steam, heat.min_approach) == (0.05, 1500, 5)
    assert (salt.load, salt.load_per_mass) == (2000, 0.005)
    assert (salt.max_inlet, salt.max_outlet) == (50, 10_000)


@pytest.mark.parametrize("text", ["0.5%", "0.5 %/h", "12% per day", "1/200"])
def test_a_loss_rate(tmp_path, text):
    edit = "loss_rate: 0.005", f"loss_rate: {text}"
    path = written(tmp_path, edit, text=RECOVERY.read_text("utf-8"))
    assert load_problem(path) == load_problem(RECOVERY)


@pytest.mark.parametrize(
    ("field", "text", "cause"),
    [
        ("min_batch", "20 hl", "without a density"),
        ("cost_per_mass", "2 €/m³", "without a density"),
        ("min_batch", "2 tons", "a metric, a short or a long ton"),
        ("min_batch", "2 pallets", "not a known measure; give it in kg"),
        ("min_batch", "2 kWh", "cannot be converted to kg"),
        ("min_batch", "2 kg/h", "cannot be converted to kg"),
        ("min_batch", "20%", "cannot be converted to kg"),
        ("min_batch", "1,500 kg", "ambiguous"),
        ("min_batch", "10-20 kg", "must be a number"),
        ("min_batch", "1 t 500 kg", "not a known measure"),
        ("min_batch", "1e308 t", "finite"),
        ("cost", "2 €/t", "cannot be converted to money"),
        ("duration_per_mass", "2 t/h", "cannot be converted to h per kg"),
    ],
)
def test_a_measure_that_does_not_fit(tmp_path, field, text, cause):
    fault = only_fault(written(tmp_path, mode(f'{field}: "{text}"')))
    assert fault.path == f"tasks[0].modes[0].{field}"
    assert cause in fault.message


def test_currencies_are_not_mixed(tmp_path):
    assert load_problem(written(tmp_path, ("price: 2", "price: 2 €"), mode("cost: 5 EUR")))
    fault = only_fault(written(tmp_path, ("price: 2", "price: 2 €"), mode("cost: $5")))
    assert "is in $, but" in fault.message


def test_a_resource_keeps_to_one_measure(tmp_path):
    def plant(capacity, use):
        resources = f"resources: [{{name: R, capacity: {capacity}}}]"
        return written(tmp_path, mode(f"uses: {{R: {use}}}"), resources)

    assert load_problem(plant("3 operators", "1 operator")).resources[0].capacity == 3
    assert load_problem(plant("900 kW", "500 kW")).tasks[0].modes[0].uses == {"R": 500}
    assert "another measure" in only_fault(plant("900 kW", "0.5 MW")).message


def test_a_faulty_measure_of_the_problem_is_one_fault(tmp_path):
    path = written(tmp_path, mode("min_batch: 2 t"), "measures: {mass: stone}")
    assert only_fault(path).path == "measures.mass"


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Max batch (t),Duration [min]", "0.1,120"),
        ("Max batch （t）,Duration", "0.1,2"),
        ("max_batch_t,duration_min", "0.1,120"),
        ("Max batch in g,Duration / s", "100000,7200"),
        ("Max batch (t),Duration (days)", "100 kg,2 h"),
        ("Max batch (pallets),Duration (h:mm)", "100 kg,2:00"),
        ("Max batch (100 kg),Duration (h)", "1,2:00"),
    ],
)
def test_a_header_gives_the_measure_unless_the_cell_does(tmp_path, header, cells):
    file = read_problem(folder(tmp_path, modes=f"task,unit,{header}\nReact,Reactor,{cells}"))
    assert (file.problem, file.warnings) == (load_problem(written(tmp_path)), ())


@pytest.mark.parametrize(
    "column", ["price per t\n2000", "Price (€/t)\n2000 €", "Price per t (k€)\n2", "price/t\n2 €/kg"]
)
def test_a_price_per_tonne(tmp_path, column):
    header, cell = column.split("\n")
    path = folder(tmp_path, materials=f"name,unlimited,{header}\nFeed,yes,\nProduct,,{cell}")
    assert load_problem(path).materials[1].price == 2


def test_measures_in_settings_fractions_and_columns_per_mass(tmp_path):
    path = folder(
        tmp_path,
        settings="setting,value\ngoal,max_profit\nHorizon (days),2",
        inputs="task,material,Fraction (%)\nReact,Feed,100",
        modes=MODES.strip() + ",Cost (€),Cost per t\nReact,Reactor,100,2,7,50",
    )
    problem = load_problem(path)
    [task] = problem.tasks
    assert (problem.goal.max_profit.horizon, task.inputs) == (48, {"Feed": 1})
    assert (task.modes[0].cost, task.modes[0].cost_per_mass) == (7, 0.05)


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("amount (hl),due", "5,1", "without a density"),
        ("amount (h),due", "5,1", "cannot be converted to kg"),
        ("amount,due (UTC)", "5,2027-03-02 06:00", "not a known measure"),
    ],
)
def test_a_header_that_does_not_fit_is_one_fault(tmp_path, header, cell, cause):
    orders = f"material,{header}\nProduct,{cell}\nProduct,{cell}"
    settings = TABLES["settings"] + "start_time,2027-03-01"
    fault = only_fault(folder(tmp_path, orders=orders, settings=settings))
    assert fault.place.endswith("orders.csv:1")
    assert cause in fault.message


def test_values_that_their_header_makes_ambiguous(tmp_path):
    path = folder(
        tmp_path,
        modes="task,unit,max_batch,duration (min)\nReact,Reactor,100,1:30",
        orders="material,amount,Due week\nProduct,5,12",
    )
    minutes, week = faults_of(path)
    assert "minutes and seconds" in minutes.message
    assert "by the calendar" in week.message
