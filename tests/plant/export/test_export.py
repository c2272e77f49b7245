import io
from datetime import datetime

import openpyxl
import pytest
from lxml import etree
from support import shown
from support.order_book import order_book
from support.recovering import meeting_twice, recovering_day
from support.shown import exported_rows, exported_xml
from support.working_day import cycle_of_steps, overrun, still_feeding, working_day

import batchloom
from batchloom import plant
from batchloom.plant.export import export_bytes

SCHEMA = shown.ROOT.parent / "shared" / "b2mml" / "B2MML-OperationsSchedule.xsd"


def test_the_dispatch_list_adds_up_to_the_account(tmp_path):
    problem, result = shown.reference("kondili-12h-storage")
    rows = exported_rows(tmp_path, problem, result)
    operations = [row["operation"] for row in rows]
    assert operations.count("batch") == 15
    assert operations.count("water") == len(result.schedule.water_transfers)
    starts = [round(float(row["start_h"]), 5) for row in rows]
    assert starts == sorted(starts)
    for column, total in (("steam_kWh", 10), ("cooling_kWh", 180), ("fresh_water_kg", 499.85)):
        assert sum(float(row[column] or 0) for row in rows) == pytest.approx(total, abs=0.01)


def test_csv_has_local_dates_and_no_formula(tmp_path):
    rows = exported_rows(tmp_path, *shown.running_plant())
    first, discharge, wash = (
        next(row for row in rows if row["operation"] == kind)
        for kind in ("batch", "discharge", "wash")
    )
    assert (first["start"], first["end"]) == (
        "2027-03-28T00:00:00+01:00",
        "2027-03-28T03:00:00+02:00",
    )
    assert (first["equipment"], first["partner"]) == ("'=1+1", "C0")
    assert float(first["heat_exchanged_kWh"]) == 60
    assert (discharge["operation"], discharge["material"]) == ("discharge", "Resin")
    assert (wash["operation"], wash["start_h"]) == ("wash", discharge["start_h"])


def test_the_workbook_has_text_numbers_and_dates(tmp_path):
    batchloom.export(*shown.running_plant(), tmp_path / "list.XLSX")
    headers, hot, _, cold, *_ = openpyxl.load_workbook(tmp_path / "list.XLSX")["Dispatch"].rows
    column = {cell.value: position for position, cell in enumerate(headers)}
    unit = hot[column["equipment"]]
    assert (unit.value, unit.data_type) == ("=1+1", "s")
    assert cold[column["equipment"]].value == r"<b>Vat</b>\x1b[2J"
    assert hot[column["end"]].value == datetime(2027, 3, 28, 3)
    assert hot[column["amount_kg"]].value == 100


def test_b2mml_states_the_batch_its_wash_and_the_credit(tmp_path):
    request = exported_xml(tmp_path, *shown.running_plant()).find("{*}OperationsRequest")
    batch, wash = request.findall("{*}SegmentRequirement")
    assert request.findtext("{*}EndTime") == "2027-03-28T04:30:00+02:00"
    assert batch.findtext("{*}ProcessSegmentID") == shown.HOT_TASK
    assert batch.findtext("{*}EquipmentRequirement/{*}EquipmentID") == "=1+1"
    assert [
        [material.findtext(f".//{{*}}{tag}") for tag in ("MaterialUse", "QuantityString")]
        for material in batch.findall("{*}MaterialRequirement")
    ] == [["Consumed", "100"], ["Produced", "100"]]
    assert (batch.findtext("{*}Duration"), wash.findtext("{*}Duration")) == (
        "PT2H0M0S",
        "PT0H30M0S",
    )
    assert "used courtesy of MESA International." in (tmp_path / "plan.xml").read_text("utf-8")


@pytest.mark.skipif(not SCHEMA.exists(), reason="MESA's schemas are not at hand")
def test_b2mml_validates_against_the_schema(tmp_path):
    schema = etree.XMLSchema(etree.parse(SCHEMA))
    references = map(shown.reference, ["kondili-12h-storage", "kondili-rate", "multi-cycle-shared"])
    operations = working_day(), overrun(), still_feeding(), cycle_of_steps()
    operations += recovering_day(), meeting_twice(), order_book()
    for problem, result in (shown.running_plant(), shown.campaign(12), *references, *operations):
        assert schema.validate(exported_xml(tmp_path, problem, result)), schema.error_log


def test_what_cannot_be_exported_is_named(tmp_path):
    problem = shown.two_step_plant(plant.Goal(max_profit=plant.MaxProfit(horizon=1)))
    idle = shown.described(problem, plant.Schedule(length=1))
    assert exported_rows(tmp_path, problem, idle) == []
    with pytest.raises(batchloom.InputError, match="no batches"):
        batchloom.export(problem, idle, tmp_path / "plan.xml")
    with pytest.raises(batchloom.InputError, match=r"\.csv, \.xlsx or \.xml"):
        batchloom.export(problem, idle, tmp_path / "plan.pdf")
    with pytest.raises(batchloom.InputError, match="no schedule"):
        batchloom.export(problem, plant.Result(), tmp_path / "plan.csv")


def test_an_export_needs_no_file(tmp_path):
    plan = working_day()
    for name, format in (("list.csv", "csv"), ("plan.xml", "b2mml")):
        batchloom.export(*plan, tmp_path / name)
        assert export_bytes(*plan, format) == (tmp_path / name).read_bytes()
    assert (
        openpyxl.load_workbook(io.BytesIO(export_bytes(*plan, "xlsx"))).active.title == "Dispatch"
    )
    with pytest.raises(batchloom.InputError, match="must be csv, xlsx or b2mml, not 'pdf'"):
        export_bytes(*plan, "pdf")
