#!/bin/sh
# Writes the Python stubs into the folder given (default: beside the .proto files).
set -eu
here=$(dirname "$0")
out=${1:-$here}
python -m grpc_tools.protoc -I "$here" --python_out="$out" --mypy_out="quiet:$out" \
    "$here"/batchloom/v1/*.proto
python -m grpc_tools.protoc -I "$here" --grpc_python_out="$out" --mypy_grpc_out="quiet:$out" \
    "$here/batchloom/v1/service.proto"
