from dataclasses import replace

import openpyxl
from support.recovering import FILTER, meeting_twice, recovering_day
from support.shown import exported_rows, exported_xml
from support.working_day import valid

import batchloom
from batchloom import plant


def cells(rows, operation, *columns):
    return [[row[column] for column in columns] for row in rows if row["operation"] == operation]


def parameters(element):
    return {
        each.findtext("{*}ID"): each.findtext("{*}Value/{*}ValueString")
        for each in element.findall("{*}SegmentParameter") + element.findall("{*}ParameterChild")
    }


def test_the_list_says_when_a_match_begins_and_ends(tmp_path):
    rows = exported_rows(tmp_path, *meeting_twice())
    assert cells(rows, "match", "batch", "equipment", "partner", "start_h", "end_h") == [
        ["H", "A", "C", "0.0", "1.0"],
        ["H", "A", "C", "2.5", "3.0"],
    ]
    assert cells(rows, "batch", "heat_exchanged_kWh") == [["45.0"], ["45.0"]]


def test_the_list_has_each_regeneration_and_its_water(tmp_path):
    rows = exported_rows(tmp_path, *recovering_day())
    name = f"'{FILTER}"
    assert cells(rows, "regeneration", "equipment", "start_h", "amount_kg", "effluent_kg") == [
        [name, "-0.5", "50.0", "50.0"],
        [name, "3.0", "100.0", "0.0"],
    ]
    assert cells(rows, "water", "start_h", "equipment", "partner") == [
        ["3.0", "A", "Used"],
        ["3.0", "Used", name],
        ["5.0", name, "Clean"],
        ["6.0", "Clean", "A"],
    ]
    batchloom.export(*recovering_day(), tmp_path / "list.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "list.xlsx")["Dispatch"]
    assert [sheet["A2"].value, sheet["D2"].value] == ["regeneration", FILTER]


def test_a_run_under_way_gives_its_tank_only_what_is_listed(tmp_path):
    problem, result = recovering_day()
    used, clean = problem.water.tanks
    water = replace(problem.water, tanks=(used, replace(clean, capacity=120)))
    problem = replace(problem, water=water)
    kept = plant.Regeneration(regenerator=FILTER, start=-0.5, end=0.5, amount=20)
    schedule = replace(result.schedule, regenerations=(*result.schedule.regenerations, kept))
    rows = exported_rows(tmp_path, problem, valid(problem, schedule))
    assert cells(rows, "regeneration", "amount_kg", "effluent_kg")[0] == ["50.0", "30.0"]
    assert cells(rows, "water", "start_h", "partner", "amount_kg")[0] == ["0.5", "Clean", "20.0"]


def test_b2mml_has_the_hours_of_a_match_and_a_request_for_each_regeneration(tmp_path):
    root = exported_xml(tmp_path, *recovering_day())
    segments = {each.findtext("{*}ID"): each for each in root.iterfind(".//{*}SegmentRequirement")}
    match = segments["C1"].find("{*}SegmentParameter[{*}ID='HeatFrom']")
    expected = {"Equipment": "A", "Batch": "H1", "StartOffset": "1", "EndOffset": "2"}
    assert parameters(match) == expected
    run = segments["regeneration2"]
    assert run.findtext("{*}EquipmentRequirement/{*}EquipmentID") == FILTER
    assert run.findtext("{*}Duration") == "PT2H0M0S"
    amounts = {"Water": "100", "Effluent": "0", "WaterFrom": "100", "WaterTo": "100"}
    assert parameters(run) == {"StartOffset": "3", **amounts}
    assert parameters(run.find("{*}SegmentParameter[{*}ID='WaterTo']")) == {"Equipment": "Clean"}
