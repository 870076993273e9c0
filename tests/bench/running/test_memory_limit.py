import os

from commbench.bench.running.memory_limit import MemoryWatch
from commbench.support import cgroups


def test_the_default_is_below_a_containers_limit(monkeypatch):
    monkeypatch.setattr(cgroups, "memory_limit", lambda: 4 << 20)
    watch = MemoryWatch(os.getpid(), None)
    assert watch.limit == 3 << 20 and watch.is_passed
