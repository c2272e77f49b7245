"""Workbooks and folders of CSV files as people save them."""

import csv
import re
import zipfile
from datetime import datetime, time, timedelta

import pytest
from support.problem_files import EVERY_FIELD, OPERATIONS, only_fault, written
from support.table_files import MODES, TABLES, folder, workbook

from batchloom.plant.files import load_problem, read_problem, save_problem
from batchloom.plant.validation import limits


def setting(sheet, cell, value):
    def edit(book):
        book[sheet][cell] = value

    return edit


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"modes": "Modes, 2027\n\n,,,\n Task , UNIT,Max Batch,duration\n\nReact, Reactor ,100,2"},
        {"modes": "sep=;\nduration;task;unit;max_batch;notes\n120 min;React;Reactor;100,0;new\n"},
        {"modes": 'task\tunit\tmax_batch\tduration\t\nReact\tReactor\t="100"\t2:00\t\n'},
        {"modes": 'task,unit,max_batch,duration\n"React" , "Reactor" ,100,2\n'},
        {"units": "Name,Ann\nname\nReactor\n"},
        {"inputs": "task,material,fraction\nReact,Feed,100%\n"},
        {"orders": "", "#scratch": "a,b", "notes": "anything"},
    ],
)
def test_folder_gives_the_same_as_yaml(tmp_path, tables):
    file = read_problem(folder(tmp_path, **tables))
    assert file.problem == load_problem(written(tmp_path))
    assert file.warnings == ()


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_as_a_german_excel_saves_it(tmp_path, encoding):
    problem = load_problem(EVERY_FIELD)
    save_problem(problem, tmp_path / "plant")
    for path in (tmp_path / "plant").iterdir():
        rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
        with path.open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=";").writerows(map(in_german, row) for row in rows)
    assert ";1,084;" in (tmp_path / "plant/modes.csv").read_text(encoding)
    assert load_problem(tmp_path / "plant") == problem


def in_german(cell):
    if re.fullmatch(r"-?\d+\.\d+", cell) and cell != "1.10":  # that one is a name
        return cell.replace(".", ",")
    return {"yes": "WAHR"}.get(cell, cell)


@pytest.mark.parametrize(
    ("tables", "place", "cause"),
    [
        ({"modes": MODES + 'React,Reactor,"1,234",2.5'}, "modes.csv:2", "'1,234' is ambiguous"),
        ({"modes": "task;unit;max_batch;duration\nReact;Reactor;1,234;2"}, ":2", "ambiguous"),
        ({"modes": "task;unit;max_batch;duration\nReact;Reactor;1.234;2,5"}, ":2", "ambiguous"),
        ({"modes": "task,unit,max_batch,duration,cost\nReact,Reactor,100,2,5,"}, ":2", "a comma"),
        ({"modes": MODES + "React,Reactor,100,2 h,x"}, "modes.csv:2", "no header"),
        ({"modes": MODES + '\n"React,Reactor,100,2\n'}, "modes.csv:3", "quotation mark"),
        ({"modes": MODES + "\n\nReact,Reactor,,2"}, "modes.csv:4", "missing"),
        ({"modes": MODES.replace("ion", "ions") + "React,Reactor,9,9"}, ":1", "'duration'?"),
        ({"units": "name,Name\nReactor,"}, "units.csv:1", "duplicate column"),
        ({"units": "Reactor\n"}, "units.csv:1", "no header row"),
        ({"inputs": "task,material,fraction\nReakt,Feed,1"}, "inputs.csv:2", "'React'?"),
        ({"inputs": "task,material,fraction\n,Feed,1"}, "inputs.csv:2", "missing"),
        ({"inputs": TABLES["inputs"] + "React,Feed,1"}, "inputs.csv:3", "duplicate"),
        ({"settings": TABLES["settings"] + "heat.steem_price,1"}, ":5", "'heat.steam_price'?"),
        ({"settings": "setting,value\nname,small"}, "settings.csv", "give one of max_profit"),
        ({"oders": "material,amount\nProduct,5"}, "oders.csv", "did you mean 'orders'?"),
        ({"Q3": "material,amount,due\nProduct,5,1"}, "Q3.csv", "did you mean 'orders'?"),
    ],
)
def test_csv_fault(tmp_path, tables, place, cause):
    fault = only_fault(folder(tmp_path, **tables))
    assert fault.place.endswith(place)
    assert cause in fault.message


