"""Files of actuals: what really happened to a plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from batchloom.plant.files.names import REFERENCES, declared_names
from batchloom.plant.files.places import ReadFile, located, locating
from batchloom.plant.files.plant_builder import Lenient, PlantBuilder
from batchloom.plant.files.scalars import Numbers, read_text
from batchloom.plant.files.sheets import Sheet, header_columns
from batchloom.plant.files.sources import Openable, Source
from batchloom.plant.files.synonyms import STATES, synonyms
from batchloom.plant.files.table_reader import joined
from batchloom.plant.files.tables import Table
from batchloom.plant.files.tree import Entries, Unreadable, Value, folded, is_empty, refuse
from batchloom.plant.findings import InputError
from batchloom.plant.problem import Problem
from batchloom.plant.replanning import Actuals, BatchState
from batchloom.plant.validation import require_valid
from batchloom.plant.validation.fields import Field, fields_of
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.shape import ProblemValues
from batchloom.plant.validation.wording import closest, quoted

_TABLES = {name: Table(name, (name,), root=Actuals) for name in fields_of(Actuals)}
_EXPECTED = (
    "expected batches (with a column batch), stocks (material and amount) "
    "or breakdowns (unit and until)"
)
_LEAST_YIELD = 0.02  # under a header in %, less was probably meant as a fraction


@dataclass(frozen=True, kw_only=True)
class ActualsFile(ReadFile):
    """Actuals, the warnings about them, and where their fields stand in the file."""

    actuals: Actuals


def load_actuals(path: Openable, problem: Problem) -> Actuals:
    """Read what really happened from YAML, JSON, a workbook, a CSV file or a folder of them.

    Dates, measures and names are those of the problem that was planned.
    Raises InputError with every fault and its place.
    """
    return read_actuals(path, problem).actuals


def read_actuals(path: Openable, problem: Problem) -> ActualsFile:
    """Like `load_actuals`, with the warnings and the places."""
    require_valid(problem)
    log, source, numbers = Log(), Source(path), Numbers()
    root = _tree(source, log)
    builder = _ActualsBuilder(log, numbers, problem)
    with locating(builder.places, source.name):
        _ActualsBuilder(Lenient(), numbers, problem).message(root, Actuals, "")  # the decimal mark
        actuals = ProblemValues(log).message(builder.message(root, Actuals, ""), Actuals, "")
        _check_names(actuals, problem, log)
        for path_needed in _needed(actuals, source):
            if path_needed not in builder.numbers_read:
                log.fault(path_needed, "is missing")
        if log.faults:
            raise InputError(log.faults)
    builder.remarks.report(log)
    warnings = located(log.warnings, builder.places, source.name)
    return ActualsFile(actuals=actuals, warnings=warnings, name=source.name, places=builder.places)


class _ActualsBuilder(PlantBuilder):
    def __init__(self, log: Log, numbers: Numbers, problem: Problem) -> None:
        super().__init__(log, numbers, problem)
        self.numbers_read: set[str] = set()

    def scalar(self, value: Value, owner: type, field: Field, path: str) -> Any:
        if field.kind is not BatchState or read_text(value).startswith("BATCH_STATE_"):
            return super().scalar(value, owner, field, path)
        if (state := STATES.get(folded(read_text(value)))) is None:
            raise Unreadable(
                f"must be not started, running or finished, not {quoted(read_text(value))}; "
                "a batch that was scrapped is finished, with a yield of 0"
            )
        return state

    def number(self, value: Value, owner: type, field: Field, path: str) -> float:
        self.numbers_read.add(path)
        number = super().number(value, owner, field, path)
        is_bare = not value.shown and "%" not in str(value.content)
        in_percent = value.heading is not None and value.heading.measure == "%"
        if field.name == "output_factor" and in_percent and is_bare and 0 < number <= _LEAST_YIELD:
            raise Unreadable(
                f"{quoted(str(value.content))} is ambiguous under a header in %; "
                f"write {number * 1e4:g}% or {number * 100:g}%"
            )
        return number

    def expects_date(self, value: Value) -> bool:
        return True

    def doubt_time_of_day(self, value: Value, hours: float) -> None:
        """Whatever the plan's start, 14:00 may be on any of its days."""
        if self.start:
            raise Unreadable(
                f"{quoted(str(value.content))} is a time of day without a day; "
                f"write the date before it, or '{hours:g} h' for the time since start_time"
            )


