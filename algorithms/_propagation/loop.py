"""Semi-synchronous iteration: groups of nodes update in turn, each group all at once."""

from typing import Any

from commbench.algorithm import Context
from commbench.engines.protocol import PartitionedGraph

from .mirrored import MirroredLabels
from .routed import RoutedLabels, pays_to_route
from .table import LabelTable
from .turns import Labels, Rule, Turn


def propagate(
    graph: PartitionedGraph,
    context: Context,
    rule: Rule,
    *arguments: Any,
    subsets: int,
    stable: float,
    max_iterations: int,
    one_label: bool = False,
) -> LabelTable:
    """Iterate until the share `stable` of the nodes kept their labels.

    The groups are drawn anew in each iteration, so two neighbours cannot swap labels for ever.
    With `one_label` for each node, a broadcast is too small to be worth routing.
    """
    holder = RoutedLabels if not one_label and pays_to_route(graph) else MirroredLabels
    labels: Labels = holder(graph, rule, arguments)
    for iteration in range(max_iterations):
        relabelled = labels.iterate([Turn(context.seed, iteration, each, subsets) for each in range(subsets)])
        context.record("changed_nodes", relabelled)
        if graph.nodes - relabelled >= stable * graph.nodes:
            break
    else:
        context.unconverged("max_iterations")
    return labels.result()
