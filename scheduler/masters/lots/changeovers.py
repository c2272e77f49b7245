"""Rules 8 and 9 in the master of lots: changeovers, and when those that occupy a unit run."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from batchloom.model.algebra import INF, ZERO, Expr
from batchloom.model.cleaning import CompiledChangeover
from batchloom.model.intervals import Interval
from batchloom.model.structure import Change
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.sequence import Succession, Visit, successions
from batchloom.scheduler.masters.lots.units import Use, keep_apart


@dataclass(frozen=True, eq=False)
class BookedChange:
    """A placed changeover before a batch, after one of `size`. `old` is the same in the base."""

    booking: Booking
    rule: CompiledChangeover
    period: Interval
    size: Expr
    old: Change | None


def add_changeovers(frame: Frame, uses: dict[str, list[Use]]) -> list[BookedChange]:
    """Charge each changeover's time and cost, and rule out the forbidden ones.

    Returns those that are placed.
    """
    followers, placed = _followers(frame), []
    for unit in frame.plant.changeovers:
        if uses.get(unit):
            own = _Changeovers(frame, unit, uses[unit], followers).add()
            keep_apart(frame, unit, [change.period for change in own if change.rule.duration])
            placed += own
    return placed


def _followers(frame: Frame) -> dict[int, int]:
    """For a batch whose only taker runs in the same unit, that taker: nothing can come between."""
    routes = [*frame.routes, *(peg[:3] for pegs in frame.offer.pegs.values() for peg in pegs)]
    given, found = Counter(route[:2] for route in routes), {}
    for material, giver, taker in routes if not frame.plant.cyclic else ():
        if giver is None or taker is None or frame.plant.stocks[material].capacity > 0:
            continue
        one, other = frame.bookings[giver], frame.bookings[taker]
        units = {frame.plant.recipes[n].unit for n in [*one.modes, *other.modes]}
        tied = one.on is other.on and not (one.recipe.pin or other.recipe.pin)
        if tied and len(units) == 1 and given[material, giver] == 1:
            found[giver] = taker
    return found


class _Changeovers:
    def __init__(self, frame: Frame, unit: str, uses: list[Use], followers: dict[int, int]) -> None:
        self.frame, self.unit = frame, unit
        self.uses = sorted(uses, key=lambda use: not use.booking.recipe.past)
        self.rules = frame.plant.changeovers[unit]
        self.followers, self.followed = followers, set(followers.values())

    def add(self) -> list[BookedChange]:
        frame, model = self.frame, self.frame.model
        visits = [Visit(u.on, u.booking.start, u.shortest, not u.booking.open) for u in self.uses]
        found = successions(model, visits, self._allowed)
        for earlier, later, on in (each for each in found if each.later is not None):
            assert later is not None
            rule, start = self._rule(earlier, later), self.uses[later].booking.start
            if rule:
                frame.earnings.append(on * -rule.cost)
                if rule.forbidden:
                    frame.shortfalls.append(on)
            pause = rule.duration if rule else 0.0
            if earlier is not None:
                model.precede(
                    self.uses[earlier].booking.free + frame.ticks.within(pause), start, on
                )
            elif rule:
                ready = frame.plant.units[self.unit].idle_since + pause
                model.precede(Expr(frame.ticks.at(ready)), start, on)
        if frame.plant.cyclic:
            self._round_the_cycle(found)
        return list(self._placed(found)) if frame.plant.places_changeovers else []

    def _placed(self, found: list[Succession]) -> Iterator[BookedChange]:
        """One for each batch and each kind of work that may come before it."""
        kinds: dict[int, list[tuple[CompiledChangeover, list[Succession]]]] = defaultdict(list)
        for each in found:
            if each.later is not None and (rule := self._rule(*each[:2])) and rule.placed:
                if all(rule != other for other, _ in kinds[each.later]):
                    kinds[each.later].append((rule, []))
                next(own for other, own in kinds[each.later] if other == rule).append(each)
        for later, own in kinds.items():
            yield from (self._place(self.uses[later].booking, *kind) for kind in own)

    def _place(
        self, booking: Booking, rule: CompiledChangeover, ways: list[Succession]
    ) -> BookedChange:
        model, ticks, run = self.frame.model, self.frame.ticks, booking.run
        here = run is not None and self.frame.plant.recipes[run.recipe].unit == self.unit
        old = run.changeover if run and here else None
        old = old if old and old.rule == rule else None
        before = [(None if w.earlier is None else self.uses[w.earlier].booking, w.on) for w in ways]
        frees = [(earlier.free if earlier else ZERO, on) for earlier, on in before]
        lasts = ticks.span(old.start if old else 0.0, rule.duration)
        on = model.one_of([way.on for way in ways])
        if old and not any(x.terms for x in [on, booking.start, *(free for free, _ in frees)]):
            start = Expr(ticks.at(old.start))
        else:
            first, last = min(model.least(free) for free, _ in frees), model.most(booking.start)
            start = model.whole(first, last - lasts, ticks.near(old.start) if old else first)
        for free, way in frees:
            model.precede(free, start, way)
        model.precede(start + lasts, booking.start, on)
        size = self._size_before(rule, before, old) if rule.wash and rule.wash.grows else ZERO
        return BookedChange(booking, rule, model.interval(start, start + lasts, on), size, old)

    def _size_before(
        self,
        rule: CompiledChangeover,
        before: list[tuple[Booking | None, Expr]],
        old: Change | None,
    ) -> Expr:
        """At least the size of the batch that it follows."""
        model, last = self.frame.model, Expr(self.frame.plant.last_size(self.unit))
        size = model.amount(rule.max_size, old.size if old else 0.0)
        for earlier, on in before:
            model.require([on], 0.0, size - (earlier.size if earlier else last), INF)
        return size

    def _rule(self, earlier: int | None, later: int | None) -> CompiledChangeover | None:
        if later is None:
            return None
        before = None if earlier is None else self.uses[earlier].recipe
        return self.frame.plant.changeover(before, self.uses[later].recipe)

    def _allowed(self, earlier: int | None, later: int | None) -> bool:
        one, other = (None if n is None else self.uses[n].booking for n in (earlier, later))
        if self._parts_a_pair(one, other):
            return False
        if one and other and other.recipe.past:
            return one.recipe.past
        rule = self._rule(earlier, later)
        # Fixed batches may need another between them, which a first draft does not have yet.
        fixed = other and other.recipe.pin and (one is None or one.recipe.pin)
        return not (rule and rule.forbidden) or bool(fixed and self.frame.scope.soft_demands)

    def _parts_a_pair(self, one: Booking | None, other: Booking | None) -> bool:
        """Whether a succession would come between a batch and its follower."""
        if one and one.number in self.followers:
            return other is None or other.number != self.followers[one.number]
        return other is not None and other.number in self.followed

    def _round_the_cycle(self, found: list[Succession]) -> None:
        """The first batch of the next repeat follows the last of this one."""
        frame, model = self.frame, self.frame.model
        firsts = [
            (self.uses[s.later].booking, s.on)
            for s in found
            if s.earlier is None and s.later is not None
        ]
        lasts = [
            (self.uses[s.earlier].booking, s.on)
            for s in found
            if s.later is None and s.earlier is not None
        ]
        start = model.whole(
            0, frame.last, sum(model.guess(b.start) * model.guess(on) for b, on in firsts)
        )
        free = model.whole(
            0, 2 * frame.last, sum(model.guess(b.free) * model.guess(on) for b, on in lasts)
        )
        for booking, on in firsts:
            model.precede(start, booking.start, on)
        for booking, on in lasts:
            model.precede(booking.free, free, on)
        first, last = self._by_task(firsts), self._by_task(lasts)
        for (before, after), rule in self.rules.items():
            if before in last and after in first:
                on = model.both(last[before], first[after])
                frame.earnings.append(on * -rule.cost)
                model.at_most(on, float(not rule.forbidden))
                model.precede(free + frame.ticks.within(rule.duration), start + frame.length, on)

    def _by_task(self, choices: list[tuple[Booking, Expr]]) -> dict[str, Expr]:
        literals = defaultdict(list)
        for booking, on in choices:
            literals[booking.recipe.task].append(on)
        return {task: self.frame.model.one_of(own) for task, own in literals.items()}
