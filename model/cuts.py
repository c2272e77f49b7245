"""No-good cuts. They steer a search but prove nothing, so no bound is taken after one."""

from __future__ import annotations

from dataclasses import dataclass

from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Run, Structure, owner
from batchloom.model.tolerances import ESTIMATE_NOISE, ROUNDING, SAME_TIME
from batchloom.model.tuning import SOLVERS

_NAMED = 4


@dataclass(frozen=True)
class Cut:
    """Runs of a draft that are not to come together again: any master can be told of them.

    `places` are their positions in that draft; without any, the whole draft is meant. Those that
    are `linked` may come back without a heat or water link.
    """

    runs: tuple[Run, ...]
    places: tuple[int, ...]
    linked: tuple[bool, ...]
    infeasible: bool
    words: str

    def within(self, plan: Structure) -> bool:
        """Whether a plan has all of its runs."""
        return all(
            any(
                run.recipe == own.recipe and abs(run.start - own.start) <= leeway(own) + SAME_TIME
                for run in plan.runs
            )
            for own in self.runs
        )


def leeway(run: Run) -> float:
    """By how many hours another start may differ, and still count as that of this run."""
    return (run.end - run.start) * SOLVERS.cut_leeway


def make_cut(plant: CompiledPlant, draft: Structure, places: list[int], infeasible: bool) -> Cut:
    """The cut of some runs of a draft."""
    runs = tuple(draft.runs[place] for place in places)
    piped = {owner(w) for transfer in draft.transfers for w in transfer[:2] if w is not None}
    linked = tuple(bool(draft.runs[place].energy) or place in piped for place in places)
    names = [f"{plant.recipes[r.recipe].task} in {plant.recipes[r.recipe].unit}" for r in runs]
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    what = ", ".join(names[:_NAMED]) + more or f"these {len(draft.runs)} batches"
    words = f"{'infeasible' if infeasible else 'overrated'}: not {what} like this again"
    return Cut(runs, tuple(places), linked, infeasible, words)


def overrated_runs(estimate: Structure, exact: Structure) -> list[int]:
    """The runs whose heat or water the master overrated, with all that they are linked to."""
    places: set[int | None] = set()
    ends: set[tuple[str, int | None]] = set()
    for place, (hoped, got) in enumerate(zip(estimate.runs, exact.runs, strict=True)):
        for link in hoped.links:
            if got.link(link.step).energy < link.energy * (1 - ESTIMATE_NOISE):
                places |= {place, link.partner}
        for wash, planned, real in (
            (place, hoped, got),
            (~place, hoped.changeover, got.changeover),
        ):
            if planned and real and real.fresh > planned.fresh * (1 + ESTIMATE_NOISE) + ROUNDING:
                ends.add(("wash", wash))
    places |= _same_network(estimate, ends)
    return sorted({owner(place) for place in places if place is not None})


def _same_network(estimate: Structure, ends: set[tuple[str, int | None]]) -> set[int | None]:
    """The washes that are piped to some. What one may take depends on where its own water goes."""
    places: set[int | None] = set()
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
    return places
