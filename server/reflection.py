"""Server reflection, in both of its versions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool
from grpc_reflection.v1alpha import reflection, reflection_pb2

_OLD, _NEW = "grpc.reflection.v1alpha", "grpc.reflection.v1"


def add_reflection(server: grpc.aio.Server, services: Sequence[str]) -> None:
    """The library has only `v1alpha`. `v1` has the same messages, so one servicer answers both."""
    versions = [reflection.SERVICE_NAME, _describe_v1()]
    servicer = reflection.aio.ReflectionServicer([*services, *versions])
    handler = grpc.stream_stream_rpc_method_handler(
        servicer.ServerReflectionInfo,
        reflection_pb2.ServerReflectionRequest.FromString,
        reflection_pb2.ServerReflectionResponse.SerializeToString,
    )
    methods = {"ServerReflectionInfo": handler}
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(name, methods) for name in versions]
    )


@cache
def _describe_v1() -> str:
    """Tools ask for the description of each service that is listed. Returns that of `v1`."""
    name, pool = reflection.SERVICE_NAME.replace(_OLD, _NEW), descriptor_pool.Default()
    try:
        pool.FindServiceByName(name)
    except KeyError:
        file = descriptor_pb2.FileDescriptorProto.FromString(
            reflection_pb2.DESCRIPTOR.serialized_pb
        )
        file.name, file.package = "grpc/reflection/v1/reflection.proto", _NEW
        file.ClearField("options")
        for field in (field for each in file.message_type for field in each.field):
            if field.type_name:
                field.type_name = field.type_name.replace(_OLD, _NEW)
        for method in file.service[0].method:
            method.input_type = method.input_type.replace(_OLD, _NEW)
            method.output_type = method.output_type.replace(_OLD, _NEW)
        pool.AddSerializedFile(file.SerializeToString())
    return name
