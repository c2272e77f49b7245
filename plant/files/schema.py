"""The JSON Schema of a problem file, made from problem.proto."""

from __future__ import annotations

import json
from typing import Any

from google.protobuf.descriptor import Descriptor, FieldDescriptor

from batchloom.plant.files.builder import ANNOTATIONS
from batchloom.plant.files.descriptions import description
from batchloom.plant.problem import KG_PER_MASS, KJ_PER_ENERGY, Goal, Problem
from batchloom.plant.validation.fields import Field, fields_of
from batchloom.plant.validation.limits import MAX_COUNT
from batchloom.plant.validation.quantities import Notation, quantity
from batchloom.v1 import problem_pb2

_CHOICES = {"mass": list(KG_PER_MASS), "energy": list(KJ_PER_ENERGY)}
_ALSO_REQUIRED = {"Problem": ["units", "tasks", "goal"], "Task": ["modes"]}


def schema_text() -> str:
    definitions: dict[str, Any] = {}
    root = _message(problem_pb2.Problem.DESCRIPTOR, Problem, definitions)
    root["properties"] |= {key: {"description": "Not read."} for key in ANNOTATIONS}
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Batchloom problem",
        **root,
        "definitions": dict(sorted(definitions.items())),
    }
    return json.dumps(schema, indent=2, ensure_ascii=False) + "\n"


def _message(message: Any, kind: type, definitions: dict[str, Any]) -> dict[str, Any]:
    assert isinstance(message, Descriptor)
    properties = {}
    required = list(_ALSO_REQUIRED.get(message.name, []))
    for descriptor in message.fields:
        field = fields_of(kind)[descriptor.name]
        schema = _field(descriptor, kind, field, definitions)
        properties[field.name] = {"description": description(kind, field.name), **schema}
        if field.required or (not field.optional and schema.get("minimum", 0) > 0):
            required.append(field.name)
    return {
        "description": description(kind),
        "type": "object",
        "properties": properties,
        **({"required": required} if required else {}),
        **({"minProperties": 1, "maxProperties": 1} if kind is Goal else {}),
        "additionalProperties": False,
    }


def _field(
    descriptor: FieldDescriptor, owner: type, field: Field, definitions: dict[str, Any]
) -> dict[str, Any]:
    if field.is_message:
        definitions[field.kind.__name__] = _message(
            descriptor.message_type, field.kind, definitions
        )
        # Draft 7 ignores whatever stands beside a bare $ref.
        single = {"allOf": [{"$ref": f"#/definitions/{field.kind.__name__}"}]}
    else:
        single = _scalar(owner, field)
    if field.is_list:
        most = {"maxItems": MAX_COUNT[field.name]} if field.name in MAX_COUNT else {}
        if field.is_message:
            return {"type": "array", "items": single["allOf"][0], **most}
        return {"type": ["array", "string"], "items": single, **most}
    return {"type": "object", "additionalProperties": single} if field.is_map else single


def _scalar(owner: type, field: Field) -> dict[str, Any]:
    if field.kind is bool:
        return {"type": "boolean"}
    if field.name in _CHOICES:
        return {"enum": _CHOICES[field.name]}
    if field.name == "labels":  # YAML makes a number of 4711, which is still read as text
        return {"type": ["string", "number", "boolean"]}
    if field.kind not in (float, int):
        return {"type": "string"}
    held = quantity(owner, field.name)
    number = "integer" if field.kind is int else "number"
    types = number if held.notation is Notation.PLAIN else [number, "string"]
    return {"type": types, "minimum": held.least, "maximum": held.most}
