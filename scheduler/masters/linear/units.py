"""Rules 1 and 8 in the master: a unit's occupations, waiting in it, and shared resources."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from batchloom.model.algebra import ZERO, Expr, total
from batchloom.scheduler.masters.linear.frame import Frame
from batchloom.scheduler.masters.linear.timeline import Flow, Option, Release, Span


@dataclass
class Occupations:
    """What follows the batches: by option where that is prompt, and otherwise by recipe."""

    releases: list[Release] = field(default_factory=list)
    prompt: dict[Option, Release] = field(default_factory=dict)
    delayed: dict[int, list[Release]] = field(default_factory=dict)
    discharges: dict[tuple[int, str], list[Flow]] = field(default_factory=dict)
    spans: dict[str, list[Span]] = field(default_factory=lambda: defaultdict(list))


def add_units(frame: Frame) -> Occupations:
    """A unit is occupied from a batch's start until it is empty and washed."""
    made, timeline = Occupations(), frame.timeline
    options: dict[str, list[Option]] = defaultdict(list)
    releases: dict[str, list[Release]] = defaultdict(list)
    for number, own in frame.by_recipe.items():
        unit = frame.plant.recipes[number].unit
        options[unit] += own
        if number in timeline.release_points and own:
            releases[unit] += _delayed(frame, number, made)
            continue
        for option in own:
            times = timeline.prompt_wash(option)
            release = Release(number, option.on, option.size, *times, option.slot.origin)
            made.prompt[option] = release
            releases[unit].append(release)
            made.spans[unit].append(Span(option.slot.first, release.free, option.on))
    for unit in options:
        timeline.occupy(unit, made.spans[unit], options[unit], releases[unit])
        made.releases += releases[unit]
    return made


def add_resources(frame: Frame) -> None:
    """Running batches use no more of a resource than there is."""
    for resource in frame.plant.problem.resources:
        amounts = ((o, frame.recipe(o).uses.get(resource.name)) for o in frame.options)
        share(frame, [(o, o.on, amount) for o, amount in amounts if amount], resource.capacity)


def share(frame: Frame, users: list[tuple[Option, Expr, float]], capacity: float) -> None:
    """Limit what options use together from their starts to their ends, where they are on."""
    timeline = frame.timeline
    spans = [Span(option.slot.first, option.slot.last, on * use) for option, on, use in users]
    for _, amounts in timeline.cliques(spans):
        frame.model.at_most(total(amounts), capacity)
    returned = timeline.by_point([Flow(option.end, ZERO, on, use) for option, on, use in users])
    taken = timeline.by_point([Flow(option.start, ZERO, on, use) for option, on, use in users])
    timeline.order(returned, taken, finite=False)


def _delayed(frame: Frame, number: int, made: Occupations) -> list[Release]:
    """A batch that has ended stays pending in its unit, until a release of its own choosing."""
    timeline, recipe, options = frame.timeline, frame.plant.recipes[number], frame.by_recipe[number]
    releases = made.delayed[number] = list(_releases(frame, number))
    events = (point for option in options for point in (option.slot.last, *option.slot.ready))
    marks = sorted({*timeline.release_points[number], *map(timeline.wrap, events)})
    pending = _pending(frame, number, marks, releases)
    spans = made.spans[recipe.unit]
    spans += [Span(option.slot.first, option.slot.last, option.on) for option in options]
    spans += [Span(release.begin.point, release.free, release.on) for release in releases]
    laps = [*marks, marks[0] + timeline.count] if frame.plant.cyclic else marks
    spans += [Span(*ends, on) for ends, on in zip(pairwise(laps), pending, strict=False)]
    for place, part in enumerate(recipe.parts):
        if part.material in recipe.waiting:
            flows = _held(frame, number, place, dict(zip(marks, pending, strict=True)))
            made.discharges[number, part.material] = flows
    return releases


def _releases(frame: Frame, number: int) -> Iterator[Release]:
    timeline, model, recipe = frame.timeline, frame.model, frame.plant.recipes[number]
    slots = (option.slot for option in frame.by_recipe[number])
    before = {timeline.wrap(s.release): s.origin for s in slots if s.origin is not None}
    for point in timeline.release_points[number]:
        if times := timeline.delayed_wash(number, point):
            on = frame.choice(point in before, point)
            size = model.variable(0.0, recipe.max_size) if recipe.wash_grows else ZERO
            model.at_most(size, on * recipe.max_size)
            yield Release(number, on, size, *times, before.get(point))


def _pending(frame: Frame, number: int, marks: list[int], releases: list[Release]) -> list[Expr]:
    """Whether a batch is pending after each mark. Its size goes along, where its wash needs it."""
    recipe, options = frame.plant.recipes[number], frame.by_recipe[number]
    ended = [(option.slot.last, option.on) for option in options]
    pending = _carry(frame, marks, ended + [(r.begin.point, -r.on) for r in releases], 1.0)
    if recipe.wash_grows:
        sizes = [(option.slot.last, option.size) for option in options]
        sizes += [(release.begin.point, -release.size) for release in releases]
        for size, on in zip(_carry(frame, marks, sizes, recipe.max_size), pending, strict=True):
            frame.model.at_most(size, on * recipe.max_size)
    return pending


def _held(frame: Frame, number: int, place: int, pending: dict[int, Expr]) -> list[Flow]:
    """An output stays in the unit only while its batch runs or is pending."""
    timeline, recipe = frame.timeline, frame.plant.recipes[number]
    fraction = recipe.parts[place].share
    most = recipe.max_size * fraction
    flows = []
    for point in pending:
        amount = frame.model.variable(0.0, most)
        moment = timeline.discharge(number, point)
        flows.append(Flow(moment, amount, timeline.indicator(amount, most), most, exclusive=False))
    changes = [(flow.moment.point, -flow.amount) for flow in flows]
    running = defaultdict(list)
    for option in frame.by_recipe[number]:
        changes.append((option.ready[place].point, option.size * fraction))
        for point in range(option.ready[place].point, option.slot.last):
            running[timeline.wrap(point)].append(option.on)
    for point, held in zip(pending, _carry(frame, list(pending), changes, most), strict=True):
        frame.model.at_most(held, total([pending[point], *running[point]]) * most)
    return flows


def _carry(
    frame: Frame, marks: list[int], changes: Iterable[tuple[int, Expr]], most: float
) -> list[Expr]:
    """A level after each mark. It starts and ends at zero or, in a cycle, wraps around."""
    at = defaultdict(list)
    for point, change in changes:
        at[frame.timeline.wrap(point)].append(change)
    levels = [frame.model.variable(0.0, most) for _ in marks]
    if not frame.plant.cyclic:
        levels[-1] = ZERO
    for number, mark in enumerate(marks):
        frame.model.equal(levels[number], total([levels[number - 1], *at[mark]]))
    return levels
