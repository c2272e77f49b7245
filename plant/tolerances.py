"""How closely a schedule must keep the rules."""

TIME = 1e-5  # h
AMOUNT = 1e-5  # of the amount's scale
TEMPERATURE = 2e-3  # K
TOTALS = 1e-4  # of the total, or of 1 where the total is smaller

_ROUNDING = 1e-12


def slack(scale: float) -> float:
    """How far an amount of this scale may be off."""
    return AMOUNT * abs(scale) + _ROUNDING


def totals_slack(total: float) -> float:
    """How far a reported total may be off."""
    return TOTALS * max(1.0, abs(total))
