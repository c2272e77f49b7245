"""Why one way of recovering heat or water is not taken."""

from __future__ import annotations

from typing import NamedTuple


class Reason(NamedTuple):
    """A clause that is true of one duty or wash, and what a planner could try against it."""

    text: str
    advice: str = ""
    contaminant: str = ""
    is_open: bool = False  # nothing was found against it


def in_words(*reasons: Reason) -> str:
    """The clauses, and then the advice. If one way is open, what closes the others is no cause."""
    shown = [each for each in reasons if each.is_open] or reasons
    clauses = [each.text for each in shown]
    if advice := dict.fromkeys(each.advice for each in shown if each.advice):
        clauses.append("try " + ", or ".join(advice))
    return "; ".join(clauses)
