"""A problem as YAML, with or without comments on its fields."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Iterator
from typing import Any

import yaml

from batchloom.plant.files.date_writer import DateText
from batchloom.plant.files.descriptions import description
from batchloom.plant.files.plain import FIRST_FIELDS
from batchloom.plant.problem import Problem
from batchloom.plant.validation.fields import fields_of

_WIDTH = 100
_DAILY = ("orders", "receipts", "fixed_batches")  # these stand before the plant
_LINE_EACH = (*_DAILY, "closed_orders")


class _Line(dict[str, Any]):
    """An entry that is written on one line."""


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def choose_scalar_style(self) -> Any:
        """A date needs no quotes, although PyYAML gives them to any colon within braces."""
        is_date = isinstance(getattr(self.event, "value", None), DateText)
        return "" if is_date else super().choose_scalar_style()


def _text(dumper: _Dumper, text: str) -> yaml.ScalarNode:
    """Quotes what any version of YAML could take for something else, such as 1e3."""
    plain = text.isprintable() and text[:1].isalpha() and text.lower() not in ("y", "n")
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style=None if plain else '"')


def _date(dumper: _Dumper, text: DateText) -> yaml.ScalarNode:
    tag = dumper.resolve(yaml.ScalarNode, text, (True, False))  # type: ignore[no-untyped-call]
    return dumper.represent_scalar(tag, text)


def _line(dumper: _Dumper, entry: _Line) -> yaml.MappingNode:
    return dumper.represent_mapping("tag:yaml.org,2002:map", entry, flow_style=True)


_Dumper.add_representer(str, _text)
_Dumper.add_representer(DateText, _date)
_Dumper.add_representer(_Line, _line)


def yaml_text(plain: dict[str, Any], preface: str | None = None) -> str:
    """With a preface, each section is explained too, and those that are absent are shown."""
    fields = fields_of(Problem)
    names = dict.fromkeys([*FIRST_FIELDS, *_DAILY, *fields])
    if preface is None:
        return "".join(_section(name, plain[name]) for name in names if name in plain)
    sections = ["".join(f"# {line}".rstrip() + "\n" for line in preface.splitlines())]
    for name in names:
        if name == "history" and name not in plain:  # only `advance` writes it
            continue
        comments = _wrapped(description(Problem, name), "")
        if fields[name].is_message:
            comments += _field_comments(fields[name].kind, "  ")
        body = _section(name, plain[name]) if name in plain else f"# {name}:\n"
        sections.append("".join(f"# {line}\n" for line in comments) + body)
    return "\n".join(sections)


def _field_comments(kind: type, margin: str) -> Iterator[str]:
    explained = set()
    for name, field in fields_of(kind).items():
        yield from _wrapped(f"{name}: {description(kind, name)}", margin)
        if field.is_message and field.kind not in explained:
            explained.add(field.kind)
            yield from _field_comments(field.kind, margin + "  ")


def _wrapped(text: str, margin: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH - 2, initial_indent=margin, subsequent_indent=margin + "    ")


def _section(name: str, value: Any) -> str:
    # A section that holds one word would otherwise be put in braces as a whole.
    nested = isinstance(value, dict | list)
    return yaml.dump(
        {name: _in_lines(name, value)},
        Dumper=_Dumper,
        default_flow_style=None if nested else False,
        sort_keys=False,
        allow_unicode=True,
        width=sys.maxsize,  # or a line would break within a name or a date
    )


def _in_lines(name: str, value: Any) -> Any:
    if name in _LINE_EACH:
        return [_Line(sorted(entry.items(), key=lambda item: item[0] != "id")) for entry in value]
    if name == "history":
        return {key: _in_lines(key, inner) for key, inner in value.items()}
    return value
