"""Measuring what needs no truth: structure, stability over seeds, agreement and sizes."""

import statistics
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np

from commbench.detection.random_graphs import modularity_beside_random
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph, NodeTable
from commbench.metrics.agreement import partition_labels
from commbench.metrics.partitions import Contingency
from commbench.metrics.resolving import resolved
from commbench.results.records import Diagnosis, Sizes, TrialRecord
from commbench.results.result_file import read_result
from commbench.verdicts.boards import grouped


def diagnose(graph: NodeTable, trials: list[TrialRecord], folder: Path) -> Diagnosis | None:
    """None for a graph whose edges are on a cluster."""
    if not isinstance(graph, Graph):
        return None
    diagnosis, firsts = Diagnosis(), {}
    if graph.strengths.any():
        diagnosis.modularity, diagnosis.random_modularities = modularity_beside_random(graph)
    whole = (trial for trial in trials if trial.status == "finished" and trial.kind != "local")
    for variant, own in grouped(whole, lambda trial: trial.variant).items():
        by_seed = {trial.seed: folder / str(trial.result_file) for trial in own}
        results = [found for found in map(read_result, by_seed.values()) if isinstance(found, Communities)]
        if not (results and len(results[0])):
            continue
        labels = [_labels(graph, result) for result in results]
        firsts[variant], sizes = labels[0], results[0].sizes
        diagnosis.sizes[variant] = Sizes(communities=len(sizes), median=np.median(sizes), largest=sizes.max())
        if len(labels) > 1:
            diagnosis.stability[variant] = statistics.fmean(
                Contingency(*two).ami() for two in pairwise(labels)
            )
    diagnosis.agreement = {variant: {} for variant in firsts}
    for one, other in combinations(firsts, 2):
        ami = Contingency(firsts[one], firsts[other]).ami()
        diagnosis.agreement[one][other] = diagnosis.agreement[other][one] = ami
    return diagnosis


def _labels(graph: Graph, result: Communities) -> Array:
    return partition_labels(result if result.labels() is not None else resolved(graph, result), "result")
