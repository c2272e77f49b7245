"""What the dispatch list and B2MML say of rule 9."""

from collections import defaultdict

import openpyxl
import pytest
from support.shown import exported_rows, exported_xml
from support.working_day import COOL, CREW, LABELS, overrun, still_feeding, working_day

import batchloom
from batchloom import plant


def followed(rows):
    """The schedule of an operator who has only the list."""
    by_kind = defaultdict(list)
    for row in rows:
        row = {name: cell.removeprefix("'") for name, cell in row.items()}
        numbers = {n: float(row[n]) for n in row if row[n] and n.endswith(("_h", "_kg", "_kWh"))}
        by_kind[row["operation"]].append(row | numbers)

    def span(row):
        return {"start": row["start_h"], "end": row["end_h"]}

    def moved(row):
        return {"material": row["material"], "time": row["start_h"], "amount": row["amount_kg"]}

    def batch(row):
        parts = (r for r in by_kind["discharge"] if r["batch"] == row["batch"])
        out = tuple(plant.Discharge(**moved(r), to_batch=r["to_batch"]) for r in parts)
        where = {"id": row["batch"], "task": row["task"], "unit": row["equipment"]}
        return plant.Batch(**where, **span(row), size=row["amount_kg"], discharges=out)

    def vessel(row):
        exchanges = tuple(
            plant.Exchange(batch=r["batch"], step=r["step"], energy=r["heat_exchanged_kWh"])
            for r in by_kind["step"]
            if r["partner"] == row["equipment"]
        )
        fluid = {"mass": row["amount_kg"], "start_temperature": float(row["temperature_C"])}
        return plant.VesselUse(name=row["equipment"], **fluid, exchanges=exchanges)

    def match(row):
        hot = {"hot": row["batch"], "hot_step": row["step"], "energy": row["heat_exchanged_kWh"]}
        return plant.HeatMatch(**hot, cold=row["partner"], cold_step=row["partner_step"])

    washes = {(r["equipment"], r["start_h"]): r["batch"] for r in by_kind["wash"]}
    return plant.Schedule(
        length=12,
        batches=tuple(map(batch, by_kind["batch"])),
        vessels=tuple(map(vessel, by_kind["vessel"])),
        heat_matches=tuple(match(r) for r in by_kind["step"] if r["step"] == COOL),
        changeovers=tuple(
            plant.ChangeoverRun(
                id=r["batch"], unit=r["equipment"], next_batch=r["to_batch"], **span(r)
            )
            for r in by_kind["changeover"]
        ),
        washes=tuple(
            plant.WashRun(batch=r["batch"], fresh=r["fresh_water_kg"], **span(r))
            for r in by_kind["wash"]
        ),
        water_transfers=tuple(
            plant.WaterTransfer(
                from_wash=r["batch"],
                to_wash=washes[r["partner"], r["start_h"]],
                amount=r["amount_kg"],
            )
            for r in by_kind["water"]
        ),
        shipments=tuple(
            plant.Shipment(order=r["partner"], time=r["start_h"]) for r in by_kind["shipment"]
        ),
        missed_orders=tuple(r["partner"] for r in by_kind["missed"]),
        waste=tuple(plant.Waste(**moved(r)) for r in by_kind["waste"]),
    )


def test_whoever_follows_the_list_runs_a_valid_schedule_with_the_same_account(tmp_path):
    problem, result = working_day()
    rows = exported_rows(tmp_path, problem, result)
    verdict = batchloom.verify(problem, plant.Result(schedule=followed(rows)))
    assert (verdict.violations, verdict.totals) == ((), result.totals)
    for column, total in (("steam_kWh", 60), ("cooling_kWh", 20), ("fresh_water_kg", 55)):
        assert sum(float(row[column] or 0) for row in rows) == pytest.approx(total)


def test_new_columns_stand_after_the_old_ones(tmp_path):
    assert " ".join(exported_rows(tmp_path, *working_day())[0]) == (
        "operation batch task equipment start end start_h end_h material amount_kg partner "
        "heat_exchanged_kWh steam_kWh cooling_kWh fresh_water_kg effluent_kg temperature_C "
        "step partner_step from_task to_batch resources labels "
        "source from_batch destination orders due due_h late_h turn"
    )


def test_the_rows_of_one_instant_come_in_the_order_of_doing(tmp_path):
    rows = exported_rows(tmp_path, *working_day())
    at = defaultdict(list)
    for row in rows:
        at[float(row["start_h"])].append(row["operation"])
    assert at[4.5] == ["discharge", "discharge", "output", "output", "waste", "batch", "draw"]
    assert at[8] == ["missed", "water", "changeover", "wash"]
    change, wash = (row for row in rows if row["batch"] == "k1")
    assert (change["from_task"], change["task"], change["resources"]) == ("React", "Blend", "")
    assert wash["resources"] == f"'{CREW}: 2"


