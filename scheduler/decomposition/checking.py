"""Structures on their way through the continuous stage and the verifier."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from batchloom.model.budget import Budget
from batchloom.model.cuts import Cut, make_cut, overrated_runs
from batchloom.model.faults import report_fault
from batchloom.model.mixing import Mixing
from batchloom.model.plant import CompiledPlant
from batchloom.model.schedules import to_schedule
from batchloom.model.structure import Structure
from batchloom.model.tolerances import SAME_AMOUNT
from batchloom.nlp.refine import Refiner, conflicting_runs
from batchloom.plant.solver_faults import FaultKind
from batchloom.plant.verifier import verify_schedule
from batchloom.scheduler.runtime.trials import Outcome


def checked(plant: CompiledPlant, structure: Structure | None, may_clash: bool = False) -> Outcome:
    """The structure with its score as the verifier finds it, or nothing where it breaks a rule.

    That is a fault of the solver, unless it is a draft, or joins parts, and so `may_clash`.
    """
    if structure is None:
        return Outcome()
    if plant.period:  # an excerpt is verified as part of its whole
        return Outcome(structure, structure.profit)
    verdict = verify_schedule(plant.problem, to_schedule(plant, structure))
    if not verdict.valid or verdict.totals is None:
        if not may_clash:
            report_fault(FaultKind.REFUSED_PLAN, verdict.violations[0].message)
        return Outcome()
    profit = verdict.totals.profit - plant.anchors.cost(structure.runs)
    return Outcome(replace(structure, profit=profit), plant.score(profit, structure.length))


def first_valid(plant: CompiledPlant, plans: Iterable[Structure]) -> Outcome:
    """The first plan that passes the verifier. A draft that falls short goes on without a score."""
    for plan in plans:
        outcome = Outcome(plan) if plan.shortfall > SAME_AMOUNT else checked(plant, plan)
        if outcome.structure:
            return outcome
    return Outcome()


@dataclass(frozen=True)
class Refinement:
    """The continuous stage alone, for a structure that is already at hand."""

    plant: CompiledPlant
    structure: Structure
    label: str
    seconds: float
    thorough: bool = True

    def run(self) -> Iterator[Outcome]:
        """Report the best verified plan of the structure."""
        refiner = Refiner(self.plant, Budget(self.seconds))
        if self.thorough:
            yield checked(self.plant, refiner.refine(self.structure))
        else:
            yield checked(self.plant, refiner.settle(self.structure, self.plant.free_length))


@dataclass(frozen=True)
class Reordering(Refinement):
    """The same where events may overtake each other. IPOPT gets only what the simplex can place."""

    def run(self) -> Iterator[Outcome]:
        """Report the linear passes' plan at once, and then any that is better."""
        refiner = Refiner(self.plant, Budget(self.seconds))
        settled = checked(self.plant, refiner.settle(self.structure, reorder=True))
        yield settled
        if settled.structure and self.thorough:
            yield checked(self.plant, refiner.refine(settled.structure, reorder=False))


@dataclass(frozen=True)
class ContinuousStage:
    """How the loop treats each draft. `reorder` and `worth` are those of `Refiner.refine`."""

    refiner: Refiner
    reorder: bool
    worth: tuple[float, float]

    def plans(self, draft: Structure) -> Iterator[Structure]:
        """The best exact plan of a draft; then, in case that fails, with fewer links.

        A draft that cannot meet all demands comes back as a draft, as close as it gets.
        """
        plant = self.refiner.plant
        if draft.shortfall > SAME_AMOUNT:
            closest = self.refiner.closest(draft)
            if closest is None or closest.shortfall > SAME_AMOUNT:
                yield from filter(None, [closest])
                return
            draft = closest
        for each in _with_fewer_links(plant, draft):
            if plan := self.refiner.refine(each, self.reorder, self.worth):
                yield plan

    def blame(self, draft: Structure, exact: Structure | None) -> Cut:
        """The cut of what made a draft fail, or earn less than it seemed to."""
        plant, seconds = self.refiner.plant, self.refiner.budget.left
        places = overrated_runs(draft, exact) if exact else conflicting_runs(plant, draft, seconds)
        return make_cut(plant, draft, places, infeasible=exact is None)


def _with_fewer_links(plant: CompiledPlant, draft: Structure) -> Iterator[Structure]:
    yield draft
    if draft.treatments:
        yield Mixing(plant, draft).follow().mended()
    linked = any(run.energy and not plant.recipes[run.recipe].pin for run in draft.runs)
    if draft.transfers or draft.treatments or linked:
        yield _unlinked(plant, draft)


def _unlinked(plant: CompiledPlant, structure: Structure) -> Structure:
    """Only the heat links among pinned batches stay."""
    pinned = [plant.recipes[run.recipe].pin is not None for run in structure.runs]
    runs = (
        replace(
            run,
            links=tuple(k for k in run.links if pin and (k.partner is None or pinned[k.partner])),
        )
        for run, pin in zip(structure.runs, pinned, strict=True)
    )
    return replace(structure, runs=tuple(runs), transfers=(), treatments=())
