"""Actuals as a planner types them, and as an MES exports them."""

from datetime import datetime

import pytest
from support.problem_files import only_fault, written
from support.table_files import sheets

import batchloom
from batchloom.plant import ActualBatch, Actuals, Breakdown, CountedStock, Fault
from batchloom.plant.files import Upload, read_actuals

ACTUALS = Actuals(
    batches=(ActualBatch(id="b1", start=0.5, end=3, output_factor=0.9),),
    stocks=(CountedStock(material="Product", amount=250),),
    breakdowns=(Breakdown(unit="Reactor", end=8),),
)
CSV = {
    "batches": "Batch;Actual start;Finished at;Yield (%)\nb1;30 min;01.03.2027 09:00;90",
    "stocks": "Product,Counted,Unit\nProduct,0.25,t",
    "breakdowns": "Equipment,Back\nReactor,2027-03-01 14:00",
}
YAML = """
batches: [{batch: b1, start: 30 min, end: 2027-03-01 09:00, yield: 90%}]
stocks: [{material: Product, counted: 0.25 t}]
breakdowns: [{unit: Reactor, until: 2027-03-01 14:00}]
"""
JSON = """{"batches": [{"id": "b1", "start": 0.5, "end": 3, "outputFactor": 0.9}],
"stocks": [{"material": "Product", "amount": 250}], "breakdowns": [{"unit": "Reactor", "end": 8}]}
"""


@pytest.fixture
def problem(tmp_path):
    clock = "start_time: 2027-03-01 06:00\ntime_zone: Europe/Berlin"
    return batchloom.load(written(tmp_path, clock))


def read(problem, text, name="mes.csv"):
    return read_actuals(Upload(name, text.encode()), problem)


@pytest.mark.parametrize(("name", "text"), [("a.yaml", YAML), ("a.json", JSON)])
def test_text_files(tmp_path, problem, name, text):
    assert batchloom.load_actuals(written(tmp_path, text=text, name=name), problem) == ACTUALS


def test_a_folder_and_each_of_its_tables_alone(tmp_path, problem):
    for table, text in CSV.items():
        written(tmp_path, text=text, name=f"{table}.csv")
        file = read(problem, text)
        assert (file.actuals, file.warnings) == (Actuals(**{table: getattr(ACTUALS, table)}), ())
    assert batchloom.load_actuals(tmp_path, problem) == ACTUALS


def test_a_workbook_with_its_places(tmp_path, problem):
    row = ["b1", 0.5, datetime(2027, 3, 1, 9), (0.9, "0%")]
    path = sheets(
        tmp_path / "a.xlsx",
        Batches=[["Monday"], ["Batch ID", "Start", "End", "Yield"], row],
        Stock=[["material", "amount"], ["PRODUCT", 250]],
        breakdowns=[["unit", "until"], ["Reactor", 8]],
        Staff=[["who"], ["Ann"]],
    )
    file = read_actuals(path, problem)
    assert file.actuals == ACTUALS
    assert [each.message for each in file.warnings] == [
        "there is no table 'Staff', so it was passed over",
        "'PRODUCT' is read as 'Product'",
    ]
    assert file.place_of("batches[0].size") == f"{path}, sheet Batches, row 3"
    [fault] = file.located([Fault(path="batches[0].end")])
    assert fault.place == f"{path}, sheet Batches, cell C3"


def test_an_unnamed_sheet_is_read_whole(tmp_path, problem):
    rows = [["batch", "postponed"], *([f"b{n}", "x"] for n in range(70))]
    actuals = batchloom.load_actuals(
        sheets(tmp_path / "a.xlsx", Info=[["From the MES"]], Sheet1=rows), problem
    )
    assert [batch.postponed for batch in actuals.batches] == [True] * 70


def test_the_plans_columns_and_others_are_not_read(problem):
    file = read(problem, "batch,start,Planned end,Operator,Actual start\nb1,0,2,Ann,1")
    assert file.actuals.batches == (ActualBatch(id="b1", start=1),)
    [warning] = file.warnings
    assert warning.message == "the columns 'start', 'Planned end' and 'Operator' are not read"


def test_protobuf_json_leaves_a_count_of_0_out(problem):
    file = read(problem, '{"stocks": [{"material": "Product"}]}', "a.json")
    assert file.actuals.stocks == (CountedStock(material="Product", amount=0),)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("batch,yield\nb1,90", ":2", "for 90%, write 0.9"),
        ("batch,yield %\nb1,0.9", ":2", "write 90% or 0.9%"),
        ("batch,yeild\nb1,0.9", ":1", "did you mean 'output_factor'?"),
        ("batch,Qty\nb1,5", ":1", "did you mean 'size'? If not, begin the header with #"),
        ("batch,End date,End time\nb1,2027-03-01,09:00", ":1", "could be the end"),
        ("batch,end\nb1,14:00", ":2", "a time of day without a day"),
        ("batch,end\nb1,46448.25", ":2", "write 2027-03-02"),
        ("batch,size\nb1,-5", ":2", "must not be negative"),
        ("batch,end\nb1,1\nb1,2", ":3", "duplicate 'b1'"),
        ("batch,end\n,1", ":2", "is missing"),
        ("batch,unit\nb1,Reaktor", ":2", "did you mean 'Reactor'?"),
        ("material,counted\nProduct,", ":2", "is missing"),
        ("material,counted\nProduct,1\nProduct,2", ":3", "duplicate 'Product'"),
        ("material,counted\nProduct,5 hl", ":2", "density"),
        ("unit,from,until\nReactor,1,", ":2", "is missing"),
        ("unit,task,start,end\nReactor,React,1,2", "", "holds no actuals"),
        ("", "", "holds no actuals"),
    ],
)
def test_fault(problem, text, line, cause):
    fault = only_fault(text, lambda text: read(problem, text))
    assert fault.place == f"mes.csv{line}"
    assert cause in fault.message


def test_a_table_under_a_wrong_name_is_not_lost(tmp_path, problem):
    path = sheets(tmp_path / "a.xlsx", batches=[["batch"]], Tuesday=[["batch", "end"], ["b1", 3]])
    fault = only_fault(path, lambda path: read_actuals(path, problem))
    assert "did you mean 'batches'?" in fault.message


@pytest.mark.parametrize("name", ["a.yaml", "a.xlsx"])
def test_a_problem_is_not_taken_for_actuals(tmp_path, problem, name):
    batchloom.save(problem, tmp_path / name)
    fault = only_fault(tmp_path / name, lambda path: read_actuals(path, problem))
    assert "holds a problem" in fault.message
