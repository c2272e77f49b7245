"""When the solver takes two numbers for the same.

Each is a fraction of what the rules allow, so that noise from several steps still adds up to a
schedule that passes. Shares are of the scale that the comparison names.
"""

import math

from batchloom.plant.tolerances import AMOUNT, TIME, TOTALS

SAME_TIME = TIME / 10
"""Hours. Two times closer than this are one instant."""
DISTINCT = 2 * TIME
"""Hours. Events that are nearer than this may be one instant to the verifier."""
APART = 100 * TIME
"""Hours. The gap between two events that must not fall on one instant."""
SAME_START = 10 * TIME
"""Hours. A batch that starts this near to one of an earlier result has not moved."""
WRITTEN_TIME = 0.4 * TIME
"""Hours. A time this near a whole second was one before it was written to five decimals."""

ESTIMATE_NOISE = 10 * AMOUNT
"""A share. A master's amounts are estimates, and a smaller difference in them means nothing."""
SAME_AMOUNT = AMOUNT / 10
"""A share. Two amounts closer than this are one, and a shortfall below it is none."""
SOLVER_NOISE = AMOUNT / 100
"""A share. What a solver's own tolerances may leave in a row."""
EXACT_NOISE = AMOUNT / 1_000
"""A share. What may be left in a plan from the continuous stage."""
ROUNDING = AMOUNT / 10_000
"""A share, or near zero a plain number. What floating-point arithmetic can change."""

BOUND_SLACK = 0.9 * TOTALS
"""A share of the score, or of 1. By so much, a schedule that uses tolerances may beat a bound."""
CLEAR_GAIN = TOTALS / 10
"""A share of the score. A search that gains less than this is not making progress."""
TIE = TOTALS / 100
"""A share of the score. A plan that is behind by less may win on other grounds."""
SAME_SCORE = TOTALS / 1_000
"""A share of the score. Two plans closer than this are equally good."""


def beats(score: float, other: float | None, margin: float = SAME_SCORE) -> bool:
    """Whether a score is clearly above another, or there is no other."""
    return other is None or score > other + margin * abs(other) + ROUNDING


def steps_within(hours: float, step: float) -> int:
    """How many whole steps fit in some hours."""
    return math.floor(hours / step + SAME_AMOUNT)


def steps_covering(hours: float, step: float) -> int:
    """How many whole steps it takes to cover some hours."""
    return math.ceil(hours / step - SAME_AMOUNT)


def time_key(time: float, within: float = SAME_TIME) -> int:
    """A number by which times that are all but equal can be looked up."""
    return round(time / within)
