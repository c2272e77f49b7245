"""Turns a region of a plan, and some new lots, into an offer."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace

from batchloom.model.plant import Plant
from batchloom.model.structure import Delivery, Run, Structure
from batchloom.scheduler.masters.lots.offer import Candidate, Offer
from batchloom.scheduler.search.lots.catalogue import Catalogue, NewLot


@dataclass
class Region:
    """The runs to open, and the period from `begin` to `end` in which new lots may start.

    Open runs may move by `reach` hours. The others keep their order, and may move by `shift`
    where they are near, or `everywhere`. With `regroup`, lots may split and merge.
    """

    begin: float
    end: float
    reach: float
    shift: float
    opened: set[int] = field(default_factory=set)
    lots: list[NewLot] = field(default_factory=list)
    resized: set[int] = field(default_factory=set)
    menu: tuple[float, ...] | None = None
    lateness: bool = False
    regroup: bool = False
    everywhere: bool = False


def make_offer(catalogue: Catalogue, base: Structure, region: Region, horizon: float) -> Offer:
    """The candidates of a region."""
    plant = catalogue.plant
    new = _new_candidates(catalogue, region, horizon, len(base.runs))
    opened = {p for p in region.opened if not plant.recipes[base.runs[p].recipe].pin}
    spans = [(region.begin, region.end)]
    spans += [(base.runs[p].start - region.reach, base.runs[p].free + region.reach) for p in opened]
    spans += [(c.earliest, c.latest + plant.recipes[c.recipes[0]].longest_occupation) for c in new]
    near = min(first for first, _ in spans), max(last for _, last in spans)
    present = Counter(plant.recipes[run.recipe].task for run in base.runs)
    # Where a task may run no more and no less often than it does, its batches must stay.
    needed = {t for t, count in catalogue.counts.items() if count.least == present[t] == count.most}
    old = [
        replace(
            _open(catalogue, run, region, needed)
            if place in opened
            else _kept(plant, run, region, near),
            resizable=place in region.resized,
            sizes=_sizes(catalogue, region, plant.recipes[run.recipe].task, run.size),
        )
        for place, run in enumerate(base.runs)
    ]
    period = (0.0, horizon) if region.everywhere else near
    return Offer(base, (*old, *new), horizon, period, region.lateness)


def with_fixed_batches(plant: Plant, draft: Structure) -> Structure:
    """A draft with the fixed batches that it lacks."""
    placed, runs = {run.recipe for run in draft.runs}, list(draft.runs)
    for number, recipe in enumerate(plant.recipes):
        if recipe.pin and number not in placed:
            start, end = recipe.pin.start, recipe.pin.start + recipe.duration
            deliveries = tuple(
                Delivery(name, end if after is None else start + after, share * recipe.max_size)
                for name, share, after in recipe.parts
            )
            release = end + recipe.linger
            runs.append(
                Run(
                    number,
                    start,
                    end,
                    recipe.max_size,
                    deliveries,
                    release,
                    release + recipe.wash_hours,
                )
            )
    return replace(draft, runs=tuple(runs))


def _sizes(catalogue: Catalogue, region: Region, task: str, wanted: float) -> tuple[float, ...]:
    if region.menu is None:
        return ()
    largest = [catalogue.plant.recipes[number].max_size for number in catalogue.recipes[task]]
    return (min(wanted, max(largest)), *largest, *(share * max(largest) for share in region.menu))


def _window(plant: Plant, start: float, hours: float) -> tuple[float, float]:
    return (0.0, plant.longest) if plant.cyclic else (start - hours, start + hours)


def _open(catalogue: Catalogue, run: Run, region: Region, needed: set[str]) -> Candidate:
    plant = catalogue.plant
    recipes = tuple(catalogue.recipes[plant.recipes[run.recipe].task])
    window = _window(plant, run.start, region.reach)
    return Candidate(
        recipes,
        *window,
        plant.recipes[run.recipe].task not in needed,
        pool=0 if region.regroup else None,
    )


def _kept(plant: Plant, run: Run, region: Region, near: tuple[float, float]) -> Candidate:
    close = plant.cyclic or (run.free >= near[0] and run.start <= near[1])
    fixed = plant.recipes[run.recipe].pin is not None
    return Candidate(
        (run.recipe,),
        *_window(plant, run.start, 0.0 if fixed else region.shift),
        optional=False,
        ordered=True,
        frozen=not (close or region.everywhere),
        pool=0 if fixed and close else None,
    )


def _new_candidates(
    catalogue: Catalogue, region: Region, horizon: float, first: int
) -> list[Candidate]:
    found: list[Candidate] = []
    twins: dict[object, int] = {}
    for number, lot in enumerate(region.lots, 1):
        width = region.end - region.begin
        begin, end = (
            min(region.begin, horizon - lot.tail - width),
            max(region.end, lot.head + width),
        )
        for place, (task, offset, size) in enumerate(lot.steps):
            # Further along the lot, a batch may have waited for as long again.
            wait = abs(offset) + region.shift * bool(offset)
            window = begin + offset - wait * (offset < 0), end + offset + wait * (offset > 0)
            if catalogue.plant.cyclic:
                window = 0.0, horizon
            # Equal lots are put in order by their first batches, and equal batches of a pool too.
            pool = 0 if region.regroup else number
            alike = (
                (task, offset)
                if region.regroup
                else (tuple(lot.steps) if place == 0 else (number, task))
            )
            if len({step.task for step in lot.steps}) < len(lot.steps) and not region.regroup:
                alike = number, task
            earliest, latest = min(max(window[0], 0.0), horizon), min(max(window[1], 0.0), horizon)
            recipes = tuple(catalogue.recipes[task])
            found.append(
                Candidate(
                    recipes,
                    earliest,
                    latest,
                    pool=pool,
                    twin=twins.get(alike),
                    sizes=_sizes(catalogue, region, task, size),
                )
            )
            twins[alike] = first + len(found) - 1
    return found