@pytest.mark.parametrize("name", ["phone", "Steps", "Calendar", "Tariffs", "Removal"])
def test_an_unrelated_table_is_passed_over_with_a_warning(tmp_path, name):
    [warning] = read_problem(folder(tmp_path, **{name: "who,number\nAnn,1"})).warnings
    assert "passed over" in warning.message


@pytest.mark.parametrize("name", ["Staff", "Generators", "Regenerators"])
def test_a_table_of_names_and_rates_is_not_taken_for_regenerators(tmp_path, name):
    [warning] = read_problem(folder(tmp_path, **{name: "name,rate\nAnn,1"})).warnings
    assert "passed over" in warning.message


def test_a_row_of_sums_is_warned_of(tmp_path):
    path = folder(tmp_path, tanks="name,capacity\nUsed,2\nClean,3\nTotal,5")
    [warning] = read_problem(path).warnings
    assert warning.place.endswith("tanks.csv:4")
    assert "'Total' is read as one more of the tanks" in warning.message


def test_a_regenerator_as_a_spreadsheet_shows_it(tmp_path):
    path = folder(
        tmp_path,
        modes="task,unit,max_batch,duration,wash_duration\nReact,Reactor,100,2,1",
        contaminants="task,unit,name,load,max_outlet\nReact,Reactor,Salt,5,50",
        tanks="name,capacity\nUsed,100",
        regenerators="Name;From tank;To tank;Rate;Running start;Running amount\n"
        "Filter;Used;Used;12,5;-30 min;25",
        removals="regenerator;contaminant;fraction\nFilter;salt;97,5%",
        regenerator_outlets="regenerator,contaminant,ppm\nFilter,Salt,2",
    )
    [found] = load_problem(path).water.regenerators
    assert (found.rate, found.removal) == (12.5, {"Salt": 0.975})
    assert (found.running.start, found.running.outlet) == (-0.5, {"Salt": 2})


def test_a_calendar_has_a_row_for_each_period(tmp_path):
    path = folder(
        tmp_path,
        settings=TABLES["settings"] + "start_time,2027-03-01 06:00",
        calendars="Name;Open\nDays;Mon-Fri 6-18\nAny;\nDays;Sat, Sun 6-12",
        closed_periods="calendar,start,end\nAny,2027-03-02,2027-03-03",
    )
    days, any_time = load_problem(path).calendars
    assert (days.open, days.closed) == (("Mon-Fri 6-18", "Sat, Sun 6-12"), ())
    assert (any_time.open, any_time.closed[0].start, any_time.closed[0].end) == ((), 18, 42)


def test_a_date_that_has_lost_its_format_is_warned_of(tmp_path):
    path = folder(
        tmp_path,
        settings=TABLES["settings"] + "start_time,2027-03-01 06:00",
        downtime="unit,start,end\nReactor,46448,46449 h",
    )
    [warning] = read_problem(path).warnings
    assert warning.place.endswith("downtime.csv:2")
    assert warning.message.endswith("write 2027-03-02")


def test_labels_are_columns_and_stay_text(tmp_path):
    cells = {
        "label: PO": (4711, "4711"),
        "Label Day": (datetime(2027, 3, 4), "2027-03-04"),
        "labels.Call": (datetime(2027, 3, 4, 6, 30), "2027-03-04 06:30"),
        "label_Gate": (time(6), "06:00"),
        "label:Rush": (True, "true"),
        "label: product": ("007", "007"),
    }

    def edit(book):
        sheet = book.create_sheet("orders")
        sheet.append(["material", "amount", *cells])
        sheet.append(["Product", 5, *(cell for cell, _ in cells.values())])
        sheet.append(["Product", 5])

    first, second = load_problem(workbook(tmp_path, edit)).orders
    assert list(first.labels) == ["PO", "Day", "Call", "Gate", "Rush", "product"]
    assert list(first.labels.values()) == [text for _, text in cells.values()]
    assert second.labels == {}


