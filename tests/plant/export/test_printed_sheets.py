import io
from dataclasses import replace
from datetime import UTC, datetime

import openpyxl
import pytest
from support import shown
from support.order_book import order_book
from support.recovering import meeting_twice
from support.replay import batch, mode, plan, plant, task
from support.turnovers import turnover
from support.working_day import COOL, CREW, still_feeding, valid, working_day

from batchloom.plant import Material, Unit
from batchloom.plant.export import export_bytes
from batchloom.plant.export.wording import number, some_names
from batchloom.plant.export.workbook_text import sheet_names


def workbook(problem, result):
    return openpyxl.load_workbook(io.BytesIO(export_bytes(problem, result, "xlsx")))


def table(sheet):
    headers, *rows = sheet.iter_rows(min_row=3, values_only=True)
    return [{h: v for h, v in zip(headers, row, strict=True) if v is not None} for row in rows]


def at(hour, minute=0):
    return datetime(2027, 3, 1, hour, minute)


@pytest.fixture(scope="module")
def day():
    return workbook(*working_day())


def test_each_unit_has_a_sheet_that_is_set_up_to_print(day):
    assert day.sheetnames == ["Dispatch", "Orders", "Reactor", "Dryer", "Silo", "Line"]
    sheet = day["Silo"]
    assert sheet["A1"].value == "Silo"
    assert sheet["A2"].value == "Working day · Mon 1 Mar 2027 00:00 to Mon 1 Mar 2027 12:00 (UTC)"
    assert [cell.value for cell in sheet[3]][-3:] == ["Real start", "Real end", "Initials"]
    setup = sheet.page_setup
    assert (setup.orientation, setup.paperSize, setup.fitToWidth, setup.fitToHeight) == (
        "landscape",
        9,
        1,
        0,
    )
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (sheet.print_title_rows, sheet.oddFooter.right.text) == ("$1:$3", "Page &P of &N")
    assert sheet["A4"].number_format.startswith("ddd ")
    assert sheet["G4"].alignment.wrap_text and sheet.row_dimensions[4].height > 3 * 15


def test_the_silo_is_told_what_to_hold_feed_and_wash(day):
    held, washed = table(day["Silo"])
    assert held.pop("Output goes to").splitlines() == [
        "Hold until Mon 1 Mar 02:00, then 60 kg Base to Line (F1), "
        "feeding it until Mon 1 Mar 04:00",
        "Hold until Mon 1 Mar 04:30, then 30 kg Base to Line (F2), "
        "feeding it until Mon 1 Mar 06:30",
        "Hold until Mon 1 Mar 04:30, then 10 kg Base to waste",
    ]
    assert list(held.values()) == [at(0), at(1), "S1", "Hold", 100, "100 kg Feed from stock", "A"]
    assert washed["What to do"] == f"Wash after Hold\nNeeds {CREW}: 1"
    assert washed["Heat and water"].splitlines() == [
        "Fresh water: 40 kg",
        "Give 25 kg of water to Reactor (k1)",
        "To effluent: 15 kg",
    ]


def test_steps_and_changeovers_have_their_heat_and_water_in_words(day):
    assert [(row["What to do"], row.get("Heat and water")) for row in table(day["Reactor"])] == [
        ("React", None),
        (
            f"Step: Heat\nNeeds {CREW}: 1",
            "Heat at 40 °C\nTake 30 kWh from vessel Store\nSteam: 20 kWh",
        ),
        ("Step: Stir", None),
        (f"Step: {COOL}", "Cool at 120 °C\nGive 60 kWh to Dryer (D1, Warm)\nCooling: 20 kWh"),
        (
            f"Change over from React to Blend (B1), with a wash\nNeeds {CREW}: 2",
            "Fresh water: 15 kg\nTake 25 kg of water from Silo (S1)\nTo effluent: 40 kg",
        ),
        ("Blend", None),
    ]
    _, fill, change, _ = table(day["Line"])
    assert fill["Draw"] == "60 kg Base from Silo (S1)"
    assert list(change.values()) == [at(4), at(4, 30), "c1", "Change over from Fill to Fill (F2)"]


def test_what_began_before_time_0_is_not_drawn_again():
    book = workbook(*still_feeding())
    (fill,) = table(book["Line"])
    assert fill["What to do"].startswith("Fill\nUnder way") and "Draw" not in fill
    assert (
        table(book["Silo"])[0]["Output goes to"] == "Go on feeding Line (F1) until Mon 1 Mar 01:00"
    )
    assert book["Dryer"]["A2"].value.endswith("Nothing is planned")


