"""Where in a file the fields that were read from it stand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.validation.log import lineage


@dataclass(frozen=True, kw_only=True)
class ReadFile:
    """The warnings about a file, and the place of each path such as `orders[2].due`."""

    warnings: tuple[Fault, ...]
    name: str
    places: Mapping[str, str]

    def place_of(self, path: str) -> str:
        return self.places.get(_nearest(path, self.places), self.name)

    def located(self, faults: Iterable[Fault]) -> tuple[Fault, ...]:
        """Faults that were found later, each with the place of its path."""
        return located(faults, self.places, self.name)


def located(faults: Iterable[Fault], places: Mapping[str, str], name: str) -> tuple[Fault, ...]:
    """Each fault with the place of its field, or of what should have held it; in reading order."""
    order = {path: position for position, path in enumerate(places)}
    found = []
    for fault in faults:
        path = _nearest(fault.path, places)
        place = fault.place or places.get(path, name)
        position = order.get(path, -1 if fault.place else len(order))
        found.append((position, replace(fault, place=place)))
    return tuple(fault for _, fault in sorted(found, key=lambda pair: pair[0]))


@contextmanager
def locating(places: Mapping[str, str], name: str) -> Iterator[None]:
    """Give their places to the faults of an InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(located(error.faults, places, name)) from None


def _nearest(path: str, places: Mapping[str, str]) -> str:
    return next((outer for outer in lineage(path) if outer in places), "")
