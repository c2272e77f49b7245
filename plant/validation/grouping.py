"""Warnings of one kind as one line, with their count and the names of what they are about."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from batchloom.plant import problem as p
from batchloom.plant.findings import Fault
from batchloom.plant.validation.fields import fields_of
from batchloom.plant.validation.log import Advice
from batchloom.plant.validation.wording import named, quoted


def one_line(many: str, names: Sequence[str]) -> str:
    """Such as "7 units run no task: A, B, C, D, E and 2 more", where `many` follows the count."""
    return f"{len(names):,} {many}: {named(names)}"


def grouped(problem: p.Problem, kinds: Mapping[str, list[Advice]]) -> Iterator[Fault]:
    """For each kind, its only warning, or one for all at the path of the first."""
    for many, alike in kinds.items():
        path, message, _ = alike[0]
        if alike[1:]:
            names = [
                _subject(problem, each.path) + f" ({each.detail})" * bool(each.detail)
                for each in alike
            ]
            message = one_line(many, names)
        yield Fault(path=path, message=message)


def _subject(problem: p.Problem, path: str) -> str:
    """The entries of lists that a path leads through, such as "'Boil' in 'Kettle'"."""
    words: list[str] = []
    entry: Any = problem
    for step in path.split("."):
        name, _, index = step.removesuffix("]").partition("[")
        field, entry = fields_of(type(entry))[name], getattr(entry, name)
        if index:
            entry = entry[int(index)]
            words.append(_called(entry, int(index), inner=bool(words)))
        if not field.is_message:  # the rest may be a map's key
            break
    return " ".join(words) or path


def _called(entry: Any, index: int, *, inner: bool) -> str:
    match entry:
        case p.Mode():
            return f"in {quoted(entry.unit)}"
        case p.Changeover():
            return f"from {quoted(entry.from_task)} to {quoted(entry.to_task)}"
        case p.Order() | p.FixedBatch():
            name = entry.id or str(index + 1)
        case p.ResourceLevel() | p.Tariff():
            name = entry.calendar
        case str():
            name = entry
        case _:
            name = entry.name
    return f"at {quoted(name)}" if inner else quoted(name)
