"""The OpenAPI description, from the proto files and their comments."""

from __future__ import annotations

from typing import Any

from google.protobuf.descriptor import FieldDescriptor as Field

import batchloom
from batchloom.plant.files.descriptions import comments_in
from batchloom.server.calls import SERVICE
from batchloom.server.http.rpcs import JSON, JSON_LINES

Json = dict[str, Any]

_TEXT: Json = {"type": "string"}
_SCALARS: dict[int, Json] = {
    Field.TYPE_BOOL: {"type": "boolean"},
    Field.TYPE_BYTES: {"type": "string", "contentEncoding": "base64"},
    Field.TYPE_DOUBLE: {"type": "number", "format": "double"},
    Field.TYPE_INT32: {"type": "integer", "format": "int32"},
    Field.TYPE_STRING: _TEXT,
}


def _object(**properties: Json) -> Json:
    return {"type": "object", "properties": properties}


def _list(items: Json) -> Json:
    return {"type": "array", "items": items}


_VIOLATIONS = _object(fieldViolations=_list(_object(field=_TEXT, description=_TEXT)))
_ERROR = _object(
    code=_TEXT | {"description": "The name of the gRPC status code, in lower case."},
    message=_TEXT,
    details=_list(_object(type=_TEXT, value=_TEXT, debug=_VIOLATIONS)),
) | {"required": ["code", "message"]}


def openapi() -> Json:
    """Every method and message."""
    schemas: Json = {"Error": _ERROR}
    paths = {
        f"/{SERVICE.full_name}/{method.name}": {"post": _operation(method, schemas)}
        for method in SERVICE.methods
    }
    return {
        "openapi": "3.1.0",
        "info": {"title": "Batchloom", "version": batchloom.__version__},
        "paths": paths,
        "components": {
            "schemas": dict(sorted(schemas.items())),
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
        "security": [{"token": []}, {}],
    }


def _operation(method: Any, schemas: Json) -> Json:
    def content(media_type: str, schema: Json) -> Json:
        return {"content": {media_type: {"schema": schema}}}

    answer = {"description": "The answer."} | content(JSON, _reference(method.output_type, schemas))
    if method.server_streaming:
        words = 'One such object to a line. A stream that breaks off ends with {"error": Error}.'
        answer = {"description": words} | content(
            JSON_LINES, _reference(method.output_type, schemas)
        )
    refusal = {"description": "A refusal."} | content(JSON, {"$ref": "#/components/schemas/Error"})
    return {
        "operationId": method.name,
        "description": _comment(SERVICE, method.name),
        "requestBody": {"required": True} | content(JSON, _reference(method.input_type, schemas)),
        "responses": {"200": answer, "default": refusal},
    }


def _reference(message: Any, schemas: Json) -> Json:
    if message.full_name == "google.protobuf.Timestamp":
        return {"type": "string", "format": "date-time"}
    if message.name not in schemas:
        schemas[message.name] = schema = _object() | {"additionalProperties": False}
        schema["description"] = _comment(message)
        for field in message.fields:
            described = {"description": _comment(message, field.name)}
            schema["properties"][field.json_name] = _field(field, schemas) | described
    return {"$ref": f"#/components/schemas/{message.name}"}


def _field(field: Any, schemas: Json) -> Json:
    inner = field.message_type
    if inner and inner.GetOptions().map_entry:
        values = _field(inner.fields_by_name["value"], schemas)
        return {"type": "object", "additionalProperties": values}
    if inner:
        single = _reference(inner, schemas)
    elif enum := field.enum_type:
        names = [value.name for value in enum.values]
        schemas[enum.name] = _TEXT | {"enum": names, "description": _comment(enum)}
        single = {"$ref": f"#/components/schemas/{enum.name}"}
    else:
        single = _SCALARS[field.type]
    return _list(single) if field.is_repeated else single


def _comment(owner: Any, part: str = "") -> str:
    return comments_in(owner.file.name.rpartition("/")[2])[owner.name, part]
