"""A schedule as an ISA-95 OperationsSchedule in B2MML V7.

The Business To Manufacturing Markup Language (B2MML) is used courtesy of MESA International.
"""

from __future__ import annotations

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from batchloom.plant.export.dispatch import date_to_the_second
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.operations import Operations, flows_by_batch
from batchloom.plant.printable import printable
from batchloom.plant.problem import Problem
from batchloom.plant.result import Batch, WashRun

NAMESPACE = "http://www.mesa.org/xml/B2MML"
CREDIT = (
    "The Business To Manufacturing Markup Language (B2MML) is used courtesy of MESA International."
)


def operations_schedule(operations: Operations) -> bytes:
    """One OperationsRequest for each batch, with a segment for the batch and one for its wash."""
    if not operations.schedule.batches:
        message = "the schedule has no batches, and B2MML cannot state an empty one"
        raise InputError([Fault(path="schedule.batches", message=message)])
    root = _Writer(operations).schedule()
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<!-- {CREDIT} -->\n{body}\n'.encode()


class _Writer:
    """Builds the elements, in the order that the schema demands."""

    def __init__(self, operations: Operations) -> None:
        self.operations = operations
        self.problem: Problem = operations.problem
        self.measures = operations.problem.measures
        self.heat = flows_by_batch(operations.heat_flows())
        self.water = flows_by_batch(operations.water_flows())
        self.vessels = {vessel.name: vessel for vessel in operations.schedule.vessels}

    def schedule(self) -> Element:
        schedule = self.operations.schedule
        root = Element("OperationsSchedule", xmlns=NAMESPACE)
        _text(root, "ID", self.problem.name or "schedule")
        if self.problem.goal.cycle is not None:
            _text(root, "Description", f"One cycle, which repeats every {schedule.length:.10g} h")
        self._dates(root, StartTime=0.0, EndTime=schedule.length)
        _text(root, "OperationsType", "Production")
        for batch in sorted(schedule.batches, key=lambda batch: batch.start):
            self._request(SubElement(root, "OperationsRequest"), batch)
        return root

    def _request(self, request: Element, batch: Batch) -> None:
        wash = self.operations.washes.get(batch.id)
        ends = [batch.end, *(part.time for part in batch.discharges), *([wash.end] if wash else [])]
        _text(request, "ID", batch.id)
        self._dates(request, StartTime=batch.start, EndTime=max(ends))
        _text(request, "OperationsType", "Production")
        _text(request, "OperationsDefinitionID", batch.task)
        self._batch_segment(request, batch)
        if wash is not None:
            self._wash_segment(request, batch, wash)

    def _batch_segment(self, request: Element, batch: Batch) -> None:
        mass, energy = self.measures.mass, self.measures.energy
        segment = self._segment(request, batch, batch.id, batch.task, batch.start, batch.end)
        _parameter(segment, "BatchSize", batch.size, mass)
        _parameter(segment, "Steam", batch.steam, energy)
        _parameter(segment, "Cooling", batch.cooling, energy)
        for way, other, amount in self.heat.get(batch.id, ()):
            flow = _parameter(segment, f"Heat{way.title()}", amount, energy)
            _child(flow, "Equipment", other.equipment)
            if other.batch is not None:
                _child(flow, "Batch", other.batch.id)
            else:
                vessel = self.vessels[other.equipment]
                _child(flow, "VesselMass", vessel.mass, mass)
                _child(flow, "VesselStartTemperature", vessel.start_temperature, "°C")
        for part in batch.discharges:
            discharge = _parameter(segment, "Discharge", part.amount, mass)
            _child(discharge, "Material", part.material)
            _child(discharge, "Offset", part.time, "h")
        _equipment(segment, batch.unit)
        for material, amount in self.operations.inputs(batch).items():
            _material(segment, material, "Consumed", amount, mass)
        for material, amount in self.operations.outputs(batch).items():
            _material(segment, material, "Produced", amount, mass)

    def _wash_segment(self, request: Element, batch: Batch, wash: WashRun) -> None:
        mass = self.measures.mass
        segment = self._segment(request, batch, f"{batch.id}/wash", "Wash", wash.start, wash.end)
        _parameter(segment, "FreshWater", wash.fresh, mass)
        _parameter(segment, "Effluent", wash.effluent, mass)
        for way, other, amount in self.water.get(batch.id, ()):
            flow = _parameter(segment, f"Water{way.title()}", amount, mass)
            _child(flow, "Equipment", other.equipment)
            if other.batch is not None:
                _child(flow, "Batch", other.batch.id)
        _equipment(segment, batch.unit)

    def _segment(
        self, request: Element, batch: Batch, name: str, process: str, start: float, end: float
    ) -> Element:
        segment = SubElement(request, "SegmentRequirement")
        _text(segment, "ID", name)
        self._dates(segment, EarliestStartTime=start, LatestEndTime=end)
        _text(segment, "ProcessSegmentID", process)
        _text(segment, "Duration", _duration(start, end))
        _text(segment, "OperationsDefinitionID", batch.task)
        _text(segment, "OperationsSegmentID", process)
        _parameter(segment, "StartOffset", start, "h")
        return segment

    def _dates(self, parent: Element, **hours_by_tag: float) -> None:
        for tag, hours in hours_by_tag.items():
            if when := date_to_the_second(self.problem, hours):
                _text(parent, tag, when.isoformat(timespec="seconds"))


def _duration(start: float, end: float) -> str:
    minutes, seconds = divmod(round(end * 3600) - round(start * 3600), 60)
    return f"PT{minutes // 60}H{minutes % 60}M{seconds}S"


def _equipment(segment: Element, unit: str) -> None:
    requirement = SubElement(segment, "EquipmentRequirement")
    _text(requirement, "ID", unit)
    _text(requirement, "EquipmentID", unit)


def _material(segment: Element, name: str, use: str, amount: float, measure: str) -> None:
    requirement = SubElement(segment, "MaterialRequirement")
    _text(requirement, "ID", f"{name}/{use.lower()}")
    _text(requirement, "MaterialDefinitionID", name)
    _text(requirement, "MaterialUse", use)
    _value(requirement, "Quantity", amount, measure)


def _parameter(
    parent: Element, name: str, value: str | float, measure: str, tag: str = "SegmentParameter"
) -> Element:
    parameter = SubElement(parent, tag)
    _text(parameter, "ID", name)
    _value(parameter, "Value", value, measure)
    return parameter


def _child(parameter: Element, name: str, value: str | float, measure: str = "") -> None:
    _parameter(parameter, name, value, measure, "ParameterChild")


def _value(parent: Element, tag: str, value: str | float, measure: str) -> None:
    element = SubElement(parent, tag)
    is_text = isinstance(value, str)
    _text(element, f"{tag}String", str(value) if is_text else f"{value:.10g}")
    _text(element, "DataType", "string" if is_text else "double")
    if measure:
        _text(element, "UnitOfMeasure", measure)


def _text(parent: Element, tag: str, text: str) -> None:
    SubElement(parent, tag).text = printable(text)
