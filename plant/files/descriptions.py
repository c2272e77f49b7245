"""What the proto files say about each message and field, for schemas and commented files."""

from __future__ import annotations

import re
from functools import cache
from importlib import resources

_COMMENTED = re.compile(
    r"(?P<comment>(?:^ *//.*\n)+) *(?:(?:message|enum|service) (?P<owner>\w+)"
    r"|rpc (?P<method>\w+)|.* (?P<field>\w+) = \d+;)",
    re.MULTILINE,
)


def description(kind: type, field: str = "") -> str:
    """The comment on a dataclass's field in the proto, or without a field, on its message."""
    return comments_in("problem.proto")[kind.__name__, field]


@cache
def comments_in(file: str) -> dict[tuple[str, str], str]:
    """By message, enum or service, and by its field or method, or else by an empty name."""
    proto = resources.files("batchloom.v1").joinpath(file).read_text("utf-8")
    comments = {}
    owner = ""
    for match in _COMMENTED.finditer(proto):
        owner = match["owner"] or owner
        lines = (line.strip().removeprefix("//").strip() for line in match["comment"].splitlines())
        comments[owner, match["field"] or match["method"] or ""] = " ".join(lines)
    return comments
