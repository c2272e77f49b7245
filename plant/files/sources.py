"""A file, a folder or an upload, and its format. A format's library is imported on first need."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from batchloom.plant.files.csv_folder import read_csv, read_folder
from batchloom.plant.files.disk import blaming, decode, read_bytes
from batchloom.plant.files.json_reader import read_json
from batchloom.plant.files.sheets import Sheet, table_named
from batchloom.plant.files.tables import TABLES, Table
from batchloom.plant.files.tree import Node, refuse
from batchloom.plant.validation.limits import MAX_PROBLEM_BYTES, MAX_VALUES
from batchloom.plant.validation.log import Log

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Upload:
    """A file's content, in place of a path. The name gives the format, and is never opened."""

    name: str
    data: bytes


Openable = str | PathLike[str] | Upload


class Source:
    def __init__(self, given: Openable) -> None:
        self._path = None if isinstance(given, Upload) else Path(given)
        self.name = given.name if isinstance(given, Upload) else str(self._path)
        self._suffix = Path(self.name).suffix.lower()
        self._data = given.data if isinstance(given, Upload) else b""
        self._folder = None
        if self._path is not None:
            with blaming(self._path, "opened"):
                self._folder = self._path if self._path.is_dir() else None
            if self._folder is None:
                self._data = read_bytes(self._path, MAX_PROBLEM_BYTES)
        if len(self._data) > MAX_PROBLEM_BYTES:
            refuse(self.name, f"is larger than the limit of {MAX_PROBLEM_BYTES // 2**20} MiB")
        is_file = self._folder is None
        is_foreign = self._suffix in (".ods", ".xlsb", ".numbers")
        if is_file and (self._data.startswith(_OLD_OFFICE) or is_foreign):
            refuse(self.name, "cannot be read in this format; save it as .xlsx, without a password")
        self.is_workbook = is_file and (self._data.startswith(_ZIP) or self._suffix == ".xlsx")
        self.is_csv = is_file and not self.is_workbook and self._suffix in (".csv", ".tsv")
        self.is_json = is_file and not self.is_workbook and self._suffix == ".json"
        self.has_tables = self.is_workbook or self.is_csv or not is_file

    def document(self, log: Log) -> Node:
        """What a YAML or JSON file holds."""
        text = decode(self._data, self.name, log)
        if self.is_json:
            return read_json(text, self.name, MAX_VALUES)
        from batchloom.plant.files.yaml_reader import read_yaml

        return read_yaml(text, self.name)

    def sheets(
        self,
        tables: Sequence[Table],
        log: Log,
        is_wanted: Callable[[str], bool] = bool,
        but: Source | None = None,
    ) -> Iterable[Sheet]:
        """The sheets or CSV files whose names are wanted, which may hold these tables.

        `but` is a file to leave out, should it lie in this folder.
        """
        if self._folder is not None:
            other = but and but._path and os.path.realpath(but._path)
            return read_folder(
                self._folder,
                log,
                tables,
                lambda file: is_wanted(file.stem) and os.path.realpath(file) != other,
            )
        if self.is_csv:
            return [read_csv(self._data, self.name, tables, log)]
        from batchloom.plant.files.workbook_reader import read_workbook

        def is_whole(title: str) -> bool:
            return is_wanted(title) and (tables is not TABLES or table_named(title) is not None)

        found = read_workbook(self._data, self.name, is_whole)
        return [sheet for sheet in found if is_wanted(sheet.name)]
