"""Bringing a plan's dataset into the graph store."""

from collections.abc import Sequence
from contextlib import suppress

from commbench.engines.start import open_engine
from commbench.errors import CommbenchError, InputError, address_parts
from commbench.formats.options import ReadOptions
from commbench.graphs.arrays import Array
from commbench.graphs.graph import NodeTable
from commbench.loading import loader, store
from commbench.loading.lfr import LfrSpec
from commbench.loading.matched_sampling import sample_with_edges
from commbench.loading.remote import is_remote
from commbench.loading.sampling import sample_nodes
from commbench.results.plan import DatasetPlan, Plan, Session, short_hash
from commbench.results.records import DatasetRecord


def fetch_dataset(plan: DatasetPlan, sessions: Sequence[Session] = ()) -> DatasetRecord:
    if is_remote(plan.source):
        return _ingest_dataset(plan, sessions)
    graph = loader.load(plan.source, ReadOptions(**plan.options), plan.truth)
    if plan.sample and plan.sample_edges:
        graph = sample_with_edges(graph, plan.sample, plan.sample_edges, plan.sample_seed)
    elif plan.sample:
        graph = sample_nodes(graph, plan.sample, plan.sample_seed)
    return describe_dataset(plan, graph, store.save(graph))


def restore(plan: Plan, dataset: DatasetRecord) -> None:
    """Rebuild a graph that was damaged or deleted since it was fetched. If that fails, opening it says so."""
    if not store.is_whole(dataset.store_key):
        with suppress(CommbenchError):
            fetch_dataset(next(each for each in plan.datasets if each.name == dataset.name), plan.sessions)


def _ingest_dataset(plan: DatasetPlan, sessions: Sequence[Session]) -> DatasetRecord:
    from commbench.engines.ingest.reading import ingest

    widest = widest_session(plan.name, sessions)
    with open_engine(widest.profile, widest.workers) as engine:
        graph = ingest(engine, plan.source, ReadOptions(**plan.options), plan.truth)
    return describe_dataset(plan, graph, store.save(graph))


def widest_session(dataset: str, sessions: Sequence[Session]) -> Session:
    """For work on a graph that only a cluster reads: the first to run on it, with its most workers."""
    users = [each for each in sessions if any(trial.dataset == dataset for trial in each.trials)]
    if not users:
        raise InputError(f"{dataset} has to be read by a cluster, and this run has none")
    return max((each for each in users if each.cluster == users[0].cluster), key=lambda each: each.workers)


def describe_dataset(plan: DatasetPlan, graph: NodeTable, store_key: str) -> DatasetRecord:
    generated = plan.source.startswith("lfr:")
    query = address_parts(plan.source)[2] if "://" in plan.source else ""
    return DatasetRecord(
        name=plan.name,
        source=plan.source,
        query_id=short_hash(query)[:8] if query else None,
        store_key=store_key,
        digest=graph.digest,
        nodes=graph.nodes,
        edges=graph.edges,
        weighted=graph.weighted,
        has_truth=graph.truth is not None,
        truth_overlaps=graph.truth is not None and graph.truth.overlapping,
        lfr=LfrSpec.from_text(plan.source).model_dump(exclude_none=True) if generated else None,
        notes=graph.notes,
        options=plan.options,
    )


def arrival_order(plan: DatasetPlan, graph: NodeTable) -> tuple[Array, Array]:
    """The edges of the fetched graph, which may be a sample, in the order of its source."""
    options = ReadOptions(**plan.options)
    u, v = loader.edges_in_order(plan.source, options)
    if plan.sample:
        index = graph.indices_of(loader.load(plan.source, options).ids.tolist())
        u, v = index[u], index[v]
    kept = (u >= 0) & (v >= 0)
    return u[kept], v[kept]
