"""Rule 9: whether the units that are emptied and refilled at one instant can take turns.

Serving a unit empties it, and so makes it ready for its inputs. The room for a material is what
storage has free, and what the ready units, shipments and waste will take. All else that brings
material in can wait until these units are served.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from batchloom.plant.result import Batch
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.state import Replay, figure

# The material, the change in its stock, and the batch, unless it is a receipt, a shipment or waste.
Movement = tuple[str, float, Batch | None]
Amounts = dict[str, float]
Waiting = dict[str, Amounts]  # for each unit, what it gives less what it takes

# The order is a hard problem in general. This is every state of 16 units that all differ and all
# compete for the same room; a search that needs more is reported as undecided.
_MOST_STATES = 2**16


class Swap(NamedTuple):
    """Units for which no order was found."""

    units: tuple[str, ...]
    proved: bool
    batch: Batch  # one that starts in them


def swapping_units(
    replay: Replay, instant: list[Movement], room_for: Callable[[str], float]
) -> Swap | None:
    """The units, if any, that can be emptied and refilled only into each other."""
    takers = {batch.unit: batch for _, change, batch in instant if batch and change < 0}
    if len(takers) < 2:
        return None
    moves = [move for move in instant if move[1] < 0 or _empties(replay, move, takers)]
    waiting: Waiting = {batch.unit: {} for _, change, batch in moves if batch and change > 0}
    if len(waiting) < 2:
        return None
    room = {name: room_for(name) for name, _, _ in moves}
    for name, change, batch in moves:
        if batch and (net := waiting.get(batch.unit)) is not None:
            net[name] = net.get(name, 0.0) + change
        else:
            room[name] -= change
    waiting, room = _simplified(waiting, room, defer=True)
    for rivals in _independent(waiting):
        # One unit alone can only overfill a store, which is for rule 2.
        if len(rivals) > 1 and (found := _has_order(rivals, room)) is not True:
            return Swap(tuple(sorted(rivals)), found is False, takers[min(rivals)])
    return None


def report_swaps(replay: Replay, swaps: list[tuple[float, Swap]]) -> None:
    """With `no_swaps` each is a violation, and otherwise a warning."""
    repeated: dict[tuple[tuple[str, ...], bool], list[float]] = defaultdict(list)
    for time, swap in swaps:
        if replay.problem.no_swaps:
            text = f"{_who(swap.units, swap.proved)} with no room in storage"
            replay.broken(9, f"{text}, which no_swaps forbids", swap.batch, time)
        else:
            repeated[swap.units, swap.proved].append(time)
    for (units, proved), times in repeated.items():
        again = f" ({len(times)} times in all)" if len(times) > 1 else ""
        when, verb = f"at {figure(times[0])} h{again}", "swap" if proved else "may swap"
        replay.warnings.add(
            f"{_who(units, proved)} {when}, with no room in storage; "
            "a real plant needs a spare vessel for that.",
            f"sets of units {verb} their contents with no room in storage, "
            "for which a real plant needs a spare vessel",
            f"{' + '.join(units)} {when}",
        )


def _who(units: tuple[str, ...], proved: bool) -> str:
    names = f"{', '.join(units[:-1])} and {units[-1]}"
    doubt = "" if proved else " are too many to find an order for, and may"
    return f"{names}{doubt} swap their contents"


def _empties(replay: Replay, move: Movement, takers: dict[str, Batch]) -> bool:
    """Whether an output must leave before its unit is refilled, and is not of the new batch."""
    name, change, batch = move
    if batch is None or change <= 0 or batch.unit not in takers:
        return False
    after = replay.runs[batch.id].task.ready_after.get(name)
    return takers[batch.unit] is not batch or after is None or after > TIME


def _simplified(waiting: Waiting, room: Amounts, *, defer: bool) -> tuple[Waiting, Amounts]:
    """Without the units that lose nobody anything by going first or, with `defer`, last."""
    waiting, room = dict(waiting), dict(room)
    needed: Amounts = dict.fromkeys(room, 0.0)
    for net in waiting.values():
        for name, amount in net.items():
            needed[name] += max(0.0, amount)
    before = None
    while len(waiting) != before:
        before = len(waiting)
        for unit, net in list(waiting.items()):
            scarce = [amount for name, amount in net.items() if needed[name] > room[name]]
            first, last = all(each <= 0 for each in scarce), all(each >= 0 for each in scarce)
            if first or (defer and last):
                del waiting[unit]
                for name, amount in net.items():
                    needed[name] -= max(0.0, amount)
                    room[name] -= amount if first else 0.0
    scarce_only = {
        unit: {name: amount for name, amount in net.items() if needed[name] > room[name]}
        for unit, net in waiting.items()
    }
    return scarce_only, room


def _independent(waiting: Waiting) -> Iterator[Waiting]:
    """The units in sets that share no material."""
    left = dict(waiting)
    while left:
        rivals = dict([left.popitem()])
        names = {name for net in rivals.values() for name in net}
        while joining := [unit for unit, net in left.items() if not names.isdisjoint(net)]:
            for unit in joining:
                rivals[unit] = left.pop(unit)
                names.update(rivals[unit])
        yield rivals


def _has_order(waiting: Waiting, room: Amounts) -> bool | None:
    """Try each unit that fits, depth first. None if that takes too long."""
    if _is_hopeless(waiting, room):
        return False
    kinds = {unit: frozenset(net.items()) for unit, net in waiting.items()}
    stack, seen = [(waiting, room)], set()
    while stack:
        # With none deferred, the room follows from the units that are left, and `seen` is right.
        waiting, room = _simplified(*stack.pop(), defer=False)
        if not waiting:
            return True
        left = Counter(kinds[unit] for unit in waiting)
        # Of units that are alike, any one will do.
        for kind, unit in {kinds[unit]: unit for unit in waiting}.items():
            net = waiting[unit]
            if not _fits(net, room):
                continue
            if (state := frozenset((left - Counter([kind])).items())) not in seen:
                seen.add(state)
                rest = {other: each for other, each in waiting.items() if other != unit}
                stack.append((rest, room | {name: room[name] - net[name] for name in net}))
        if len(seen) > _MOST_STATES:
            return None
    return False


def _is_hopeless(waiting: Waiting, room: Amounts) -> bool:
    """Whether some unit would never fit, even if the outputs of the others took no room."""
    left, room = dict(waiting), dict(room)
    while fitting := [unit for unit, net in left.items() if _fits(net, room)]:
        for unit in fitting:
            for name, amount in left.pop(unit).items():
                room[name] -= min(0.0, amount)
    return bool(left)


def _fits(net: Amounts, room: Amounts) -> bool:
    return all(amount <= room[name] for name, amount in net.items() if amount > 0)
