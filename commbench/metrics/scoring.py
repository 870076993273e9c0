"""Scoring one result: each requested name gets a value, or a reason why it has none."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from commbench.errors import InputError
from commbench.graphs.communities import Communities, LocalCommunities, Result
from commbench.graphs.graph import Graph, NodeTable
from commbench.graphs.sources import BY_CENTRALITY
from commbench.metrics import cdlib_scores
from commbench.metrics.metric import Scores, Undefined
from commbench.metrics.names import CDLIB, DEFAULTS, LOUVAIN, check_names, describe

if TYPE_CHECKING:
    from commbench.metrics.agreement import Agreement
    from commbench.metrics.quality import Quality


def score(
    graph: NodeTable,
    result: Result,
    *,
    truth: Communities | None = None,
    louvain: Communities | None = None,
    names: Sequence[str] | None = None,
) -> Scores:
    """Score a result; by default with all our scores, and their `louvain_` twins if `louvain` is given.

    `graph.truth` is not consulted: pass it as `truth`.
    """
    for what, sets in (("result", result), ("truth", truth), ("Louvain result", louvain)):
        if sets is not None and sets.nodes != graph.nodes:
            raise InputError(f"the {what} is over {sets.nodes} nodes, but {graph.name} has {graph.nodes}")
    if names is None:
        names = default_names(result, truth is not None, louvain is not None)
    else:
        check_names(names)
    against_truth = _Scorer(graph, result, truth, "ground truth")
    against_louvain = _Scorer(graph, result, louvain, "Louvain result")
    scores = Scores()
    for name in names:
        scorer = against_louvain if name.startswith(LOUVAIN) else against_truth
        try:
            value = float(scorer.value(name.removeprefix(LOUVAIN)))
            if not math.isfinite(value):
                raise Undefined("it has no finite value for this result")
            scores.values[name] = value
        except Undefined as reason:
            scores.absent[name] = str(reason)
    return scores


def default_names(result: Result, has_truth: bool, has_louvain: bool) -> list[str]:
    comparisons = [name for name, metric in DEFAULTS.items() if metric.needs_reference]
    local = []
    if isinstance(result, LocalCommunities):
        from commbench.metrics.local import DESCRIPTIONS

        local = [name for name in DESCRIPTIONS if name not in DEFAULTS and BY_CENTRALITY not in name]
    twins = [LOUVAIN + name for name in comparisons + local]
    return [*DEFAULTS, *(local if has_truth else []), *(twins if has_louvain else [])]


class _Scorer:
    """One result and one reference. Work that several scores share is done once, on demand."""

    def __init__(self, graph: NodeTable, result: Result, reference: Communities | None, called: str) -> None:
        self._graph, self._result, self._given, self._called = graph, result, reference, called

    def value(self, name: str) -> float:
        if not self._graph.nodes:
            raise Undefined("the graph is empty")
        if not len(self._result):
            raise Undefined("no community was found")
        if isinstance(self._result, LocalCommunities):
            return self._local_value(name)
        name = cdlib_scores.SPARSE_VERSIONS.get(name, name)
        compares = describe(name).needs_reference
        if name == "ami":
            return self._resolved_agreement.ami()
        if name in DEFAULTS:
            return getattr(self._agreement if compares else self._quality, name)()
        if not name.startswith(CDLIB):
            raise Undefined("it is a score of local results")
        if compares:
            return cdlib_scores.compare(name.removeprefix(CDLIB), self._agreement)
        return cdlib_scores.fitness(name.removeprefix(CDLIB), self._quality)

    @property
    def _reference(self) -> Communities:
        if self._given is None or not len(self._given):
            raise Undefined(f"there is no {self._called} to compare with")
        return self._given

    @cached_property
    def _agreement(self) -> "Agreement":
        reference = self._reference
        from commbench.metrics.agreement import Agreement

        assert isinstance(self._result, Communities)
        return Agreement(self._result, reference, self._called)

    @cached_property
    def _resolved_agreement(self) -> "Agreement":
        if self._agreement.found.labels() is not None:
            return self._agreement
        from commbench.metrics.agreement import Agreement
        from commbench.metrics.resolving import resolved

        assert isinstance(self._result, Communities)
        return Agreement(resolved(self._graph, self._result), self._reference, self._called)

    @cached_property
    def _quality(self) -> "Quality":
        from commbench.metrics.quality import Quality

        assert isinstance(self._result, Communities)
        return Quality(self._graph, self._result)

    @cached_property
    def _local_scores(self) -> dict[str, float]:
        from commbench.metrics.local import score_local

        assert isinstance(self._result, LocalCommunities)
        return score_local(self._graph, self._result, self._reference)

    @cached_property
    def _scores_by_centrality(self) -> dict[str, float]:
        from commbench.metrics.local import score_local

        if not isinstance(self._graph, Graph):
            raise Undefined("it needs the edges, which stay on the cluster")
        assert isinstance(self._result, LocalCommunities)
        return score_local(self._graph, self._result, self._reference, by_centrality=True)

    def _local_value(self, name: str) -> float:
        from commbench.metrics.local import DESCRIPTIONS

        if name not in DESCRIPTIONS:
            raise Undefined("it needs communities of the whole graph, and this result is local")
        scores = self._scores_by_centrality if BY_CENTRALITY in name else self._local_scores
        if not scores:
            raise Undefined(f"no source is in a community of the {self._called}")
        if name not in scores:
            raise Undefined("too few sources of this kind were scored")
        return scores[name]
