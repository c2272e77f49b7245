"""Turns a region of a plan, and some new lots, into an offer."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from batchloom.model.pegging import Peg, Pegging
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Run, Structure, prompt_run
from batchloom.model.tolerances import ROUNDING, SAME_AMOUNT
from batchloom.scheduler.masters.lots.offer import Candidate, Offer
from batchloom.scheduler.search.lots.catalogue import Catalogue, NewBatch, NewLot


@dataclass
class Region:
    """The runs to open, and the period from `begin` to `end` in which new lots may start.

    Open runs may move by `reach` hours. The others keep their order, and may move by `shift`
    where they are near, or `everywhere`. Where it is `pegged`, each batch keeps its size and those
    that it feeds. Otherwise new and `resized` batches may have the shares of `menu` of their
    largest size, or without a menu any; and with `regroup`, lots may split and merge. The first
    `needed` new lots must run, and with `lateness` a draft may ship firm orders late. The order
    that it `serves` must be met.
    """

    begin: float
    end: float
    reach: float
    shift: float
    opened: set[int] = field(default_factory=set)
    lots: list[NewLot] = field(default_factory=list)
    needed: int = 0
    pegged: bool = False
    resized: set[int] = field(default_factory=set)
    menu: tuple[float, ...] | None = None
    regroup: bool = False
    everywhere: bool = False
    lateness: bool = False
    serves: int | None = None


def make_offer(
    catalogue: Catalogue, base: Structure, pegging: Pegging, region: Region, horizon: float
) -> Offer:
    """The candidates of a region."""
    plant = catalogue.plant
    new = _new_candidates(catalogue, region, horizon, len(base.runs))
    opened = {p for p in region.opened if not plant.recipes[base.runs[p].recipe].pin}
    spans = [(region.begin, region.end)]
    spans += [(base.runs[p].start - region.reach, base.runs[p].free + region.reach) for p in opened]
    spans += [(c.earliest, c.latest + plant.recipes[c.recipes[0]].longest_occupation) for c in new]
    near = min(first for first, _ in spans), max(last for _, last in spans)
    present = Counter(plant.recipes[run.recipe].task for run in base.runs)
    old = []
    for place, run in enumerate(base.runs):
        task = plant.recipes[run.recipe].task
        candidate = _kept(plant, run, region, near)
        if place in opened:
            # Where a task may run no more and no less often than it does, its batches must stay.
            needed = catalogue.counts[task] == (present[task], present[task])
            window = _window(plant, run.start, region.reach)
            pool = 0 if region.regroup else None
            candidate = Candidate(
                tuple(catalogue.recipes[task]), *window, not needed and not region.needed, pool=pool
            )
        sizes = (
            _sizes(catalogue, region, task, run.size)
            if place in region.resized and not plant.recipes[run.recipe].pin
            else (run.size,)
        )
        old.append(replace(candidate, sizes=sizes))
    period = (0.0, horizon) if region.everywhere else near
    pegs = _pegs(catalogue, pegging, region.lots, base) if region.pegged else {}
    return Offer(
        base, (*old, *new), horizon, period, pegs, region.lateness, region.pegged, region.serves
    )


def with_fixed_batches(plant: CompiledPlant, draft: Structure) -> Structure:
    """A draft with the fixed batches that it lacks."""
    placed, runs = {run.recipe for run in draft.runs}, list(draft.runs)
    for number, recipe in enumerate(plant.recipes):
        if recipe.pin and number not in placed:
            runs.append(prompt_run(number, recipe, recipe.pin.start, recipe.max_size))
    return replace(draft, runs=tuple(runs))


def _sizes(catalogue: Catalogue, region: Region, task: str, wanted: float) -> tuple[float, ...]:
    if region.pegged:
        return (wanted,)
    if region.menu is None:
        return ()
    largest = [recipe.max_size for recipe in catalogue.modes(task)]
    return (wanted, *largest, *(share * max(largest) for share in region.menu))


def _window(plant: CompiledPlant, start: float, hours: float) -> tuple[float, float]:
    return (0.0, plant.longest) if plant.cyclic else (start - hours, start + hours)


def _kept(plant: CompiledPlant, run: Run, region: Region, near: tuple[float, float]) -> Candidate:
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
        kind = tuple((batch.task, round(batch.size / ROUNDING)) for batch in lot.batches)
        for place, batch in enumerate(lot.batches):
            # Equal batches of a lot go in order, and equal lots do not overtake each other.
            twin = twins.get((number, batch))
            if twin is None and not (place and catalogue.plant.cyclic):
                twin = twins.get((kind, place))
            found.append(
                Candidate(
                    tuple(catalogue.recipes[batch.task]),
                    *_new_window(catalogue.plant, region, lot, batch, horizon),
                    optional=number > region.needed,
                    sizes=_sizes(catalogue, region, batch.task, batch.size),
                    pool=0 if region.regroup else number,
                    twin=twin,
                )
            )
            twins[kind, place] = twins[number, batch] = first + len(found) - 1
    return found


def _new_window(
    plant: CompiledPlant, region: Region, lot: NewLot, batch: NewBatch, horizon: float
) -> tuple[float, float]:
    """The region's period, widened to where the lot can fit, and moved along with the batch."""
    if plant.cyclic:
        return 0.0, horizon
    width, offset = region.end - region.begin, batch.offset
    begin = min(region.begin, horizon - lot.tail - width)
    end = max(region.end, lot.head + width)
    # Further along the lot, a batch may have waited for as long again, or come on a quicker unit.
    begin += 2 * offset - region.shift if offset < 0 else 0.0
    end += 2 * offset + region.shift if offset > 0 else 0.0
    return min(max(begin, 0.0), horizon), min(max(end, 0.0), horizon)


