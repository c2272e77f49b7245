"""Collects faults and warnings, without those that only follow from an earlier fault."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple, NoReturn

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.validation.limits import MAX_FAULTS
from batchloom.plant.validation.wording import quoted, suggestion

# Looking for a similar name is slow, and nobody reads this far.
_MOST_SUGGESTIONS = 100


def lineage(path: str) -> Iterator[str]:
    """A path, then each path that holds it."""
    while path:
        yield path
        path = path[: max(path.rfind("."), path.rfind("["), 0)]


class Advice(NamedTuple):
    """A warning that may yet share its line with others."""

    path: str
    message: str
    detail: str


class Log:
    """The findings so far. A value that could not be read gets one fault and no more.

    Such a number stands in the problem as NaN, so rules are written as comparisons that are
    true when something is wrong: those stay silent about it.
    """

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []  # about how a file was read
        self.advice: dict[str, list[Advice]] = {}  # about the problem, by kind
        self._unreadable: set[str] = set()

    def fault(self, path: str, message: str, place: str = "") -> None:
        if not self.is_unreadable(path):
            self.add(Fault(path=path, message=message, place=place))

    def add(self, fault: Fault) -> None:
        if len(self.faults) >= MAX_FAULTS:
            self.give_up("", f"stopped after {MAX_FAULTS:,} faults")
        self.faults.append(fault)

    def warn(self, path: str, message: str, place: str = "") -> None:
        if len(self.warnings) < MAX_FAULTS and not self.is_unreadable(path):
            self.warnings.append(Fault(path=path, message=message, place=place))

    def advise(self, path: str, message: str, many: str = "", detail: str = "") -> None:
        """Warn of what is allowed but probably not meant.

        Warnings with the same `many` become one line, in which that follows their count: "units
        run no task". It names what each path is about, with its `detail`. Only a warning that
        cannot come twice needs no `many`.
        """
        if not self.is_unreadable(path):
            self.advice.setdefault(many or path, []).append(Advice(path, message, detail))

    def unreadable(self, path: str, message: str, place: str = "") -> None:
        """A fault after which nothing more is said about this path or what it holds."""
        self.fault(path, message, place)
        self.pass_over(path)

    def pass_over(self, path: str) -> None:
        self._unreadable.add(path)

    def is_unreadable(self, path: str) -> bool:
        return bool(self._unreadable) and not self._unreadable.isdisjoint(lineage(path))

    def give_up(self, path: str, message: str) -> NoReturn:
        raise InputError([*self.faults, Fault(path=path, message=message)])

    def suggest(self, word: str, known: Collection[str]) -> str:
        return suggestion(word, known) if len(self.faults) < _MOST_SUGGESTIONS else ""

    def refers(
        self, path: str, name: str, known: Collection[str], noun: str, or_noun: str = ""
    ) -> bool:
        """Whether the name is known; a fault if it is not."""
        wanted = f"{noun} or {or_noun}" if or_noun else noun
        if not name:
            self.fault(path, f"is missing: name a {wanted}")
        elif name in known:
            return True
        elif not self.is_unreadable(f"{noun}s"):
            self.fault(path, f"there is no {wanted} {quoted(name)}{self.suggest(name, known)}")
        return False

    def unique(self, path: str, field: str, names: Iterable[str]) -> None:
        """Each entry of the list at `path` has a name of its own in `field`."""
        first: dict[str, int] = {}
        for index, name in enumerate(names):
            here = f"{path}[{index}].{field}"
            if not name:
                self.fault(here, "is missing")
            elif first.setdefault(name, index) != index:
                self.fault(here, f"duplicate {quoted(name)}: {path}[{first[name]}] has it already")

    def in_order(self, path: str, entry: object, low: str, high: str) -> None:
        """The field `low` of an entry is not above its field `high`."""
        least, most = getattr(entry, low), getattr(entry, high)
        if least is not None and most is not None and least > most:
            self.fault(f"{path}.{low}", f"{least:g} is above {high} ({most:g})")
