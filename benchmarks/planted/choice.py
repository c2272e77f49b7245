"""Which features of rules 9 and 10 a plant gets, and which goals those allow."""

from argparse import ArgumentParser, ArgumentTypeError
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
OF_VESSELS = (Feature.PARTIAL_EXCHANGE, Feature.VESSEL_LOSS, Feature.VESSEL_COST)
OF_HEAT = (
    *OF_VESSELS,
    Feature.OVERLAPPING,
    Feature.OWN_PRICES,
    Feature.TARIFFS,
    Feature.PEAK_LIMITS,
)
RULE_10 = tuple(feature for feature in Feature if feature in (*OF_HEAT, Feature.REGENERATORS))
CHOOSABLE = RULE_9 + RULE_10

REPEATING = ("cycle", "campaign")
IN_CYCLES = frozenset(
    {Feature.GROUPS, Feature.STEPS, Feature.MIN_WATER, Feature.RESOURCE_PRICES, *RULE_10}
) - {Feature.TARIFFS}


def features_for(
    seed: int, rule9: bool, asked: Iterable[Feature], rule10: bool = False
) -> frozenset[Feature]:
    """Those that are asked for. Else, of each rule, mostly a few, so that one can be blamed."""
    wanted = frozenset(asked)
    if others := sorted(feature.name for feature in wanted.difference(CHOOSABLE)):
        names = ", ".join(others)
        raise ValueError(f"only features of rules 9 and 10 can be asked for, not {names}")
    if wanted:
        return wanted
    if rule9:
        chance = Random(f"features {seed}")
        wanted = frozenset(chance.sample(RULE_9, chance.choice([1, 1, 2, 2, 2, 3, 3, 4, 6, 9])))
    if rule10:
        chance = Random(f"features of rule 10 {seed}")
        wanted = wanted.union(chance.sample(RULE_10, chance.choice([1, 1, 1, 2, 2, 2, 3, 4, 6])))
    return wanted


def add_options(parser: ArgumentParser) -> None:
    """The flags `--rule9`, `--rule10` and `--features`, for `features_for`."""
    for rule in (9, 10):
        words = f"give each plant a few features of rule {rule}"
        parser.add_argument(f"--rule{rule}", action="store_true", help=words)
    parser.add_argument(
        "--features",
        nargs="+",
        type=_feature,
        default=[],
        metavar="FEATURE",
        help=f"give each plant just these of rules 9 and 10: {', '.join(names_of(CHOOSABLE))}",
    )


def _feature(name: str) -> Feature:
    if name not in names_of(CHOOSABLE):
        raise ArgumentTypeError(f"{name!r} is none of {', '.join(names_of(CHOOSABLE))}")
    return Feature[name.upper()]


def allows(goal: str, features: frozenset[Feature]) -> bool:
    """Whether a field of `Goal` takes these features."""
    if Feature.MISSED_ORDERS in features:
        return goal == "max_profit"
    if goal == "max_profit_rate":
        return Feature.MAKE_TO_ORDER not in features
    return goal not in REPEATING or features <= IN_CYCLES


def names_of(features: Iterable[Feature]) -> list[str]:
    """As the command line takes them, in the order of the rules."""
    chosen = set(features)
    return [feature.name.lower() for feature in CHOOSABLE if feature in chosen]