def _pegs(
    catalogue: Catalogue, pegging: Pegging, lots: list[NewLot], base: Structure
) -> dict[str, list[Peg]]:
    """The pegs of each intermediate that they account for in full."""
    plant, first = catalogue.plant, len(base.runs)
    loose = {imbalance.material for imbalance in pegging.imbalances}
    loose |= {arrival.material for arrival in plant.arrivals}
    loose |= {name for run in base.runs for name in run.wasted}
    loose |= {order.material for order in plant.problem.orders}
    found: dict[str, list[Peg]] = {name: [] for name in plant.stocks}
    for peg in [*pegging.pegs, *pegging.left]:
        found[peg.material].append(peg)
    for lot in lots:
        for peg in _lot_pegs(catalogue, lot, first):
            found[peg.material].append(peg)
            if _unaccounted(plant, peg):
                loose.add(peg.material)
        first += len(lot.batches)
    return {
        name: pegs
        for name, pegs in found.items()
        if catalogue.makers[name] and catalogue.users[name] and name not in loose
    }


def _unaccounted(plant: CompiledPlant, peg: Peg) -> bool:
    """Whether a new lot needs what it does not make, or leaves what cannot stay in stock."""
    stays = not plant.cyclic and plant.stocks[peg.material].capacity > 0
    return peg.giver is None or (peg.taker is None and not stays)


def _lot_pegs(catalogue: Catalogue, lot: NewLot, first: int) -> Iterator[Peg]:
    """Who feeds whom within a new lot. What it lacks has no giver, and what it leaves no taker."""
    made: dict[str, dict[int, float]] = defaultdict(dict)
    order = sorted(enumerate(lot.batches, first), key=lambda entry: entry[1].offset)
    for number, (task, _, size) in order:
        recipe = catalogue.recipe(task)
        for name, share in recipe.inputs.items():
            wanted = share * size
            for giver, left in made[name].items():
                if (amount := min(left, wanted)) > SAME_AMOUNT * size:
                    made[name][giver], wanted = left - amount, wanted - amount
                    yield Peg(name, giver, number, amount, 0.0)
            if wanted > SAME_AMOUNT * size:
                yield Peg(name, None, number, wanted, 0.0)
        for name, share in recipe.outputs.items():
            made[name][number] = share * size
    for name, givers in made.items():
        for giver, left in givers.items():
            if left > SAME_AMOUNT * lot.batches[giver - first].size:
                yield Peg(name, giver, None, left, 0.0)
