"""Which masters and moves suit a plant, and how much of the time each begins with."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from batchloom.model.resolution import fixed_durations
from batchloom.plant.rule_table import Method
from batchloom.scheduler.bounds.totals import Estimate
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.search.dispatching import Dispatching
from batchloom.scheduler.search.lots.catalogue import Catalogue
from batchloom.scheduler.search.lots.moves import Linking, LotNeighbourhood, Mending
from batchloom.scheduler.search.lots.regions import RegionKind
from batchloom.scheduler.search.lots.styles import Styles
from batchloom.scheduler.search.lots.whole import AllLots, Repair, few_possible_batches
from batchloom.scheduler.search.merging import Merge
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.neighbourhoods import Dive, Neighbourhood, Shape
from batchloom.scheduler.search.state import State
from batchloom.scheduler.search.whole import ExactGrid, WholeGrid, WholePoints

_SHAPES = {Shape.PERIOD: 0.7, Shape.UNITS: 0.7, Shape.SHIFTS: 0.3}
_GRID_SOLVERS = {Solver.SCIP: 1.0, Solver.ROUGH_CPSAT: 0.1}
_GRID_CPSAT = {Solver.ROUGH_CPSAT: 1.0, Solver.CPSAT: 0.6}
_POINT_SOLVERS = {Solver.SCIP: 0.7, Solver.HIGHS: 0.7}
_POINT_CPSAT = {Solver.CPSAT: 0.4}
_PROVABLE = 100
"""Beyond so many batches, one model of all seldom ends in a proof."""


class Shares(NamedTuple):
    """The priors of the moves on lots, and of those on a grid or time points.

    Each move on lots may use `head_start` seconds before the others have their turn. Where that
    is negative, the others go first.
    """

    lots: float
    linear: float
    head_start: float = 0.0


def choose_moves(state: State, estimate: Estimate) -> list[Move]:
    """All that the rule table allows. The plant's structure sets their shares, until gains do."""
    plant, gridded = state.plant, state.grid_suffices
    if state.lots_lead:
        shares = Shares(lots=1.0, linear=0.3 if gridded else 0.06)
    else:
        shares = Shares(0.04, 1.0, -0.06) if gridded else Shares(0.15, 1.0, 0.5)
    moves: list[Move] = [Repair(state), Merge(state, 1.0, state.quick_solver)]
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
        yield AllLots(state, 0.7 * min(1.0, _PROVABLE / max(batches, 1)) ** 2, catalogue)
    yield Mending(state, prior, catalogue, styles)
    for kind in (
        RegionKind.LOTS,
        RegionKind.PERIOD,
        RegionKind.UNITS,
        RegionKind.ORDERS,
        RegionKind.RENEWAL,
    ):
        yield LotNeighbourhood(state, prior, catalogue, styles, kind)
    if (plant.problem.heat.direct or plant.vessels or plant.recycles_water) and not plant.makespan:
        yield Linking(state, prior / 2, catalogue, styles)


def _linear_moves(state: State, estimate: Estimate, gridded: bool) -> Iterator[Move]:
    """A grid where that is exact, and otherwise also time points."""
    plant = state.plant
    on_grid = 1.0 if fixed_durations(plant) and (gridded or not plant.free_length) else 0.3
    if not (plant.cyclic and plant.free_length):
        yield from _whole_grids(state, on_grid, gridded)
    if not gridded:
        batches: dict[str, float] = defaultdict(float)
        for recipe, count in zip(plant.recipes, estimate.counts, strict=False):
            batches[recipe.unit] += count
        solver = Solver.CPSAT if state.cpsat_only else Solver.HIGHS
        yield WholePoints(state, 1.5, solver, max(batches.values(), default=0.0))
    on_points = 0.0 if plant.cyclic else 1.0 if not gridded else 0.3 if plant.free_length else 0.0
    if plant.modes:
        yield from _neighbourhoods(state, on_grid, on_points)


def _whole_grids(state: State, on_grid: float, gridded: bool) -> Iterator[Move]:
    plant = state.plant
    share = 4.0 if plant.cyclic else 0.4  # a cycle is short enough to solve whole
    # A proof relaxes water and shared vessels, so that its structures are a poor guide.
    relaxed = plant.recycles_water or any(vessel.connections > 1 for vessel in plant.vessels)
    if relaxed or not gridded or state.cpsat_only:
        yield WholeGrid(state, share * on_grid, state.quick_solver)
    if state.cpsat_only:
        yield WholeGrid(state, 3 * share * on_grid, Solver.ROUGH_CPSAT)
        return
    if gridded:
        yield ExactGrid(state, 0.2 if relaxed else share, Solver.SCIP)
    yield ExactGrid(state, 0.5 if gridded and not relaxed else 0.1, Solver.HIGHS)


def _neighbourhoods(state: State, on_grid: float, on_points: float) -> Iterator[Move]:
    if not state.cpsat_only:
        yield Dive(state, on_grid * (0.4 if state.plant.cyclic else 1.5))
    for shape, part in _SHAPES.items():
        for solver, share in (_GRID_CPSAT if state.cpsat_only else _GRID_SOLVERS).items():
            yield Neighbourhood(state, on_grid * part * share, solver, shape)
        if on_points and shape != Shape.SHIFTS:
            for solver, share in (_POINT_CPSAT if state.cpsat_only else _POINT_SOLVERS).items():
                yield Neighbourhood(state, on_points * part * share, solver, shape, points=True)
