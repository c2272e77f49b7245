"""The steps that all goals share: starting a search, a warm start, and the tidy-up."""

from __future__ import annotations

from collections.abc import Callable

from batchloom.model.plant import CompiledPlant
from batchloom.model.schedules import to_schedule
from batchloom.model.structure import Run, Structure
from batchloom.scheduler.bounds.totals import estimate
from batchloom.scheduler.decomposition.checking import Refinement
from batchloom.scheduler.goals.record import Record
from batchloom.scheduler.runtime.session import Session
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.search.search import Search
from batchloom.scheduler.search.state import Listener, State
from batchloom.scheduler.search.tidy import Tidy
from batchloom.scheduler.search.warm import earlier_structure, hours_since
from batchloom.scheduler.tuning.goals import GOALS
from batchloom.scheduler.tuning.search import TIDY


def start_search(plant: CompiledPlant, session: Session, effort: float = 1.0) -> Search:
    """A search with its first bound and, where doing nothing is allowed, that plan."""
    options = session.options
    state = State(plant, options.gap, options.seed, session.cpsat_only)
    seconds = min(GOALS.bound_seconds * effort, session.left / GOALS.bound_divisor)
    search = Search(state, estimate(plant, seconds, whole_batches=not session.cpsat_only))
    if not plant.pins:
        for outcome in Refinement(plant, state.current, "idle plant", 1.0).run():
            state.absorb("idle plant", outcome)
    return search


def follow(plant: CompiledPlant, record: Record, state: State) -> Listener:
    """The listener that passes a state's iterations, bound and better plans on to the record."""

    def listen(label: str, outcome: Outcome, improved: bool) -> None:
        record.bound = min(record.bound, state.bound)
        record.log(label, outcome, improved)
        if improved:
            offer(plant, record, state.best)

    listen("idle plant", Outcome(), True)
    return listen


def offer(plant: CompiledPlant, record: Record, plan: Structure | None, ties: bool = False) -> None:
    """Put a plan up as the result."""
    if plan:
        score = plant.score(plan.profit, plan.length)
        record.offer(score, lambda: (to_schedule(plant, plan), None), ties)


def adopt_warm_start(state: State, session: Session, record: Record) -> tuple[Run, ...]:
    """Let a search begin with what is left of the warm start. Returns that plan's runs."""
    earlier, plant = session.start_from, state.plant
    if earlier is None or earlier.schedule is None:
        return ()
    draft = earlier_structure(plant, earlier.schedule, hours_since(plant, earlier), state.empty())
    state.earlier = draft if draft.runs else None
    return draft.runs


def tidy_up(
    state: State,
    plan: Structure,
    session: Session,
    record: Record,
    earlier: tuple[Run, ...] = (),
    on_plan: Callable[[Structure], None] | None = None,
) -> None:
    """Spend a little time on making a plan pleasant."""
    plant = state.plant
    record.flush()

    def on_outcome(outcome: Outcome) -> None:
        if outcome.structure and on_plan:
            on_plan(outcome.structure)
        else:
            offer(plant, record, outcome.structure, ties=True)

    seconds = min(
        TIDY.share * (session.left - record.writing_seconds),
        max(TIDY.seconds, len(plan.runs) / TIDY.rate),
    )
    if plan.runs and (on_plan or not record.unchanged) and seconds > 0:
        step = state.step_for(list(range(len(plant.modes))), plan.length, TIDY.slots)
        trial = Tidy(plant, plan, step, seconds, state.quick_solver, earlier)
        session.do(trial, on_outcome, small=len(plan.runs) < TIDY.small_plan)
