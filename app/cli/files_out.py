"""Output files: refused before the work where they cannot be written."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from batchloom.plant.findings import Fault, InputError


def require_writable(outputs: Iterable[Path | None], inputs: Iterable[Path] = ()) -> None:
    """Raise InputError for each output that cannot be written, or would replace another file."""
    if faults := list(_faults([path for path in outputs if path is not None], inputs)):
        raise InputError(faults)


def _faults(outputs: list[Path], inputs: Iterable[Path]) -> Iterator[Fault]:
    taken = {os.path.realpath(path): "would replace an input of this command" for path in inputs}
    for path in outputs:
        real = os.path.realpath(path)
        if cause := taken.get(real) or _why_unwritable(path):
            yield Fault(place=str(path), message=cause)
        taken[real] = "is named for two outputs"


def _why_unwritable(path: Path) -> str:
    try:
        if path.is_dir():
            return "is a folder; name a file"
        if not path.parent.is_dir():
            return f"cannot be written: there is no folder {path.parent}"
        if path.exists() and not os.access(path, os.W_OK):
            return "cannot be written: it is read-only"
        if path.is_file() or not path.exists():
            tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        return f"cannot be written: {error.strerror}"
    return ""
