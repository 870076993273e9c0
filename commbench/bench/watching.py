"""The nightly check of a stored run against those before it."""

from pathlib import Path

from commbench.results.history import history_of
from commbench.results.records import read_run
from commbench.verdicts.change_detection import HISTORY_NIGHTS
from commbench.verdicts.regressions import Verdict, compare


def check_run(folder: Path) -> Verdict:
    record = read_run(folder)
    return compare(record, history_of(record, HISTORY_NIGHTS))
