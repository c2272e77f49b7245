"""The small elements of B2MML V7, each with its children in the order that the schema demands."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from xml.etree.ElementTree import Element, SubElement

from batchloom.plant.export.rows import date_to_the_second
from batchloom.plant.printable import printable
from batchloom.plant.problem import Problem

Span = tuple[float, float]
Value = str | float | datetime


def new_request(
    problem: Problem,
    name: str,
    definition: str,
    span: Span,
    kind: str = "Production",
    state: str = "",
) -> Element:
    """An OperationsRequest that has no segment yet."""
    request = Element("OperationsRequest")
    add_text(request, "ID", name)
    add_dates(problem, request, StartTime=span[0], EndTime=span[1])
    add_text(request, "OperationsType", kind)
    if state:
        add_text(request, "RequestState", state)
    add_text(request, "OperationsDefinitionID", definition)
    return request


def add_segment(
    problem: Problem, parent: Element, name: str, definition: str, process: str, span: Span
) -> Element:
    """A segment of a request, or of another segment."""
    is_child = parent.tag == "SegmentRequirement"
    segment = SubElement(parent, "SegmentRequirement" + "Child" * is_child)
    add_text(segment, "ID", name)
    add_dates(problem, segment, EarliestStartTime=span[0], LatestEndTime=span[1])
    add_text(segment, "ProcessSegmentID", process)
    _add_duration(segment, *span)
    add_text(segment, "OperationsDefinitionID", definition)
    add_text(segment, "OperationsSegmentID", process)
    add_parameter(segment, "StartOffset", span[0], "h")
    return segment


def add_dates(problem: Problem, parent: Element, **hours_by_tag: float) -> None:
    """Times as dates, where the problem has a `start_time`."""
    for tag, hours in hours_by_tag.items():
        if when := date_to_the_second(problem, hours):
            add_text(parent, tag, when.isoformat(timespec="seconds"))


def add_text(parent: Element, tag: str, text: str) -> None:
    """An element that holds only text."""
    SubElement(parent, tag).text = printable(text)


def _add_duration(segment: Element, start: float, end: float) -> None:
    minutes, seconds = divmod(round(end * 3600) - round(start * 3600), 60)
    add_text(segment, "Duration", f"PT{minutes // 60}H{minutes % 60}M{seconds}S")


def add_parameter(parent: Element, name: str, value: Value, measure: str = "") -> Element:
    """A parameter of a segment, or of another parameter."""
    is_child = parent.tag == "SegmentParameter"
    parameter = SubElement(parent, "ParameterChild" if is_child else "SegmentParameter")
    add_text(parameter, "ID", name)
    _add_value(parameter, "Value", value, measure)
    return parameter


def add_resources(segment: Element, uses: Mapping[str, float]) -> None:
    """What a segment holds. As parameters, since a resource may be people, equipment or power."""
    for name, amount in sorted(uses.items()):
        if amount:
            add_parameter(add_parameter(segment, "Resource", amount), "Name", name)


def add_equipment(segment: Element, unit: str) -> None:
    """The unit that a segment occupies."""
    requirement = SubElement(segment, "EquipmentRequirement")
    add_text(requirement, "ID", unit)
    add_text(requirement, "EquipmentID", unit)


def add_material(segment: Element, name: str, use: str, amount: float, measure: str) -> None:
    """A material that is "Consumed" or "Produced"."""
    requirement = SubElement(segment, "MaterialRequirement")
    add_text(requirement, "ID", f"{name}/{use.lower()}")
    add_text(requirement, "MaterialDefinitionID", name)
    add_text(requirement, "MaterialUse", use)
    _add_value(requirement, "Quantity", amount, measure)


def _add_value(parent: Element, tag: str, value: Value, measure: str) -> None:
    element = SubElement(parent, tag)
    if isinstance(value, datetime):
        text, kind = value.isoformat(timespec="seconds"), "dateTime"
    else:
        text, kind = (value, "string") if isinstance(value, str) else (f"{value:.10g}", "double")
    add_text(element, f"{tag}String", text)
    add_text(element, "DataType", kind)
    if measure:
        add_text(element, "UnitOfMeasure", measure)
