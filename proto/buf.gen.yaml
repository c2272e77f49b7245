# Stubs for C#, Java and Go: run `buf generate` in this folder, and keep the plug-ins you need.
# These plug-ins run on the Buf Schema Registry. Batchloom's tests do not cover them.
version: v2
managed:
  enabled: true
  override:
    - file_option: go_package_prefix
      value: example.com/your/module/gen
plugins:
  - remote: buf.build/protocolbuffers/csharp
    out: ../build/gen/csharp
  - remote: buf.build/grpc/csharp
    out: ../build/gen/csharp
  - remote: buf.build/protocolbuffers/java
    out: ../build/gen/java
  - remote: buf.build/grpc/java
    out: ../build/gen/java
  - remote: buf.build/protocolbuffers/go
    out: ../build/gen/go
    opt: paths=source_relative
  - remote: buf.build/grpc/go
    out: ../build/gen/go
    opt: paths=source_relative
