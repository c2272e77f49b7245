"""No-good cuts. They steer a search but prove nothing, so no bound is taken after one."""

from __future__ import annotations

from collections import defaultdict

from batchloom.model.algebra import Expr, total
from batchloom.model.structure import Structure
from batchloom.scheduler.masters.linear.model import Choice, Master


def overrated_runs(estimate: Structure, exact: Structure) -> list[int]:
    """The runs whose heat or water the master overrated, with all that they are linked to."""
    places: set[int | None] = set()
    ends: set[tuple[str, int | None]] = set()
    for place, (hoped, got) in enumerate(zip(estimate.runs, exact.runs, strict=True)):
        if got.energy < hoped.energy * (1 - 1e-4):
            places |= {place, hoped.partner}
        if got.fresh > hoped.fresh * (1 + 1e-4) + 1e-9:
            ends.add(("wash", place))
    # What a wash may take also depends on where its own water goes.
    links = [
        {
            end
            for end in (("wash", t.giver), ("wash", t.taker), ("tank", t.tank))
            if end[1] is not None
        }
        for t in estimate.transfers
    ]
    while touching := [link for link in links if link & ends]:
        links = [link for link in links if not link & ends]
        ends = ends.union(*touching)
        places |= {place for link in touching for kind, place in link if kind == "wash"}
    return sorted(place for place in places if place is not None)


def add_cut(master: Master, choice: Choice, part: list[int]) -> str:
    """Forbid some runs together, or without any the whole structure, wherever it is shifted to.

    Returns the runs in words.
    """
    at: dict[tuple[int, int, int], list[Expr]] = defaultdict(list)
    for option in master.options:
        slot = option.slot
        at[slot.recipe, slot.first, slot.last - slot.first].append(option.on)
    places = part or list(range(len(choice.options)))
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
    if not part:
        return f"these {len(places)} batches"
    recipes = [master.recipe(choice.options[place]) for place in part]
    names = [f"{recipe.task} in {recipe.unit}" for recipe in recipes]
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
