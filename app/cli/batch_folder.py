"""The output folder of `batchloom batch`: which file gets which result, and what is done."""

from __future__ import annotations

import hashlib
import os
import uuid
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from batchloom.plant import Problem, Result, Status, StopReason
from batchloom.plant.files import load_result, save_result
from batchloom.plant.files.disk import blaming, write_file
from batchloom.plant.findings import InputError
from batchloom.plant.messages import to_message
from batchloom.plant.options import SolveOptions
from batchloom.v1 import service_pb2

NOTES = ".batchloom"
CUT_SHORT = (StopReason.CANCELLED, StopReason.SOLVER_FAILED)
_DONE = "done"


def prepare(folder: Path, sources: Iterable[Path]) -> dict[Path, Path]:
    """Create the folder, and name a result file for each distinct source."""
    with blaming(folder, "created"):
        (folder / NOTES).mkdir(parents=True, exist_ok=True)
    distinct: dict[Path, Path] = {}
    for source in sources:
        distinct.setdefault(Path(os.path.abspath(source)), source)
    uses = Counter(path.stem.casefold() for path in distinct)
    targets = {}
    for path, source in distinct.items():
        name = path.stem
        if uses[name.casefold()] > 1:
            name += "-" + hashlib.sha256(os.fsencode(path)).hexdigest()[:8]
        targets[source] = folder / f"{name}.result.json"
    return targets


class ResultFile:
    """The result of one problem under one set of options, with a note of how far it has got."""

    def __init__(self, path: Path, problem: Problem, options: SolveOptions) -> None:
        self.path = path
        self._note = path.parent / NOTES / path.stem
        request = service_pb2.SolveRequest()
        to_message(problem, request.problem)
        to_message(options, request.options)
        self._asked = hashlib.sha256(request.SerializeToString(deterministic=True)).hexdigest()

    def done(self) -> Result | None:
        """The result of an earlier run with the same problem and options, if it is still there."""
        if self._noted() != _DONE:
            return None
        try:
            return load_result(self.path)
        except InputError:
            return None

    def is_submitted(self) -> bool:
        """Whether an earlier run may have left a job on the server."""
        return self._noted() not in ("", _DONE)

    def request_id(self) -> str:
        """The id to submit under. A later run gets the same one, until a result is saved."""
        if self.is_submitted():
            return self._noted()
        request_id = str(uuid.uuid4())
        self._write_note(request_id)
        return request_id

    def save(self, result: Result | None, *, broke_off: bool = False) -> None:
        """Keep a result. Only one that ran its course and has an answer counts as done."""
        self._note.unlink(missing_ok=True)
        if result is None:
            return
        save_result(result, self.path)
        cut_short = broke_off or result.stop_reason in CUT_SHORT
        if not cut_short and result.status is not Status.NO_SCHEDULE_FOUND:
            self._write_note(_DONE)

    def _noted(self) -> str:
        try:
            asked, _, state = self._note.read_text("ascii").strip().partition(" ")
        except (OSError, UnicodeError):
            return ""
        return state if asked == self._asked else ""

    def _write_note(self, state: str) -> None:
        write_file(self._note, f"{self._asked} {state}\n".encode())
