"""Tuning values of the goals, and of the processes that work on them."""

from dataclasses import dataclass

from batchloom.scheduler.tuning.kinds import Between


@dataclass(frozen=True)
class GoalTuning:
    """How a solve shares out its time."""

    # batches: in the best mix, from which a plant of lots is also searched without its savings
    plain_batches: int = 12
    # share: of the bound, up to which its utilities cost too little to shape the plan
    slight_bill: float = 0.02
    # s: for the first turn of that search and the one with savings, so that links come early
    first_turn: float = 10.0
    # factor: by which each turn is longer than the last
    turn_growth: float = 3.0
    # share: of a turn for the search without savings, which finds the larger gains
    plain_share: float = 0.8
    # s: for the bound from totals, which delays the first plan
    bound_seconds: float = 0.15
    # factor: the time left over the most for the bound from totals
    bound_divisor: int = 10
    # batches: beyond which a plan is too large to improve whole, and cycles get all the time
    most_batches: int = 6_000
    # share: of the time for cycles in a shorter long horizon; the rest improves their plan
    cycles_share: float = 0.6
    # share: of the time for the profit within the shortest makespan, the second aim
    profit_share: float = 0.15
    # trials: in vain on a warm start without a schedule, until a search without it has a turn
    repair_tries: int = 20
    # share: of the time for a first schedule with all frozen batches; the rest is for one without
    frozen_share: float = 0.4
    # factor: on what a batch earns, for moving a frozen one, so that profit alone seldom does
    thaw_factor: float = 20.0
    # s: between reports of progress without a better plan
    report_seconds: float = 0.5
    # iterations: listed from the start and from the end, besides all gains
    listed_iterations: int = 100
    # factor: on the time that writing a plan took, until the next; the search gets the rest
    writing_pause: int = 5
    # s: for each changed problem of an explanation, which needs many
    explain_seconds: float = 3.0
    # orders: of a conflict that get alternatives, at two searches each
    explained_orders: int = 3
    # factor: the time left over the most for one changed problem of an explanation
    explain_divisor: int = 3
    # factor: on the horizon, for an order that cannot be shipped within it
    late_horizon: int = 3


@dataclass(frozen=True)
class ContestTuning:
    """Several searches side by side."""

    # trials: that each contender gets before it is judged
    first_trials: int = 4
    # share: behind the leader, at which a contender gets about a third of its time
    near: float = 0.01
    # share: of the way to its bound that a contender keeps as credit for each round of first trials
    credit: float = 0.7
    # trials: without a gain that halve a contender's time
    halving: int = 20
    # weight: of a contender far behind, which may yet surprise
    least_weight: float = 0.15


@dataclass(frozen=True)
class CycleTuning:
    """Which cycle lengths are searched."""

    # lengths: searched side by side; more would each get too little time
    most_lengths: int = 13
    # h: steps between those lengths, as a planner would choose them
    round_hours: tuple[float, ...] = (0.1, 0.25, 0.5, 1, 2, 4, 6, 12, 24, 48, 168)
    # h: lengths that are always tried, as plants work in shifts
    shifts: tuple[float, ...] = (8.0, 12.0, 24.0)
    # weight: of the search with a free length, where round lengths are exact
    free_beside_exact: float = 0.5
    # weight: of it otherwise, as the best length is then seldom round
    free: float = 3.0
    # share: of the usual time for the first bound of a short cycle, which only helps others
    short_effort: float = 0.2
    # s: for freeing a cycle's length, which is one continuous stage
    freeing_seconds: float = 2.0
    # steps: in the longest length, where it is beyond all round hours
    long_steps: int = 10
    # batch durations: from which a `max_profit` horizon is tried with cycles
    long_horizon: int = 40
    # slots: from which a cycle is hard to find
    large_slots: int = 600
    # batch durations: in a usual cycle, for counting its slots
    usual_length: int = 4
    # factor: on the horizon from which a cycle pays, where it is hard to find
    large_factor: int = 4
    # batch durations: the longest cycle for a long horizon, a day where that lies between
    lengths: Between = Between(3, 6)


@dataclass(frozen=True)
class CampaignTuning:
    """How cycles and their ends are tried."""

    # share: of the time for each part of a first campaign, for whoever stops early
    first_share: float = 0.2
    # share: of the time for better cycles, before their ends
    cycles_share: float = 0.3
    # share: of the rest for cycles that are chosen together with their ends
    joint_share: float = 0.5
    # slots: up to which that model is solved in a moment
    most_joint_slots: int = 120
    # s: for writing out and verifying each batch, with a margin
    writing_seconds: float = 3e-4
    # s: for the bound from totals, the only one of a long campaign
    bound_seconds: float = 0.2
    # share: of a part's time for its side task: polishing a first cycle, or a bound
    side_share: float = 0.25
    # places: for a single repeat that are tried, one solve each
    joint_placements: int = 30
    # arrangements: that are searched at once, so that each gets somewhere
    contenders: int = 3
    # trials: without a gain, after which one makes room for another
    stale: int = 25
    # share: of the usual time for an arrangement's first bound, as there are many
    ends_effort: float = 0.3
    # s: for the bound that tells whether an arrangement can win
    screening_seconds: float = 0.05
    # batches: in all repeats, up to which none is left out of the short schedule
    shown_batches: int = 60
    # steps: around the likeliest start of the repeats that are tried too
    shifts: range = range(-8, 9)
    # factor: on the longest chain of tasks, for a start-up or a shut-down
    ends: float = 1.5
    # starts: within one length, where no grid is exact
    starts_per_cycle: int = 6
    # starts: within a cycle or an end at most, so that the shifts cover it
    most_starts: int = 12
    # factors: on the ends; longer ones can do all that more repeats can, but are harder to search
    stretches: tuple[int, ...] = (1, 2, 4, 8)
    # repeats: above which one is given up where the feed runs out, to supply the ends
    spare_repeat: int = 3
    # ends: that are planned after the repeats where the feed runs out; then the plant is idle
    run_out: int = 3
    # weight: for a start-up of whole repeats, which often continues the cycle's rhythm
    in_step: int = 5
    # steps: of shift that are as unlikely to be best as each longer stretch
    stretch_cost: float = 1.5


@dataclass(frozen=True)
class RuntimeTuning:
    """The worker processes."""

    # plants: that a worker remembers; a large one takes as long to send as a trial takes to run
    kept_plants: int = 16
    # objects: the garbage collector's thresholds; models are many small objects without cycles
    collector: tuple[int, ...] = (50_000, 20, 100)
    # processes: by default; each holds its own copy of the solvers
    most_workers: int = 8
    # trials: that fail in a row before the solve does; one failure may be bad luck
    most_failures: int = 3
    # s: between looks at the clock and the stop flag, and the shortest trial
    poll: float = 0.05
    # s: about a worker's start; so long, small trials run in the caller's process
    inline_seconds: float = 0.4
    # share: of the time limit that is kept for the tidy-up
    tidy_share: float = 0.06
    # s: but no more, as its first steps do most of the good
    tidy_seconds: float = 4.0
    # share: of `inline_seconds`, after which the plant is not tiny and the workers are started
    inline_share: float = 0.25
    # modes: a plant with more is sure to need workers, so they start at once
    tiny_modes: int = 5


GOALS = GoalTuning()
CONTEST = ContestTuning()
CYCLES = CycleTuning()
CAMPAIGNS = CampaignTuning()
RUNTIME = RuntimeTuning()
