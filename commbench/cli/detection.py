"""`detect`, `update` and `score`."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from commbench import api, metrics
from commbench.algorithm import SingleMachineAlgorithm
from commbench.cli.arguments import read_options
from commbench.cli.output import Output
from commbench.detection import registry
from commbench.errors import InputError
from commbench.formats.communities.files import read_local_communities, write_communities
from commbench.formats.communities.membership_table import check_table_name, write_levels, write_table
from commbench.graphs.communities import Result
from commbench.graphs.graph import Graph
from commbench.incremental import states
from commbench.loading import loader
from commbench.report.cautions import cautions
from commbench.support.yaml_file import parse_value

_TABLES = {"table": write_table, "levels": write_levels}


def detect_command(args: Namespace) -> Output:
    algorithm = registry.create(args.algorithm, _params(args.param))
    api.check_request(algorithm, args.source, args.cluster, args.workers, args.seed)
    _check_outputs(args)
    if args.state:
        states.check_can_save(algorithm, Path(args.state))
    if isinstance(algorithm, SingleMachineAlgorithm) and (args.cluster, args.workers) != ("local", 1):
        print(f"{algorithm.name} runs on one machine; --cluster and --workers do not apply", file=sys.stderr)
    graph = api.load_or_defer(args.graph, read_options(args), args.truth)
    if args.state and not isinstance(graph, Graph):
        raise InputError(f"--state holds all edges, and those of {args.graph} stay on the cluster")
    execution, seconds = api.timed_detect(
        graph, algorithm, args.source, args.cluster, args.workers, args.seed, warm=True
    )
    if args.state and isinstance(graph, Graph):
        states.save_state(algorithm, graph, Path(args.state))
    assert execution.result.graph is not None
    flagged = cautions(algorithm, execution)
    for caution in flagged.values():
        print(f"commbench: warning: {caution}", file=sys.stderr)
    output = _scored(execution.result, args, seconds=seconds, notes=execution.result.graph.notes)
    output.data["flags"] = list(flagged)
    return output


def update_command(args: Namespace) -> Output:
    _check_outputs(args)
    update = states.update_state(Path(args.state), Path(args.events), args.encoding)
    seconds = {"startup": 0.0, "load": update.load_seconds, "process": update.process_seconds}
    seconds["total"] = sum(seconds.values())
    return _scored(update.result, args, seconds=seconds, changes=update.changes, notes=update.notes)


def score_command(args: Namespace) -> Output:
    _check_outputs(args)
    options = read_options(args)
    graph = loader.load(args.graph, options, args.truth)
    if args.local:
        return _scored(read_local_communities(Path(args.communities), graph), args, notes=graph.notes)
    result, notes = loader.read_result(args.communities, graph, options)
    coverage = {"communities_coverage": float((result.memberships > 0).sum() / max(graph.nodes, 1))}
    return _scored(result, args, notes=graph.notes | notes | coverage)


def _params(pairs: list[str]) -> dict[str, Any]:
    params = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--param takes KEY=VALUE, not {pair!r}")
        params[key.strip()] = parse_value(value.strip())
    return params


def _check_outputs(args: Namespace) -> None:
    """Refuse now what would otherwise fail after the work is done."""
    if args.metric:
        metrics.check_names(args.metric)
    outputs = {flag: Path(given) for flag in ("output", *_TABLES) if (given := getattr(args, flag, None))}
    if len({output.resolve() for output in outputs.values()}) < len(outputs):
        raise InputError(f"two of --{', --'.join(outputs)} name the same file")
    for flag, output in outputs.items():
        if output.is_dir():
            raise InputError(f"{output} is a folder; --{flag} takes a file")
        if flag in _TABLES:
            check_table_name(output)
        for given in (getattr(args, name, None) for name in ("graph", "truth", "events")):
            if given and output.resolve() == Path(given).resolve() and output.exists():
                raise InputError(f"--{flag} would overwrite the input {given}")
        output.parent.mkdir(parents=True, exist_ok=True)


def _scored(result: Result, args: Namespace, **sections: dict[str, Any]) -> Output:
    if getattr(args, "output", None):
        write_communities(result, Path(args.output))
    cause = "got a leading ' so that no spreadsheet runs them; .parquet and .xlsx keep ids as they are"
    for flag, write in _TABLES.items():
        if (given := getattr(args, flag, None)) and (guarded := write(result, Path(given))):
            print(f"{given}: {guarded} ids {cause}", file=sys.stderr)
    scores = api.score(result.graph, result, louvain=args.louvain, names=args.metric)
    by_reason: dict[str, list[str]] = {}
    for name, reason in scores.absent.items():
        by_reason.setdefault(reason, []).append(name)
    times = {f"{phase} seconds": value for phase, value in sections.get("seconds", {}).items()}
    return Output(
        {"communities": len(result), "metrics": scores.values, "absent": scores.absent, **sections},
        [
            sections.get("notes", {})
            | {"communities": len(result)}
            | sections.get("changes", {})
            | times
            | scores.values,
            *(f"no {', '.join(names)}: {reason}" for reason, names in by_reason.items()),
        ],
    )
