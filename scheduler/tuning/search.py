"""Tuning values of the search as a whole."""

from dataclasses import dataclass

from batchloom.scheduler.tuning.kinds import Between, Priors, Ramp


@dataclass(frozen=True)
class SearchTuning:
    """What all moves share."""

    # batches: from which a plan is improved in excerpts, as a whole grid takes too long to build
    excerpt_batches: int = 200
    # share: of the score; a larger gain is seldom one of heat storage or water
    leap: float = 0.002
    # trials: after such a gain, before a large plan of lots is worth linking
    settling_trials: int = 30
    # trials: of finer links that may then fail in a row, before other moves have their turns
    link_tries: int = 10
    # cuts: the latest that are kept; older ones are about plans long gone
    kept_cuts: int = 24
    # batch durations: in a horizon with excerpts; a shorter one leaves nothing outside an excerpt
    excerpt_durations: int = 16
    # chance: that a trial gets the cut of a part that failed, which may work elsewhere
    recall_infeasible: float = 0.8
    # chance: the same for one that was overrated, and may still be the best
    recall_overrated: float = 0.4
    # trials: without a gain, after which a change is forced, to leave a local optimum
    kick_after: int = 14
    # trials: without a better plan before a search may end; thrice that with water reuse
    last_tries: int = 12
    # s: assumed for a trial that has not ended, so that workers take different moves
    usual_seconds: float = 0.3
    # factor: on the totals' makespan, for the first horizon; they ignore all waiting
    first_horizon: float = 1.5
    # batch durations: added to that, for the chain of one short order
    first_horizon_extra: int = 3
    # chance: that a kick starts from the best plan, so that the search does not drift away
    kick_from_best: float = 0.6
    # trials: without a gain, after which a draft may be cramped and gets a longer horizon
    cramped_after: int = 8
    # factor: on the horizon while no plan fits; small, as a grid grows with it
    horizon_growth: float = 1.3
    # share: of a move's past that each trial leaves, as what pays changes during a search
    memory: float = 0.9
    # weight: of a move that gains nothing, so that it is still tried
    least_weight: float = 0.25
    # weight: added for a reward of 1 in each second
    reward_weight: int = 3
    # weight: added for each style, as a reward says little of any one of its parts
    style_weight: float = 0.5
    # reward: for any gain at all; the largest recent one earns 1
    least_reward: float = 0.1
    # share: of the time left that a master may use; the continuous stage needs the rest
    master_share: float = 0.7
    # share: of the time left that a whole trial may use, so that its answer arrives
    trial_share: float = 0.97
    # factors: on the size of a stage or a region, so that trials differ
    spread: Between = Between(0.7, 1.4)
    # batches: up to which work on a whole plan is sure to be short
    small_plan: int = 30


@dataclass(frozen=True)
class ShareTuning:
    """Each move's first claim on the time. A prior is a weight against the others."""

    # slots: up to which an exact grid is solved at once, and so leads on any plant
    tiny_grid: int = 100
    # slots: up to which it is still of use on a plant of lots
    small_grid: int = 1_500
    # steps: in a usual batch; an exact grid that is finer is too slow to lead
    finest_grid: int = 12
    # priors: for a plant of lots, where a grid is large and seldom gains
    lots_lead: Priors = Priors(1.0, 0.06)
    # prior: for shifting lots for the sake of links, where no other master has some of those
    only_linking: float = 1.0
    # factor: on the prior of a move on lots, for whole series, which save most changeovers
    series: float = 1.5
    # priors: for a plant of lots with a small exact grid, which can prove its optimum
    lots_beside_grid: Priors = Priors(1.0, 0.3)
    # priors: for flows on an exact grid, where lots add little
    grid_leads: Priors = Priors(0.04, 1.0, -0.06)
    # priors: for flows without one, where lots give the quickest first gains
    points_lead: Priors = Priors(0.15, 1.0, 0.5)
    # prior: of rebuilding a period on all units
    period: float = 0.7
    # prior: of rebuilding a longer period on a few units
    units: float = 0.7
    # prior: of small shifts, which only win links
    shifts: float = 0.3
    # prior: of close sizes for CP-SAT, which are slower but meet exact amounts
    close_beside_rough: float = 0.6
    # prior: of each solver on time points
    point_solver: float = 0.7
    # prior: of CP-SAT on time points, whose clocks it must count in fine steps
    point_cpsat: float = 0.4
    # batches: beyond which one model of all lots seldom ends in a proof, and its prior falls
    provable: int = 100
    # prior: of that model, the only one that can prove a shop
    all_lots: float = 0.7
    # prior: of a grid that rounds durations, and so loses time
    inexact_grid: float = 0.3
    # prior: of time points for the whole plan, the only whole model with growing durations
    whole_points: float = 1.5
    # prior: of time points beside an exact grid, where they can still shorten a free length
    points_beside_grid: float = 0.3
    # prior: of a whole grid for a cycle, which is short enough to solve
    whole_cycle: float = 4.0
    # prior: of a whole grid otherwise
    whole_grid: float = 0.4
    # factor: on those for CP-SAT on rough sizes, its best way through a whole grid
    whole_rough: int = 3
    # prior: of the exact grid where it relaxes a rule, so that its plans are a poor guide
    relaxed_proof: float = 0.2
    # prior: of HiGHS on the exact grid, whose cutting planes finish the longer proofs
    long_proof: float = 0.5
    # prior: of HiGHS where it can only give a bound
    bound_only: float = 0.1
    # prior: of dives in a cycle, which has no first or last stage
    cycle_dive: float = 0.4
    # prior: of dives otherwise; they make the largest gains
    dive: float = 1.5


