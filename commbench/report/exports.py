"""The results as tables for other programs: a row per trial, and a row per repeat."""

import json
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import csv, parquet

from commbench.results.records import PHASES, RunRecord, TrialRecord
from commbench.support.atomic import replacing

FORMAT_VERSION = 1

# Types are stated so that the tables of any two runs can be joined, even where a column is empty.
_TEXT, _INTEGER, _NUMBER, _BOOLEAN = pa.string(), pa.int64(), pa.float64(), pa.bool_()
_KEYS = {"format_version": _INTEGER} | dict.fromkeys(("run_id", "suite", "id", "dataset", "variant"), _TEXT)
_KEYS |= {"cluster": _TEXT, "workers": _INTEGER, "seed": _INTEGER}
_TIMES = {f"{phase}_seconds": _NUMBER for phase in PHASES}
_USAGE = dict.fromkeys(("peak_memory_bytes", "rounds", "bytes_shuffled", "bytes_broadcast"), _INTEGER)
_TRIAL_COLUMNS = {
    **_KEYS,
    **dict.fromkeys(("algorithm", "kind", "params", "engine", "sources", "status", "error", "flags"), _TEXT),
    "single_machine": _BOOLEAN,
    **dict.fromkeys(("nodes", "edges", "hold_back", "replay", "communities", "repeats"), _INTEGER),
    **_TIMES,
    **dict.fromkeys(("process_seconds_min", "process_seconds_max", "edges_per_second"), _NUMBER),
    **dict.fromkeys(("speedup", "efficiency", "speedup_vs_local", "mu"), _NUMBER),
    "baseline_workers": _INTEGER,
    **_USAGE,
    "mlflow_run_id": _TEXT,
    "timing_method": _INTEGER,
}
_REPEAT_COLUMNS = _KEYS | {"repeat": _INTEGER} | _TIMES | _USAGE | {"disturbed": _BOOLEAN}
_REPEAT_COLUMNS |= {"turn": _TEXT, "foreign_seconds": _NUMBER, "retakes": _INTEGER}


def write_tables(record: RunRecord, folder: Path) -> None:
    run = {"format_version": FORMAT_VERSION, "run_id": record.run_id, "suite": record.suite}
    trials = [run | _trial_row(record, trial) for trial in record.trials]
    measures = {name: _NUMBER for trial in record.trials for name in (*trial.metrics, *trial.updates)}
    _write(trials, _TRIAL_COLUMNS | measures, folder / "trials")
    repeats = [
        row | repeat.model_dump() | {"repeat": number} | {f"{p}_seconds": repeat.seconds[p] for p in PHASES}
        for row, trial in zip(trials, record.trials, strict=True)
        for number, repeat in enumerate(trial.repeats, 1)
    ]
    _write(repeats, _REPEAT_COLUMNS, folder / "repeats")


def _trial_row(record: RunRecord, trial: TrialRecord) -> dict[str, Any]:
    row = trial.updates | trial.metrics | trial.model_dump(include=set(_TRIAL_COLUMNS))
    row |= {
        "params": json.dumps(trial.params, sort_keys=True, ensure_ascii=False),
        "sources": " ".join(trial.sources),
        "flags": " ".join(trial.flags),
        "repeats": len(trial.repeats),
    }
    if dataset := record.datasets.get(trial.dataset):
        row |= {"nodes": dataset.nodes, "edges": dataset.edges, "mu": (dataset.lfr or {}).get("mu")}
    if trial.repeats:
        row |= {f"{phase}_seconds": trial.median(phase) for phase in PHASES}
        row |= {"process_seconds_min": min(trial.times()), "process_seconds_max": max(trial.times())}
        row |= {name: max(getattr(repeat, name) for repeat in trial.repeats) for name in _USAGE}
    return row


def _write(rows: list[dict[str, Any]], columns: dict[str, Any], stem: Path) -> None:
    schema = pa.schema(columns)
    with replacing(stem.with_suffix(".parquet")) as scratch:
        parquet.write_table(pa.Table.from_pylist(rows, schema), scratch)
    inert = [{name: _inert(value) for name, value in row.items()} for row in rows]
    with replacing(stem.with_suffix(".csv")) as scratch:
        csv.write_csv(pa.Table.from_pylist(inert, schema), scratch)


def _inert(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from reading text as a formula."""
    if isinstance(value, str) and (value[:1] in ("\t", "\r") or value.lstrip()[:1] in ("=", "+", "-", "@")):
        return f"'{value}"
    return value
