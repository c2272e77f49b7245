"""Rule 1 in the master of lots: which batches run, in which mode, and how large they are."""

from __future__ import annotations

from collections import defaultdict

from batchloom.model.algebra import INF, ONE, Expr, total
from batchloom.model.tolerances import ROUNDING
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.offer import Candidate
from batchloom.scheduler.masters.lots.routes import form_lots
from batchloom.scheduler.tuning.masters import MASTERS


def add_batches(frame: Frame) -> None:
    """Give each candidate its booking."""
    lots: dict[int, dict[int, float]] = defaultdict(dict)
    for number, (lot, ratio) in enumerate(form_lots(frame.plant, frame.offer, frame.routes)):
        lots[lot][number] = ratio
    bookings = (booking for ratios in lots.values() for booking in _lot(frame, ratios))
    frame.bookings = sorted(bookings, key=lambda booking: booking.number)
    for booking in frame.bookings:
        _limit_size(frame, booking)
        frame.earnings.append(frame.by_mode(booking, frame.plant.margin))


def _lot(frame: Frame, ratios: dict[int, float]) -> list[Booking]:
    """The batches of a lot, which share whether they run and how large they are."""
    model, offer, recipes = frame.model, frame.offer, frame.plant.recipes
    candidates = {number: offer.candidates[number] for number in ratios}
    old = {n: run.size / ratios[n] for n in ratios if (run := offer.run(n))}
    on = model.choice(bool(old)) if all(c.optional for c in candidates.values()) else ONE
    least, most = 0.0, INF
    for number, candidate in candidates.items():
        least = max(least, min(recipes[r].min_size for r in candidate.recipes) / ratios[number])
        most = min(most, max(recipes[r].max_size for r in candidate.recipes) / ratios[number])
    held = _held(candidates, ratios, old)
    if held is None and least >= most * (1 - ROUNDING):
        held = most
    if held is None:
        size = model.amount(most, max(old.values(), default=0), _menu(frame, ratios, least))
    else:
        size = on * held
    return [
        _booking(frame, n, on, size * ratio, held and held * ratio) for n, ratio in ratios.items()
    ]


def _held(
    candidates: dict[int, Candidate], ratios: dict[int, float], old: dict[int, float]
) -> float | None:
    """A lot's size, where a frozen batch or all of its batches settle it."""
    if any(candidate.frozen for candidate in candidates.values()):
        return max(old.values())
    if all(len(candidate.sizes) == 1 for candidate in candidates.values()):
        return max(candidate.sizes[0] / ratios[n] for n, candidate in candidates.items())
    return None


def _menu(frame: Frame, ratios: dict[int, float], least: float) -> list[float]:
    """The sizes on offer for a lot, or none where any will do.

    A lot that takes over from one of several others must be able to fit each of them.
    """
    unstored = (r for r in frame.routes if frame.plant.stocks[r.material].capacity == 0)
    if any(route.taker in ratios and route.giver not in ratios for route in unstored):
        return []
    candidates = frame.offer.candidates
    sizes = (size / ratio for n, ratio in ratios.items() for size in candidates[n].sizes)
    if not all(candidates[number].sizes for number in ratios):
        return []
    return [max(size, least) for size in sizes]


def _booking(frame: Frame, number: int, on: Expr, size: Expr, held: float | None) -> Booking:
    candidate, run = frame.offer.candidates[number], frame.offer.run(number)
    recipes = frame.plant.recipes
    fitting = [
        r
        for r in candidate.recipes
        if held is None
        or recipes[r].min_size * (1 - frame.noise)
        <= held
        <= recipes[r].max_size * (1 + frame.noise)
    ]
    if not fitting:
        frame.model.at_most(on, 0.0)
    modes = {(fitting or candidate.recipes)[0]: on}
    if len(fitting) > 1:
        modes = {r: frame.model.choice(run is not None and run.recipe == r) for r in fitting}
        frame.model.equal(total(modes.values()), on)
    booking = Booking(number, candidate, run, recipes[next(iter(modes))], modes, on, size)
    if held is not None:
        booking.mode_sizes = {r: literal * held for r, literal in modes.items()}
    return booking


def _limit_size(frame: Frame, booking: Booking) -> None:
    if not booking.mode_sizes:
        share = 0.0 if frame.scope.proof else MASTERS.smallest_batch
        smallest = frame.by_mode(booking, lambda r: (max(r.min_size, share * r.max_size), 0.0))
        give = frame.noise * frame.scope.proof
        largest = frame.by_mode(booking, lambda r: (r.max_size, 0.0))
        frame.model.at_least(booking.size, smallest - largest * give)
        frame.model.at_most(booking.size, largest * (1 + give))
