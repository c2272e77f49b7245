"""The gRPC contract: generated messages and stubs."""
