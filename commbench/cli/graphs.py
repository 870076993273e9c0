"""`info` and `generate`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from commbench.cli.arguments import read_options
from commbench.cli.output import Output
from commbench.errors import InputError
from commbench.formats.communities.files import write_communities, write_edges
from commbench.graphs.graph import NodeTable
from commbench.loading import loader


def info_command(args: Namespace) -> Output:
    return _described(loader.load(args.graph, read_options(args), args.truth))


def generate_command(args: Namespace) -> Output:
    if not args.spec.startswith("lfr:"):
        raise InputError(f"generate takes LFR parameters such as lfr:n=1000,mu=0.3, not {args.spec!r}")
    graph, folder = loader.load(args.spec), Path(args.output)
    assert graph.truth is not None
    write_edges(graph, folder / "edges.txt")
    write_communities(graph.truth.of(graph), folder / "communities.txt")
    return _described(graph, output=str(folder))


def _described(graph: NodeTable, **more: Any) -> Output:
    facts = {
        "name": graph.name,
        "nodes": graph.nodes,
        "edges": graph.edges,
        "weighted": graph.weighted,
        "max_degree": int(graph.degrees.max(initial=0)),
        "truth_communities": None if graph.truth is None else len(graph.truth),
        "digest": graph.digest,
        **more,
    }
    shown = {name: value for name, value in (facts | graph.notes).items() if value is not None}
    return Output(facts | {"notes": graph.notes}, [shown])
