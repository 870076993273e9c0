"""The earlier runs that a run can be compared with."""

from contextlib import suppress

from commbench.errors import InputError
from commbench.results.records import RunRecord, finished_runs, read_run


def history_of(record: RunRecord, most: int) -> list[RunRecord]:
    """The latest earlier runs of the same suite on the same hardware, the oldest first."""
    earlier = []
    for folder in finished_runs():
        with suppress(InputError):  # a damaged run is no reason to stop watching
            run = read_run(folder)
            if (run.suite, run.machine) == (record.suite, record.machine) and run.started < record.started:
                earlier.append(run)
        if len(earlier) == most:
            break
    return sorted(earlier, key=lambda run: run.started)
