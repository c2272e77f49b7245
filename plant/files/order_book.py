"""An order book in a file of its own, which replaces a problem's orders."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, timedelta

from batchloom.plant.files.places import ReadFile, locating
from batchloom.plant.files.plant_builder import Lenient, PlantBuilder
from batchloom.plant.files.problem_builder import Draft, build_problem, checked
from batchloom.plant.files.scalars import Numbers
from batchloom.plant.files.sheets import Sheet, header_columns, table_named
from batchloom.plant.files.sources import Openable, Source
from batchloom.plant.files.table_reader import joined
from batchloom.plant.files.tables import ORDERS, SETTINGS
from batchloom.plant.files.tree import Entries, Entry, Items, Node, Value, folded, is_empty, refuse
from batchloom.plant.findings import InputError
from batchloom.plant.order_merging import merge_orders
from batchloom.plant.problem import KG_PER_MASS, History, Order, Problem
from batchloom.plant.validation import require_valid
from batchloom.plant.validation.calendar import check_time_zone
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.recipes import check_measures
from batchloom.plant.validation.wording import quoted

_NEEDED = {"material", "amount"}
_TERMS = ("measures", "starttime", "timezone")  # folded


@dataclass(frozen=True, kw_only=True)
class OrderBook(ReadFile):
    """Valid orders for a problem, as `merge_orders` leaves them."""

    orders: tuple[Order, ...]


def read_orders(path: Openable, problem: Problem) -> OrderBook:
    """Read an order book from a CSV file, a workbook, YAML or JSON, for a valid problem.

    Raises InputError with every fault and its place.
    """
    known = set(require_valid(problem))
    log, book = Log(), Source(path)
    plant = Draft(replace(problem, orders=()), book.name, {}, Numbers())
    file = checked(add_orders(plant, book, log, problem.orders), log)
    warnings = tuple(each for each in file.warnings if replace(each, place="") not in known)
    return OrderBook(
        orders=file.problem.orders, warnings=warnings, name=book.name, places=file.places
    )


def own_orders(source: Source, plant: Draft) -> tuple[Order, ...]:
    """The orders in a problem's own file, as far as they can be read, for their ids."""
    log = Lenient()
    root: Node
    with suppress(InputError):
        if source.has_tables:
            sheets = source.sheets([ORDERS], log, lambda name: table_named(name) is ORDERS)
            root = joined([(ORDERS, sheet) for sheet in sheets], source.name, log)
        else:
            root = source.document(log)
        if isinstance(root, Entries) and isinstance(rows := root.get("orders"), Items):
            return _Reader(plant, plant.problem, plant.numbers).drafts(rows)
    return ()


def add_orders(plant: Draft, book: Source, log: Log, old: tuple[Order, ...]) -> Draft:
    """A plant without orders, with those of the book. `old` are the ones that they replace."""
    rows, settings = _contents(book, log)
    reader = _Reader(plant, _terms(settings, plant.problem, book.name), Numbers())
    with locating({"orders": rows.place}, book.name):
        drafts = reader.drafts(rows)
    merged = merge_orders(replace(plant.problem, orders=old), drafts)
    for warning in merged.warnings:
        log.warn("", warning.message, reader.builder.places.get(warning.path, rows.place))
    # Only now are faults reported: each under its final path, and none of a row that is left out.
    with locating({"orders": rows.place}, book.name):
        reader.read(Items(rows.place, [rows.nodes[row] for row in merged.rows]), log)
        reader.builder.remarks.report(log)
        if settings.get("start_time") is None:
            _doubt_hours([drafts[row] for row in merged.rows], reader, log)
    problem = replace(plant.problem, orders=merged.orders)
    return replace(plant, problem=problem, places=plant.places | reader.builder.places)


class _Reader:
    """Reads rows in the book's own terms, and gives orders in the plant's."""

    builder: PlantBuilder

    def __init__(self, plant: Draft, terms: Problem, numbers: Numbers) -> None:
        self.plant = plant
        self._terms = terms
        self._numbers = numbers

    def drafts(self, rows: Items) -> tuple[Order, ...]:
        self.read(rows, Lenient())  # to learn the decimal mark
        return self.read(rows, Lenient())

    def read(self, rows: Items, log: Log) -> tuple[Order, ...]:
        faulty = self.plant.start_is_faulty
        self.builder = PlantBuilder(log, self._numbers, self._terms, start_is_faulty=faulty)
        root = Entries(rows.place, [Entry("orders", rows.place, rows)])
        return tuple(map(self._restated, self.builder.message(root, Problem, "").orders))

    def _restated(self, order: Order) -> Order:
        own, plant = self._terms, self.plant.problem
        if own.measures.mass != plant.measures.mass:
            given, wanted = (KG_PER_MASS.get(each.measures.mass, 1) for each in (own, plant))
            order = replace(order, amount=float(f"{order.amount * given / wanted:.15g}"))
        if order.due is not None and own.start_time and plant.start_time:
            ahead = own.start_time.astimezone(UTC) - plant.start_time.astimezone(UTC)
            order = replace(order, due=order.due + ahead / timedelta(hours=1))
        return order


