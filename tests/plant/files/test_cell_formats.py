"""A workbook is read as a person sees it."""

import re
import zipfile
from datetime import UTC, datetime

import pytest
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900
from support.problem_files import only_fault
from support.table_files import fill, workbook

from batchloom.plant.files import load_problem, read_problem

BY_SIZE = '[>=1000]0.0,"t";0" kg"'
ACCOUNTING = r'_-* #,##0.00\ "€"_-;\-* #,##0.00\ "€"_-;_-* "-"??\ "€"_-;_-@_-'
SYSTEMS = pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])


def with_mode(tmp_path, header, value, code, epoch=CALENDAR_WINDOWS_1900):
    """The workbook in which cell C2 of the modes stands under this header."""
    others = {"max_batch": 10**7, "duration": 2}
    others.pop(header.split()[0], None)

    def edit(book):
        book.epoch = epoch
        rows = [["task", "unit", header, *others], ["React", "Reactor", (value, code)]]
        fill(book["modes"], [rows[0], [*rows[1], *others.values()]])
        book["settings"]["B4"] = 100

    return workbook(tmp_path, edit)


@pytest.mark.parametrize(
    ("header", "value", "code", "expected", "warns"),
    [
        ("duration", 2, '0 "days"', 48, True),
        ("duration", 90, '0 "min"', 1.5, True),
        ("duration", 1, '[=1]"1 day";0" days"', 24, True),
        ("duration", 1.5, '# ?/4" h"', 1.5, False),
        ("duration", 1.5, '"ca. "0.0" Std."', 1.5, False),
        ("max_batch", 2.5, r"0.0\ \t", 2500, True),
        ("max_batch", 2.54, 'General" t";@', 2540, True),
        ("max_batch", 2500, '#,##0.0, "t"', 2500, False),
        ("max_batch", 2500, BY_SIZE, 2500, False),
        ("max_batch", 500, BY_SIZE, 500, False),
        ("max_batch", 5, '[<10]0" t";0" kg"', 5000, True),
        ("max_batch", 2500, '0.0,"K"', 2500, False),
        ("max_batch", 2_500_000, '0.0,,"M"', 2_500_000, False),
        ("max_batch", 1500, r"#\ ##0", 1500, False),
        ("max_batch", 1500, "0.00E+00", 1500, False),
        ("max_batch (t)", 2500, '0 "kg"', 2500, False),
        ("max_batch (t)", 2.5, '0.0 "t"', 2500, False),
        ("max_batch (t)", 2500, "0.0,", 2500, False),
        ("max_batch (kg)", 2.5, '0.0 "t"', 2500, True),
        ("cost", 3, ACCOUNTING, 3, False),
        ("cost", 0, ACCOUNTING, 0, False),
        ("cost", 3, BUILTIN_FORMATS[44], 3, False),
        ("cost", 3, "[$CHF-807] 0.00;[Red]-0.00", 3, False),
        ("cost", 3, r'0\,\-\ "€"', 3, False),
        ("cost", 3, '0 "T€"', 3000, True),
        ("cost_per_mass", 450, '0 "€/t"', 0.45, True),
        ("cost_per_mass (€/t)", 450, "[$€-407] 0", 0.45, False),
    ],
)
def test_the_measure_that_a_format_shows(tmp_path, header, value, code, expected, warns):
    path = with_mode(tmp_path, header, value, code)
    file = read_problem(path)
    assert getattr(file.problem.tasks[0].modes[0], header.split()[0]) == expected
    assert [each.place for each in file.warnings] == [f"{path}, sheet modes, cell C2"] * warns


