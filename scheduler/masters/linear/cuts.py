"""No-good cuts as linear rows."""

from __future__ import annotations

from collections import defaultdict

from batchloom.model.algebra import Expr, total
from batchloom.model.cuts import Cut
from batchloom.model.tolerances import SAME_TIME
from batchloom.scheduler.masters.linear.model import Choice, LinearMaster
from batchloom.scheduler.masters.linear.timeline import Option


def add_cut(master: LinearMaster, choice: Choice, part: tuple[int, ...]) -> None:
    """Forbid some runs together, or without any the whole structure, wherever it is shifted to."""
    at = _by_place(master)
    places = part or range(len(choice.options))
    slots = [choice.options[place].slot for place in places]
    links = list({id(on): on for p, on in choice.links.items() if p in places}.values())
    everything = total(option.on for option in master.options)
    # A link has no counterpart at other times, and is often all that must go.
    shifts = [0] if links or not slots else range(-slots[0].first, master.timeline.count)
    for shift in shifts:
        keys = [(s.recipe, master.timeline.wrap(s.first + shift), s.last - s.first) for s in slots]
        if all(key in at for key in keys):
            chosen = total(on for key in keys for on in at[key])
            others = Expr() if part else everything - chosen
            master.model.at_most(chosen + total(links) - others, len(keys) + len(links) - 1)


def recall_cut(master: LinearMaster, cut: Cut) -> None:
    """Forbid the runs of another master's cut, where a grid has their starts."""
    links = _heat_links(master)
    chosen = []
    for run, linked in zip(cut.runs, cut.linked, strict=True):
        same = [
            option
            for option in master.by_recipe.get(run.recipe, ())
            if option.start.clock is None
            and abs(option.start.hours - run.start) + abs(option.end.hours - run.end) < SAME_TIME
        ]
        if not same or (linked and not run.energy):  # a water link has no literal to forbid
            return
        chosen += [total(links[option]) if linked else option.on for option in same[:1]]
    if chosen and total(chosen).terms:
        master.model.at_most(total(chosen), len(chosen) - 1)


def _by_place(master: LinearMaster) -> dict[tuple[int, int, int], list[Expr]]:
    """Whether each option runs, by its recipe, its first point and how many it spans."""
    found = defaultdict(list)
    for option in master.options:
        slot = option.slot
        found[slot.recipe, slot.first, slot.last - slot.first].append(option.on)
    return found


def _heat_links(master: LinearMaster) -> dict[Option, list[Expr]]:
    links = defaultdict(list)
    for match in master.matches:
        for option in match.hot.options + match.cold.options:
            links[option].append(match.on)
    for link in (link for vessel in master.vessels for link in vessel.connections):
        links[link.batch].append(link.on)
    return links
