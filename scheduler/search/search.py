"""The search of one plant and horizon: it shares the time among its moves."""

from __future__ import annotations

import os
from collections import defaultdict
from dataclasses import replace

from batchloom.scheduler.attempt import Attempt
from batchloom.scheduler.capacity import Estimate
from batchloom.scheduler.dispatch import can_dispatch
from batchloom.scheduler.jobs import Outcome
from batchloom.scheduler.master.resolution import exact_step, fixed_durations
from batchloom.scheduler.search.merging import Merge
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.neighbourhoods import Neighbourhood, Shape
from batchloom.scheduler.search.openings import Dispatching, Repair
from batchloom.scheduler.search.state import State, beats
from batchloom.scheduler.search.surveys import GridSurvey, PointSurvey, Proof, ShopSurvey, Survey
from batchloom.scheduler.session import Task
from batchloom.scheduler.shop import is_shop
from batchloom.scheduler.solvers.choice import Solver

_KICK = int(os.environ.get("KICK", 18))
_LAST_TRIES = 12
_CPSAT_SHARE = 0.1
_SHAPES = dict(zip(Shape, eval(os.environ.get("SH", "(0.7, 0.7, 0.3, 1.5)"))))
_RESTART = int(os.environ.get("RS", 10))


class Search:
    """Surveys and neighbourhoods in turn, with a kick when the plan stops improving."""

    def __init__(self, state: State, estimate: Estimate) -> None:
        self.state = state
        state.bound = min(state.bound, estimate.bound)
        if state.plant.makespan and state.best is None:
            state.horizon = min(state.horizon, 1.5 * estimate.length + 3 * state.typical)
            state.current = replace(state.current, length=state.horizon)
        self.moves = _moves(state, estimate)

    @property
    def exhausted(self) -> bool:
        """Whether the finest time model has nothing more, and neighbourhoods agree."""
        state = self.state
        surveys = [move for move in self.moves if isinstance(move, Survey) and move.solved_out]
        exact = any(not isinstance(m, GridSurvey) or _gridded(state) for m in surveys)
        tries = _LAST_TRIES * (3 if state.plant.recycles_water else 1)
        return exact and state.best is not None and state.since_best >= tries

    @property
    def done(self) -> bool:
        """Whether there is no point in going on."""
        return self.state.closed or self.exhausted

    def next_task(self, seconds: float) -> Task | None:
        """The job of the move whose turn it is."""
        state = self.state
        urgent = [move for move in self.moves if move.urgent]
        ready = [move for move in urgent[:1] or self.moves if move.available]
        if (
            not state.current.runs
            and state.best is None
            and any(isinstance(m, Survey) and not m.uses for m in ready)
        ):
            ready = [move for move in ready if isinstance(move, Survey)]
        if not ready:
            return None
        move = min(ready, key=lambda move: move.turn + move.running * 0.3 / move.weight)
        kick = (
            isinstance(move, Neighbourhood)
            and not state.excerpted
            and state.best is not None
            and state.stalled >= _KICK
        )
        if kick and state.random.random() < 0.6:
            state.return_to_best()
        small, job = move.small, move.job(seconds)
        if kick and isinstance(job, Attempt):
            job, state.stalled = replace(job, kick=True, rounds=1), 0
        base, base_score = state.current, state.current_score
        move.running += 1
        move.uses += 1
        outcomes: list[tuple[Outcome, bool]] = []

        def on_outcome(outcome: Outcome) -> None:
            outcome = move.adopt(job, outcome)
            before, score = state.current, outcome.score
            restart = (
                getattr(job, "staging", None) is not None
                and state.stalled >= _RESTART
                and not state.excerpted
                and score is not None
                and state.score is not None
                and score > state.score - 0.015 * abs(state.score)
            )
            gained = score is not None and beats(score, base_score, 1e-5)
            outcomes.append(
                (outcome, state.absorb(job.label, outcome, force=kick or restart) or gained)
            )
            if gained and before is not base and not kick and not isinstance(move, Merge):
                state.rival = before if state.current is not before else outcome.structure

        def on_end(took: float) -> None:
            finished = bool(outcomes) and outcomes[-1][0].finished
            gained = any(gain for _, gain in outcomes)
            move.running -= 1
            if os.environ.get("TRACE"):
                print(
                    f"{type(move).__name__[:6]} {getattr(getattr(move, 'shape', None), 'name', ''):6} {job.label[:40]:40} {getattr(getattr(job, 'plan', 0), 'count', '')},{getattr(getattr(job, 'plan', 0), 'span', '')} size={getattr(move, 'size', 0):.0f} {took:.2f} fin={finished:d} gain={gained:d} kick={kick:d}",
                    [
                        (
                            o.estimate and round(o.estimate, 2),
                            o.score and round(o.score, 2),
                            o.structure and round(o.structure.shortfall, 3),
                        )
                        for o, _ in outcomes
                    ][:4],
                    state.score and round(state.score, 2),
                )
            move.learn(job, took, finished, gained)
            state.stalled += not gained
            state.since_best += 1
            if state.best is None and (isinstance(move, Survey) or state.stalled >= 10):
                state.horizon, state.stalled = min(state.plant.longest, 1.3 * state.horizon), 0

        return Task(job, on_outcome, on_end, small)


