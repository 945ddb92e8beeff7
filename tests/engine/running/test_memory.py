import subprocess
import sys

import numpy as np
import psutil
import pytest

import kclique_core as kc
from kclique_core._engine.running import containers, memory

MB = 10**6


@pytest.fixture
def cgroups(tmp_path, monkeypatch):
    """Stands in for the system's control groups."""
    monkeypatch.setattr(containers, "_CGROUPS", tmp_path)
    monkeypatch.setattr(containers, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.delenv("MEM_LIMIT", raising=False)

    def write(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")

    return write


def group(folder, limit, usage, cache=0):
    return {
        f"{folder}/memory.max": limit,
        f"{folder}/memory.current": usage,
        f"{folder}/memory.stat": f"anon 5\ninactive_file {cache}",
    }


def test_a_container_limit_counts_the_cache_as_free(cgroups):
    cgroups({"own": "0::/", **group(".", 100 * MB, 90 * MB, cache=30 * MB)})
    assert memory.free_memory() == 40 * MB


def test_the_active_cache_is_free_too(cgroups):
    cgroups({"own": "0::/", **group(".", 1000 * MB, 990 * MB), "memory.stat": f"active_file {900 * MB}"})
    assert memory.free_memory() == 910 * MB


def test_the_limit_at_which_a_group_is_slowed_counts(cgroups):
    cgroups({"own": "0::/", **group(".", "max", 10 * MB), "memory.high": 70 * MB})
    assert memory.free_memory() == 60 * MB


@pytest.mark.parametrize(
    ("files", "quotas"),
    [
        ({"own": "0::/a/b", "a/b/cpu.max": "max 100", "a/cpu.max": "250 100", "cpu.max": "800 100"}, [3, 8]),
        ({"own": "3:cpu,cpuacct:/a", "cpu/a/cpu.cfs_quota_us": 50, "cpu/a/cpu.cfs_period_us": 100}, [1]),
        ({"own": "3:cpu,cpuacct:/", "cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100}, []),
        ({}, []),
    ],
)
def test_cpu_quotas_at_any_level_of_either_version(cgroups, files, quotas):
    cgroups(files)
    assert list(containers.cpu_quotas()) == quotas


def test_an_allocation_that_fails_is_a_limit_error_and_still_a_memory_error():
    with pytest.raises(kc.LimitError, match=r"memory ran out \(Unable to allocate") as caught:
        kc.count([(1, 2), (2, 3), (1, 3)], 3, progress=lambda done: done < 1 and np.empty(1 << 58, np.uint8))
    assert isinstance(caught.value, MemoryError)


def test_the_tightest_of_nested_groups_wins(cgroups):
    cgroups({"own": "0::/hub/user", **group("hub/user", "max", MB), **group("hub", 50 * MB, 20 * MB)})
    assert memory.free_memory() == 30 * MB


def test_the_first_version_of_control_groups(cgroups):
    files = {"limit_in_bytes": 64 * MB, "usage_in_bytes": 14 * MB, "stat": f"total_inactive_file {MB}"}
    cgroups({"own": "5:cpu:/\n4:memory:/docker/abc", **{f"memory/memory.{k}": v for k, v in files.items()}})
    assert memory.free_memory() == 51 * MB


def test_the_limit_that_jupyterhub_states(cgroups, monkeypatch):
    assert memory.free_memory() > 100 * MB
    monkeypatch.setenv("MEM_LIMIT", str(psutil.Process().memory_info().rss + 60 * MB))
    assert 30 * MB < memory.free_memory() < 90 * MB
    with pytest.raises(kc.LimitError, match=r"^the table would take 2.0 GB, and \d+ MB can be used. Ask for less.$"):
        memory.require_memory(2000 * MB, "the table", "Ask for less.")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_an_address_space_limit():
    code = """
import psutil, resource
from kclique_core._engine.running.memory import free_memory
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 10**8, -1))
print(free_memory())
"""
    assert 50 * MB < int(subprocess.check_output([sys.executable, "-c", code])) <= 100 * MB
