"""What each number of a problem stands for, and the range in which it makes sense."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from batchloom.plant import problem as p
from batchloom.plant.replanning import ActualBatch, Breakdown
from batchloom.plant.validation.limits import (
    MAX_HOURS,
    MAX_ID,
    MAX_LOSS_RATE,
    MAX_NUMBER,
    MAX_TEMPERATURE,
    MIN_HOURS,
    MIN_POSITIVE,
)


class Notation(Enum):
    """How a file may write a number, other than in digits."""

    PLAIN = auto()
    FRACTION = auto()  # 1/3
    DURATION = auto()  # 90 min
    INSTANT = auto()  # a duration, or a date and time
    HORIZON = auto()  # the same, but 12:00 cannot be taken for a time of day


@dataclass(frozen=True)
class Quantity:
    """The range of a number. With a positive `least`, it must be stated."""

    least: float = 0.0
    most: float = MAX_NUMBER
    unit: str = ""
    notation: Notation = Notation.PLAIN

    def objection(self, value: float) -> str | None:
        """Why the value is out of range, if it is."""
        if self.most == 1 < value <= 100:
            return f"must be a fraction from 0 to 1; for {value:g}%, write {value / 100:g}"
        if self.most == _MOST_YIELD < value <= 100 * _MOST_YIELD:
            return f"{value:g} times the recipe is no yield; for {value:g}%, write {value / 100:g}"
        if value > self.most:
            return f"{value:g} is above the limit of {self.most:g}{self.unit}"
        if value >= self.least:
            return None
        if value == 0:
            return "is missing or 0; it must be above 0"
        if value < 0 <= self.least:
            return f"must not be negative, but is {value:g}"
        return f"{value:g} is below the limit of {self.least:g}{self.unit}"


_MOST_YIELD = 2.0  # more is a percentage without its sign

AMOUNT = Quantity()
_POSITIVE = Quantity(MIN_POSITIVE)
_SIGNED = Quantity(-MAX_NUMBER)
_FRACTION = Quantity(notation=Notation.FRACTION)
_TEMPERATURE = Quantity(-273.15, MAX_TEMPERATURE, " °C")
_DURATION = Quantity(0.0, MAX_HOURS, " h", Notation.DURATION)
_LENGTH = Quantity(MIN_HOURS, MAX_HOURS, " h", Notation.DURATION)
_HORIZON = Quantity(MIN_HOURS, MAX_HOURS, " h", Notation.HORIZON)
_INSTANT = Quantity(-10 * MAX_HOURS, 10 * MAX_HOURS, " h", Notation.INSTANT)

_QUANTITIES: dict[type, dict[str, Quantity]] = {
    p.Material: {"price": _SIGNED, "max_wait": _DURATION},
    p.OlderStock: {"ready": _INSTANT},
    p.Unit: {"idle_since": _INSTANT},
    p.Downtime: {"start": _INSTANT, "end": _INSTANT, "repeat_every": _LENGTH},
    p.Changeover: {"duration": _DURATION},
    p.Task: {"inputs": _FRACTION, "outputs": _FRACTION, "ready_after": _DURATION},
    p.Step: {"duration": _DURATION, "duration_per_mass": _DURATION},
    p.Temperatures: {"inlet": _TEMPERATURE, "outlet": _TEMPERATURE},
    p.Mode: {"max_batch": _POSITIVE, "duration": _DURATION, "duration_per_mass": _DURATION},
    p.Wash: {"duration": _LENGTH, "max_water": _POSITIVE},
    p.Contaminant: {"max_outlet": _POSITIVE},
    p.Order: {"due": _INSTANT},
    p.Heat: {"min_approach": Quantity(0.0, MAX_TEMPERATURE, " K")},
    p.Vessel: {
        "cp": _POSITIVE,
        "max_mass": _POSITIVE,
        "min_temperature": _TEMPERATURE,
        "max_temperature": _TEMPERATURE,
        "start_temperature": _TEMPERATURE,
        "end_temperature": _TEMPERATURE,
        "connections": Quantity(1, 1_000),
        "loss_rate": Quantity(0.0, MAX_LOSS_RATE, " per h", Notation.FRACTION),
        "ambient": _TEMPERATURE,
    },
    p.Tank: {"capacity": _POSITIVE},
    p.Regenerator: {
        "rate": _POSITIVE,
        "removal": Quantity(0.0, 1.0, notation=Notation.FRACTION),
        "max_amount": _POSITIVE,
    },
    p.RunningRegeneration: {"start": _INSTANT, "amount": _POSITIVE},
    p.MaxProfit: {"horizon": _HORIZON},
    p.MinMakespan: {"max_horizon": _HORIZON},
    p.MaxProfitRate: {"max_horizon": _HORIZON},
    p.CycleGoal: {"min_length": _DURATION, "max_length": _LENGTH},
    p.CampaignGoal: {"horizon": _HORIZON, "min_cycle": _DURATION, "max_cycle": _LENGTH},
    p.Receipt: {"time": _INSTANT},
    p.FixedBatch: {
        "start": _INSTANT,
        "end": _INSTANT,
        "as_of": _INSTANT,
        "output_factor": _FRACTION,
    },
    p.RunningChangeover: {"start": _INSTANT},
    p.RunningWash: {"start": _INSTANT},
    p.History: {"next_id": Quantity(0, MAX_ID), "elapsed": Quantity(0.0, 10 * MAX_HOURS, " h")},
    p.ClosedOrder: {"due": _INSTANT},
    ActualBatch: {
        "start": _INSTANT,
        "end": _INSTANT,
        "size": _POSITIVE,
        "output_factor": Quantity(0.0, _MOST_YIELD, notation=Notation.FRACTION),
    },
    Breakdown: {"start": _INSTANT, "end": _INSTANT},
}


def quantity(kind: type, field: str) -> Quantity:
    """What a field of the problem's dataclass holds; for a map, what its values are."""
    return _QUANTITIES.get(kind, {}).get(field, AMOUNT)
