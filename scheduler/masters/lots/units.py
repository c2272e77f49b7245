"""Rules 1 and 8 in the master of lots: units, downtime, changeovers and resources."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from batchloom.model.algebra import ONE, Expr
from batchloom.model.intervals import Interval
from batchloom.plant.problem import Changeover
from batchloom.plant.tolerances import slack
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.sequence import Succession, Visit, successions


class Use(NamedTuple):
    """A batch that runs in a unit if `on` is 1, and occupies it for at least `shortest`."""

    booking: Booking
    on: Expr
    shortest: int


def add_units(frame: Frame) -> dict[str, list[Use]]:
    """A unit does one thing at a time, outside its downtime. Returns each unit's batches."""
    uses: dict[str, list[Use]] = defaultdict(list)
    for booking in frame.bookings:
        for number, on in booking.modes.items():
            recipe = frame.plant.recipes[number]
            hours = recipe.hours(recipe.min_size) + recipe.wash_hours
            shortest = max(booking.shortest, frame.ticks.within(hours) - (not frame.ticks.exact))
            uses[recipe.unit].append(Use(booking, on, shortest))
    for unit, own in uses.items():
        _one_at_a_time(frame, unit, own)
        _keep_order(frame, own)
    return uses


def _one_at_a_time(frame: Frame, unit: str, uses: list[Use]) -> None:
    model, ticks = frame.model, frame.ticks
    moving = [use for use in uses if not use.booking.candidate.frozen]
    if not moving:
        return
    intervals = [copy for use in moving for copy in frame.repeats(_occupation(frame, unit, use))]
    begin = min(model.least(use.booking.start) for use in moving)
    end = max(model.most(use.booking.free) for use in moving)
    busy = [
        tuple(map(ticks.at, window)) for window in frame.plant.downtime(unit, frame.offer.horizon)
    ]
    frozen = (use.booking for use in uses if use.booking.candidate.frozen)
    for first, last in busy + [(b.start.constant, b.free.constant) for b in frozen]:
        if max(first, begin) < min(last, end):
            intervals.append(model.interval(Expr(first), Expr(last), ONE))
    model.exclusive.append(intervals)


def _occupation(frame: Frame, unit: str, use: Use) -> Interval:
    """Where a mode decides the length, its interval has a fixed size, which CP-SAT does best."""
    booking, model = use.booking, frame.model
    recipe = next(r for n in booking.modes if (r := frame.plant.recipes[n]).unit == unit)
    if frame.ticks.exact and not frame.may_stay(recipe) and not recipe.pin:
        return model.interval(booking.start, booking.start + use.shortest, use.on)
    # Running batches that have ended take no time, and must not keep others from time 0.
    return model.interval(booking.start, booking.free, use.on, use.shortest)


def _keep_order(frame: Frame, uses: list[Use]) -> None:
    ordered = [use.booking for use in uses if not use.booking.open]
    ordered.sort(key=lambda b: (not b.recipe.past, frame.model.guess(b.start)))
    for earlier, later in pairwise(ordered):
        frame.model.precede(earlier.free, later.start, earlier.on, later.on)
        frame.model.precede(earlier.start, later.start)


def add_changeovers(frame: Frame, uses: dict[str, list[Use]]) -> None:
    """Charge each changeover's time and cost, and rule out the forbidden ones."""
    followers = _followers(frame)
    for unit in frame.plant.changeovers:
        if uses.get(unit):
            _Changeovers(frame, unit, uses[unit], followers).add()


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

    def add(self) -> None:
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

    def _rule(self, earlier: int | None, later: int | None) -> Changeover | None:
        if later is None or self.uses[later].booking.recipe.past:
            return None
        before = self.frame.plant.last_task(self.unit)
        if earlier is not None:
            before = self.uses[earlier].booking.recipe.task
        return self.rules.get((before, self.uses[later].booking.recipe.task))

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


def add_resources(frame: Frame) -> None:
    """Running batches use no more of a resource than there is."""
    for resource in frame.plant.problem.resources:
        uses = []
        for booking in frame.bookings:
            modes = defaultdict(list)
            for number in booking.modes:
                if amount := frame.plant.recipes[number].uses.get(resource.name):
                    modes[amount].append(number)
            for amount, numbers in modes.items():
                intervals = frame.running(booking, frame.runs_as(booking, numbers))
                uses += [(interval, amount) for interval in intervals]
        if sum(amount for _, amount in uses) > resource.capacity:
            give = slack(resource.capacity) * frame.scope.proof
            frame.model.shared.append((uses, resource.capacity + give))
