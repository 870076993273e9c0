"""`pdicca` on the local engine, against NetworKit."""

from collections.abc import Iterator

import pandas as pd

import commbench
from benchmarks.generator import timed_networkit_lfr
from benchmarks.harness import Comparison, accuracy_of, networkit_seconds, process_seconds
from commbench.graphs.graph import Graph
from commbench.loading.lfr import LfrSpec


def pdicca_against_plm() -> Iterator[Comparison]:
    yield _against_plm("com-dblp", commbench.load("com-dblp"))


def pdicca_on_networkits_lfr() -> Iterator[Comparison]:
    spec = LfrSpec.from_text("lfr:n=300000,k=20,maxk=50,minc=20,maxc=100,mu=0.3,seed=1")
    generator = timed_networkit_lfr(spec)[1]
    edges = pd.DataFrame(generator.getGraph().iterEdges(), columns=["source", "target"])
    yield _against_plm("LFR 300k from NetworKit's generator", commbench.load(edges))


def _against_plm(title: str, graph: Graph) -> Comparison:
    """By modularity alone: a score against the truth would only show that PLM's resolution is 1."""
    ours, found = process_seconds("pdicca", graph)
    theirs, their_result = networkit_seconds("PLM", graph)
    accuracy = accuracy_of(graph, ["modularity"], found, their_result)
    return Comparison(f"`pdicca`, {title}", ours, "NetworKit's PLM", theirs, within=5, accuracy=accuracy)


BENCHMARKS = [pdicca_against_plm, pdicca_on_networkits_lfr]
