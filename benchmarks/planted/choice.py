"""Which features of rule 9 a plant gets, and which goals those allow."""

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
IN_CYCLES = frozenset({Feature.GROUPS, Feature.STEPS, Feature.MIN_WATER, Feature.RESOURCE_PRICES})


def features_for(seed: int, rule9: bool, asked: Iterable[Feature]) -> frozenset[Feature]:
    """Those that are asked for. Else, with `rule9`, mostly a few, so that one can be blamed."""
    wanted = frozenset(asked)
    if others := sorted(feature.name for feature in wanted.difference(RULE_9)):
        raise ValueError(f"only features of rule 9 can be asked for, not {', '.join(others)}")
    if wanted or not rule9:
        return wanted
    chance = Random(f"features {seed}")
    return frozenset(chance.sample(RULE_9, chance.choice([1, 1, 2, 2, 2, 3, 3, 4, 6, 9])))


def add_options(parser: ArgumentParser) -> None:
    """The flags `--rule9` and `--features`, for `features_for`."""
    parser.add_argument(
        "--rule9", action="store_true", help="give each plant a few features of rule 9"
    )
    parser.add_argument(
        "--features",
        nargs="+",
        type=_feature,
        default=[],
        metavar="FEATURE",
        help=f"give each plant just these features of rule 9: {', '.join(names_of(RULE_9))}",
    )


def _feature(name: str) -> Feature:
    if name not in names_of(RULE_9):
        raise ArgumentTypeError(f"{name!r} is none of {', '.join(names_of(RULE_9))}")
    return Feature[name.upper()]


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