def _gridded(state: State) -> bool:
    """Whether a grid of reasonable size loses nothing."""
    plant = state.plant
    step = exact_step(plant, state.horizon, [state.horizon] if plant.cyclic else [])
    return step is not None and not (plant.cyclic and plant.elastic) and step >= state.typical / 12


def _moves(state: State, estimate: Estimate) -> list[Move]:
    plant, gridded = state.plant, _gridded(state)
    counts: dict[str, float] = defaultdict(float)
    for recipe, count in zip(plant.recipes, estimate.counts, strict=False):
        counts[recipe.unit] += count
    on_points = (0.3 if plant.elastic else 0.0) if gridded else 1.0
    on_grid = 1.0 if fixed_durations(plant) and (gridded or not plant.elastic) else 0.3
    free_cycle = plant.cyclic and plant.elastic
    quick, auto = state.quick_solver, not state.cpsat_only
    moves: list[Move] = [Repair(state, 1.0, quick), Merge(state, 1.0, quick)]
    if is_shop(plant):
        moves.append(ShopSurvey(state, 20.0, Solver.CPSAT))
    elif can_dispatch(plant) and estimate.masses:
        moves.append(Dispatching(state, estimate.masses))
    # The exact grid relaxes water and shared vessels, so that its structures are a poor guide.
    relaxed = plant.recycles_water or any(store.connections > 1 for store in plant.stores)
    whole = 4.0 if plant.cyclic else float(os.environ.get("GS", 0.5))
    if not free_cycle and (relaxed or not gridded or not auto):
        moves.append(GridSurvey(state, whole * on_grid, quick))
    if not free_cycle and not auto:
        moves.append(GridSurvey(state, 3 * whole * on_grid, Solver.ROUGH_CPSAT))
    if auto and not free_cycle:
        if gridded:
            moves.append(Proof(state, 0.2 if relaxed else whole, Solver.SCIP))
        moves.append(
            Proof(
                state,
                float(os.environ.get("PR", 0.5)) if gridded and not relaxed else 0.1,
                Solver.HIGHS,
            )
        )
    if not gridded:
        solver = Solver.HIGHS if auto else Solver.CPSAT
        moves.append(PointSurvey(state, 1.5, solver, max(counts.values(), default=0.0)))
    shares = {Solver.ROUGH_CPSAT: _CPSAT_SHARE, Solver.SCIP: 1.0} if auto else {Solver.ROUGH_CPSAT: 1.0, Solver.CPSAT: 0.6}
    for solver, share in shares.items() if plant.modes else ():
        for shape, part in _SHAPES.items():
            if shape != Shape.STAGES or solver == Solver.SCIP:
                moves.append(
                    Neighbourhood(
                        state,
                        on_grid
                        * share
                        * part
                        / (4 if plant.cyclic and shape == Shape.STAGES else 1),
                        solver,
                        False,
                        shape,
                    )
                )
            if on_points and solver != Solver.ROUGH_CPSAT and not plant.cyclic and shape in (Shape.PERIOD, Shape.UNITS):
                for each in (solver, Solver.HIGHS) if solver == Solver.SCIP else (solver,):
                    moves.append(Neighbourhood(state, 0.7 * on_points * share * part, each, True, shape))
    for move in moves:
        # What is sure to be short goes first, and the rest in the order of their priors.
        move.turn = 0.0 if move.small else 0.3 / move.weight
    return moves