@pytest.mark.parametrize(
    ("header", "value", "code", "cause"),
    [
        ("max_batch", 2, '0 "days"', "cannot be converted to kg"),
        ("max_batch", 2, "0%", "cannot be converted to kg"),
        ("max_batch", 2, '0 "pallets"', "shows '2 pallets'"),
        ("max_batch", 20, '0 "hl"', "without a density"),
        ("max_batch", 2500, "#,##0,", "shows 2.5 and no measure"),
        ("duration", 2, '0 "shifts"', "not a known measure"),
        ("duration", 130, r"00\:00", "shows as something else"),
        ("duration", 34, "dd.mm.yyyy", "shows it as a date"),
    ],
)
def test_a_format_that_leaves_doubt(tmp_path, header, value, code, cause):
    fault = only_fault(with_mode(tmp_path, header, value, code))
    assert fault.place.endswith("sheet modes, cell C2")
    assert cause in fault.message


@pytest.mark.parametrize(("value", "code"), [(0.4, "0%"), (40, '0"%"'), (40, "0")])
def test_percentages_under_a_header_in_percent(tmp_path, value, code):
    rows = [["task", "material", "fraction (%)"], ["React", "Product", (value, code)]]
    path = workbook(tmp_path, lambda book: fill(book["outputs"], rows))
    assert load_problem(path).tasks[0].outputs == {"Product": 0.4}


def test_a_column_in_tonnes_gets_one_warning(tmp_path):
    rows = [["material", "amount"], *(["Product", (n / 100, '0.00 "t"')] for n in (1, 2, 3))]
    file = read_problem(workbook(tmp_path, lambda book: fill(book.create_sheet("orders"), rows)))
    assert [order.amount for order in file.problem.orders] == [10, 20, 30]
    [warning] = file.warnings
    assert warning.message == "shows '0.01 t', so it is read as 10 kg, not 0.01; likewise B3 and B4"


@SYSTEMS
@pytest.mark.parametrize(
    ("days", "code", "hours", "warns"),
    [
        (0.0625, "h:mm", 1.5, False),
        (1, "h:mm", 24, True),
        (1.5, "h:mm", 36, True),
        (1.5, "hh:mm:ss;@", 36, True),
        (75.5, "h:mm", 1812, True),
        (1.5, "[h]:mm", 36, False),
        (1.5, "[mm]", 36, False),
    ],
)
def test_long_durations(tmp_path, epoch, days, code, hours, warns):
    file = read_problem(with_mode(tmp_path, "duration", days, code, epoch))
    assert file.problem.tasks[0].modes[0].duration == hours
    assert sum(f"but holds {hours} h" in each.message for each in file.warnings) == warns


@SYSTEMS
def test_dates(tmp_path, epoch):
    def edit(book):
        book.epoch = epoch
        book["settings"].append(["start_time", datetime(2027, 3, 1, 6)])
        rows = [["unit", "start", "end"], ["Reactor", (-0.0625, "h:mm")]]
        rows[1].append((datetime(2027, 3, 1, 9), "h:mm"))
        fill(book.create_sheet("downtime"), rows)

    problem = load_problem(workbook(tmp_path, edit))
    assert problem.start_time == datetime(2027, 3, 1, 6, tzinfo=UTC)
    assert (problem.units[0].downtime[0].start, problem.units[0].downtime[0].end) == (-1.5, 3)


def with_formula(tmp_path, cell, calculation):
    source = workbook(tmp_path, lambda book: book["materials"].cell(3, 4, "=1-1"))
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            xml = re.sub(r'<c r="D3"><f>.*?</c>', f'<c r="D3"{cell}</c>', old.read(name).decode())
            new.writestr(name, re.sub("<calcPr[^>]*>", f"<calcPr {calculation}/>", xml))
    return tmp_path / "saved.xlsx"


@pytest.mark.parametrize("cell", ["><f>1-1</f><v>0</v>", ' t="str"><f>1-1</f><v></v>'])
def test_a_formula_without_a_result_counts_only_once_it_is_computed(tmp_path, cell):
    for calculation in ('calcId="124519" fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"'):
        fault = only_fault(with_formula(tmp_path, cell, calculation))
        assert fault.place.endswith("sheet materials, cell D3")
        assert "open the workbook in a spreadsheet" in fault.message
    assert load_problem(with_formula(tmp_path, cell, 'calcId="191029"')).materials[1].price == 0
