"""The memory that a circuit may count on, under the limits of machines and containers."""

import pytest

from kbc.compilation.sizes import sizes_for
from kbc.runtime.memory import available_bytes

MEMINFO = {"proc/meminfo": "MemTotal: 16000 kB\nMemFree: 10 kB\nMemAvailable:  8000 kB\n"}
V2, V1 = "sys/fs/cgroup/", "sys/fs/cgroup/memory/"
MACHINES = {
    "no cgroups": ({}, 8_192_000),
    "no limit": (
        {"proc/self/cgroup": "0::/\n", V2 + "memory.max": "max\n", V2 + "memory.current": "5\n"},
        8_192_000,
    ),
    "a limit further up, with a cache of files": (
        {
            "proc/self/cgroup": "0::/a/b\n",
            V2 + "a/b/memory.max": "9000\n",
            V2 + "a/b/memory.current": "100\n",
            V2 + "a/memory.max": "5000\n",
            V2 + "a/memory.current": "4000\n",
            V2 + "a/memory.stat": "active_file 7\ninactive_file 300\n",
        },
        1307,
    ),
    "version 1, in a container that hides its path": (
        {
            "proc/self/cgroup": "5:cpu,cpuacct:/x\n4:memory:/docker/1f\n",
            V1 + "memory.limit_in_bytes": "7000\n",
            V1 + "memory.usage_in_bytes": "2000\n",
            V1 + "memory.stat": "active_file 1\ntotal_active_file 900\ntotal_inactive_file 50\n",
        },
        5950,
    ),
    "over its limit": (
        {"proc/self/cgroup": "0::/\n", V2 + "memory.max": "5\n", V2 + "memory.current": "9\n"},
        0,
    ),
}


@pytest.mark.parametrize("machine", MACHINES)
def test_the_tightest_limit_counts(machine, tmp_path):
    files, expected = MACHINES[machine]
    for name, text in (MEMINFO | files).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_bytes(tmp_path) == expected


def test_a_system_without_proc_has_memory_too(tmp_path):
    assert available_bytes(tmp_path) > 1 << 27


def test_the_default_follows_what_is_available(monkeypatch):
    circuits = []
    for gigabytes in (1, 24, 1000):
        monkeypatch.setattr("kbc.runtime.memory.available_bytes", lambda n=gigabytes: n << 30)
        circuits.append(sizes_for().circuit_bytes)
    assert circuits == [128 << 20, 3 << 30, 4 << 30]
