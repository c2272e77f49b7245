"""Tables joined into the tree that a YAML file of the same problem would give."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from batchloom.plant.files.names import Names
from batchloom.plant.files.remarks import Remarks
from batchloom.plant.files.scalars import read_text
from batchloom.plant.files.sheets import (
    NamedRow,
    Sheet,
    is_namesake,
    records,
    report_stranger,
    table_named,
)
from batchloom.plant.files.tables import LABEL, OWNERS, SETTINGS, TABLES, Path, Table, settings
from batchloom.plant.files.titles import split_title
from batchloom.plant.files.tree import Entries, Heading, Items, Unreadable, Value, folded, refuse
from batchloom.plant.findings import InputError
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import closest, quoted

Branch = TypeVar("Branch", Entries, Items)

_SUMS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")


def read_tables(sheets: Iterable[Sheet], name: str, log: Log) -> Entries:
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        if (table := table_named(sheet.name)) is None or is_namesake(sheet, table):
            report_stranger(sheet, log)
        elif found.setdefault(table.name, sheet) is not sheet:
            message = f"duplicate table: {found[table.name].place} holds it already"
            log.fault(table.name, message, sheet.place)
    if not found and log.faults:
        raise InputError(log.faults)
    if not found:
        refuse(
            name,
            "holds none of a problem's tables (settings, materials, units, tasks, modes and so "
            "on); `batchloom example NAME --output FILE` writes a starting file",
        )
    root = joined(
        [(table, found[table.name]) for table in TABLES if table.name in found], name, log
    )
    if SETTINGS.name in found:  # so that a missing goal is reported where it belongs
        _descend(root, ("goal",), found[SETTINGS.name].place)
    return root


def joined(tables: Iterable[tuple[Table, Sheet]], name: str, log: Log) -> Entries:
    """The tree of these tables, of which each comes after those that its rows belong to."""
    joiner = _Joiner(name, log)
    for table, sheet in tables:
        joiner.add(table, records(sheet, table, log))
    joiner.remarks.report(log)
    return joiner.root


class _Joiner:
    def __init__(self, name: str, log: Log) -> None:
        self.root = Entries(name)
        self._log = log
        # By list and by the names that lead to it: each entry under its own last name.
        self._named: dict[tuple[str, ...], dict[str, Entries]] = {}
        self._alike: dict[tuple[str, ...], Names] = defaultdict(Names)
        self.remarks = Remarks()

    def add(self, table: Table, rows: Iterable[NamedRow]) -> None:
        if table is SETTINGS:
            self._add_settings(rows)
            return
        for row in rows:
            if (found := (self._declared if table.declares else self._owner)(table, row)) is None:
                continue
            owner, names = found
            last = table.path.index(table.owners[-1]) + 1 if table.owners else 0
            holder = _descend(owner, table.path[last : None if table.maps else -1], row.place)
            if table.maps:
                self._add_to_maps(table, row, holder)
            elif table.key:
                self._add_text(table, row, holder)
            else:
                self._add_to_list(table, row, holder, names)

    def _owner(self, table: Table, row: NamedRow) -> tuple[Entries, list[str]] | None:
        owner = self.root
        names: list[str] = []
        for step in table.owners:
            for column in OWNERS[step]:
                if (name := self._name(table, row, column)) is None:
                    return None
                known = self._named.get((step, *names), {})
                path, place = f"{table.name}.{column}", row.cells[column].place
                name = self._alike[step, *names].meant_by(name, self.remarks, path, place)
                if name not in known:
                    scope = f" for {' and '.join(map(quoted, names))}" if names else ""
                    message = f"the table {step} has no {column} {quoted(name)}{scope}"
                    if not self._log.is_unreadable(step):
                        message += self._log.suggest(name, known)
                        self._log.fault(path, message, place)
                    return None
                owner = known[name]
                names.append(name)
        return owner, names

    def _declared(self, table: Table, row: NamedRow) -> tuple[Entries, list[str]] | None:
        """The owner that a row names, which its first row creates."""
        if (name := self._name(table, row, "name")) is None:
            return None
        known = self._named.setdefault((table.path[0],), {})
        if name not in known:
            known[name] = Entries(row.place)
            self._alike[table.path[0],].add(name)
            known[name].add("name", row.cells["name"])
            _branch(self.root, table.path[0], Items, row.place).nodes.append(known[name])
        return known[name], [name]

    def _name(self, table: Table, row: NamedRow, column: str) -> str | None:
        if column not in row.cells:
            self._log.fault(f"{table.name}.{column}", "is missing", row.place)
            return None
        try:
            return read_text(row.cells[column])
        except Unreadable as cause:
            self._log.fault(f"{table.name}.{column}", str(cause), row.cells[column].place)
            return None

    def _add_to_list(self, table: Table, row: NamedRow, holder: Entries, names: list[str]) -> None:
        if (title := row.cells.get("name")) and folded(str(title.content)) in _SUMS:
            message = f"{quoted(str(title.content))} is read as one more of the {table.name}"
            self._log.warn("", f"{message}; if it is a row of sums, delete it", title.place)
        entry = Entries(row.place)
        _branch(holder, table.path[-1], Items, row.place).nodes.append(entry)
        for column, path in table.value_columns.items():
            if cell := row.cells.get(column):
                _descend(entry, path[:-1], cell.place).add(path[-1], cell)
        for column, cell in row.cells.items():
            if column.startswith(LABEL):
                _descend(entry, ("labels",), row.place).add(column.removeprefix(LABEL), cell)
        with suppress(KeyError, Unreadable):  # a name that is lacking is reported with its entry
            for column in OWNERS[table.name].values():
                name = read_text(row.cells[column])
                self._named.setdefault((table.name, *names), {}).setdefault(name, entry)
                self._alike[table.name, *names].add(name)
                names = [*names, name]

    def _add_text(self, table: Table, row: NamedRow, holder: Entries) -> None:
        if table.key in row.cells or not table.declares:
            cell = row.cells.get(table.key, Value(None, row.place))
            _branch(holder, table.path[-1], Items, row.place).nodes.append(cell)

    def _add_to_maps(self, table: Table, row: NamedRow, holder: Entries) -> None:
        if (key := self._name(table, row, table.key)) is None:
            return
        for position, (column, name) in enumerate(table.maps.items()):
            if column in row.cells or position == 0:
                cell = row.cells.get(column, Value(None, row.place))
                _branch(holder, name, Entries, row.place).add(key, cell, row.cells[table.key].place)

    def _add_settings(self, rows: Iterable[NamedRow]) -> None:
        paths = settings()
        known = {folded(path[-1]): name for name, path in paths.items()}
        known |= {folded(name): name for name in paths}
        goal_values = []
        goal = None
        for row in rows:
            name = self._name(SETTINGS, row, "setting")
            if name is None or "value" not in row.cells:
                continue
            cell, place = row.cells["value"], row.cells["setting"].place
            if (found := split_title(name, known)) is None:
                message = f"unknown setting {quoted(name)}{self._log.suggest(name, paths)}"
                self._log.fault("settings", message, place)
                if (meant := closest(name, paths)) in ("start_time", "time_zone"):
                    self._log.pass_over(str(meant))
                continue
            path, cell = paths[found[0]], replace(cell, heading=Heading(name, found[1], place))
            if path == ("goal",):
                goal = Entries(cell.place)
                _descend(self.root, path, cell.place).add(str(cell.content), goal)
            elif path[0] == "goal":
                goal_values.append((path[1], cell))
            else:
                _descend(self.root, path[:-1], cell.place).add(path[-1], cell)
        if goal is not None:
            for key, cell in goal_values:
                goal.add(key, cell)


def _descend(node: Entries, path: Path, place: str) -> Entries:
    for step in path:
        node = _branch(node, step, Entries, place)
    return node


def _branch(node: Entries, key: str, kind: type[Branch], place: str) -> Branch:
    """The list or mapping under a key; a new one if there is none yet."""
    for entry in node.entries:
        if entry.key == key and isinstance(entry.node, kind):
            return entry.node
    node.add(key, branch := kind(place))
    return branch
