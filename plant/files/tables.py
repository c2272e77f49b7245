"""The tidy tables of a workbook or a folder of CSV files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from batchloom.plant.files.descriptions import description
from batchloom.plant.files.plain import is_instant
from batchloom.plant.problem import Goal, Order, Problem
from batchloom.plant.validation.fields import fields_of

Path = tuple[str, ...]

# For a list whose entries own rows of other tables: the columns there, and the fields they repeat.
OWNERS = {
    "materials": {"material": "name"},
    "units": {"unit": "name"},
    "changeovers": {"from_task": "from_task", "to_task": "to_task"},
    "tasks": {"task": "name"},
    "modes": {"unit": "unit"},
    "steps": {"step": "name"},
    "tanks": {"tank": "name"},
    "regenerators": {"regenerator": "name"},
    "resources": {"resource": "name"},
    "calendars": {"calendar": "name"},
    "fixed_batches": {"batch": "id"},
}

# Each label has a column of its own, whose header is this and then the label's name.
LABEL = "label: "
# A table's columns keep their places, so those that an inner message has gained stand at its end.
_LAST = (("cooling", "price"), ("heating", "price"))


@dataclass(frozen=True)
class Table:
    """A row for each entry of the list at `path`; or, with `maps`, for each key of its maps.

    The entries of a list of texts stand in the column `key`. A table that `declares` their owners
    is the table of those too, and repeats an owner's `name` for each text.
    """

    name: str
    path: Path
    key: str = ""
    maps: Mapping[str, str] = field(default_factory=dict)  # column to field
    declares: bool = False
    root: type = Problem

    @cached_property
    def kind(self) -> type:
        return kind_at(self.path, self.root)

    @cached_property
    def has_labels(self) -> bool:
        return self.kind is Order

    @cached_property
    def owners(self) -> list[str]:
        """The lists above this table's rows."""
        return [step for step in (self.path if self.maps else self.path[:-1]) if step in OWNERS]

    @cached_property
    def owner_columns(self) -> list[str]:
        if self.declares:
            return ["name"]
        return [column for step in self.owners for column in OWNERS[step]]

    @cached_property
    def value_columns(self) -> dict[str, Path]:
        if self.key:
            return {column: (name,) for column, name in self.maps.items()}
        paths = sorted(_single_values(self.kind), key=_LAST.__contains__)
        return {"_".join(path): path for path in paths}

    @cached_property
    def columns(self) -> list[str]:
        return [*self.owner_columns, *([self.key] if self.key else []), *self.value_columns]

    def takes_dates(self, column: str) -> bool:
        *inner, name = self.value_columns[column]
        return is_instant(kind_at((*self.path, *inner)), name)

    def about(self) -> str:
        if self is SETTINGS:
            return "The problem's single values, one to a row."
        if self.maps:
            return description(self.kind, next(iter(self.maps.values())))
        if self.declares:
            return f"{description(Problem, self.path[0])} Repeat the name for each further period."
        labels = f" A column such as '{LABEL}Customer' holds a label." * self.has_labels
        return description(kind_at(self.path[:-1]), self.path[-1]) + labels

    def about_column(self, column: str) -> str:
        if self is SETTINGS:
            return "The field's name." if column == "setting" else "Its value. Empty: the default."
        if self.declares:
            return description(kind_at(self.path[:-1]), column)
        if column not in self.value_columns:
            return f"Names the {column}."
        *inner, name = self.value_columns[column]
        own = description(kind_at((*self.path, *inner)), name)
        own += " With a start_time, a date will do." * self.takes_dates(column)
        return f"{description(self.kind, inner[0])} {own}" if inner else own


@dataclass(frozen=True)
class _Settings(Table):
    @cached_property
    def columns(self) -> list[str]:
        return ["setting", "value"]


SETTINGS = _Settings("settings", ())
ORDERS = Table("orders", ("orders",))
_CHANGEOVERS = ("units", "changeovers")
_REGENERATORS = ("water", "regenerators")
_USES = {"amount": "uses"}
TABLES = (
    SETTINGS,
    Table("materials", ("materials",)),
    Table("units", ("units",)),
    Table("tasks", ("tasks",)),
    Table("inputs", ("tasks",), "material", {"fraction": "inputs"}),
    Table("outputs", ("tasks",), "material", {"fraction": "outputs", "ready_after": "ready_after"}),
    Table("modes", ("tasks", "modes")),
    Table("contaminants", ("tasks", "modes", "wash", "contaminants")),
    ORDERS,
    Table("vessels", ("heat", "vessels")),
    Table("forbidden_matches", ("heat", "forbidden_matches")),
    Table("tanks", ("water", "tanks")),
    Table("tank_contents", ("water", "tanks"), "contaminant", {"ppm": "start_concentration"}),
    Table("downtime", ("units", "downtime")),
    Table("changeovers", _CHANGEOVERS),
    Table("receipts", ("receipts",)),
    Table("resources", ("resources",)),
    Table("uses", ("tasks", "modes"), "resource", _USES),
    Table("fixed_batches", ("fixed_batches",)),
    Table("held", ("fixed_batches",), "material", {"amount": "held"}),
    Table("wash_outlets", ("fixed_batches", "wash"), "contaminant", {"ppm": "outlet"}),
    Table("calendars", ("calendars", "open"), "open", declares=True),
    Table("closed_periods", ("calendars", "closed")),
    Table("resource_levels", ("resources", "levels")),
    Table("steps", ("tasks", "steps")),
    Table("step_uses", ("tasks", "steps"), "resource", _USES),
    Table("wash_uses", ("tasks", "modes", "wash"), "resource", _USES),
    Table("changeover_uses", _CHANGEOVERS, "resource", _USES),
    Table("changeover_wash_uses", (*_CHANGEOVERS, "wash"), "resource", _USES),
    Table("changeover_contaminants", (*_CHANGEOVERS, "wash", "contaminants")),
    Table("changeover_outlets", ("units", "running_changeover"), "contaminant", {"ppm": "outlet"}),
    Table("older_stock", ("materials", "older_stock")),
    Table("fed_batches", ("fixed_batches", "feeds"), "feeds"),
    Table("tariffs", ("heat", "tariffs")),
    Table("regenerators", _REGENERATORS),
    Table("removals", _REGENERATORS, "contaminant", {"fraction": "removal"}),
    Table("regenerator_outlets", (*_REGENERATORS, "running"), "contaminant", {"ppm": "outlet"}),
    Table("closed_orders", ("history", "closed_orders")),
    Table("postponed", ("history", "postponed"), "batch"),
)


def kind_at(path: Path, kind: type = Problem) -> type:
    for step in path:
        kind = fields_of(kind)[step].kind
    return kind


def settings() -> dict[str, Path]:
    """The rows of `settings`. Under `goal` stands its name, and its fields follow as `goal.x`."""
    paths = [path for path in _single_values(Problem) if path[0] != "goal"]
    paths += [("goal",), *(("goal", path[-1]) for path in _single_values(Goal))]
    return {".".join(path): path for path in paths}


def _single_values(kind: type) -> Iterator[Path]:
    for name, inner in fields_of(kind).items():
        if inner.is_list or inner.is_map:
            continue
        if inner.is_message:
            yield from ((name, *path) for path in _single_values(inner.kind))
        else:
            yield (name,)
