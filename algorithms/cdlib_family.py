"""`cdlib:NAME`: a class for each of cdlib's algorithms, made from its signature when it is named."""

import inspect
import sys
from collections.abc import Callable
from contextlib import chdir, redirect_stdout
from functools import cache
from tempfile import TemporaryDirectory
from typing import Any, ClassVar

import numpy as np
from pydantic import create_model

from commbench.algorithm import Context, SingleMachineAlgorithm
from commbench.errors import InputError, cause_of, unknown_name
from commbench.graphs.communities import Communities, LocalCommunities, Result
from commbench.graphs.convert import with_ordinary_weights
from commbench.graphs.graph import Graph
from commbench.support.libraries import import_cdlib, seeded

_SEED_PARAMETERS = {"seed", "random_seed", "random_state"}
_SOURCE_PARAMETERS = {"query_node", "seed_node", "seeds"}
_CRISP_BUT_MAY_OVERLAP = {"frc_fgsn", "lswl_plus", "markov_clustering", "principled_clustering"}
# cdlib annotates some real-valued parameters as int.
_TYPES: dict[Any, Any] = {int: int | float, float: float, bool: bool, str: str, dict: dict}


class Cdlib(SingleMachineAlgorithm):
    """Any of cdlib's algorithms, with cdlib's parameters: cdlib:walktrap, cdlib:demon and so on.

    cdlib sees the nodes as 0..n-1, inserted in order. Its conversion to igraph permutes ids that come
    in another order, and several of its algorithms take an id for a position.
    """

    name = "cdlib"
    function: ClassVar[str]

    @classmethod
    def member(cls, name: str) -> type["Cdlib"]:
        if not name:
            raise InputError("name one of cdlib's algorithms after a colon, such as cdlib:walktrap")
        if name == "tiles":
            raise InputError("cdlib:tiles needs a dynamic network; for updates, use cpm with a saved state")
        if name not in _functions():
            raise unknown_name("algorithm", f"cdlib:{name}", (f"cdlib:{known}" for known in _functions()))
        return _member(name)

    def run(self, graph: Graph, context: Context) -> Result:
        if self.kind != "local":
            sets = self._call(graph, context) if graph.edges else np.arange(graph.nodes)[:, None]
            return Communities.from_sets(graph.nodes, sets)
        sources: list[int] = []
        rows: list[list[int]] = []
        for source in context.sources.tolist():
            found = self._call(graph, context, source) if graph.degrees[source] else []
            rows += found or [[source]]
            sources += [source] * (len(rows) - len(sources))
        sizes = np.array([len(row) for row in rows], np.int64)
        members = np.array([node for row in rows for node in row], np.int32)
        return LocalCommunities.from_rows(graph.nodes, np.array(sources, np.int32), sizes, members)

    def _call(self, graph: Graph, context: Context, source: int | None = None) -> list[list[int]]:
        function, seed = _functions()[self.function], context.seed
        arguments = {
            key: _by_index(graph, key, value) if isinstance(value, dict) else value
            for key, value in self
            if value is not None
        }
        for key in inspect.signature(function).parameters:
            if key in _SEED_PARAMETERS:
                arguments[key] = seed
            elif key in _SOURCE_PARAMETERS:
                arguments[key] = [source] if key == "seeds" else source
        with context.loading():
            converted = _converted(graph, function)  # anew for each call, since some change their input
        try:
            # Some print, and some write files where they run.
            with seeded(seed), redirect_stdout(sys.stderr), TemporaryDirectory() as folder, chdir(folder):
                communities = function(converted, **arguments).communities
            return [nodes for members in communities if (nodes := _indices(members, graph.nodes))]
        except Exception as error:  # it raises all kinds for a graph or a value that does not suit it
            raise InputError(f"{self.name} failed on {graph.name}: {cause_of(error)}") from error


@cache
def _functions() -> dict[str, Callable[..., Any]]:
    return dict(inspect.getmembers(import_cdlib("cdlib.algorithms"), inspect.isfunction))


@cache
def _member(name: str) -> type[Cdlib]:
    function = _functions()[name]
    parameters = dict(list(inspect.signature(function).parameters.items())[1:])
    fields: dict[str, Any] = {
        key: _field(parameter)
        for key, parameter in parameters.items()
        if key not in _SEED_PARAMETERS | _SOURCE_PARAMETERS and parameter.kind is not parameter.VAR_KEYWORD
    }
    member = create_model(f"Cdlib_{name}", __base__=Cdlib, __doc__=inspect.getdoc(function), **fields)
    member.name, member.function = f"cdlib:{name}", name
    if parameters.keys() & _SOURCE_PARAMETERS:
        member.kind = "local"
    elif name in _CRISP_BUT_MAY_OVERLAP or function.__module__.endswith(
        ("overlapping_partition", "edge_clustering")
    ):
        member.kind = "cover"
    return member


def _field(parameter: inspect.Parameter) -> tuple[Any, Any]:
    """The type and default of a parameter. None stands for a default that is no plain value."""
    kind = _TYPES.get(parameter.annotation, Any)
    if parameter.default is parameter.empty:
        return kind, ...
    if isinstance(parameter.default, bool | int | float | str) and parameter.default != np.inf:
        return kind, parameter.default
    return kind | None, None


def _converted(graph: Graph, function: Callable[..., Any]) -> Any:
    """The networkx graph over indices, with the attributes that some algorithms take for granted."""
    import networkx

    converted = with_ordinary_weights(graph).to_networkx(by_index=True)
    if not graph.weighted:
        networkx.set_edge_attributes(converted, 1.0, "weight")
    if function.__module__.endswith("bipartite_clustering") and networkx.is_bipartite(converted):
        networkx.set_node_attributes(converted, networkx.bipartite.color(converted), "bipartite")
    return converted


def _by_index(graph: Graph, key: str, by_id: dict[Any, Any]) -> dict[int, Any]:
    indices = graph.indices_of(by_id)
    if (indices < 0).any():
        raise InputError(f"{key}: {graph.name} has no node {list(by_id)[indices.argmin()]!r}")
    return dict(zip(indices.tolist(), by_id.values(), strict=True))


def _indices(members: Any, nodes: int) -> list[int]:
    """The nodes of a community of nodes or of edges. Those that went through igraph come back as text."""
    ends = (node for member in members for node in (member[:2] if isinstance(member, tuple) else [member]))
    indices = sorted({int(node.lstrip("\\") if isinstance(node, str) else node) for node in ends})
    if indices and not 0 <= indices[0] <= indices[-1] < nodes:
        raise ValueError("it returned a node that the graph does not have")
    return indices
