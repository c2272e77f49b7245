"""Order books as ERP systems export them, in place of a plant's own orders."""

from dataclasses import replace
from datetime import datetime

import pytest
from support.problem_files import faults_of, only_fault, written
from support.table_files import TABLES, folder, sheets

from batchloom.plant import ClosedOrder, History, Order, Problem
from batchloom.plant.files import Upload, load_problem, read_orders, read_problem, save_problem
from batchloom.plant.order_merging import merge_orders

CLOCK = "start_time: 2027-03-01 06:00\ntime_zone: Europe/Berlin"
ORDER = Order(id="A", material="Product", amount=250, due=4)
SHIPPED = "history: {elapsed: 24, closed_orders: [{id: S, material: Product, amount: 5, due: -2}]}"


@pytest.fixture
def plant(tmp_path):
    return written(tmp_path, CLOCK)


def book(plant, text, name="book.csv"):
    return written(plant.parent, text=text, name=name)


def fault_in(plant, text, name="book.csv"):
    return only_fault(book(plant, text, name), lambda path: load_problem(plant, orders=path))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "id,material,amount,due\nA,Product,250,4"),
        (
            "a.csv",
            "Open orders\n\nOrder No.;Product;Qty (t);Due date\nA;Product;0,25;01.03.2027 10:00",
        ),
        ("a.csv", "Sales order,SKU,Quantity,UoM,Delivery date\nA,Product,0.25,TO,20270301 10:00"),
        ("a.tsv", "Order #\tItem\tAmount\tUnit\tDeadline\nA\tProduct\t250\tKG\t4 h"),
        ("a.yaml", "orders: [{id: A, material: Product, amount: 0.25 t, due: 2027-03-01 10:00}]"),
        ("a.json", '[{"id": "A", "product": "Product", "qty": 250, "dueDate": 4}]'),
    ],
)
def test_the_same_order_from_a_file_or_an_upload(plant, name, text):
    file = read_problem(plant, book(plant, text, name))
    assert (file.problem, file.warnings) == (replace(load_problem(plant), orders=(ORDER,)), ())
    assert read_orders(Upload(name, text.encode()), file.problem).orders == (ORDER,)
    uploads = Upload("plant.yaml", plant.read_bytes()), Upload(name, text.encode())
    assert read_problem(*uploads).problem == file.problem


def test_other_columns_become_labels_in_one_warning(tmp_path):
    labels = ["Customer", "Order date", "Product group", "Unit price", "Amount (EUR)", "Quality"]
    labels += ["Material description", "PO no", "Ship to", "Account", "Order type", "Order (EUR)"]
    orders = f"material,Qty,due,{','.join(labels)}\nProduct,5,4{',2027-01-01' * len(labels)}"
    file = read_problem(folder(tmp_path, orders=orders))
    assert list(file.problem.orders[0].labels) == labels
    [warning] = file.warnings
    assert all(repr(label) in warning.message for label in labels)


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("Quantity", "5", "both it and 'amount' could be the amount"),
        ("Product name", "x", "both it and 'material' could be the material"),
        ("Qty shipped", "5", "did you mean 'amount'?"),
        ("Order (kg)", "5", "did you mean 'amount'?"),
        ("Missed cost per pallet", "4", "did you mean 'missed_cost'?"),
        ("Deu", "4", "did you mean 'due'?"),
        ("Delivry date", "4", "did you mean 'due'?"),
        ("Date", "4", "did you mean 'due'?"),
        ("Wanted", "2027-03-02", "did you mean 'due'?"),
        ("Mised cost", "4", "did you mean 'missed_cost'?"),
        ("Exakt", "yes", "did you mean 'exact'?"),
    ],
)
def test_a_header_that_resembles_a_field_is_no_label(plant, header, cell, cause):
    fault = fault_in(plant, f"material,amount,{header}\nProduct,5,{cell}")
    assert fault.place.endswith("book.csv:1")
    assert cause in fault.message
    assert f"'label: {header}'" in fault.message


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("material,amount,UoM\nProduct,5,PAL", "book.csv:2", "'PAL' is not a known measure"),
        ("material,amount (kg),UoM\nProduct,5,t", "book.csv:2", "but the header says"),
        ("material,amount,Due date\nProduct,5,46448", "book.csv:2", "write 2027-03-02"),
        ("material,amount\nProduct,5\nProdukt,5", "book.csv:3", "did you mean 'Product'?"),
        ("material,amount,due\nProduct,5,2027-02-01", "book.csv:2", "needs late_cost"),
        ("material,amount\nProduct,5,5", "book.csv:2", ""),
        ("material,due\nProduct,5", "book.csv", "has no column amount"),
        ("", "book.csv", "has no column amount or material"),
    ],
)
def test_a_fault_names_its_place_in_the_book(plant, text, place, cause):
    faults = faults_of(book(plant, text), lambda path: load_problem(plant, orders=path))
    assert {fault.place for fault in faults} == {str(plant.parent / place)}
    assert cause in faults[0].message


