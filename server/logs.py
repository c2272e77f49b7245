"""Logs as one JSON object to a line, on standard error."""

from __future__ import annotations

import json
import logging
from datetime import UTC, datetime

_logger = logging.getLogger("batchloom.server")


def start_logging(level: str) -> None:
    """Send our events from this level up, and libraries' warnings, to standard error."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    logging.raiseExceptions = False  # a log that cannot be written must not stop the service
    _logger.setLevel(level.upper())


def log(event: str, level: int = logging.INFO, **fields: object) -> None:
    """Log an event with its fields."""
    _logger.log(level, event, extra={"fields": fields})


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        when = datetime.fromtimestamp(record.created, UTC)
        entry = {
            "time": when.isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": record.getMessage(),
            **getattr(record, "fields", {"logger": record.name}),
        }
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)
