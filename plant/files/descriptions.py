"""What problem.proto says about each message and field, for schemas and commented files."""

from __future__ import annotations

import re
from functools import cache
from importlib import resources

_COMMENTED = re.compile(
    r"(?P<comment>(?:^ *//.*\n)+) *(?:message (?P<message>\w+)|.* (?P<field>\w+) = \d+;)",
    re.MULTILINE,
)


def description(kind: type, field: str = "") -> str:
    """The comment on a dataclass's field in the proto, or without a field, on its message."""
    return _comments()[kind.__name__, field]


@cache
def _comments() -> dict[tuple[str, str], str]:
    proto = resources.files("batchloom.v1").joinpath("problem.proto").read_text("utf-8")
    comments = {}
    message = ""
    for match in _COMMENTED.finditer(proto):
        message = match["message"] or message
        lines = (line.strip().removeprefix("//").strip() for line in match["comment"].splitlines())
        comments[message, match["field"] or ""] = " ".join(lines)
    return comments
