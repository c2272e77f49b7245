"""A proved limit on the score."""

from __future__ import annotations

import math
from typing import NamedTuple

from batchloom.model.tolerances import BOUND_SLACK


class Bound(NamedTuple):
    """`tolerant` limits every schedule that the verifier accepts. `exact` limits those that keep
    the rules to the letter, as the solver's own do.
    """

    tolerant: float = math.inf
    exact: float = math.inf

    @property
    def value(self) -> float:
        """What may be claimed: no schedule beats it by more than a reported figure may be off."""
        if math.isinf(self.tolerant):
            return self.tolerant
        slack = BOUND_SLACK * max(1.0, abs(self.tolerant))
        return min(self.tolerant, max(self.exact, self.tolerant - slack))

    def tightened(self, other: Bound) -> Bound:
        """What two bounds say together."""
        return Bound(min(self.tolerant, other.tolerant), min(self.exact, other.exact))


NO_BOUND = Bound()
NO_SCHEDULE = Bound(-math.inf, -math.inf)
