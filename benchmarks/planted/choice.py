"""Which features of rule 9 a plant gets, and which goals those allow."""

from collections.abc import Iterable
from random import Random

from batchloom.plant.features import Feature

RULE_9 = (
    Feature.MAKE_TO_ORDER,
    Feature.MISSED_ORDERS,
    Feature.CALENDARS,
    Feature.RESOURCE_PRICES,
    Feature.RESOURCE_LEVELS,
    Feature.GROUPS,
    Feature.STEPS,
    Feature.MAX_WAIT,
    Feature.WASTE,
    Feature.FEEDING,
    Feature.NO_SWAPS,
    Feature.WASH_RESOURCES,
    Feature.MIN_WATER,
    Feature.PLACED_CHANGEOVERS,
    Feature.FACTS,
)
IN_CYCLES = frozenset({Feature.GROUPS, Feature.STEPS, Feature.MIN_WATER, Feature.RESOURCE_PRICES})


def draw_features(chance: Random) -> frozenset[Feature]:
    """Mostly a few, so that a failure can be put down to one of them."""
    return frozenset(chance.sample(RULE_9, chance.choice([1, 1, 2, 2, 2, 3, 3, 4, 6, 9])))


def allows(goal: str, features: frozenset[Feature]) -> bool:
    """Whether a field of `Goal` takes these features."""
    if Feature.MISSED_ORDERS in features:
        return goal == "max_profit"
    if goal == "max_profit_rate":
        return Feature.MAKE_TO_ORDER not in features
    return goal != "cycle" or features <= IN_CYCLES


def names_of(features: Iterable[Feature]) -> list[str]:
    """As the command line takes them, in the order of the rules."""
    chosen = set(features)
    return [feature.name.lower() for feature in RULE_9 if feature in chosen]
