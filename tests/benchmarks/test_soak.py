import random
import sys

import pytest

from benchmarks import soak

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the server needs Linux")


def test_no_job_is_lost_under_each_kind_of_kill(tmp_path, monkeypatch):
    monkeypatch.setattr(soak, "JOBS_FOR_A_KILL", 3)
    row = soak.under_kills(tmp_path / "kills", 15, random.Random(1))
    assert "1 SIGKILLs and 1 SIGTERMs of the server, and 1 fork servers" in row.measurement
    assert row.measured.startswith("0 lost, 0 done twice, 15 verified")


def test_a_server_holds_no_more_after_more_jobs(tmp_path):
    memory, files, _, children = soak.long_life(tmp_path / "life", 20, rounds=2)
    assert memory.met and files.met
    assert children.measured == "1, 1"  # the fork server
