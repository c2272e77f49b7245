"""Calls over HTTP to a server on loopback, with nothing but the standard library."""

import http.client
import json
from urllib.parse import urlsplit

from google.protobuf.json_format import MessageToDict
from support.service import PATIENCE, Server, eventually, message

PREFIX = "/batchloom.v1.SchedulerService/"


def as_json(problem):
    return MessageToDict(message(problem))


def fields_in(error):
    """The path and the description of each fault in an error's body."""
    violations = error["details"][0]["debug"]["fieldViolations"]
    return {each.get("field", ""): each["description"] for each in violations}


class HttpServer(Server):
    """`batchloom serve --http` on a free port. `url` is where it answers."""

    context = None  # for TLS

    def __init__(self, data, *options, **keywords):
        super().__init__(data, "--http", "127.0.0.1:0", *options, **keywords)

    def start(self):
        before = len(self.events("listening"))
        super().start()
        self.url = eventually(lambda: self.events("listening")[before:])[0]["http"]
        self.options[1] = urlsplit(self.url).netloc

    def open(self, path, body=None, method="POST", **headers):
        """The response, unread. An underscore in a header's name stands for a hyphen."""
        address = urlsplit(self.url).netloc
        if self.context:
            connection = http.client.HTTPSConnection(
                address, timeout=PATIENCE, context=self.context
            )
        else:
            connection = http.client.HTTPConnection(address, timeout=PATIENCE)
        headers = {"content_type": "application/json", "connection": "close"} | headers
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method, path, body, headers)
        return connection.getresponse()

    def call(self, method, body=b"{}", **headers):
        """The status and the parsed body."""
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        with self.open(PREFIX + method, data, **headers) as response:
            return response.status, json.load(response)