def _tree(source: Source, log: Log) -> Entries:
    if source.has_tables:
        return joined(_tables(source, log), source.name, log)
    root = source.document(log)
    if is_empty(root):
        refuse(source.name, "is empty; for no actuals, write `batches: []`")
    if not isinstance(root, Entries):
        refuse(root.place, "holds no actuals: expected batches, stocks or breakdowns")
    if root.get("tasks") is not None or root.get("status") is not None:
        refuse(source.name, "holds a problem or a result, not actuals")
    return root


def _tables(source: Source, log: Log) -> list[tuple[Table, Sheet]]:
    sheets = [sheet for sheet in source.sheets(list(_TABLES.values()), log) if sheet.rows]
    if any(folded(sheet.name) == "modes" for sheet in sheets):
        refuse(source.name, "holds a problem, not actuals")
    known = synonyms(Actuals) | {name: name for name in _TABLES}
    names = [known.get(folded(sheet.name)) for sheet in sheets]
    if not any(names):
        shown = list(map(_shown_by_columns, sheets))
        names = shown if sum(map(bool, shown)) == 1 else names
    found: dict[str, Sheet] = {}
    for name, sheet in zip(names, sheets, strict=True):
        if name is None:
            _report_stranger(sheet, log)
        elif found.setdefault(name, sheet) is not sheet:
            log.fault(name, f"duplicate table: {found[name].place} holds it already", sheet.place)
    if not found and log.faults:
        raise InputError(log.faults)
    if not found:
        refuse(source.name, f"holds no actuals: {_EXPECTED}")
    return [(_TABLES[name], sheet) for name, sheet in found.items()]


def _shown_by_columns(sheet: Sheet) -> str | None:
    batches, stocks, breakdowns = (header_columns(sheet, table) for table in _TABLES.values())
    if "id" in batches:
        return "batches"
    is_stocks = {"material", "amount"} <= stocks
    is_breakdowns = {"unit", "end"} <= breakdowns and batches <= {"unit", "start", "end"}
    if is_stocks == is_breakdowns:
        return None
    return "stocks" if is_stocks else "breakdowns"


def _report_stranger(sheet: Sheet, log: Log) -> None:
    message = f"there is no table {quoted(sheet.name)}"
    if meant := _shown_by_columns(sheet) or closest(sheet.name, _TABLES):
        message += f"; did you mean {quoted(meant)}? To have it passed over, begin its name with #"
        log.fault("", message, sheet.place)
    else:
        log.warn("", f"{message}, so it was passed over", sheet.place)


def _check_names(actuals: Actuals, problem: Problem, log: Log) -> None:
    log.unique("batches", "id", (batch.id for batch in actuals.batches))
    declared = {noun: dict.fromkeys(names) for noun, names in declared_names(problem).items()}
    for table in _TABLES.values():
        for index, entry in enumerate(getattr(actuals, table.name)):
            for field, noun in REFERENCES[table.kind].items():
                path, name = f"{table.name}[{index}].{field}", getattr(entry, field)
                is_asked = name or fields_of(table.kind)[field].required
                if is_asked and not log.refers(path, name, declared[noun], noun):
                    log.pass_over(path)
    log.unique("stocks", "material", (stock.material for stock in actuals.stocks))


def _needed(actuals: Actuals, source: Source) -> Iterator[str]:
    """The numbers for which an empty cell must not pass as 0."""
    yield from (f"breakdowns[{index}].end" for index in range(len(actuals.breakdowns)))
    if not source.is_json:  # protobuf JSON leaves a 0 out
        yield from (f"stocks[{index}].amount" for index in range(len(actuals.stocks)))
