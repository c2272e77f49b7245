"""Bytes and text to and from the disk."""

from __future__ import annotations

import codecs
import errno
import os
import re
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from batchloom.plant.files.tree import refuse
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.validation.log import Log

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# Bytes that Windows-1252 lacks, or more accented letters in a row than its languages have.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}")
_NOT_THE_USERS_FAULT = (errno.ENOSPC, errno.EDQUOT, errno.EIO)
_CHUNK = 2**20


@contextmanager
def blaming(path: Path, action: str) -> Iterator[None]:
    """Turn a missing or forbidden file into an InputError that names it."""
    if "\0" in str(path):
        refuse(str(path), "is not a valid file name")
    try:
        yield
    except OSError as error:
        if error.errno in _NOT_THE_USERS_FAULT:
            raise
        refuse(str(path), f"cannot be {action}: {error.strerror or error}")


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content. A pipe has no size, so the limit is also kept while reading."""
    data = bytearray()
    with blaming(path, "read"), path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        while size <= limit and (chunk := file.read(_CHUNK)):
            data += chunk
            size = len(data)
    if size > limit:
        refuse(str(path), f"is larger than the limit of {limit // 2**20} MiB")
    return bytes(data)


def decode(data: bytes, place: str, log: Log) -> str:
    """Text by its byte-order mark, else as UTF-8, else as Windows-1252."""
    marked = _marked_encoding(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        text = _as_windows_text(data, marked, error, place, log)
    if "\0" in text[:4096] and "\n" not in text[: text.index("\0")]:
        refuse(place, "is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a")


def write_file(path: Path, data: bytes) -> None:
    """Write all of it or none: a failure leaves an earlier file as it was."""
    with blaming(path, "written"):
        if path.exists() and not path.is_file():  # such as a pipe, which cannot be replaced
            path.write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".batchloom-{os.urandom(8).hex()}.tmp")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:4:2], data[1:4:2]
    if odd == b"\0\0" and 0 not in even:
        return "utf-16-le"
    return "utf-16-be" if even == b"\0\0" and 0 not in odd else None


def _as_windows_text(
    data: bytes, marked: str | None, error: UnicodeDecodeError, place: str, log: Log
) -> str:
    line = data[: error.start].count(b"\n") + 1
    cure = "save the file as UTF-8"
    if marked:
        refuse(f"{place}:{line}", f"is not valid {marked.upper()}; {cure}")
    if b"\0" in data:
        refuse(place, "is not a text file")
    if _UTF8_LETTER.search(data) or not data[: error.start].isascii():
        refuse(f"{place}:{line}", f"mixes UTF-8 with another encoding; {cure}")
    if _NOT_WESTERN.search(data):
        refuse(f"{place}:{line}", f"is neither UTF-8 nor Windows-1252; {cure}")
    message = f"is not UTF-8, so it was read as Windows-1252; if names look wrong, {cure}"
    log.warn("", message, f"{place}:{line}")
    return data.decode("cp1252")


def required_suffix(path: str | PathLike[str], known: Collection[str]) -> str:
    """The ending of a path, which picks the format. Raises InputError for an unknown one."""
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        *others, last = known
        message = f"the name must end in {', '.join(others)} or {last}"
        raise InputError([Fault(place=str(path), message=message)])
    return suffix
