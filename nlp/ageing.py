"""Rule 9 in the continuous program: nothing waits longer than its `max_wait`.

Each draw takes its amount from a few deliveries, as it does in the structure, and follows each of
them within that time. Where that works, drawing the oldest first works too.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from batchloom.model.algebra import INF, Expr, total
from batchloom.model.stocks import Stock
from batchloom.model.tolerances import APART, SAME_AMOUNT, SAME_TIME
from batchloom.nlp.cover import Movement, largest
from batchloom.nlp.program import Event, Program
from batchloom.nlp.tuning import CONTINUOUS

_Pair = tuple[int, int]


def limit_age(program: Program, stock: Stock, gives: list[Movement], takes: list[Movement]) -> None:
    """What is left at the end counts as drawn then."""
    if all(_ready(give).at + stock.max_wait >= program.latest for give in gives) and not any(
        _ready(give).time.terms for give in gives
    ):
        return
    scale, end = largest(gives + takes), Event(program.structure.length, program.length)
    left = Movement(end, program.near(0.0, 0.0, INF if stock.capacity else 0.0, scale), INF, 0, 0)
    gives = sorted(gives, key=lambda give: _ready(give).at)
    takes = [*sorted(takes, key=lambda take: take.event.at), left]
    given, taken = defaultdict(list), defaultdict(list)
    for source, target in _Pairs(stock, gives, takes, scale).allowed(program.freedom.loose):
        flow, drawn = program.near(0.0, 0.0, INF, scale), takes[target].event.time
        given[source].append(flow)
        taken[target].append(flow)
        program.at_least(drawn, gives[source].event.time)
        program.at_most(drawn, _ready(gives[source]).time + stock.max_wait)
    for side, flows in ((gives, given), (takes, taken)):
        for place, move in enumerate(side):
            program.equal(total(flows[place]), move.amount)


def _ready(give: Movement) -> Event:
    return give.ready or give.event


class _Pairs:
    """Deliveries from the oldest on, and draws from the first on."""

    def __init__(
        self, stock: Stock, gives: list[Movement], takes: list[Movement], scale: float
    ) -> None:
        self.stock, self.gives, self.takes, self.noise = stock, gives, takes, SAME_AMOUNT * scale

    def allowed(self, loose: bool) -> list[_Pair]:
        """Those of the structure and, to let amounts change, unless `loose` their neighbours."""
        found = set(self._oldest_first())
        near = [(g + a, t + b) for g, t in found for a, b in product((-1, 0, 1), repeat=2)]
        more = {pair for pair in near if not loose and self._fits(*pair)}
        givers, takers = range(len(self.gives)), range(len(self.takes))
        for give in set(givers) - {give for give, _ in found}:
            more.update([(give, take) for take in takers if self._fits(give, take)][:1])
        for take in set(takers) - {take for _, take in found}:
            more.update([(give, take) for give in givers if self._fits(give, take)][-1:])
        return sorted(found | more)

    def _oldest_first(self) -> Iterator[_Pair]:
        left = {n: give.estimate for n, give in enumerate(self.gives) if give.estimate > self.noise}
        for take, move in enumerate(self.takes):
            wanted = move.estimate
            for give in list(left):
                if wanted > self.noise and self._fits(give, take, roughly=True):
                    left[give], wanted = left[give] - wanted, wanted - left[give]
                    if left[give] <= self.noise:
                        del left[give]
                    yield give, take

    def _fits(self, give: int, take: int, roughly: bool = False) -> bool:
        """Whether a delivery is there for a draw, and fresh. A master's times may be rounded."""
        if not (0 <= give < len(self.gives) and 0 <= take < len(self.takes)):
            return False
        delivery, drawn, most = self.gives[give], self.takes[take].event, self.stock.max_wait
        stays = drawn.at - delivery.event.at
        if stays < -SAME_TIME or (not self.stock.capacity and stays > SAME_TIME):
            return False
        if roughly and _can_move(drawn.time - _ready(delivery).time):
            most += CONTINUOUS.overdue * most + APART
        return drawn.at - _ready(delivery).at <= most + SAME_TIME


def _can_move(hours: Expr) -> bool:
    return any(hours.terms.values())
