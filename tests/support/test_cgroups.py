"""Copies of what Linux shows under /proc/self and /sys/fs/cgroup."""

import os

import psutil
import pytest

from commbench.support import cgroups, settings

GIB = 2**30
V1 = "4:memory:/docker/ab\n2:cpu,cpuacct:/docker/ab\n1:cpuset:/\n0::/\n"


def v1_mounts(root):
    return [(root, "cpu,cpuacct", "cgroup", "rw,cpu,cpuacct"), (root, "memory", "cgroup", "rw,memory")]


V2_MOUNT = [("/", "", "cgroup2", "rw,nsdelegate")]
SYSTEMS = {
    "v2 container": ("0::/\n", V2_MOUNT, {"cpu.max": "150000 100000", "memory.max": GIB}, (1.5, GIB)),
    "v2 without limits": ("0::/\n", V2_MOUNT, {"cpu.max": "max 100000", "memory.max": "max"}, (None, None)),
    "v2 with a tighter parent": (
        "0::/pod/task\n",
        V2_MOUNT,
        {
            "pod/cpu.max": "100000 50000",
            "pod/memory.max": GIB,
            "pod/task/cpu.max": "400000 100000",
            "pod/task/memory.max": "max",
            "other/memory.max": 1,
        },
        (2, GIB),
    ),
    "v1 container, whose group is the mount's root": (
        V1,
        v1_mounts("/docker/ab"),
        {
            "cpu,cpuacct/cpu.cfs_quota_us": 50000,
            "cpu,cpuacct/cpu.cfs_period_us": 100000,
            "memory/memory.limit_in_bytes": 2 * GIB,
        },
        (0.5, 2 * GIB),
    ),
    "v1 host beside an empty v2 tree": (
        V1,
        [*v1_mounts("/"), ("/", "unified", "cgroup2", "rw")],
        {
            "cpu,cpuacct/docker/ab/cpu.cfs_quota_us": -1,
            "cpu,cpuacct/docker/ab/cpu.cfs_period_us": 100000,
            "memory/memory.limit_in_bytes": 2**63 - 4096,
            "memory/docker/ab/memory.limit_in_bytes": 3 * GIB,
        },
        (None, 3 * GIB),
    ),
}


@pytest.mark.parametrize(("groups", "mounts", "files", "limits"), SYSTEMS.values(), ids=SYSTEMS)
def test_the_tightest_limit_is_found(tmp_path, groups, mounts, files, limits):
    for name, content in files.items():
        (path := tmp_path / "control groups" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{content}\n")
    (tmp_path / "cgroup").write_text(groups)
    (tmp_path / "mountinfo").write_text(
        "23 1 254:0 / / rw,relatime shared:1 - ext4 /dev/vda rw\n"
        + "".join(
            f"33 23 0:30 {root} {tmp_path}/control\\040groups/{folder} rw - {kind} cgroup {options}\n"
            for root, folder, kind, options in mounts
        )
    )
    assert (cgroups.core_limit(tmp_path), cgroups.memory_limit(tmp_path)) == limits


def test_a_system_without_control_groups_has_no_limits(tmp_path):
    assert (cgroups.core_limit(tmp_path), cgroups.memory_limit(tmp_path)) == (None, None)


@pytest.mark.parametrize(("limit", "cores"), [(None, 8), (0.5, 1), (2.5, 2), (64, 8)])
def test_only_whole_cores_count(monkeypatch, limit, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(cgroups, "core_limit", lambda: limit)
    assert settings.usable_cores() == cores


@pytest.mark.parametrize("limit", [None, GIB, 2**63 - 4096])
def test_memory_is_the_machines_unless_the_limit_is_lower(monkeypatch, limit):
    monkeypatch.setattr(cgroups, "memory_limit", lambda: limit)
    assert settings.usable_memory() == (GIB if limit == GIB else psutil.virtual_memory().total)
