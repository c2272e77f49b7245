"""What each number measures, so that a file may state it in another measure."""

from __future__ import annotations

from enum import Enum


class Dimension(Enum):
    """Each in the words of the proto files, where mass and energy are the problem's measures."""

    MASS = "mass"
    ENERGY = "energy"
    TIME = "h"
    MONEY = "money"
    LOAD = "g"
    TEMPERATURE = "°C"
    TEMPERATURE_DIFFERENCE = "K"
    SPECIFIC_HEAT = "kJ/(kg·K)"
    CONCENTRATION = "ppm"
    FRACTION = "fraction"
    COUNT = "count"
    RESOURCE = "the resource's own measure"
    MASS_PER_TIME = "mass per h"
    ENERGY_PER_MASS = "energy per mass"
    ENERGY_PER_TIME = "energy per h"
    TIME_PER_MASS = "h per mass"
    LOAD_PER_MASS = "g per mass"
    FRACTION_PER_TIME = "fraction per h"
    MONEY_PER_MASS = "money per mass"
    MONEY_PER_ENERGY = "money per energy"
    MONEY_PER_TIME = "money per h"
    MONEY_PER_MASS_AND_TIME = "money per mass and h"


# A field's name stands for that field of every message; `Message.field` makes an exception.
_FIELDS = {
    Dimension.MASS: """amount capacity initial last_size max_amount max_batch max_mass max_water
        min_amount min_batch min_mass min_water held output size start_amount water""",
    Dimension.ENERGY: "duty duty_at_max_batch",
    Dimension.TIME: """as_of due duration elapsed end horizon idle_since max_cycle max_horizon
        max_length max_wait min_cycle min_length ready ready_after repeat_every start time""",
    Dimension.MONEY: "cost missed_cost",
    Dimension.LOAD: "load",
    Dimension.TEMPERATURE: """ambient end_temperature inlet max_temperature min_temperature
        start_temperature Temperatures.outlet""",
    Dimension.TEMPERATURE_DIFFERENCE: "min_approach",
    Dimension.SPECIFIC_HEAT: "cp",
    Dimension.CONCENTRATION: "max_inlet max_outlet outlet start_concentration",
    Dimension.FRACTION: "inputs output_factor outputs removal",
    Dimension.COUNT: "connections next_id",
    Dimension.RESOURCE: "uses Resource.capacity ResourceLevel.capacity",
    Dimension.MASS_PER_TIME: "rate",
    Dimension.ENERGY_PER_MASS: "duty_per_mass",
    Dimension.ENERGY_PER_TIME: "max_cooling max_steam",
    Dimension.TIME_PER_MASS: "duration_per_mass",
    Dimension.LOAD_PER_MASS: "load_per_mass",
    Dimension.FRACTION_PER_TIME: "loss_rate",
    Dimension.MONEY_PER_MASS: "cost_per_mass effluent_price fresh_price waste_cost Material.price",
    Dimension.MONEY_PER_ENERGY: "cooling_price steam_price Temperatures.price",
    Dimension.MONEY_PER_TIME: "late_cost Resource.price ResourceLevel.price",
    Dimension.MONEY_PER_MASS_AND_TIME: "cost_per_mass_hour",
}
_DIMENSIONS = {name: found for found, names in _FIELDS.items() for name in names.split()}


def dimension(kind: type, field: str) -> Dimension:
    """What a numeric field of a problem or of actuals measures; for a map, what its values do."""
    return _DIMENSIONS.get(f"{kind.__name__}.{field}") or _DIMENSIONS[field]
