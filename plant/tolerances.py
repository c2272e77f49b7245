"""How closely a schedule must keep the rules."""

TIME = 1e-5  # h
AMOUNT = 1e-5  # of the amount's scale
TEMPERATURE = 2e-3  # K
TOTALS = 1e-4  # of the total, or of 1 where the total is smaller

# The most time that a schedule can gain within these tolerances: for a batch, by its duration, its
# start and the instant of its end; for a wash, by its duration and its start. Each has one more
# for the solver's own reading of rounded times.
BATCH_DRIFT = 4 * TIME
WASH_DRIFT = 3 * TIME
OCCUPATION_DRIFT = BATCH_DRIFT + WASH_DRIFT

_ROUNDING = 1e-12


def slack(scale: float) -> float:
    """How far an amount of this scale may be off."""
    return AMOUNT * abs(scale) + _ROUNDING


def totals_slack(total: float) -> float:
    """How far a reported total may be off."""
    return TOTALS * max(1.0, abs(total))
