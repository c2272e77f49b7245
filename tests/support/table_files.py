"""The small plant as CSV files and as a workbook, to edit."""

import csv

import openpyxl

TABLES = {
    "settings": "setting,value\nname,small\ngoal,max_profit\nhorizon,12\n",
    "materials": "name,unlimited,capacity,price\nFeed,yes,,\nProduct,,500,2\n",
    "units": "name\nReactor\n",
    "tasks": "name\nReact\n",
    "inputs": "task,material,fraction\nReact,Feed,1\n",
    "outputs": "task,material,fraction\nReact,Product,1\n",
    "modes": "task,unit,max_batch,duration\nReact,Reactor,100,2\n",
}
MODES = "task,unit,max_batch,duration\n"


def folder(tmp_path, **tables):
    (tmp_path / "plant").mkdir()
    for name, text in (TABLES | tables).items():
        (tmp_path / "plant" / f"{name}.csv").write_text(text, encoding="utf-8")
    return tmp_path / "plant"


def workbook(tmp_path, edit):
    book = openpyxl.Workbook()
    for name, text in TABLES.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(text.splitlines()):
            sheet.append([cell or None for cell in row])
    edit(book)
    book.save(tmp_path / "plant.xlsx")
    return tmp_path / "plant.xlsx"


def sheets(path, **tables):
    """A workbook of these rows. A pair is a cell's value and its number format."""
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        fill(book.create_sheet(name), rows)
    book.save(path)
    return path


def fill(sheet, rows):
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            value, code = cell if isinstance(cell, tuple) else (cell, None)
            sheet.cell(number, column).value = value
            if code:
                sheet.cell(number, column).number_format = code
