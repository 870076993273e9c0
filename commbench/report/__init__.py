"""Tables, plots and the HTML report of a run."""

from pathlib import Path

from commbench.atomic import write_text
from commbench.records import RunRecord


def write_report(record: RunRecord, run_folder: Path) -> Path:
    """Write the run's results under `report/`, and return the main file."""
    path = run_folder / "report" / "trials.json"
    write_text(path, record.model_dump_json())
    return path
