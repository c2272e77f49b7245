"""The memory limit and the end of a solve cover the processes that it starts."""

import os
import subprocess
import sys

import psutil
import pytest
from support.service import PATIENCE, all_gone, eventually

from batchloom.server.process_tree import ProcessTree

HEAVY = "import time; ballast = b'x' * 200 * 2**20; print(flush=True); time.sleep(600)"

# Sleeps as native code may: without letting any other thread of the interpreter run.
LEADER = """
import ctypes, subprocess, sys
from batchloom.server.process_tree import lead_process_tree
lead_process_tree(sys.stdin)
subprocess.Popen([sys.executable, "-c", {child!r}], start_new_session={leaves})
ctypes.PyDLL(None).sleep(600)
"""


def start(*, child_leaves):
    script = LEADER.format(child=HEAVY, leaves=child_leaves)
    return subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )


@pytest.mark.parametrize("child_leaves", [False, True])
def test_a_child_is_weighed_and_killed_with_its_parent(child_leaves):
    with start(child_leaves=child_leaves) as leader:
        leader.stdout.readline()
        [child] = psutil.Process(leader.pid).children()
        assert (os.getpgid(child.pid) != leader.pid) == child_leaves
        tree = ProcessTree(leader.pid)
        weight = tree.resident_bytes()
        tree.kill()
        assert weight > 200 * 2**20
        assert leader.wait(PATIENCE) < 0
        assert eventually(lambda: all_gone([child]))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a thread watches instead")
def test_the_family_ends_with_its_lifeline_even_amid_native_code():
    with start(child_leaves=False) as leader:
        leader.stdout.readline()
        children = psutil.Process(leader.pid).children()
        leader.stdin.close()
        assert leader.wait(PATIENCE) < 0
        assert children and eventually(lambda: all_gone(children))
