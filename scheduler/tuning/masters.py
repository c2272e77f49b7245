"""Tuning values of the masters, the loop and the bounds."""

from dataclasses import dataclass

from batchloom.scheduler.tuning.kinds import Between


@dataclass(frozen=True)
class MasterTuning:
    """How much choice a master is given."""

    # chance: that a kept batch is offered a vessel, so that connections can move with time
    reconnect: float = 0.3
    # washes: offered to each wash as direct sources on a grid or time points; more slow the master
    linear_sources: int = 6
    # washes: the same for lots, where each source also ties two times
    lot_sources: int = 4
    # batches: offered to each cold batch of a lot as new partners; each ties two starts
    lot_partners: int = 6
    # share: of its range, under which a flow is only the rounding of a few steps
    lot_trace: float = 3e-4
    # share: of its largest size, under which a batch is not worth searching for
    smallest_batch: float = 1e-3
    # shares: of a demand that may go unmet; CP-SAT is slow to search among many
    missing: tuple[float, ...] = (0.05, 0.2, 0.5, 1.0)
    # ticks: in the shortest batch where no tick is exact, so that rounding loses little
    ticks_per_batch: int = 2_000
    # ticks: in a horizon, so that weighted sums of times fit CP-SAT's integers
    most_ticks: float = 1e9
    # steps: of a clock in a horizon for CP-SAT, and about what the other solvers' tolerances blur
    point_steps: int = 100_000
    # steps: within which two such times are one instant, as each may be rounded
    point_snap: float = 1.3
    # chance: that a tank in use keeps its quality, and is not tried at another
    keep_grade: float = 0.7
    # chance: that a regenerator which is not in use is offered; its tanks then serve nothing else
    try_regenerator: float = 0.8
    # runs: offered to a regenerator beside those that it has; one count is drawn for each trial
    new_treatments: tuple[int, ...] = (1, 1, 2, 3)
    # decays: loss rate × hours, between which all waits of a vessel count as one length
    loss_ranges: tuple[float, ...] = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)
    # exponent: on how much water a quality could serve, so that useful ones are mostly picked
    grade_bias: int = 3
    # factor: by which a wash may be dirtier than a tank's quality, as a mix is never just that
    grade_margin: float = 1.001
    # steps: of a batch's size on rough sizes, in turn, since each divides other amounts
    rough_steps: tuple[int, ...] = (24, 40, 100)
    # share: the gap at which a stage ends; later stages change more than that
    stage_gap: float = 3e-4
    # factor: a solve's time over the most that completing the old plan may take
    start_divisor: int = 3
    # share: by which stages may overrun, as a late answer beats none after all the earlier ones
    stage_overrun: float = 0.25


@dataclass(frozen=True)
class LotGoalTuning:
    """What the master of lots maximises besides the goal."""

    # shares: of the most that one decision earns; one is drawn as the least gain worth seeking
    resolutions: tuple[float, ...] = (3e-4, 3e-3, 1e-2)
    # share: of what an hour earns, for an hour freed; later trials can fill it
    packing_for_profit: float = 0.02
    # share: of an hour of makespan, for an hour freed; most changes leave the makespan as it is
    packing_for_makespan: float = 0.3
    # weight: of an hour less work against being done an hour sooner, which favours quick units
    work: float = 5.0
    # parts: into which a draft's shortfall is counted; smaller gains are not sought
    shortfall_parts: int = 100
    # orders: the smallest shortfall that sets that scale, so that weights stay small
    least_shortfall: float = 1e-3
    # parts: that a batch costs a draft, so that it makes no more than it must
    draft_batch: float = 0.05
    # share: of the least gain, for what only breaks ties
    finer: float = 0.1
    # weight: of an idle unit's hours, against 1 more for the busiest, which decides the makespan
    idle_unit: float = 0.1
    # weights: of each unit's end, random so that trials break ties differently
    unit_weight: Between = Between(0.5, 1.5)


@dataclass(frozen=True)
class LoopTuning:
    """What is worth another round of the loop."""

    # share: of the profit, in which CP-SAT counts a linear master's objective, so that it does not
    # creep
    cpsat_step: float = 3e-4
    # share: a plan that is further behind the best is not worth IPOPT's time
    promising: float = 0.02
    # share: of the score, above which a gain is left for later trials to polish with IPOPT
    leap: float = 0.005
    # batches: from which that holds, as IPOPT then takes as long as several trials
    leaping_batches: int = 20
    # cuts: on a master of the whole plan; in effect its time is the limit
    most_rounds: int = 1000
    # s: for a whole trial, where its maker knows of no deadline
    spare_seconds: float = 60.0
    # profits: that a whole unmet demand counts, so that meeting demands comes first
    shortfall_weight: int = 100
    # factor: the open batches over those that a kick lets stay
    kick_divisor: int = 3
    # batches: assumed for the batch penalty where there is no plan yet
    usual_batches: int = 30
    # share: of the profit, for all batches together; it keeps needless ones out and costs nothing
    batch_penalty: float = 2e-5
    # batches: among which that is shared at least
    fewest_batches: int = 10
    # share: of the profit that rough sizes may hide, and the continuous stage win back
    rough_loss: float = 3e-2
    # share: the same for close sizes, assumed water qualities and bands of durations
    estimate_loss: float = 1e-2
    # share: the same for an exact grid, which lets equal plans through
    exact_loss: float = 1e-4
    # batches: in a longer plan, a trial changes only a part, and so can lose only a part
    loss_batches: int = 60
    # cuts: on a master of lots; after a few, another region is the better bet
    lot_rounds: int = 3
    # share: of the score that the rounding in the master of lots can explain
    lot_rounding: float = 2e-4
    # s: from which CP-SAT gains by leaving its best solution
    wide_seconds: float = 1.0
    # batches: up to which other orders of stock movements are tried, as each is a whole simplex
    # pass
    reorder_batches: int = 40


@dataclass(frozen=True)
class BoundTuning:
    """The bound from totals."""

    # h: stands for a horizon without a limit, over a century
    forever: float = 1e6
    # s: for the linear bound, which is quick, and which the search cannot do without
    linear_seconds: float = 2.0
    # passes: of Dinkelbach's method, which needs far fewer
    rate_rounds: int = 20


MASTERS = MasterTuning()
LOT_GOAL = LotGoalTuning()
LOOP = LoopTuning()
BOUNDS = BoundTuning()
