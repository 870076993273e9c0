"""Expanding all communities in the same rounds.

In a round, every block hears the members of the communities that still grow, and answers with those of
its own nodes that join. It works through one community at a time, so no block holds their neighbours.

Where every worker can have all links at little cost, the workers share out the communities instead. None
then waits to hear of another's nodes, which saves most rounds.
"""

import numpy as np

from commbench.algorithm import Context
from commbench.engines.protocol import Block, PartitionedGraph, Resident, Shared
from commbench.graphs.arrays import Array, row_sums
from commbench.jit import kernel

from .._common import grown
from .._memberships import check_memberships
from .._prefetch import prefetch
from .centres import Survey
from .links import Links, Rows, as_one, share_at
from .walks import Walks, rows_of

_MEMBER, _JOINING = 1, 2
_RISE = 1 + 1e-12


def expand(
    graph: PartitionedGraph,
    surveys: Resident[Survey],
    growing: Array,
    walks: Walks,
    theta: float,
    context: Context,
) -> None:
    """Grow the memberships `growing`, and hand each complete community to `walks`.

    From `theta` 0.5 on, every batch raises cohesion, and the outcome is the same in whatever order nodes
    join. A block then follows the consequences among its own nodes at once, which saves rounds.
    """
    any_order = theta >= 0.5
    cohesions = np.full(0 if any_order else graph.nodes, -1.0)
    whole = _all_links(graph, surveys)
    while len(growing) and len(growing := walks.still_needed(growing)):
        room = check_memberships(walks.kept + len(growing))
        centres, offsets = rows_of(growing)
        members = growing.astype(np.int32)
        context.record("growing_communities", len(centres))
        task, links = (_batch, surveys) if whole is None else (_batch_of_some, whole)
        replies = graph.engine.collect(task, graph.blocks, links, offsets, members, any_order, room)
        rows, nodes, inside = map(np.concatenate, zip(*replies, strict=True))
        check_memberships(walks.kept + len(growing) + len(nodes))
        goes_on = np.bincount(rows, minlength=len(centres)) > 0
        if not any_order:
            if whole is None:  # the shares came block by block
                owners = np.searchsorted(graph.bounds, members, side="right")
                inside[np.argsort(owners, kind="stable")] = inside.copy()
            reached = _cohesions(graph.strengths[members], offsets, inside)
            goes_on &= reached > cohesions[centres] * _RISE
            cohesions[centres] = reached
        stays = np.repeat(goes_on, np.diff(offsets))
        walks.finish(growing[~stays])
        joining = (centres[rows].astype(np.int64) << 32 | nodes)[goes_on[rows]]
        growing = np.concatenate((growing[stays], joining))
        growing.sort()


def _all_links(graph: PartitionedGraph, surveys: Resident[Survey]) -> Resident[Links] | Shared[Links] | None:
    engine = graph.engine
    if engine.block_count > 1 and engine.shares_memory:
        return engine.share(as_one(engine.collect(_links, surveys)))
    if engine.block_count == 2:  # each holds half of them already
        return engine.keep(as_one, engine.exchange(_links_to_both, surveys))
    return None


def _links(survey: Survey) -> Links:
    return survey.links


def _links_to_both(survey: Survey) -> dict[int, Links]:
    return dict.fromkeys(range(2), survey.links)


def _cohesions(strengths: Array, offsets: Array, inside: Array) -> Array:
    """w_in / (w_in + w_out), from the share of each member's weight that is inside."""
    inner = row_sums(offsets, inside * strengths) / 2
    return np.divide(inner, row_sums(offsets, strengths) - inner, out=np.zeros(len(inner)), where=inner > 0)


def _batch(
    block: Block, survey: Survey, offsets: Array, members: Array, any_order: bool, room: int
) -> tuple[Array, Array, Array]:
    return _attract(block.start, survey.links, offsets, members, any_order, room)


def _batch_of_some(
    block: Block, links: Links, offsets: Array, members: Array, any_order: bool, room: int
) -> tuple[Array, Array, Array]:
    cuts = np.array([block.number, block.number + 1]) * len(members) // (len(block.bounds) - 1)
    first, last = np.searchsorted(offsets, cuts)
    rows, nodes, inside = _attract(0, links, offsets[first : last + 1], members, any_order, room)
    return rows + np.int32(first), nodes, inside


@kernel
def _attract(
    start: int, links: Links, offsets: Array, members: Array, any_order: bool, room: int
) -> tuple[Array, Array, Array]:
    """The community and node of each joiner and, unless `any_order`, each own member's share inside.

    Gives up once the joiners pass `room`.
    """
    (indptr, indices, shares), pulled, hubs, totals, needs = links
    state, queue = np.zeros(len(hubs), np.int8), np.empty(len(hubs), np.int32)
    tallies = np.zeros(len(needs), np.int64)  # 1 + a node's shares inside; 0 until it is pushed to
    touched = np.empty(len(needs), np.int32)
    communities, joiners = np.empty(0, np.int32), np.empty(0, np.int32)
    inside = np.empty(0 if any_order else len(members))
    joined = reported = 0
    for community in range(len(offsets) - 1):
        size, has_hub = offsets[community + 1] - offsets[community], False
        for place in range(size):
            node = queue[place] = members[offsets[community] + place]
            state[node] = _MEMBER
            has_hub |= hubs[node]
            prefetch(indices, indptr[node])
        read, end, reached = 0, size, 0
        while read < (end if any_order else size):
            if read + 1 < end:
                for edge in range(indptr[queue[read + 1]], indptr[queue[read + 1] + 1]):
                    prefetch(tallies, indices[edge])
                    prefetch(needs, indices[edge])
            for edge in range(indptr[queue[read]], indptr[queue[read] + 1]):
                row = indices[edge]
                if tallies[row] == 0:
                    tallies[row] = 1 + (_pull(pulled, state, np.int64(row)) if has_hub else 0)
                    touched[reached] = row
                    reached += 1
                tallies[row] += share_at(shares, edge)
                if tallies[row] - 1 > needs[row] and state[start + row] == 0:
                    state[start + row], queue[end] = _JOINING, start + row
                    end += 1
                    prefetch(indices, indptr[start + row])
            read += 1
        for place in range(0 if any_order else size):
            own = queue[place] - start
            if 0 <= own < len(needs):
                tally = tallies[own] - 1 if tallies[own] else _pull(pulled, state, own)
                inside[reported] = tally / max(totals[own], 1)
                reported += 1
        communities, joiners = grown(communities, joined + end - size), grown(joiners, joined + end - size)
        for place in range(size, end):
            communities[joined], joiners[joined] = community, queue[place]
            joined += 1
        if joined > room:
            break
        for place in range(end):
            state[queue[place]] = 0
        for place in range(reached):
            tallies[touched[place]] = 0
    return communities[:joined], joiners[:joined], inside[:reported]


@kernel
def _pull(pulled: Rows, state: Array, row: np.int64) -> int:
    """The shares that hubs among the members hold. A hub that is only joining counts in the next round."""
    total = 0
    for edge in range(pulled.indptr[row], pulled.indptr[row + 1]):
        if state[pulled.indices[edge]] == _MEMBER:
            total += share_at(pulled.shares, edge)
    return total
