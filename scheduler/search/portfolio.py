"""Which masters and moves suit a plant, and how much of the time each begins with."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from batchloom.model.resolution import fixed_durations
from batchloom.plant.rule_table import GAINS_OF_LOTS, Method
from batchloom.scheduler.bounds.totals import Estimate
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.search.dispatching import Dispatching
from batchloom.scheduler.search.lots.catalogue import Catalogue
from batchloom.scheduler.search.lots.moves import (
    Linking,
    LotNeighbourhood,
    Mending,
    SeriesMove,
    Serving,
)
from batchloom.scheduler.search.lots.regions import RegionKind
from batchloom.scheduler.search.lots.styles import Styles
from batchloom.scheduler.search.lots.whole import AllLots, Repair, Settling, few_possible_batches
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.neighbourhoods import Dive, Neighbourhood, Shape
from batchloom.scheduler.search.relinking import Relinking
from batchloom.scheduler.search.state import State
from batchloom.scheduler.search.whole import ExactGrid, WholeGrid, WholePoints
from batchloom.scheduler.tuning.search import SHARES

_SHAPES = {
    Shape.PERIOD: SHARES.period,
    Shape.UNITS: SHARES.units,
    Shape.SHIFTS: SHARES.shifts,
}
_GRID_SOLVERS = {Solver.SCIP: 1.0}
_GRID_CPSAT = {Solver.ROUGH_CPSAT: 1.0, Solver.CPSAT: SHARES.close_beside_rough}
_POINT_SOLVERS = {Solver.SCIP: SHARES.point_solver, Solver.HIGHS: SHARES.point_solver}
_POINT_CPSAT = {Solver.CPSAT: SHARES.point_cpsat}


def choose_moves(state: State, estimate: Estimate) -> list[Move]:
    """All that the rule table allows. The plant's structure sets their shares, until gains do."""
    plant, gridded = state.plant, state.grid_suffices
    if state.lots_lead:
        shares = SHARES.lots_beside_grid if gridded else SHARES.lots_lead
    else:
        shares = SHARES.grid_leads if gridded else SHARES.points_lead
    moves: list[Move] = [Repair(state), Settling(state)]
    if plant.suits(Method.DISPATCH) and plant.closed is None and estimate.masses:
        moves.append(Dispatching(state, estimate.masses))
    if plant.modes:
        for move in _lot_moves(state, Catalogue(plant, estimate.masses), shares.lots):
            move.turn = -shares.head_start / move.weight
            moves.append(move)
    for move in _linear_moves(state, estimate, gridded):
        move.prior *= shares.linear
        moves.append(move)
    return [move for move in moves if plant.suits(move.method)]


def _lot_moves(state: State, catalogue: Catalogue, prior: float) -> Iterator[Move]:
    plant, styles = state.plant, Styles(state)
    if few_possible_batches(catalogue):
        batches = sum(count.most for count in catalogue.counts.values())
        yield AllLots(
            state, SHARES.all_lots * min(1.0, SHARES.provable / max(batches, 1)) ** 2, catalogue
        )
    yield Mending(state, prior, catalogue, styles)
    if plant.optional_orders:
        yield Serving(state, 2 * prior, catalogue, styles)
    for kind in (
        RegionKind.LOTS,
        RegionKind.PERIOD,
        RegionKind.UNITS,
        RegionKind.ORDERS,
        RegionKind.RENEWAL,
    ):
        yield LotNeighbourhood(state, prior, catalogue, styles, kind)
    if any(plant.changeovers.values()) and not plant.cyclic:
        yield SeriesMove(state, SHARES.series * prior, catalogue, styles)
    if plant.vessels or plant.recycles_water:
        yield Relinking(state)
    if (plant.problem.heat.direct or plant.vessels or plant.recycles_water) and not plant.makespan:
        alone = not GAINS_OF_LOTS.isdisjoint(plant.features)  # no other master does this
        yield Linking(state, SHARES.only_linking if alone else prior / 2, catalogue, styles)


def _linear_moves(state: State, estimate: Estimate, gridded: bool) -> Iterator[Move]:
    """A grid where that is exact, and otherwise also time points."""
    plant = state.plant
    exact = fixed_durations(plant) and (gridded or not plant.free_length)
    on_grid = 1.0 if exact else SHARES.inexact_grid
    if not (plant.cyclic and plant.free_length):
        yield from _whole_grids(state, on_grid, gridded)
    if not gridded:
        batches: dict[str, float] = defaultdict(float)
        for recipe, count in zip(plant.recipes, estimate.counts, strict=False):
            batches[recipe.unit] += count
        solver = Solver.CPSAT if state.cpsat_only else Solver.HIGHS
        yield WholePoints(state, SHARES.whole_points, solver, max(batches.values(), default=0.0))
    on_points = SHARES.points_beside_grid * plant.free_length if gridded else 1.0
    if plant.modes:
        yield from _neighbourhoods(state, on_grid, 0.0 if plant.cyclic else on_points)


def _whole_grids(state: State, on_grid: float, gridded: bool) -> Iterator[Move]:
    plant = state.plant
    share = SHARES.whole_cycle if plant.cyclic else SHARES.whole_grid
    relaxed = plant.recycles_water or any(vessel.connections > 1 for vessel in plant.vessels)
    if relaxed or not gridded or state.cpsat_only:
        yield WholeGrid(state, share * on_grid, state.quick_solver)
    if state.cpsat_only:
        yield WholeGrid(state, SHARES.whole_rough * share * on_grid, Solver.ROUGH_CPSAT)
        return
    if gridded:
        yield ExactGrid(state, SHARES.relaxed_proof if relaxed else share, Solver.SCIP)
    yield ExactGrid(
        state, SHARES.long_proof if gridded and not relaxed else SHARES.bound_only, Solver.HIGHS
    )


def _neighbourhoods(state: State, on_grid: float, on_points: float) -> Iterator[Move]:
    if not state.cpsat_only:
        yield Dive(state, on_grid * (SHARES.cycle_dive if state.plant.cyclic else SHARES.dive))
    for shape, part in _SHAPES.items():
        for solver, share in (_GRID_CPSAT if state.cpsat_only else _GRID_SOLVERS).items():
            yield Neighbourhood(state, on_grid * part * share, solver, shape)
        if on_points and shape != Shape.SHIFTS:
            for solver, share in (_POINT_CPSAT if state.cpsat_only else _POINT_SOLVERS).items():
                yield Neighbourhood(state, on_points * part * share, solver, shape, points=True)