def test_a_batch_names_the_task_that_its_unit_is_changed_over_from(tmp_path):
    rows = [row for row in exported_rows(tmp_path, *working_day()) if row["from_task"]]
    assert [(row["operation"], row["batch"], row["from_task"]) for row in rows] == [
        ("changeover", "k0", "Pack"),
        ("changeover", "c1", "Fill"),
        ("batch", "F2", "Fill"),
        ("changeover", "k1", "React"),
        ("wash", "k1", "React"),
        ("batch", "B1", "React"),
    ]


def test_the_list_says_until_when_a_silo_feeds(tmp_path):
    def feeding(plan):
        cells = ("operation", "equipment", "partner", "to_batch", "end_h")
        rows = [row for row in exported_rows(tmp_path, *plan) if row["operation"] != "output"]
        return [" ".join(row[c] for c in cells) for row in rows if row["partner"] == "Line"]

    assert feeding(working_day()) == ["discharge Silo Line F1 4.0", "discharge Silo Line F2 6.5"]
    assert feeding(still_feeding()) == ["feed Silo Line F1 1.0"]


def test_steps_that_are_over_are_not_listed(tmp_path):
    steps = [row for row in exported_rows(tmp_path, *overrun()) if row["operation"] == "step"]
    assert [(row["step"], row["start_h"], row["end_h"]) for row in steps] == [
        ("Warm", "-1.0", "11.0")
    ]


def test_labels_steps_and_resources_are_no_formulas(tmp_path):
    assert f"'{LABELS}" in [row["labels"] for row in exported_rows(tmp_path, *working_day())]
    batchloom.export(*working_day(), tmp_path / "list.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "list.xlsx")["Dispatch"]
    texts = {cell.value for row in sheet.rows for cell in row if cell.data_type == "s"}
    assert texts >= {LABELS, COOL, f"{CREW}: 1"}


def by_id(parent, tag):
    return {each.findtext("{*}ID"): each for each in parent.iterfind(f".//{{*}}{tag}")}


def parameters(segment):
    """Each as a line: its name and value, and those of its children."""
    return [
        " ".join(node.text for node in each.iter("{*}ID", "{*}ValueString"))
        for each in segment.iterfind("{*}SegmentParameter")
    ]


def test_b2mml_has_steps_as_children_with_their_partners(tmp_path):
    steps = by_id(exported_xml(tmp_path, *working_day()), "SegmentRequirementChild")
    assert list(steps)[:3] == ["R1/step/Heat", "R1/step/Stir", f"R1/step/{COOL}"]
    assert parameters(steps["D1/step/Warm"]) == [
        *("StartOffset 2", "Steam 40", "Cooling 0"),
        f"HeatFrom 60 Equipment Reactor Batch R1 Step {COOL}",
    ]
    assert parameters(steps["R1/step/Heat"])[-1] == f"Resource 1 Name {CREW}"


def test_b2mml_has_changeovers_feeding_waste_and_missed_orders(tmp_path):
    tree = exported_xml(tmp_path, *working_day())
    requests = " ".join(by_id(tree, "OperationsRequest"))
    assert requests == "k0 R1 S1 D1 F1 waste1 F2 k1 B1 order/A order/B order/C order/D"
    segments = by_id(tree, "SegmentRequirement")
    said = {name: parameters(segment) for name, segment in segments.items()}
    assert said["k1"] == ["StartOffset 8", "FromTask React", "ToTask Blend", "NextBatch B1"]
    assert "WaterFrom 25 Equipment Silo Batch S1" in said["k1/wash"]
    assert "WaterTo 25 Equipment Reactor Changeover k1" in said["S1/wash"]
    assert "Changeover 0.5 FromTask Fill Offset 4" in said["F2"]
    assert "Discharge 30 Material Base Offset 4.5 ToBatch F2" in said["S1"]
    assert "Feeds F2 Equipment Line EndOffset 6.5" in said["S1"]
    waste = segments["waste1"].iter("{*}MaterialDefinitionID", "{*}QuantityString")
    assert [node.text for node in waste] == ["Base", "10"]
    assert tree.findtext("{*}Description") == "Order B is missed: 500 kg of Cups (Route: South)"


def test_b2mml_gives_the_real_yield_of_a_fact(tmp_path):
    segment = by_id(exported_xml(tmp_path, *overrun()), "SegmentRequirement")["old"]
    assert "OutputFactor 0.8" in parameters(segment)
    assert segment.findtext(".//{*}QuantityString") == "80"
