"""Any of cdlib's scores, by name. cdlib takes seconds to import, so only such a name loads it."""

import inspect
import sys
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cache
from typing import TYPE_CHECKING, Any

from commbench.graphs.arrays import row_sums
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.metrics.metric import Metric, Undefined
from commbench.support.libraries import import_cdlib, seeded

if TYPE_CHECKING:
    from commbench.metrics.agreement import Agreement
    from commbench.metrics.quality import Quality

SPARSE_VERSIONS = {
    "cdlib:adjusted_mutual_information": "ami",
    "cdlib:newman_girvan_modularity": "modularity",
    "cdlib:omega": "omega",
    "cdlib:overlapping_normalized_mutual_information_LFK": "onmi_lfk",
    "cdlib:overlapping_normalized_mutual_information_MGH": "onmi_mgh",
}
"""Where cdlib is quadratic, or wrong on partial covers, our equal score answers for it."""

SIZE_LIMIT = 5_000_000
"""Edges or memberships, which cdlib holds as Python objects."""
STEP_LIMIT = 200_000_000
"""Estimated steps of interpreted Python."""

_LOWER_IS_BETTER = {
    *("avg_distance", "avg_odf", "classification_error", "conductance", "cut_ratio", "expansion"),
    *("flake_odf", "max_odf", "normalized_cut", "variation_of_information"),
}
_DESCRIPTIVE = {"edges_inside", "fraction_over_median_degree", "hub_dominance", "sample_expected_sim", "size"}
_COUNT_A_NODE_ONCE = {"f1", "nf1"}
_COMPARE_COVERS = {"ecs", "geometric_accuracy", "overlap_quality", "partition_closeness_simple"}
_RATE_PARTITIONS = {
    "erdos_renyi_modularity",
    "modularity_density",
    "significance",
    "surprise",
    "z_modularity",
}


@cache
def catalog() -> dict[str, Metric]:
    """cdlib's scores by their bare names."""
    evaluation = import_cdlib("cdlib.evaluation")
    metrics = {}
    for module in (evaluation.fitness, evaluation.comparison):
        for name in module.__all__:
            function = getattr(module, name)
            if inspect.isfunction(function):
                summary = (inspect.getdoc(function) or name).strip().splitlines()[0]
                higher = None if name in _DESCRIPTIVE else name not in _LOWER_IS_BETTER
                metrics[name] = Metric(summary, higher, module is evaluation.comparison)
    return metrics


def compare(name: str, agreement: "Agreement") -> float:
    found, reference = agreement.found, agreement.reference
    if name in _COUNT_A_NODE_ONCE:
        if found.overlapping:
            raise Undefined(f"cdlib's {name} is wrong for overlapping communities; use f1")
    elif name not in _COMPARE_COVERS:
        found, reference = map(Communities.from_labels, agreement.labels())
    elif not found.memberships.all():  # cdlib needs the same nodes on both sides
        alone = ([node] for node in (found.memberships == 0).nonzero()[0])
        found = Communities.from_sets(found.nodes, [*map(found.members_of, range(len(found))), *alone])
    _check_limits(len(found.members) + len(reference.members), _comparison_steps(name, found, reference))
    return _call(name, lambda function: function(_clustering(found), _clustering(reference)))


def fitness(name: str, quality: "Quality") -> float:
    if name == "purity":
        raise Undefined("it needs node attributes, which commbench does not keep")
    graph, found = quality.graph, quality.partition if name in _RATE_PARTITIONS else quality.found
    _check_limits(graph.edges, _fitness_steps(name, graph, found))
    value = _call(name, lambda function: function(graph.to_networkx(by_index=True), _clustering(found)))
    if name in _RATE_PARTITIONS and isinstance(value, int):  # the 0 that it starts from
        raise Undefined("it divides by zero for this result")
    return value


def _comparison_steps(name: str, found: Communities, reference: Communities) -> float:
    """Roughly what cdlib does beyond one pass over the memberships."""
    if name in ("normalized_mutual_information", "adjusted_rand_index", "partition_closeness_simple"):
        return 0
    if name in _COUNT_A_NODE_ONCE:
        met = row_sums(found.indptr, reference.memberships[found.members]).clip(max=len(reference))
        return (met.astype(float) ** 2).sum() / 10
    if name == "ecs" and (found.overlapping or reference.overlapping):
        return 10.0 * found.nodes**2
    if name == "variation_of_information":
        return len(found) * len(reference.members) + len(reference) * len(found.members)
    return 4 * len(found) * len(reference)


def _fitness_steps(name: str, graph: Graph, found: Communities) -> float:
    degrees, sizes = graph.degrees[found.members].astype(float), found.sizes
    volume, pairs = degrees.sum(), (sizes.astype(float) ** 2).sum()
    searches = sizes @ row_sums(found.indptr, degrees)
    wedges = degrees @ degrees
    return volume + {
        "avg_distance": searches,
        "avg_embeddedness": pairs,
        "avg_transitivity": wedges,
        "link_modularity": 2 * pairs,
        "modularity_overlap": searches / 10,
        "normalized_cut": len(found) * graph.nodes,
        "overlapping_modularity_density": len(found) * len(found.members),
        "scaled_density": len(found) * graph.nodes,
        "triangle_participation_ratio": wedges,
    }.get(name, 0)


def _check_limits(size: int, steps: float) -> None:
    if size > SIZE_LIMIT:
        raise Undefined(f"{size:,} edges or memberships are past cdlib's limit here of {SIZE_LIMIT:,}")
    if steps > STEP_LIMIT:
        raise Undefined(f"cdlib would take about {steps:.1e} steps, past the limit of {STEP_LIMIT:.0e}")


def _clustering(communities: Communities) -> Any:
    sets = [communities.members_of(position).tolist() for position in range(len(communities))]
    return import_cdlib().NodeClustering(sets, None, overlap=communities.overlapping)


def _call(name: str, apply: Callable[[Any], Any]) -> float:
    function = getattr(import_cdlib("cdlib.evaluation"), name)
    try:
        with seeded(0), redirect_stdout(sys.stderr), warnings.catch_warnings(action="ignore"):
            value = apply(function).score
    except Exception as error:  # it raises whatever its arithmetic meets, and one score must not end a run
        raise Undefined(f"cdlib failed: {type(error).__name__}: {error}") from error
    if value is None:
        raise Undefined("cdlib gives no value for this result")
    return value