def test_which_sheet_is_the_book(plant):
    problem, path = load_problem(plant), plant.with_name("book.xlsx")
    row = ["A", "Product", (0.25, '0.00 "t"'), datetime(2027, 3, 1, 10)]
    rows, other = [["Order", "Product", "Qty", "Due"], row], [["who"], ["Ann"]]
    found = read_orders(sheets(path, Info=other, Export=rows), problem)
    assert found.orders == (ORDER,)
    assert found.place_of("orders[0].amount") == f"{path}, sheet Export, cell C2"
    assert [warning.place for warning in found.warnings] == [found.place_of("orders[0].amount")]
    assert read_orders(sheets(path, Staff=other, Orders=rows), problem).orders == (ORDER,)
    long = [rows[0][1:3], *[["Product", 1]] * 70]
    assert len(read_orders(sheets(path, Export=long), problem).orders) == 70
    fault = only_fault(sheets(path, A=rows, B=rows), lambda path: read_orders(path, problem))
    assert "give one of them the name orders" in fault.message


@pytest.mark.parametrize("name", ["old.xlsx", "old.yaml", "old"])
def test_a_whole_problem_is_a_book_in_its_own_measures_and_hours(plant, name):
    old = written(
        plant.parent,
        "start_time: 2027-02-28 06:00\ntime_zone: Europe/Berlin\nmeasures: {mass: t}",
        "orders: [{id: A, material: Product, amount: 0.25, due: 28}]",
        name="source.yaml",
    )
    save_problem(load_problem(old), plant.with_name(name))
    assert load_problem(plant, orders=plant.with_name(name)).orders == (ORDER,)


@pytest.mark.parametrize(("name", "text"), [("a.csv", "material,amount\n"), ("a.yaml", "orders:")])
def test_an_empty_book_replaces_faulty_orders(tmp_path, name, text):
    plant = written(tmp_path, "orders: [{material: Gone, amount: lots, dew: 1}]")
    assert load_problem(plant, orders=book(plant, text, name)).orders == ()


def test_a_folder_with_a_broken_table_of_orders_and_the_book_inside(tmp_path):
    path = folder(tmp_path, orders='material,Qty,Qty\n"Gone', today="material,amount\nProduct,5")
    assert load_problem(path, orders=path / "today.csv").orders[0].amount == 5


def test_a_faulty_start_time_gives_the_books_dates_no_faults(tmp_path):
    plant = folder(tmp_path, settings=TABLES["settings"] + "start_time,soon")
    assert fault_in(plant, "material,amount,due\nProduct,5,2027-03-02").path == "start_time"


def test_a_shipped_order_does_not_come_back(tmp_path):
    plant = written(tmp_path, CLOCK, SHIPPED)
    text = "id,material,amount,due\ns,product,5,2027-03-01 04:00\nA,Product,250,2027-03-01 10:00"
    file = read_problem(plant, book(plant, text))
    assert file.problem.orders == (ORDER,)
    assert [(each.place[-2:], each.message) for each in file.warnings] == [
        (":2", "left out, as shipped or lapsed already: 'S'")
    ]
    fault = fault_in(plant, text.replace("250", "lots"))
    assert (fault.path, fault.place[-2:]) == ("orders[0].amount", ":3")


def test_hours_in_a_book_after_time_0_has_moved(tmp_path):
    plant = written(tmp_path, SHIPPED)
    [warning] = read_problem(plant, book(plant, "material,amount,due\nProduct,5,3")).warnings
    assert "24 h after the first plan's" in warning.message
    assert (
        "is shipped or has lapsed" in fault_in(plant, "material,amount,due\nProduct,5,22").message
    )


@pytest.mark.parametrize("name", ["saved.yaml", "saved.xlsx", "saved"])
def test_rows_without_ids_keep_those_of_the_plants_file(plant, name):
    save_problem(replace(load_problem(plant), orders=(ORDER,)), plant.with_name(name))
    rows = book(plant, "material,amount,due\nProduct,1,2\nProduct,250,2027-03-01 10:00")
    new, kept = load_problem(plant.with_name(name), orders=rows).orders
    assert (new.id, kept) == ("", ORDER)


def order(amount, id="", material="P"):
    return Order(id=id, material=material, amount=amount, due=1)


def after(*closed, still_open=()):
    past = (ClosedOrder(id=o.id, material=o.material, amount=o.amount, due=o.due) for o in closed)
    return Problem(orders=still_open, history=History(closed_orders=tuple(past)))


def test_a_closed_id_with_another_amount_or_material():
    rows = [order(7, "42"), order(5, "B", "Q")]
    merged = merge_orders(after(order(5, "0042"), order(5, "B")), rows)
    assert (merged.orders, merged.rows) == ((rows[1],), (1,))
    note, amount, material = merged.warnings
    assert (note.path, amount.path, material.path) == (
        "orders[0]",
        "orders[0].amount",
        "orders[1].id",
    )
    assert "closed with 5" in amount.message
    assert "taken as a new order" in material.message


def test_a_closed_order_takes_one_row_only():
    problem = after(order(5, "1"), order(5, "2"))
    assert merge_orders(problem, [order(5)] * 3).rows == (2,)
    assert merge_orders(problem, [order(5), order(5), order(5, "1")]).rows == (1,)
    assert merge_orders(problem, [replace(order(5), due=2), order(6)]).rows == (0, 1)


def test_a_new_row_gets_no_id_that_is_taken():
    problem = after(order(9, "1"), still_open=(order(5, "X"), order(6), order(7, "3")))
    rows = [order(8), order(6), order(5), order(5), order(4, "5")]
    ids = [each.id for each in merge_orders(problem, rows).orders]
    assert ids == ["4", "", "X", "6", "5"]  # the second is still named by its position, 2
