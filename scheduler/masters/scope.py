"""What a master looks at."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scope:
    """What a master looks at.

    `matches`, `vessels`, `water`: without them, it offers no new links of that kind.
    `anchors`: without them, it takes no notice of what moving a batch costs.
    `proof`: what cannot be stated exactly is relaxed, so that the optimum is a bound.
    `soft_demands`: orders and other demands may go unmet, which counts as shortfall.
    """

    matches: bool = True
    vessels: bool = True
    water: bool = True
    proof: bool = False
    anchors: bool = True
    soft_demands: bool = False
    seed: int = 0
