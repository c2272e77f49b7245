"""JSON as a tree. The standard parser judges the syntax; the tokens give the lines."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

from batchloom.plant.files.tree import Entries, Entry, Items, Node, Value, refuse
from batchloom.plant.validation.limits import MAX_DEPTH

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{}\n]|[^\s\[\]{},:"]+')
_WORDS = {"true": True, "false": False, "null": None}
_TOO_DEEP = f"is nested deeper than the limit of {MAX_DEPTH} levels"


def read_json(text: str, name: str, most_values: int) -> Node:
    text = re.sub(r"\r+\n?", "\n", text) if "\r" in text else text
    if not text.strip():
        return Value(None, name)
    if text.count(",") > most_values:
        refuse(name, f"passes the limit of {most_values:,} values")
    try:
        json.loads(text, parse_int=str)
    except json.JSONDecodeError as error:
        refuse(
            f"{name}:{error.lineno}",
            f"is not valid JSON at column {error.colno}: {error.msg.removesuffix(' at')}"
            + _likely_cause(text, error.pos),
        )
    except RecursionError:
        refuse(name, _TOO_DEEP)
    tokens = _tokens(text, name)
    return _node(*next(tokens), tokens, 0)


def _likely_cause(text: str, position: int) -> str:
    before, after = text[:position].rstrip(), text[position:].strip()
    if not after:
        return "; the file is cut short"
    if after.startswith(("//", "/*", "#")):
        return "; JSON has no comments"
    if re.match(r",\s*[]}]", after) or (before.endswith(",") and after[0] in "]}"):
        return "; remove the comma after the last entry"
    if before.endswith(",") and after[0].isdigit():
        return "; write numbers with a decimal point and no commas"
    return "; use straight double quotes" if after[0] in "'“”„‘" else ""


def _tokens(text: str, name: str) -> Iterator[tuple[str, str]]:
    line, place = 1, f"{name}:1"
    for match in _TOKEN.finditer(text):
        if match[0] == "\n":
            line += 1
            place = f"{name}:{line}"
        else:
            yield match[0], place


def _node(token: str, place: str, rest: Iterator[tuple[str, str]], depth: int) -> Node:
    if depth > MAX_DEPTH:
        refuse(place, _TOO_DEEP)
    if token == "[":
        return Items(place, [_node(*inner, rest, depth + 1) for inner in _until("]", rest)])
    if token == "{":
        entries = [
            Entry(_unquoted(key), key_place, _node(*next(rest), rest, depth + 1))
            for key, key_place in _until("}", rest)
        ]
        return Entries(place, entries)
    # A number stays as it was written, in case it is a name such as 1.10.
    return Value(_unquoted(token) if token[0] == '"' else _WORDS.get(token, token), place)


def _unquoted(token: str) -> str:
    return str(json.loads(token)) if "\\" in token else token[1:-1]


def _until(closer: str, tokens: Iterator[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    while (token := next(tokens))[0] != closer:
        yield token
