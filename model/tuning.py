"""Tuning values of the solver back ends, the grids, and the restating of problems."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SolverTuning:
    """How the libraries are called."""

    # steps: a continuous variable's scale on a linear master, for CP-SAT; finer ones slow it
    close_steps: int = 2_000
    # share: the gap at which a solve on rough sizes ends, as they lose more than that anyway
    rough_gap: float = 1e-3
    # s: the shortest time limit; a solver that gets none returns nothing at all
    least_seconds: float = 0.01
    # share: of its duration, by which a batch must move to escape a cut; a tick would change
    # nothing
    cut_leeway: float = 0.25
    # steps: a continuous variable's scale on the master of lots, fine enough for its pegs to add up
    interval_steps: int = 10_000
    # repeats: of a cycle, until its tanks' concentrations settle; a large tank settles slowly
    mixing_laps: int = 200
    # sets: of units served at one instant, to try against swaps; enough for any twelve units
    serving_orders: int = 4096
    # share: of a stage's choices that are fixed; the next stage decides the rest with more
    # foresight
    stage_settled: float = 2 / 3


@dataclass(frozen=True)
class GridTuning:
    """How fine a grid is."""

    # durations: offered for a batch whose duration grows; each one multiplies its slots
    bands: int = 3
    # starts: within one batch's own duration, so that long batches do not swell a fine grid
    starts_per_batch: int = 24
    # steps: in an hour; a divisor under 0.1 s is chance, not design
    finest: int = 36_000
    # steps: into which each duration is divided, to find steps that waste nothing of it
    parts: tuple[int, ...] = (1, 2, 3, 4, 6, 8)
    # h: steps that suit the times that people write
    round_steps: tuple[float, ...] = (0.05, 0.1, 0.125, 0.2, 0.25, 1 / 3, 0.5, 1.0, 2.0)
    # share: of a coarser step's waste, under which a finer one is worth its size
    worth_refining: float = 0.8
    # weight: of waste within an occupation, which delays a successor but not the unit
    inner_waste: float = 0.5


@dataclass(frozen=True)
class RestatingTuning:
    """Which of a problem's figures are too extreme for a solver."""

    # factor: over what can flow, from which a size limit is replaced; less does no harm
    oversize: float = 100.0
    # passes: along the recipes, each of which carries a size limit one task further
    size_rounds: int = 20
    # factor: over all other money, from which a cost is a penalty that hides the rest
    penalty_gap: float = 1e7
    # money: and no less than this, or real costs beside a tiny one would count as penalties
    least_penalty: float = 1e8
    # factor: over all other money that a penalty keeps, so that it is still a last resort
    mild_penalty: float = 1e5
    # factor: over the largest gain, from which a cost says nothing of what gains are worth seeking
    ordinary: float = 1e3


RESTATING = RestatingTuning()
SOLVERS = SolverTuning()
GRIDS = GridTuning()
