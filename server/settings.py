"""How a server is set up, and its fixed limits. docs/operations.md states each of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from batchloom.plant.addresses import DEFAULT_ADDRESS
from batchloom.plant.tokens import Token

MIB = 2**20
MAX_PROBLEM_BYTES = 8 * MIB
MAX_LIST = 250_000  # entries in one list of a request
SPARE_ENTRIES = 250_000  # beyond one for each LEAST_ENTRY_BYTES
LEAST_ENTRY_BYTES = 8
MAX_ENTRIES = 1_000_000  # in all lists of a request
MAX_BATCH_ENTRIES = 3_000_000  # a batch's problems are converted one at a time
MAX_LABELS = 32
MAX_LABEL_KEY = 64
MAX_LABEL_VALUE = 256
MAX_ID = 128
DEFAULT_PAGE = 100
MAX_PAGE = 1000
MAX_CRASHES = 3


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `batchloom serve`, under the same names."""

    data: Path = Path()
    listen: str = DEFAULT_ADDRESS
    http: str | None = None
    http_host: Sequence[str] = ()
    workers: int | None = None
    dask: str | None = None
    metrics: str | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_client_ca: Path | None = None
    token_file: Path | None = None
    tokens: tuple[Token, ...] = ()
    insecure: bool = False
    max_message_mib: int = 64
    max_memory_mib: int = 4096
    max_time_limit: float = 3600.0
    max_queue: int = 1000
    min_free_disk_mib: int = 100
    keep_days: float = 30.0
    drain_seconds: float = 20.0
    log_level: str = "info"
