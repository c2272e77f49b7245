"""Lets OR-Tools, CasADi and highspy each use its own HiGHS in one process.

On Linux each ships a different version under the one name `libhighs.so.1`. The loader hands all of
them the copy that came first, and the others then fail to load, or crash. So each is loaded here
through an empty library that lists the right copy, by its path, ahead of it. Making a copy global
would be simpler, but would force it on every library that the program loads later.
"""

from __future__ import annotations

import contextlib
import ctypes
import functools
import os
import struct
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

_HIGHS = "libhighs.so.1"
# In each package, the library that calls the HiGHS beside it.
_CALLERS = {
    "ortools": ".libs/libortools.so.*",
    "casadi": "libcasadi_conic_highs.so",
    "highspy": "_core.*.so",
}

# The parts of a 64-bit ELF file, and the codes in them.
_KIND = struct.Struct("24s")  # the start of the header, which names the system and the processor
_HEADER = struct.Struct("=24sQQQIHHHHHH")
_SEGMENT = struct.Struct("=IIQQQQQQ")
_ENTRY = struct.Struct("=qQ")
_NO_SYMBOL = bytes(24)
_PT_LOAD, _PT_DYNAMIC, _PT_GNU_STACK = 1, 2, 0x6474E551
_DT_NULL, _DT_NEEDED, _DT_STRTAB, _DT_SYMTAB = 0, 1, 5, 6
_READ_WRITE = 6
_LARGEST_PAGE = 0x10000


@functools.cache
def keep_highs_apart() -> None:
    """Bind each installed package to its own HiGHS. Call it before OR-Tools is imported.

    Those that the program has not used yet are bound too, as it may use them after a solve.
    """
    if sys.platform != "linux":
        return
    for package, pattern in _CALLERS.items():
        spec = find_spec(package)
        for caller in Path(spec.origin).parent.glob(pattern) if spec and spec.origin else ():
            # A package may have no such copy. If OR-Tools is left unusable, its import says so.
            with contextlib.suppress(OSError):
                _load_together(caller.with_name(_HIGHS), caller)


def _load_together(first: Path, second: Path) -> None:
    """Load two libraries, so that the second takes its symbols from the first."""
    with first.open("rb") as file:
        library = _library_that_needs([first, second], file.read(_KIND.size))
    with tempfile.NamedTemporaryFile(prefix="batchloom-", suffix=".so") as empty:
        empty.write(library)
        empty.flush()
        ctypes.CDLL(empty.name)


def _library_that_needs(paths: list[Path], kind: bytes) -> bytes:
    """A shared library without code: a header, its segments, a symbol table, names and entries."""
    kinds = (_PT_LOAD, _PT_DYNAMIC, _PT_GNU_STACK)
    symbols_at = _HEADER.size + len(kinds) * _SEGMENT.size
    names_at = symbols_at + len(_NO_SYMBOL)
    names, entries = b"\0", b""
    for path in paths:
        entries += _ENTRY.pack(_DT_NEEDED, len(names))
        names += os.fsencode(path) + b"\0"
    names += bytes(-len(names) % _ENTRY.size)
    for entry in ((_DT_STRTAB, names_at), (_DT_SYMTAB, symbols_at), (_DT_NULL, 0)):
        entries += _ENTRY.pack(*entry)
    entries_at = names_at + len(names)
    spans = ((0, entries_at + len(entries)), (entries_at, len(entries)), (0, 0))
    segments = b"".join(
        _SEGMENT.pack(code, _READ_WRITE, at, at, at, size, size, _LARGEST_PAGE)
        for code, (at, size) in zip(kinds, spans, strict=True)
    )
    header = _HEADER.pack(
        kind, 0, _HEADER.size, 0, 0, _HEADER.size, _SEGMENT.size, len(kinds), 0, 0, 0
    )
    return header + segments + _NO_SYMBOL + names + entries
