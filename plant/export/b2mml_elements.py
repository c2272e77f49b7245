"""The small elements of B2MML V7, each with its children in the order that the schema demands."""

from __future__ import annotations

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

from batchloom.plant.printable import printable


def add_text(parent: Element, tag: str, text: str) -> None:
    """An element that holds only text."""
    SubElement(parent, tag).text = printable(text)


def add_duration(segment: Element, start: float, end: float) -> None:
    """A segment's duration, to the second."""
    minutes, seconds = divmod(round(end * 3600) - round(start * 3600), 60)
    add_text(segment, "Duration", f"PT{minutes // 60}H{minutes % 60}M{seconds}S")


def add_parameter(parent: Element, name: str, value: str | float, measure: str = "") -> Element:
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


def _add_value(parent: Element, tag: str, value: str | float, measure: str) -> None:
    element = SubElement(parent, tag)
    is_text = isinstance(value, str)
    add_text(element, f"{tag}String", str(value) if is_text else f"{value:.10g}")
    add_text(element, "DataType", "string" if is_text else "double")
    if measure:
        add_text(element, "UnitOfMeasure", measure)
