import psutil
import pytest

from commbench.engines.keeper import keeper
from commbench.errors import EngineError


def test_even_a_daemons_orphans_end_with_the_keeper(all_gone):
    with keeper() as kept:
        written = kept.folder / "orphan"
        kept.start("daemon", ["sh", "-c", "(setsid sleep 900 & echo $! > pid; mv pid orphan); sleep 900"], {})
        kept.wait_until(written.exists, "daemon")
        orphan = psutil.Process(int(written.read_text()))
    assert all_gone([orphan])
    assert not kept.folder.exists()


def test_a_daemon_that_fails_is_quoted():
    with keeper() as kept, pytest.raises(EngineError, match="embedded daemon did not start: port taken"):
        kept.start("daemon", ["sh", "-c", 'echo "$CAUSE" >&2'], {"CAUSE": "port taken"})
        kept.wait_until(lambda: False, "daemon")
