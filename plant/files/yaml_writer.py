"""A problem as YAML, with or without comments on its fields."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from typing import Any

import yaml

from batchloom.plant.files.descriptions import description
from batchloom.plant.problem import Problem
from batchloom.plant.validation.fields import fields_of

_WIDTH = 100


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: _Dumper, text: str) -> yaml.ScalarNode:
    """Quotes what any version of YAML could take for something else, such as 1e3."""
    plain = text.isprintable() and text[:1].isalpha() and text.lower() not in ("y", "n")
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style=None if plain else '"')


_Dumper.add_representer(str, _text)


def yaml_text(plain: dict[str, Any], preface: str | None = None) -> str:
    """With a preface, each section is explained too, and those that are absent are shown."""
    if preface is None:
        return _dump(plain)
    sections = ["".join(f"# {line}".rstrip() + "\n" for line in preface.splitlines())]
    for name, field in fields_of(Problem).items():
        comments = _wrapped(description(Problem, name), "")
        if field.is_message:
            comments += _field_comments(field.kind, "  ")
        body = _dump({name: plain[name]}) if name in plain else f"# {name}:\n"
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


def _dump(sections: dict[str, Any]) -> str:
    # A section that holds one word would otherwise be put in braces as a whole.
    nested = any(isinstance(value, dict | list) for value in sections.values())
    return yaml.dump(
        sections,
        Dumper=_Dumper,
        default_flow_style=None if nested else False,
        sort_keys=False,
        allow_unicode=True,
        width=_WIDTH,
    )
