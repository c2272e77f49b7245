"""Tuning values of the moves that rebuild a part with the master of lots."""

from dataclasses import dataclass

from batchloom.scheduler.tuning.kinds import Between, Growth, LinkChances, Ramp


@dataclass(frozen=True)
class LotTuning:
    """The time, size and style of a trial."""

    # priors: of held, rough and free sizes; held ones are by far the quickest
    sizings: tuple[float, ...] = (3.0, 1.0, 0.6)
    # priors: the same where no size can vary, and only the pegs can change
    one_size_sizings: tuple[float, ...] = (3.0, 0.3, 0.0)
    # prior: of packing for a makespan, which most changes leave as it is
    packs_for_makespan: float = 8.0
    # prior: of going without the linear relaxation, which only slows choices of order
    no_relaxation: float = 3.0
    # prior: of any period, against one in which little runs
    any_period: float = 2.0
    # prior: of only offering new lots, against making them run
    only_offers: float = 1.5
    # s: for a trial in a small plan; many short ones gain more than a few long ones
    seconds: float = 0.06
    # factor: on that where a missed order must be met, as the plan in hand is then no solution
    serving_patience: float = 2.5
    # trials: for each missed order, after which serving them has half the weight
    serving_tries: int = 15
    # trials: in vain that each move gets before a search without a proof may end
    tries: int = 3
    # trials: without a gain that lots wait for in a long plan where the grid leads
    grid_stalls: int = 10
    # trials: without a better plan, after each of which a kick may be stronger
    harder: int = 60
    # batches: in the first region, which CP-SAT finishes within a trial's `seconds`
    first_size: float = 14.0
    # batches: in the smallest region, about one lot
    least_size: float = 6.0
    # trials: without a gain before a kick; these trials are short, so more than on a grid
    kick_after: int = 20
    # trials: more for each batch, as a long plan has more regions to try first
    kick_per_batch: float = 0.1
    # batches: in a plan for each further `seconds` of a trial, where all may move for a makespan
    makespan_batches: int = 50
    # batches: the same where most are constants
    batches: int = 120
    # factor: on the time, by trials without a better plan; the easy gains come first
    patience: Ramp = Ramp(100, 2.0)
    # steps: by which a kick grows at most; stronger ones are restarts
    most_force: int = 3
    # factor: the open batches over those that each step of a kick moves
    kick_divisor: int = 8
    # share: by which each step lets a makespan grow, so that the kick has room
    kick_stretch: float = 0.1
    # factors: on the size, which so settles where about half of the trials finish
    growth: Growth = Growth(1.1, 1.15, 1.0, 0.87)
    # chances: of offering new links; they slow a master, so most trials only keep the old ones
    links: LinkChances = LinkChances(0.4, 0.2, 0.15)
    # chance: of offering vessels, and of water, in a trial that is only for links
    linking: float = 0.7


@dataclass(frozen=True)
class RegionTuning:
    """Which part it opens."""

    # batches: up to which all of a plan may shift to make room, without slowing the master much
    all_move: int = 150
    # share: of a region's batches that are old ones; the rest is room for new lots
    old_share: float = 0.7
    # share: of a region's batches that the series opened between changeovers have at least
    series_share: float = 0.35
    # batches: up to which lots may split and merge, as routes grow with their square
    most_regrouped: int = 40
    # draws: of a period, of which the emptiest counts as idle
    idle_tries: int = 3
    # chance: that a draft may ship firm orders late, which is a step towards on time
    lateness: float = 0.4
    # chance: of offering new lots where only batches are opened
    new_lots: float = 0.6
    # units: the most in a region of a few, and more in a short plan
    units: int = 3
    # chance: that lots may split and merge, in a small region with free sizes
    regroup: float = 0.4
    # regions: the batches among which some may be resized to make room
    near: int = 3
    # factor: a region's batches over those that are
    resized_divisor: int = 5
    # periods: by which a first try reaches past what is lacking, to serve the next orders too
    past_need: float = 0.3
    # periods: the same for a later try; the cause often lies earlier
    around_need: Between = Between(-1.0, 0.5)
    # periods: the width of a first try, which opens nothing and so can be wider
    adding_width: float = 1.5
    # regions: the batches among which an order's lots are picked
    order_choice: int = 4
    # factor: on how far those may move, so that orders can change places
    order_reach: int = 3
    # batches: beyond twice a region's that may open, so that a lot opens whole
    lot_overrun: int = 10
    # factor: the new batches offered over those taken out, so that there is a choice
    renewal: float = 1.3
    # lots: the most that are offered for one missed order; more do not fit in one trial anyway
    most_lots_for_order: int = 40
    # chance: that an offered lot is counted on; not all fit, so a second try gets more
    will_fit: float = 0.7
    # chance: in half the regions, that a lot is like the last; equal ones need no changeover
    repeat: float = 0.9
    # chance: that a new lot is like an open one, and not from the best mix
    like_old: float = 0.4


@dataclass(frozen=True)
class NewLotTuning:
    """Which new lots it is offered."""

    # batches: of one task into which a lot may split; each multiplies its routes
    most_copies: int = 4
    # weight: of a task outside the best mix, against the mean of those in it, as totals miss much
    outside_mix: float = 0.5
    # chance: that a lot ends at a material that is stored but not sold
    keep_unsold: float = 0.1
    # chance: that a lot makes just what is lacking; a full one may serve later orders too
    as_asked: float = 0.7
    # exponent: on how full a lot's batches are, as the best lots fill them all
    fullness_bias: int = 6


LOTS = LotTuning()
REGIONS = RegionTuning()
NEW_LOTS = NewLotTuning()
