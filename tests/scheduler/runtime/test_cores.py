"""A container's CPU quota, on mock trees of control groups."""

import os

import pytest

from batchloom.scheduler.runtime.cores import usable_cores

V2 = "30 23 0:26 {root} {place} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = "33 32 0:30 {root} {place} rw,relatime - cgroup cgroup rw,cpu,cpuacct\n"
CPUSET = "35 32 0:32 / {place} rw,relatime - cgroup cgroup rw,cpuset\n"


@pytest.fixture
def cores(tmp_path, monkeypatch):
    """Counts the cores of a machine with 64."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)

    def count(mount, membership, files, root="/"):
        tree = tmp_path / "c group"
        for name, text in files.items():
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            (tree / name).write_text(f"{text}\n")
        place = str(tree).replace(" ", r"\040")
        disk = "23 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
        (tmp_path / "mountinfo").write_text(disk + mount.format(root=root, place=place))
        (tmp_path / "cgroup").write_text(f"{membership}\n")
        return usable_cores(tmp_path)

    return count


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ("200000 100000", 2),
        ("250000 100000", 3),
        ("5000 100000", 1),
        ("200000 50000", 4),
        ("9900000 100000", 64),
        ("max 100000", 64),
        ("100000 0", 64),
        ("", 64),
    ],
)
def test_a_containers_own_quota_is_rounded_up(cores, limit, expected):
    assert cores(V2, "0::/", {"cpu.max": limit}) == expected


def test_the_least_quota_above_the_process_counts_and_not_a_neighbours(cores):
    files = {
        "pods/cpu.max": "800000 100000",
        "pods/ours/cpu.max": "300000 100000",
        "pods/ours/server/cpu.max": "max 100000",
        "pods/other/cpu.max": "100000 100000",
    }
    assert cores(V2, "0::/pods/ours/server", files) == 3


@pytest.mark.parametrize(("quota", "expected"), [(400000, 4), (-1, 64)])
@pytest.mark.parametrize(("root", "folder"), [("/", "docker/abc/"), ("/docker/abc", "")])
def test_version_1_on_the_host_and_in_a_container(cores, root, folder, quota, expected):
    files = {f"{folder}cpu.cfs_quota_us": quota, f"{folder}cpu.cfs_period_us": 100000}
    membership = "5:cpuset:/\n4:cpu,cpuacct:/docker/abc\n0::/"
    assert cores(V1, membership, files, root) == expected


def test_without_the_cpu_controller_or_any_files_all_cores_count(cores, tmp_path):
    files = {"cpu.cfs_quota_us": 100000, "cpu.cfs_period_us": 100000}
    assert cores(CPUSET, "5:cpuset:/\n4:cpu:/", files) == 64
    assert usable_cores(tmp_path / "absent") == 64
