"""What the operator of each unit is to do, in words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from batchloom.plant.export.transfers import Draw, Output, draws_of, outputs_of
from batchloom.plant.export.wording import Wording, number
from batchloom.plant.flows import Place, heat_flows, other_ends, water_flows
from batchloom.plant.operations import Operations, TaskChange, Uses, uses_text
from batchloom.plant.result import Batch, StepRun
from batchloom.plant.tolerances import TIME

Sentences = tuple[str, ...]

_TRICKLE = 1e-3  # of the whole; less water, steam or cooling cannot be metered, and is left out


@dataclass(frozen=True)
class Instruction:
    """A batch, a step, a wash or a changeover."""

    start: float
    end: float
    batch: str
    what: Sentences
    utilities: Sentences = ()
    size: float | None = None  # only a batch has this, and what follows
    draws: Sentences = ()
    outputs: Sentences = ()
    orders: Sentences = ()


def instructions_by_unit(operations: Operations) -> dict[str, list[Instruction]]:
    """For every unit, in order of time."""
    writer = _Writer(operations)
    found: dict[str, list[Instruction]] = {unit.name: [] for unit in operations.problem.units}
    for change in operations.changeovers:
        found[change.unit].append(writer.changeover(change))
    for batch in operations.schedule.batches:
        found[batch.unit] += writer.batch(batch)
    for own in found.values():
        own.sort(key=lambda each: round(each.start, 5))
    return found


class _Writer:
    def __init__(self, operations: Operations) -> None:
        self.operations = operations
        self.say = Wording(operations.problem)
        self.heat = other_ends(heat_flows(operations))
        self.water = other_ends(water_flows(operations))

    def batch(self, batch: Batch) -> Iterator[Instruction]:
        operations, run = self.operations, self.operations.runs[batch.id]
        state = "Under way" if batch.end > TIME else "Already ended"
        what = (batch.task, *[state] * bool(run.running), *_needs(run.mode.uses))
        yield Instruction(
            batch.start,
            batch.end,
            batch.id,
            (*what, *self._turns(batch)),
            () if batch.steps else tuple(self._heat(batch.id, "", batch)),
            batch.size,
            tuple(map(self._draw, draws_of(operations, batch))),
            tuple(self._outputs(batch)),
            tuple(operations.tracing.orders_of.get(batch.id, ())),
        )
        for step, uses in operations.steps(batch):
            what = (f"Step: {step.name}", *_needs(uses))
            heat = tuple(self._heat(batch.id, step.name, step))
            yield Instruction(step.start, step.end, batch.id, what, heat)
        if washing := operations.washes.get(batch.id):
            what = (f"Wash after {batch.task}", *_needs(washing.uses))
            water = tuple(self._water(batch.id))
            yield Instruction(washing.wash.start, washing.wash.end, batch.id, what, water)

    def changeover(self, change: TaskChange) -> Instruction:
        washed = change.id in self.operations.washes
        text = f"Change over from {change.from_task} to {change.to_task}"
        text += f" ({change.next_batch})" if change.next_batch else ""
        uses: dict[str, float] = defaultdict(float)
        for name, amount in (*change.uses.items(), *change.wash_uses.items()):
            uses[name] += amount
        what = (f"{text}, with a wash" if washed else text, *_needs(uses))
        water = tuple(self._water(change.id)) if washed else ()
        return Instruction(change.start, change.end, change.id, what, water)

    def _turns(self, batch: Batch) -> Iterator[str]:
        found = self.operations.tracing.turns.at(batch.start)
        if found and len(found.units) > 1 and batch.unit in found.units:
            yield f"Empty and refill in this order: {', '.join(found.units)}"

    def _draw(self, draw: Draw) -> str:
        source = f"{draw.giver.unit} ({draw.giver.id})" if draw.giver else "stock"
        return f"{self.say.mass(draw.amount)} {draw.material} from {source}"

    def _outputs(self, batch: Batch) -> Iterator[str]:
        for fed in self.operations.runs[batch.id].feeds:
            if fed.start < 0 and fed.end > TIME:
                yield f"Go on feeding {fed.unit} ({fed.id}) until {self.say.time(fed.end)}"
        for part in outputs_of(self.operations, batch):
            text = f"{self.say.mass(part.amount)} {part.material} {self._goal(batch, part)}"
            if part.held:
                yield f"Hold until {self.say.time(part.time)}, then {text}"
            elif abs(part.time - batch.end) > TIME:
                yield f"At {self.say.time(part.time)}, {text}"
            else:
                yield text

    def _goal(self, batch: Batch, part: Output) -> str:
        if part.taker is None:
            return f"to order {part.order}" if part.order else f"to {part.destination}"
        if part.taker.unit == batch.unit:
            return f"stays in the unit for {part.taker.id}"
        text = f"to {part.taker.unit} ({part.taker.id})"
        if part.feeds_until is None:
            return text
        return f"{text}, feeding it until {self.say.time(part.feeds_until)}"

    def _heat(self, batch: str, step: str, part: Batch | StepRun) -> Iterator[str]:
        phase = next(each for each in self.operations.runs[batch].phases if each.step == step)
        if (duty := phase.heating or phase.cooling) is None or not phase.duty:
            return
        verb, inlet = "Heat" if phase.heating else "Cool", number(duty.inlet)
        if duty.outlet is None or duty.outlet == duty.inlet:
            yield f"{verb} at {inlet} °C"
        else:
            yield f"{verb} from {inlet} to {number(duty.outlet)} °C"
        for way, other, flow in self.heat[batch, step]:
            text = f"{_VERBS[way]} {self.say.energy(flow.amount)} {way} {_named(other)}"
            if other.owner and self.operations.problem.heat.overlapping:
                text += self._hours_of_match(flow.start, flow.end, part)
            yield text
        if (rest := part.steam + part.cooling) > _TRICKLE * phase.duty:
            yield f"{'Steam' if phase.heating else 'Cooling'}: {self.say.energy(rest)}"

    def _hours_of_match(self, start: float, end: float, part: Batch | StepRun) -> str:
        """Round a cycle, they are moved from the hot batch's times into this one's."""
        if end - start >= part.end - max(0.0, part.start) - TIME:
            return ", throughout"
        timeline = self.operations.replay.timeline
        shift = part.start + timeline.clock(start - part.start) - start
        return f", {self.say.time(start + shift)} to {self.say.time(end + shift)}"

    def _water(self, owner: str) -> Iterator[str]:
        wash = self.operations.washes[owner].wash
        if wash.fresh > _TRICKLE * wash.water:
            yield f"Fresh water: {self.say.mass(wash.fresh)}"
        for way, other, flow in sorted(self.water[owner, ""], key=lambda end: end[0]):
            if flow.amount > _TRICKLE * wash.water:
                yield f"{_VERBS[way]} {self.say.mass(flow.amount)} of water {way} {_named(other)}"
        if wash.effluent > _TRICKLE * wash.water:
            yield f"To effluent: {self.say.mass(wash.effluent)}"


_VERBS = {"from": "Take", "to": "Give"}


def _needs(uses: Uses) -> Iterable[str]:
    return [f"Needs {text}"] if (text := uses_text(uses)) else []


def _named(place: Place) -> str:
    if not place.owner:
        return f"{place.kind} {place.equipment}"
    return f"{place.equipment} ({', '.join(filter(None, (place.owner, place.step)))})"