@pytest.mark.parametrize(
    ("table", "edit", "line", "cause"),
    [
        ("calendars", ("sat 6", "sot 6"), 3, "'sot' is no day"),
        ("calendars", ("24,", ",Sun\n24,"), 4, "is missing"),
        ("closed_periods", ("24,100", "25,100"), 4, "has no calendar '25'"),
        ("step_uses", ("Warm", "Worm"), 2, "no step 'Worm' for 'Culture'; did you mean 'Warm'?"),
        ("changeover_uses", (",*,", ",Fill nut,"), 2, "'Fill nut' for 'Line' and 'Allergens'"),
        ("changeover_wash_uses", ("CIP", "CUP"), 2, "did you mean '=CIP'?"),
        ("fed_batches", (",b2", ","), 2, "has no value"),
        ("orders", ("label: milk", "Qty"), 1, "such as 'label: Qty'"),
        ("orders", ("label: milk", "Label Customer"), 1, "duplicate column"),
    ],
)
def test_fault_in_a_table_of_rule_9(tmp_path, table, edit, line, cause):
    save_problem(load_problem(OPERATIONS), tmp_path)
    text = (tmp_path / f"{table}.csv").read_text("utf-8")
    path = written(tmp_path, edit, text=text, name=f"{table}.csv")
    fault = only_fault(tmp_path)
    assert fault.place == f"{path}:{line}"
    assert cause in fault.message


def test_an_empty_folder(tmp_path):
    assert "none of a problem's tables" in only_fault(tmp_path).message


@pytest.mark.parametrize(
    "edit",
    [
        setting("modes", "D2", 2),
        setting("modes", "D2", time(2, 0)),
        setting("modes", "D2", timedelta(hours=2)),
        setting("materials", "B2", True),
        setting("modes", "A900000", " "),
        lambda book: setattr(book["modes"], "title", " Modes"),
        lambda book: (book["modes"].insert_rows(1, 3), book["modes"].insert_cols(1)),
    ],
)
def test_workbook_gives_the_same_as_yaml(tmp_path, edit):
    assert load_problem(workbook(tmp_path, edit)) == load_problem(written(tmp_path))


def test_date_cells_and_numbers_as_names(tmp_path):
    def edit(book):
        book["units"]["A2"] = book["modes"]["B2"] = 101
        book["settings"].append(["start_time", datetime(2027, 3, 27, 6)])
        book["settings"].append(["time_zone", "Europe/Berlin"])
        sheet = book.create_sheet("downtime")
        sheet.append(["unit", "start", "end"])
        sheet.append(["101", datetime(2027, 3, 27, 8), datetime(2027, 3, 28, 8)])

    [unit] = load_problem(workbook(tmp_path, edit)).units
    assert (unit.name, unit.downtime[0].start, unit.downtime[0].end) == ("101", 2, 25)


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    def edit(book):
        book["units"].append(["Spare"])
        book["modes"].append([None, "Spare", 50])
        book["modes"].merge_cells("A2:A3")
        book["modes"].merge_cells("D2:D3")

    modes = load_problem(workbook(tmp_path, edit)).tasks[0].modes
    assert [(mode.unit, mode.duration) for mode in modes] == [("Reactor", 2), ("Spare", 2)]


def test_a_formula_gives_its_saved_value(tmp_path):
    source = workbook(tmp_path, setting("materials", "C3", "=250*2"))
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>500</v>", old.read(name)))
    assert load_problem(tmp_path / "saved.xlsx").materials[1].capacity == 500


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("1,234", "ambiguous"),
        ("=250*2", "formula without a value"),
        ("#DIV/0!", "holds the error #DIV/0!"),
        (datetime(2027, 5, 1), "holds a date"),
        (-1, "negative"),
    ],
)
def test_workbook_fault_names_sheet_and_cell(tmp_path, value, cause):
    path = workbook(tmp_path, setting("materials", "C3", value))
    fault = only_fault(path)
    assert (fault.place, fault.path) == (
        f"{path}, sheet materials, cell C3",
        "materials[1].capacity",
    )
    assert cause in fault.message


def test_a_workbook_that_unzips_too_large(tmp_path):
    path = workbook(tmp_path, lambda book: None)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(limits.MAX_UNZIPPED_BYTES))
    assert "unzips to more than the limit" in only_fault(path).message


def test_too_many_cells(tmp_path):
    path = folder(tmp_path, orders="material,amount\n" + "," * limits.MAX_VALUES)
    assert "limit of 1,000,000 cells" in only_fault(path).message
