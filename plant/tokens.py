"""Token files, which servers and clients read alike."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path

from batchloom.plant.addresses import fits_header
from batchloom.plant.findings import Fault, InputError

BAD_TOKEN = "a token must be 1 to 4096 ASCII letters, digits and marks, no spaces"
_NAME = re.compile(r"[\w.@-]{1,64}")


class Role(IntEnum):
    """Each may do all that those before it may."""

    READ = 1
    SUBMIT = 2
    ADMIN = 3


@dataclass(frozen=True)
class Token:
    """One without a name has all rights."""

    secret: str = field(repr=False)
    name: str = ""
    role: Role = Role.ADMIN


def read_tokens(path: Path) -> tuple[Token, ...]:
    """At least one. A line is `TOKEN` or `NAME ROLE TOKEN`; one that begins with `# ` is a comment.

    No message quotes a line, as any word of it may be a secret.
    """
    try:
        lines = path.read_text("utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise InputError([Fault(place=str(path), message=error.strerror or "")]) from None
    tokens: dict[str, Token] = {}
    faults = []
    for number, words in enumerate(map(str.split, lines), 1):
        if not words or (words[0] == "#" and words[1:]):
            continue
        if not (objection := _objection(words)):
            token = Token(words[0])
            if words[1:]:
                token = Token(words[2], words[0], Role[words[1].upper()])
            if tokens.setdefault(token.secret, token) != token:
                objection = "an earlier line has the same token, with another name or role"
        if objection:
            faults.append(Fault(place=f"{path}:{number}", message=objection))
    if faults or not tokens:
        raise InputError(faults or [Fault(place=str(path), message="holds no token")])
    return tuple(tokens.values())


def _objection(words: list[str]) -> str:
    if len(words) not in (1, 3):
        return "write a token alone, or NAME ROLE TOKEN; a token has no spaces"
    if words[1:] and not _NAME.fullmatch(words[0]):
        return "a name is up to 64 letters, digits and the marks . @ _ -"
    if words[1:] and words[1].upper() not in Role.__members__:
        return "the second word must be the role: read, submit or admin"
    return "" if fits_header(words[-1]) else BAD_TOKEN
