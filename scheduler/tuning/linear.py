"""Tuning values of the moves that rebuild a part on a grid or on time points."""

from dataclasses import dataclass

from batchloom.scheduler.tuning.kinds import Between, Growth, LinkChances, Ramp


@dataclass(frozen=True)
class FocusTuning:
    """Small parts, each in one solve."""

    # share: by which a plan may grow in one trial where the goal is a rate
    rate_stretch: float = 0.1
    # batches: around a focus that may change their size; the rest are constants
    flexible: int = 120
    # s: for a trial on a grid, and twice that on time points; the size adapts to it
    seconds: float = 0.4
    # slots: for each batch in a focus, up to fourfold at random, which picks the grid's step
    slots_per_batch: int = 12
    # slots: in a focus, beyond which building the model takes most of the time
    most_slots: int = 900
    # batch durations: by which an excerpt reaches beyond its focus, so that neighbours can give way
    margin: float = 2.5
    # batches: in the first focus of CP-SAT or time points, which are slower
    first_slow_size: float = 7.0
    # batches: in the first focus otherwise
    first_size: float = 12.0
    # chance: that washes may wait, which adds a choice at every point
    waits: float = 0.3
    # factor: on the time, by trials without a better plan; the easy gains come first
    patience: Ramp = Ramp(200, 3.0)
    # batches: in a plan for which a trial gets twice the time, as its model is that much larger
    doubling_batches: int = 300
    # trials: without a gain, until which a cycle's batches matter more than its water
    cycle_hurry: int = 5
    # chance: of offering water links where they would slow a trial most
    water_in_a_hurry: float = 0.3
    # chance: of offering them otherwise
    water: float = 0.8
    # chance: of offering vessel connections; trials without are quicker
    vessels: float = 0.7
    # chances: of offering links in an excerpt; a long plan gains more from seeking them apart
    excerpt_links: LinkChances = LinkChances(0.25, 0.4, 0.25)
    # plans: the largest focus, enough to be sure of opening all
    largest: float = 1.5
    # factors: on the size, which so settles where about half of the trials finish
    growth: Growth = Growth(1.05, 1.15, 0.9, 0.83)
    # units: in a period's focus, as a chain of fewer can seldom change
    least_units: int = 4
    # units: from which a focus takes only some of them
    many_units: int = 12
    # batches: for each unit of a period's focus, so that they can change their order
    batches_per_unit: int = 3
    # factors: on the size, so that periods do not always end at the same batches
    spread: Between = Between(0.8, 1.2)
    # draws: of a period, to find one apart from those of other workers
    excerpt_tries: int = 10
    # excerpts: that fit in a horizon at least, so that workers can keep apart
    excerpts_abreast: int = 3


@dataclass(frozen=True)
class DiveTuning:
    """Large parts, stage by stage."""

    # s: for a dive, which is many small solves
    seconds: float = 2.8
    # batches: in the first dive, which is to take in the whole plan
    first_size: float = 300.0
    # choices: in a stage at first, which SCIP decides in a moment
    first_width: float = 100.0
    # chance: of deciding the last stage first, which leads to other plans
    backwards: float = 0.3
    # chance: of offering vessels, and more where the plan uses them; they slow every stage
    vessels: float = 0.3
    # chance: of offering water links; smaller trials can add them later
    water: float = 0.3
    # share: of its time, within which a dive has room to grow
    brisk: float = 0.6
    # factor: on the stages after a brisk dive that finished; wider ones see further
    widening: float = 1.1
    # factor: on them otherwise
    narrowing: float = 0.9
    # choices: in a stage; fewer are short-sighted, and more are slow
    widths: Between = Between(40, 400)
    # factor: on the size after a brisk dive
    growth: float = 1.15
    # factor: on it otherwise
    shrinking: float = 0.85
    # batches: for each unit of a dive in a large plant, as stages need a long period
    batches_per_unit: int = 8
    # shares: of the horizon in a later dive; keeping a part keeps its gains
    part: Between = Between(0.35, 1.4)


FOCUS = FocusTuning()
DIVES = DiveTuning()
