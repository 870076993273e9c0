"""`list`."""

import inspect
import json
from argparse import Namespace
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from commbench.cli.output import Output, Table
from commbench.errors import InputError

Rows = Iterator[dict[str, Any]]


def list_command(args: Namespace) -> Output:
    rows = list(_LISTS[args.what]())
    if args.what == "algorithms":
        return Output({args.what: rows}, [line for row in rows for line in _algorithm_lines(row)])
    if args.what == "runs":
        return Output(
            {args.what: rows}, [_runs_table(rows) if rows else "No run yet; try `commbench run demo`."]
        )
    return Output({args.what: rows}, [Table(list(rows[0]), (list(row.values()) for row in rows))])


def _algorithms() -> Rows:
    from commbench.algorithm import SingleMachineAlgorithm
    from commbench.detection import registry

    for name, algorithm in registry.algorithms().items():
        yield {
            "name": f"{name}:NAME" if hasattr(algorithm, "member") else name,
            "kind": algorithm.kind,
            "single_machine": issubclass(algorithm, SingleMachineAlgorithm),
            "description": (inspect.getdoc(algorithm) or "").partition("\n")[0],
            "parameters": algorithm.model_json_schema().get("properties", {}),
        }


def _algorithm_lines(row: dict[str, Any]) -> Iterator[str]:
    yield f"{row['name']} ({row['kind']}{', single machine' * row['single_machine']}): {row['description']}"
    for name, schema in row["parameters"].items():
        default = json.dumps(schema["default"]).strip('"') if "default" in schema else "..."
        choices = f" ({' | '.join(map(str, schema['enum']))})" if "enum" in schema else ""
        yield f"    {f'{name}={default}':<26} {schema.get('description', '')}{choices}"


def _datasets() -> Rows:
    from commbench.loading import catalog

    for name, entry in catalog.entries().items():
        yield {
            "name": name,
            "nodes": entry.nodes,
            "edges": entry.edges,
            "truth": entry.has_truth,
            "credit": entry.credit,
        }


def _suites() -> Rows:
    from commbench.bench.planning.suite import Suite, suite_files
    from commbench.support.yaml_file import YamlFile

    for name, path in suite_files().items():
        try:
            description = YamlFile(path).validate(Suite).description
        except InputError as error:
            description = f"unusable: {error}"
        yield {"name": name, "description": description}


def _clusters() -> Rows:
    from commbench.engines.profiles import profiles

    for name, profile in profiles().items():
        yield {"name": name, "engine": profile.engine, "description": profile.description}


def _metrics() -> Rows:
    from commbench import metrics

    for name, metric in metrics.catalog().items():
        yield {"name": name, "higher_is_better": metric.higher_is_better, "description": metric.description}


def _runs() -> Rows:
    from commbench.report.overview import run_row
    from commbench.results.history import past_runs

    return map(run_row, sorted(past_runs(), key=lambda run: run.started, reverse=True))


def _runs_table(rows: list[dict[str, Any]]) -> Table:
    """The start of an id is enough for `commbench report`."""
    from commbench.report.formats import printable

    def cells(row: dict[str, Any]) -> list[Any]:
        started = f"{datetime.fromisoformat(row['started']).astimezone():%Y-%m-%d %H:%M}"
        trials = f"{row['trials']}, {row['failed']} failed" if row["failed"] else row["trials"]
        return [row["run_id"][:8], started, printable(row["suite"]), row["state"], trials, row["answer"]]

    return Table(["run", "started", "suite", "state", "trials", "answer"], map(cells, rows))


_LISTS = {
    "algorithms": _algorithms,
    "datasets": _datasets,
    "suites": _suites,
    "clusters": _clusters,
    "metrics": _metrics,
    "runs": _runs,
}