def test_a_match_round_a_cycle_is_in_each_batchs_own_times():
    book = workbook(*meeting_twice())
    assert "Orders" not in book and book["A"]["A2"].value.endswith("one cycle that repeats")
    (cold,) = table(book["B"])
    spans = [line.split(", ")[1].split() for line in cold["Heat and water"].splitlines()[1:3]]
    assert sum(float(span[3]) - float(span[0]) for span in spans) == 1.5
    assert all(cold["Start (h)"] <= float(s[0]) < float(s[3]) <= cold["End (h)"] for s in spans)


def test_units_that_take_turns_are_told_the_order():
    moves = {"A": ({"X": 5}, {"Y": 5}), "B": ({"Y": 5}, {"X": 5})}
    problem, schedule = turnover(moves, {"X": 0, "Y": 5})
    _, refill = table(workbook(problem, valid(problem, schedule))["A"])
    assert refill["What to do"] == "A takes\nEmpty and refill in this order: B, A"


def test_the_orders_sheet_says_how_each_order_fares():
    sheet = workbook(*order_book())["Orders"]
    assert sheet["A2"].value.endswith("3 on time, 1 late, 1 missed, 1 after the horizon")
    _, late, _, missed, *_ = table(sheet)
    assert list(late.values()) == [
        *("late", "Late", 1.5, "Product", 60, at(2, 30), at(4), at(4), 10),
        *("m1, f1", "Customer: Smith & <Sons>"),
    ]
    assert list(missed.values()) == ["missed", "Missed", "Product", 500, at(8)]


def test_an_hour_that_the_clocks_repeat_names_its_zone():
    clock = {"start_time": datetime(2027, 10, 31, 0, 30, tzinfo=UTC), "time_zone": "Europe/Berlin"}
    first, _ = table(workbook(*order_book(**clock))["A"])
    assert (first["Start"], first["End"]) == (
        "Sun 31 Oct 02:30 CEST",
        datetime(2027, 10, 31, 3, 30),
    )


def test_any_name_gives_a_sheet_name():
    long = "Fermentation vessel in the north hall"
    expected = {
        "a/b": "a-b (2)",
        "a-b": "a-b",
        "[x]:*?\\": "-x-----",
        "'Bob's'": "Bob's",
        "'": "Unit",
        "history": "history (2)",
        "ORDERS": "ORDERS (2)",
        "Vat": "Vat",
        "VAT": "VAT (2)",
        f"{long} 1": "Fermentation vessel in the nort",
        f"{long} 2": "Fermentation vessel in the (2)",
        "x" * 30 + "'s": "x" * 30,
        "🍺" * 20: "🍺" * 15,
        "V_x0061_t": "V-x0061_t",
    }
    assert sheet_names(list(expected), ["Orders"]) == list(expected.values())


def test_names_stay_text_in_titles_cells_and_footers():
    problem, result = shown.running_plant()
    problem = replace(
        problem, name="=A1", units=(*problem.units, Unit(name="R&D's &P"), Unit(name="#N/A"))
    )
    book = workbook(problem, result)
    titles = [sheet["A1"].value for sheet in book.worksheets[1:]]
    assert titles == ["=1+1", r"<b>Vat</b>\x1b[2J", "R&D's &P", "#N/A"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}
    assert book["R&D's &P"].oddFooter.left.text == "&A"


def test_what_does_not_fit_in_the_highest_row_goes_on_in_the_next():
    inputs = {f"Spice{n}": 1 / 60 for n in range(60)}
    stores = [Material(name=name, unlimited=True) for name in inputs]
    problem = plant(task("Blend", mode(), inputs=inputs), materials=stores)
    sheet = workbook(problem, valid(problem, plan(batch("a", 0, "Blend", size=60))))["A"]
    draws = [line for row in table(sheet) for line in row["Draw"].splitlines()]
    assert draws == [f"1 kg {name} from stock" for name in inputs]
    assert max(each.height for each in sheet.row_dimensions.values()) <= 409


def test_numbers_and_long_lists_are_shortened():
    values = 0, 0.00123456, 9.786667, 100, 1234567.8
    assert [number(each) for each in values] == ["0", "0.001235", "9.787", "100", "1234568"]
    assert some_names([f"b{n}" for n in range(1, 101)]).endswith("b39, b40 and 60 more")