@dataclass(frozen=True)
class WholeTuning:
    """Moves that solve the whole plan at once."""

    # s: for the first solve, in which a tiny plant is done
    first_seconds: float = 0.25
    # slots: up to which a solve is sure to be short
    small_slots: int = 150
    # slots: of the first grid, which is to give a plan soon
    first_slots: int = 400
    # slots: beyond which a whole grid finds nothing that its parts would not
    most_slots: int = 4_000
    # slots: beyond which even the relaxation of the exact grid is too slow
    most_proof_slots: int = 15_000
    # slots: the most on time points, whose relaxation is weak
    most_point_slots: int = 600
    # factor: on the time after a solve that ran out, so that repeats waste a bounded share
    patience: float = 2.5
    # s: for CP-SAT on rough sizes, which gains more from another seed than from a longer run
    most_rough_seconds: float = 4.0
    # factor: on a master's usual share of the time left, as a proof seldom needs a continuous stage
    proof_stretch: float = 1.15
    # share: of the caller's gap, so that the verified profit still closes it
    proof_gap: float = 0.9
    # share: the same with the rules' tolerances in the limits, which take up some of that gap
    loose_gap: float = 0.4
    # share: above the best rate at which those limits are asked for a better one, within that gap
    loose_rate: float = 5e-5
    # points: beyond the busiest unit's batches, for the events between them
    extra_points: int = 3
    # grid slots: that take as long as one on time points
    point_cost: int = 5
    # slots: up to which time points take water links, which need many choices there
    point_water_slots: int = 60
    # slots: up to which a batch may span any number of points
    any_span_slots: int = 120
    # s: assumed for an untried count of points; each point more doubles it
    point_seconds: float = 0.5
    # factor: on that for each further point that a batch may span
    span_cost: float = 3.0
    # batches: the most in a model of all lots, beyond which it takes too long to build
    most_lots: int = 2_000
    # batches: of those that may or may not run, as each doubles the cases of a proof
    most_optional: int = 12
    # s: the most for it, so that a better plan from other trials soon restarts it
    all_lots_seconds: float = 15.0
    # factor: on its weight, by trials without a gain; only it leaves a deep local optimum
    all_lots_weight: Ramp = Ramp(8, 10.0)
    # batches: up to which a warm start is mended before a worker could start
    small_warm_start: int = 60
    # s: for freeing its times, which is one continuous stage
    warm_start_seconds: float = 5.0
    # s: for keeping its lots in their order, which leaves few choices
    repair_seconds: float = 0.3
    # batches: for each further second of the repair
    repair_rate: int = 200


@dataclass(frozen=True)
class DispatchTuning:
    """The dispatching rules."""

    # prior: of later tries, while nothing meets the orders
    prior: float = 0.2
    # batches: up to which it runs at once, and on the mix with integration
    few_batches: int = 300
    # trials: after which other rules of thumb will not meet the orders either
    most_trials: int = 8
    # s: for a tiny plant, whose search has better uses for the time
    few_seconds: float = 0.04
    # s: for more, where masters are slow to make up for a poor start
    seconds: float = 1.5
    # share: of the time left, at most
    share: float = 0.2
    # runs: in a trial, each with other settings drawn from those below
    most_runs: int = 60
    # shares: of a full batch that a unit waits for; small ones start sooner, but cost as much time
    fullness: Between = Between(0.3, 1.0)
    # shares: the deviation of the noise on how far a task lags behind the mix
    noise: tuple[float, ...] = (0.0, 0.02, 0.1)
    # factors: on the mix's amounts, as time that others leave can be used
    excess: tuple[float, ...] = (1.0, 1.1, 2.0)
    # chance: of keeping to the mix's units for a makespan, which balances their work
    mix_only: float = 0.7
    # weights: of an order's urgency against that lag
    haste: tuple[float, ...] = (0.5, 2.0, 10.0)
    # weight: of a full batch, to break ties
    full_batch: float = 0.05
    # weight: of a unit that the mix uses, to break ties
    in_mix: float = 0.1


@dataclass(frozen=True)
class TidyTuning:
    """The tidy-up."""

    # batches: up to which a master may replace any of them in the time
    most_rebuilt: int = 150
    # batches: fewer that are worth as much as one that stays as it was planned
    as_before: float = 3.0
    # share: of the time left, for trying the plan without each batch
    dropping: float = 0.4
    # share: of the time left, for each master; the continuous stage follows it
    rebuilding: float = 0.6
    # s: under which a master is not even built
    least_seconds: float = 0.02
    # share: the gap of that master, less than one batch in a thousand
    gap: float = 1e-3
    # batches: that a vessel at its largest counts, so that a batch fewer comes first
    vessel: float = 0.9
    # h: of one batch's delay that a vessel at its largest counts, so that it comes before starts
    vessel_hours: int = 100
    # h: the same for a full water transfer
    flow_hours: int = 3
    # share: of a start's delay that a discharge's counts
    discharge: float = 0.1
    # weight: of moving a batch that can stay as it was planned
    unmoved: int = 100
    # weight: of moving or resizing another, which still outweighs an early start
    moved: int = 10
    # slots: of the grid on which it rebuilds a plan, fine enough to offer earlier starts
    slots: int = 1_500
    # share: of the time left, so that its plan can still be verified and written
    share: float = 0.8
    # s: for a small plan, so that a proved one returns soon
    seconds: float = 0.5
    # batches: for each second in a larger one
    rate: int = 20
    # batches: up to which it is done before a worker could start
    small_plan: int = 15


SEARCH = SearchTuning()
SHARES = ShareTuning()
WHOLE = WholeTuning()
DISPATCH = DispatchTuning()
TIDY = TidyTuning()