def _contents(book: Source, log: Log) -> tuple[Items, Entries]:
    """The rows, and what else the file has that says how to read them."""
    if book.has_tables:
        sheet, settings = _sheets(book, log)
        rows = joined([(ORDERS, sheet)], book.name, log).get("orders") or Items(sheet.place)
        if lacking := _NEEDED - header_columns(sheet, ORDERS):
            if not log.faults:
                log.fault("orders", "has no column " + " or ".join(sorted(lacking)), sheet.place)
            raise InputError(log.faults)
        root = joined([(SETTINGS, each) for each in settings], book.name, Lenient())
    else:
        node = book.document(log)
        root = node if isinstance(node, Entries) else Entries(book.name)
        if (found := node if isinstance(node, Items) else root.get("orders")) is None:
            refuse(book.name, "holds no order book: expected a list under `orders`")
        rows = Items(found.place) if is_empty(found) else found
    if not isinstance(rows, Items):
        refuse(rows.place, "must be a list of orders")
    stated = [e for e in root.entries if folded(e.key) in _TERMS and not is_empty(e.node)]
    return rows, Entries(book.name, stated)


def _sheets(book: Source, log: Log) -> tuple[Sheet, list[Sheet]]:
    """The sheet of orders, and that of settings if the book is a whole problem."""
    if book.is_csv:
        return next(iter(book.sheets([ORDERS], log))), []
    tables = [ORDERS, SETTINGS]
    sheets = list(book.sheets(tables, log, lambda name: table_named(name) in tables))
    settings = [sheet for sheet in sheets if table_named(sheet.name) is SETTINGS]
    found = [sheet for sheet in sheets if table_named(sheet.name) is ORDERS]
    if not found:
        found = [sheet for sheet in book.sheets([ORDERS], log) if sheet.rows]
        found = [sheet for sheet in found if header_columns(sheet, ORDERS) >= _NEEDED] or found
    if not found:
        refuse(book.name, "holds no order book: expected a table with material and amount")
    if len(found) > 1:
        names = ", ".join(quoted(sheet.name) for sheet in found[:5]) + ", ..." * (len(found) > 5)
        refuse(book.name, f"has several tables ({names}); give one of them the name orders")
    return found[0], settings


def _terms(settings: Entries, plant: Problem, name: str) -> Problem:
    """The plant, with the measures and the clock that a book states for itself."""
    if not settings.entries:
        return plant
    log = Log()
    if settings.get("time_zone") is None and plant.time_zone:
        settings = Entries(name, [*settings.entries])
        settings.add("time_zone", Value(plant.time_zone, name))
    draft = build_problem(settings, name, log)
    own = draft.problem
    with locating(draft.places, name):
        check_measures(own, log)
        check_time_zone(own, log)
        if log.faults:
            raise InputError(log.faults)
    measures = own.measures if "measures.mass" in draft.places else plant.measures
    start = own.start_time if own.start_time and plant.start_time else plant.start_time
    return replace(plant, measures=measures, start_time=start, time_zone=own.time_zone)


def _doubt_hours(rows: list[Order], reader: _Reader, log: Log) -> None:
    """Hours count from time 0, which `advance` has moved since the book may have been written."""
    history = reader.plant.problem.history
    in_hours = [at for at in range(len(rows)) if f"orders[{at}].due" in reader.builder.in_hours]
    if not history.elapsed or not in_hours:
        return
    message = (
        f"due times in hours count from this problem's time 0, which is {history.elapsed:g} h "
        "after the first plan's; dates would leave no doubt"
    )
    log.warn(f"orders[{in_hours[0]}].due", message)
    then = tuple(replace(past, due=past.due + history.elapsed) for past in history.closed_orders)
    kept = merge_orders(Problem(history=History(closed_orders=then)), [rows[at] for at in in_hours])
    for at in sorted(set(in_hours) - {in_hours[row] for row in kept.rows}):
        message = "by the first plan's hours, this is an order that is shipped or has lapsed"
        log.fault(f"orders[{at}].due", f"{message}; delete the row, or give it an id or a date")
