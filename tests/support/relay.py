"""A network between a client and a server, on loopback, that can lose what it carries."""

import contextlib
import socket
import threading


class Relay:
    """It drops the connection in place of the first answer that holds the bytes `losing`."""

    def __init__(self, upstream, *, losing=None, silent=False):
        self.lost = threading.Event()
        self.silent = silent  # for new connections
        self.connections = []
        self._dead = []
        self._losing = losing
        self._upstream = ("127.0.0.1", int(upstream.rpartition(":")[2]))
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for each in (self._listener, *self.connections):
            _hang_up(each)
        self._listener.close()

    def go_silent(self):
        """The connections so far stay open, and carry nothing more."""
        self._dead = list(self.connections)

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                if self.silent:
                    self._dead.append(near)
                self.connections.append(near)
                far = socket.create_connection(self._upstream)
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=[*ends, near], daemon=True).start()

    def _carry(self, source, target, near):
        with source, contextlib.suppress(OSError):
            while data := source.recv(65536):
                if target is near and self._losing and self._losing in data:
                    self._losing = None
                    self.lost.set()
                    break
                if near not in self._dead:
                    target.sendall(data)
        if source is near or near not in self._dead:
            _hang_up(target)


def _hang_up(end):
    with contextlib.suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
