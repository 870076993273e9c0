"""From a spec to a graph: draw degrees and sizes, seat the nodes, wire them, check the outcome."""

from dataclasses import replace

import numpy as np

from commbench.errors import InputError, LimitError
from commbench.graphs.arrays import Array, offsets_of, row_of_each, row_sums, sorted_unique
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.loading.lfr import kernels
from commbench.loading.lfr.sequences import Draws, draw_degrees, draw_sizes, rounded
from commbench.loading.lfr.spec import LfrSpec
from commbench.support import settings

MIXING_TOLERANCE = 0.02
DEGREE_TOLERANCE = 0.05
_NEGLIGIBLE_LOSS = 0.005
_BYTES_PER_EDGE = 80


def build(spec: LfrSpec) -> Graph:
    """Draw until a graph is within the tolerances. Only a small one can miss them by bad luck."""
    edges = spec.n * spec.k / 2
    needed, memory = _BYTES_PER_EDGE * (edges + spec.seats), settings.usable_memory()
    if needed > memory:
        raise LimitError(
            f"{spec.canonical()}: needs about {needed / 1e9:.0f} GB of memory, "
            f"and this machine has {memory / 1e9:.0f} GB"
        )
    draws = Draws(spec.seed)
    outcome = f"the overlapping nodes did not find om={spec.om} different communities each"
    for _ in range(min(50, 1 + int(1e6 / edges))):
        if (graph := _draw_graph(spec, draws)) is None:
            continue
        mixing, degree = graph.notes["realised_mu"], graph.notes["mean_degree"]
        if abs(mixing - spec.mu) <= MIXING_TOLERANCE and abs(degree / spec.k - 1) <= DEGREE_TOLERANCE:
            return graph
        outcome = f"the last try had mixing {mixing:.3f} and mean degree {degree:.2f}"
    raise InputError(
        f"{spec.canonical()}: found no such graph; {outcome}. "
        "Lower k or maxk, or allow larger communities (for a low mu) or more of them (for a high mu)"
    )


def _draw_graph(spec: LfrSpec, draws: Draws) -> Graph | None:
    degrees = draw_degrees(spec, draws)
    inside = rounded((1 - spec.mu) * degrees, draws)
    shares = np.ones(spec.n, np.int64)
    shares[draws.permutation(spec.n)[: spec.on]] = spec.om
    firsts = offsets_of(shares)
    owners = row_of_each(firsts)
    # A node's inner degree is split evenly over its memberships.
    needs = (inside[owners] + np.arange(spec.seats) - firsts[owners]) // shares[owners]

    state = draws.bits(1)
    neediest = np.argsort(-needs, kind="stable")
    sizes = draw_sizes(spec, needs[neediest], draws)
    homes = np.empty(spec.seats, np.int32)
    homes[neediest] = _seat(sizes, needs[neediest], state)
    if not kernels.separate(firsts, owners, homes, needs, sizes, state):
        return None

    order = neediest[np.argsort(homes[neediest], kind="stable")]
    members, seats = owners[order], offsets_of(sizes)
    needs = np.minimum(needs, sizes[homes] - 1)[order]
    _make_even(needs, seats, may_grow=(degrees + shares <= spec.maxk)[members])
    inner = np.repeat(members, needs)
    inner = inner[: 2 * kernels.wire(inner, offsets_of(needs)[seats], firsts, homes, False, state)]
    if len(inner) < (1 - _NEGLIGIBLE_LOSS) * inside.sum():
        inner = _made_up(inner, inside, spec.maxk - (degrees - inside), members, seats, draws)
    outer = np.repeat(np.arange(spec.n, dtype=np.int32), degrees - inside)
    outer = outer[: 2 * kernels.wire(outer, np.array([0, len(outer)]), firsts, homes, True, state)]

    ends = np.concatenate((inner, outer))
    notes = {"mu": spec.mu, "realised_mu": len(outer) / max(len(ends), 1), "mean_degree": len(ends) / spec.n}
    del inner, outer
    graph = Graph.from_edges(np.arange(spec.n), ends[::2], ends[1::2], name=spec.canonical())
    return replace(graph, truth=Communities.from_memberships(spec.n, homes, owners), notes=notes)


def _seat(sizes: Array, needs: Array, state: Array) -> Array:
    """For each need (descending), the community of a random free seat among those large enough."""
    seats = offsets_of(sizes)
    communities = row_of_each(seats)
    kernels.shuffle_within(communities, seats[np.searchsorted(-sizes, -needs)], state)
    return communities


def _make_even(needs: Array, seats: Array, may_grow: Array) -> None:
    """Communities with an odd number of stubs take turns to gain one and to lose one."""
    odd = np.flatnonzero(row_sums(seats, needs) % 2)
    neediest, humblest = seats[odd], seats[odd + 1] - 1
    gains = (np.arange(len(odd)) % 2 == 0) & may_grow[humblest]
    needs[humblest[gains]] += 1
    needs[neediest[~gains]] -= 1


def _made_up(ends: Array, wanted: Array, most: Array, members: Array, seats: Array, draws: Draws) -> Array:
    """`ends` with the edges that no simple graph could hold put back, between fellow members.

    A hub among members of low degree lacks partners; it gets some, who then exceed their drawn degree.
    """
    homes, sizes = row_of_each(seats), np.diff(seats)
    known = np.sort(_edge_keys(ends[::2], ends[1::2]))
    for turn in range(8):
        degrees = np.bincount(ends, minlength=len(wanted))
        missing = int(wanted.sum() - len(ends)) // 2
        if not missing:
            break
        # Nodes that are short come first; when they can take no more, any node may.
        weights = np.cumsum((np.maximum(wanted - degrees, 0) if turn < 4 else wanted)[members])
        near = np.searchsorted(weights, draws.uniform(3 * missing) * weights[-1], side="right")
        far = seats[homes[near]] + (draws.uniform(len(near)) * sizes[homes[near]]).astype(np.int64)
        keys = sorted_unique(_edge_keys(members[near], members[far])[near != far])
        keys = keys[np.searchsorted(known, keys) == np.searchsorted(known, keys, side="right")]
        keys = keys[draws.permutation(len(keys))[:missing]]
        pairs = np.stack((keys >> 32, keys), axis=1).astype(np.int32)
        order = np.argsort(pairs.ravel(), kind="stable")
        nodes, fits = pairs.ravel()[order], np.empty(pairs.size, bool)
        fits[order] = np.arange(len(nodes)) - np.searchsorted(nodes, nodes) < (most - degrees)[nodes]
        fits = fits[::2] & fits[1::2]
        ends = np.append(ends, pairs[fits])
        known = np.sort(np.append(known, keys[fits]), kind="stable")
    return ends


def _edge_keys(u: Array, v: Array) -> Array:
    return np.minimum(u, v).astype(np.int64) << 32 | np.maximum(u, v)
