"""A server on loopback that gives the answers of a test, or hands a call on to a real server."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import grpc


@contextlib.contextmanager
def mock_server(real=None, **methods):
    """Each method takes a call's context, and returns its messages. Yields the address."""

    class Handler(grpc.GenericRpcHandler):
        def service(self, call):
            def answer(request, context):
                if method := methods.get(call.method.rpartition("/")[2]):
                    yield from (each.SerializeToString() for each in method(context))
                    return
                metadata = [pair for pair in call.invocation_metadata if pair[0] == "authorization"]
                try:
                    yield from real.channel.unary_stream(call.method)(request, metadata=metadata)
                except grpc.RpcError as error:
                    context.abort(error.code(), error.details())

            return grpc.unary_stream_rpc_method_handler(answer)

    server = grpc.server(ThreadPoolExecutor(4), [Handler()])
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        yield f"127.0.0.1:{port}"
    finally:
        server.stop(None).wait()


def refusing(code, message="refused"):
    return lambda context: context.abort(code, message)
