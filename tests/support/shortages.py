"""Makes Python processes run short of something, for as long as a test says."""

import contextlib
import os

# Limits on processes do not hold for root, so the calls fail as they would under one.
_SITECUSTOMIZE = """
import errno, os, sys, threading

def lacking(what):
    return os.path.exists(os.path.join(os.path.dirname(__file__), what))

def failing(call, what, error):
    def attempt(*arguments):
        if lacking(what):
            raise error()
        return call(*arguments)
    return attempt

os.fork = failing(os.fork, "processes", lambda: OSError(errno.EAGAIN, os.strerror(errno.EAGAIN)))
threading.Thread.start = failing(
    threading.Thread.start, "threads", lambda: RuntimeError("can't start new thread")
)
if lacking("solvers"):
    sys.modules["ortools"] = None
if lacking("version"):
    import batchloom
    batchloom.__version__ = "99.0"
"""


class Shortages:
    """Holds for the processes that are started with `variables`."""

    def __init__(self, folder):
        folder.mkdir()
        self._folder = folder
        self.upgrade()
        inherited = filter(None, [os.environ.get("PYTHONPATH")])
        self.variables = {"PYTHONPATH": os.pathsep.join([str(folder), *inherited])}

    def upgrade(self):
        """Install anew a module that the processes have loaded."""
        (self._folder / "sitecustomize.py").write_text(_SITECUSTOMIZE)

    @contextlib.contextmanager
    def of(self, what):
        (self._folder / what).touch()
        try:
            yield
        finally:
            (self._folder / what).unlink()
