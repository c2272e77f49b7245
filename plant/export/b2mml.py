"""A schedule as an ISA-95 OperationsSchedule in B2MML V7.

The Business To Manufacturing Markup Language (B2MML) is used courtesy of MESA International.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from operator import itemgetter
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from batchloom.plant.export.b2mml_elements import (
    Span,
    add_dates,
    add_equipment,
    add_material,
    add_parameter,
    add_resources,
    add_segment,
    add_text,
    new_request,
)
from batchloom.plant.export.b2mml_orders import order_requests
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.flows import Place, heat_flows, other_ends, regenerated_flows, water_flows
from batchloom.plant.operations import (
    Operations,
    Regenerating,
    TaskChange,
    labels_text,
    output_factor,
)
from batchloom.plant.result import Batch, StepRun, WashRun, Waste

NAMESPACE = "http://www.mesa.org/xml/B2MML"
CREDIT = (
    "The Business To Manufacturing Markup Language (B2MML) is used courtesy of MESA International."
)


def operations_schedule(operations: Operations) -> bytes:
    """One OperationsRequest for each batch, placed changeover, regeneration, waste and order."""
    root = _Writer(operations).schedule()
    if root.find("OperationsRequest") is None:
        message = "the schedule has no batches, and B2MML cannot state an empty one"
        raise InputError([Fault(path="schedule.batches", message=message)])
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<!-- {CREDIT} -->\n{body}\n'.encode()


class _Writer:
    """Builds the elements, in the order that the schema demands."""

    def __init__(self, operations: Operations) -> None:
        self.operations = operations
        self.problem = problem = operations.problem
        self.mass, self.energy = problem.measures.mass, problem.measures.energy
        self.heat = other_ends(heat_flows(operations))
        self.water = other_ends(water_flows(operations))
        self.vessels = {vessel.name: vessel for vessel in operations.schedule.vessels}
        self.change_before = {change.next_batch: change for change in operations.changeovers}

    def schedule(self) -> Element:
        root = Element("OperationsSchedule", xmlns=NAMESPACE)
        add_text(root, "ID", self.problem.name or "schedule")
        for description in self._descriptions():
            add_text(root, "Description", description)
        add_dates(self.problem, root, StartTime=0.0, EndTime=self.operations.schedule.length)
        add_text(root, "OperationsType", "Production")
        root.extend([request for _, request in sorted(self._requests(), key=itemgetter(0))])
        root.extend(list(order_requests(self.operations)))
        return root

    def _descriptions(self) -> Iterator[str]:
        if self.problem.goal.cycle is not None:
            yield f"One cycle, which repeats every {self.operations.schedule.length:.10g} h"
        for name, order in self.operations.missed_orders().items():
            text = f"Order {name} is missed: {order.amount:.10g} {self.mass} of {order.material}"
            yield f"{text} ({labels_text(order)})" if order.labels else text

    def _requests(self) -> Iterator[tuple[float, Element]]:
        operations = self.operations
        taken = {*operations.runs, *(change.id for change in operations.changeovers)}
        wastes, runs = _new_names("waste", taken), _new_names("regeneration", taken)
        for waste in operations.schedule.waste:
            yield waste.time, self._waste_request(next(wastes), waste)
        for run in operations.regenerations:
            yield run.start, self._regeneration_request(next(runs), run)
        for change in operations.changeovers:
            if change.placed:
                yield change.start, self._changeover_request(change)
        for batch in operations.schedule.batches:
            yield batch.start, self._batch_request(batch)

    def _batch_request(self, batch: Batch) -> Element:
        run = self.operations.runs[batch.id]
        request = new_request(
            self.problem, batch.id, batch.task, (batch.start, max(run.free, run.last_drop))
        )
        segment = add_segment(self.problem, request, batch.id, batch.task, batch.task, _span(batch))
        add_parameter(segment, "BatchSize", batch.size, self.mass)
        self._add_heat(segment, batch, (batch.id, ""))
        self._add_emptying(segment, batch)
        if (factor := output_factor(run)) is not None:
            add_parameter(segment, "OutputFactor", factor)
        if change := self.change_before.get(batch.id):
            changeover = add_parameter(segment, "Changeover", change.end - change.start, "h")
            add_parameter(changeover, "FromTask", change.from_task)
            add_parameter(changeover, "Offset", change.start, "h")
        add_resources(segment, run.mode.uses)
        for order in self.operations.tracing.orders_of.get(batch.id, ()):
            add_parameter(segment, "Order", order)
        add_equipment(segment, batch.unit)
        for material, amount in self.operations.inputs(batch).items():
            add_material(segment, material, "Consumed", amount, self.mass)
        for material, amount in self.operations.outputs(batch).items():
            add_material(segment, material, "Produced", amount, self.mass)
        for step, uses in self.operations.steps(batch):
            name = f"{batch.id}/step/{step.name}"
            child = add_segment(self.problem, segment, name, batch.task, step.name, _span(step))
            self._add_heat(child, step, (batch.id, step.name))
            add_resources(child, uses)
            add_equipment(child, batch.unit)
        self._add_wash(request, batch.id, batch.task)
        return request

    def _changeover_request(self, change: TaskChange) -> Element:
        span = change.start, change.end
        request = new_request(self.problem, change.id, "Changeover", span)
        segment = add_segment(self.problem, request, change.id, "Changeover", "Changeover", span)
        add_parameter(segment, "FromTask", change.from_task)
        add_parameter(segment, "ToTask", change.to_task)
        if change.next_batch:
            add_parameter(segment, "NextBatch", change.next_batch)
        add_resources(segment, change.uses)
        add_equipment(segment, change.unit)
        self._add_wash(request, change.id, "Changeover")
        return request

    def _waste_request(self, name: str, waste: Waste) -> Element:
        span = waste.time, waste.time
        request = new_request(self.problem, name, "Waste", span, "Inventory")
        segment = add_segment(self.problem, request, name, "Waste", "Waste", span)
        add_material(segment, waste.material, "Consumed", waste.amount, self.mass)
        return request

    def _regeneration_request(self, name: str, run: Regenerating) -> Element:
        span = run.start, run.end
        request = new_request(self.problem, name, "Regeneration", span)
        segment = add_segment(self.problem, request, name, "Regeneration", "Regeneration", span)
        add_parameter(segment, "Water", run.amount, self.mass)
        add_parameter(segment, "Effluent", run.effluent, self.mass)
        for flow in regenerated_flows(run):
            way, tank = ("From", flow.giver) if flow.giver.kind == "tank" else ("To", flow.taker)
            self._add_other_end(add_parameter(segment, f"Water{way}", flow.amount, self.mass), tank)
        add_equipment(segment, run.regenerator.name)
        return request

    def _add_heat(self, segment: Element, part: Batch | StepRun, key: tuple[str, str]) -> None:
        add_parameter(segment, "Steam", part.steam, self.energy)
        add_parameter(segment, "Cooling", part.cooling, self.energy)
        for way, other, passed in self.heat[key]:
            flow = add_parameter(segment, f"Heat{way.title()}", passed.amount, self.energy)
            self._add_other_end(flow, other)
            if not other.owner:
                vessel = self.vessels[other.equipment]
                add_parameter(flow, "VesselMass", vessel.mass, self.mass)
                add_parameter(flow, "VesselStartTemperature", vessel.start_temperature, "°C")
            elif self.problem.heat.overlapping:
                add_parameter(flow, "StartOffset", passed.start, "h")
                add_parameter(flow, "EndOffset", passed.end, "h")

    def _add_emptying(self, segment: Element, batch: Batch) -> None:
        for part in batch.discharges:
            discharge = add_parameter(segment, "Discharge", part.amount, self.mass)
            add_parameter(discharge, "Material", part.material)
            add_parameter(discharge, "Offset", part.time, "h")
            if part.to_batch:
                add_parameter(discharge, "ToBatch", part.to_batch)
        for fed in self.operations.runs[batch.id].feeds:
            feeds = add_parameter(segment, "Feeds", fed.id)
            add_parameter(feeds, "Equipment", fed.unit)
            add_parameter(feeds, "EndOffset", fed.end, "h")

    def _add_wash(self, request: Element, owner: str, definition: str) -> None:
        if (washing := self.operations.washes.get(owner)) is None:
            return
        wash = washing.wash
        segment = add_segment(
            self.problem, request, f"{owner}/wash", definition, "Wash", _span(wash)
        )
        add_parameter(segment, "FreshWater", wash.fresh, self.mass)
        add_parameter(segment, "Effluent", wash.effluent, self.mass)
        for way, other, passed in self.water[owner, ""]:
            flow = add_parameter(segment, f"Water{way.title()}", passed.amount, self.mass)
            self._add_other_end(flow, other)
        add_resources(segment, washing.uses)
        add_equipment(segment, washing.unit)

    def _add_other_end(self, flow: Element, other: Place) -> None:
        add_parameter(flow, "Equipment", other.equipment)
        if other.owner:
            is_batch = other.owner in self.operations.runs
            add_parameter(flow, "Batch" if is_batch else "Changeover", other.owner)
        if other.step:
            add_parameter(flow, "Step", other.step)


def _new_names(stem: str, taken: set[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{stem}{number}") not in taken)


def _span(part: Batch | StepRun | WashRun) -> Span:
    return part.start, part.end
