"""`compare`: from one graph to the algorithm to run on it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from commbench.bench.planning.comparison import comparison_suite
from commbench.bench.planning.planner import make_plan
from commbench.bench.planning.suite import as_list
from commbench.bench.whole_run import run_plan
from commbench.formats.communities.files import write_communities, write_edges
from commbench.formats.options import ReadOptions
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.loading import loader
from commbench.loading.remote import is_remote
from commbench.report.recommendation import advice_lines, detect_command
from commbench.results.records import RunRecord
from commbench.support import settings
from commbench.verdicts.advice import advise
from commbench.verdicts.run import judge


class Comparison(RunRecord):
    """The run, with what `compare --json` says of it."""

    answers: list[dict[str, Any]]
    recommended: str | None
    command: str | None
    advice: list[str]
    report: Path
    suite_file: Path


def compare(
    graph: Any,
    truth: Any = None,
    *,
    results: Mapping[str, Any] | None = None,
    algorithms: str | Sequence[str] = (),
    clusters: str | Sequence[str] = (),
    workers: int | Sequence[int] = (),
    budget: float | None = None,
    resume: bool = True,
    quiet: bool = False,
    **options: Any,
) -> Comparison:
    """Run the usual algorithms on anything that `load` takes, and say which to use.

    `results` are made elsewhere, by the name to rank them under. `options` are the reading options.
    """
    narrowed: dict[str, Any] = {
        "algorithms": as_list(algorithms),
        "clusters": as_list(clusters),
        "workers": as_list(workers),
    }
    inputs = _as_files(graph, truth, results or {}, ReadOptions.parse(options, "reading options"))
    suite = comparison_suite(**inputs, **narrowed, budget=budget)
    record, report = run_plan(make_plan(suite), resume=resume, quiet=quiet)
    verdicts = judge(record)
    answer = next(iter(verdicts.answers), None)
    advice = answer and advise(answer)
    return Comparison(
        **dict(record),
        answers=verdicts.as_json()["answers"],
        recommended=advice.entry.variant if advice else None,
        command=detect_command(answer.board.dataset, advice.entry.first) if answer and advice else None,
        advice=list(advice_lines(answer)) if answer else [],
        report=report,
        suite_file=suite,
    )


def _as_files(source: Any, truth: Any, results: Mapping[str, Any], options: ReadOptions) -> dict[str, Any]:
    """Read everything now, so that a bad file stops all work. A suite names files, so objects are saved."""
    given = options.model_dump(exclude_defaults=True)
    if is_remote(source):
        files = {name: str(file) for name, file in results.items()}
        return {"graph": source, "truth": truth and str(truth), "options": given, "imported": files}
    graph = loader.load(source, options, truth)
    found = {name: loader.read_result(result, graph, options)[0] for name, result in results.items()}
    if _is_file(source) and (truth is None or _is_file(truth)):
        named = str(source.absolute() if isinstance(source, Path) else source)
        inputs = {"graph": named, "truth": truth and str(truth), "options": given}
        kept = {name: str(result) for name, result in results.items() if _is_file(result)}
    else:
        inputs, kept = _saved_graph(graph), {}
    saved = {
        name: {"file": _saved(graph, found[name]), "communities_format": "communities"}
        for name in found.keys() - kept
    }
    return inputs | {"imported": {name: (kept | saved)[name] for name in found}, "edges": graph.edges}


def _is_file(source: Any) -> bool:
    return isinstance(source, str | Path)


def _saved_graph(graph: Graph) -> dict[str, Any]:
    path = _inputs_folder(graph) / "edges.tsv"
    write_edges(graph, path)
    if graph.truth is None:
        return {"graph": str(path), "name": graph.name}
    truth = _saved(graph, graph.truth)
    return {
        "graph": str(path),
        "name": graph.name,
        "truth": truth,
        "options": {"truth_format": "communities"},
    }


def _saved(graph: Graph, communities: Communities) -> str:
    path = _inputs_folder(graph) / f"{communities.digest}.tsv"
    write_communities(communities.of(graph), path)
    return str(path)


def _inputs_folder(graph: Graph) -> Path:
    return settings.home() / "inputs" / graph.digest
