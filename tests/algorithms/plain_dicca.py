"""DICCA and PDICCA on networkx graphs, one message per walk and in floating point.

Only the random order of the nodes and their random halves come from the code under test.
"""

from collections import Counter, defaultdict
from itertools import count
from math import inf, log

import networkx as nx

from commbench.algorithms._common import draw
from commbench.algorithms.dicca.messages import random_order


def detect(
    graph, seed, blocks=1, ttl=3, threshold=None, cutoff=0.01, refine=8, guard=True, refine_by="surplus"
):
    """The communities and the series of a weighted graph on 0..n-1 without isolated nodes."""
    first = threshold or automatic_threshold(graph)
    by_surplus = refine and refine_by == "surplus"
    step = 0 if by_surplus else (1 - nx.average_clustering(graph)) * first
    level, labels, modularity, series = graph, list(range(len(graph))), -inf, defaultdict(list)
    for number in count(1):
        threshold = min(first + (number - 1) * step, 1)
        order, counts = random_order(len(level), seed, number).tolist(), Counter()
        floor = max(cutoff * threshold, 1e-4)
        claims = []
        for own in (order[part::blocks] for part in range(blocks)):
            before = counts["messages_local"]
            claims.append(cluster(incident(level, own), own, ttl, threshold, floor, counts))
            sent = counts["messages_local"] - before
            counts["messages_busiest_block"] = max(counts["messages_busiest_block"], sent)
        heads = settle(level, claims, counts)
        if by_surplus:
            heads = moved(level, heads, refine, threshold * (number > 1), draw(seed, number, -1))
        for _ in range(refine if number == 1 and not by_surplus else 0):
            heads = {node: strongest(level, heads, node) for node in level}
        names = {head: name for name, head in enumerate(sorted(set(heads.values())))}
        merged = [names[heads[label]] for label in labels]
        reached = nx.community.modularity(graph, groups(merged))
        for name, value in dict(
            counts, threshold=threshold, communities=len(names), modularity=reached
        ).items():
            series[name].append(value)
        if guard and reached < modularity - 1e-12:
            break
        labels, modularity, gain = merged, reached, reached - modularity
        if len(names) in (1, len(level)) or (by_surplus and guard and gain < 0.001):
            break
        level = reduced(graph, labels)
    return groups(labels), series


def automatic_threshold(graph):
    n = len(graph)
    return log(log(n)) / log(n) * sum(1 / k + (k - 1) / k**2 + (k - 2) / k**3 for _, k in graph.degree) / n


def incident(level, own):
    part = nx.Graph(level.edges(own, data=True))
    part.add_edges_from([loop for loop in nx.selfloop_edges(level, data=True) if loop[0] in part])
    part.add_nodes_from(own)
    return part


def neighbours(graph, node):
    return sorted(set(graph[node]) - {node})


def cluster(part, queue, ttl, threshold, floor, counts):
    heads, best = {}, {}
    for node in queue:
        if node not in heads:
            heads[node], best[node] = node, inf
            totals, messages = flood(part, node, ttl, floor)
            counts.update(originators=1, messages_local=messages)
            for other, total in totals.items():
                if total >= threshold and total > best.get(other, 0):
                    heads[other], best[other] = node, total
    return heads


def flood(graph, originator, ttl, floor):
    """What each node hears in all, and the number of messages when those along one edge travel as one."""
    strengths, totals, messages = dict(graph.degree(weight="weight")), Counter(), 0
    walks, heard = [(None, originator, 1.0)], {originator: inf}
    for _ in range(ttl):
        walks = [
            (node, onward, weight * graph[node][onward]["weight"] / strengths[node])
            for sender, node, weight in walks
            if heard[node] >= floor * len(neighbours(graph, node))
            for onward in neighbours(graph, node)
            if onward != sender
        ]
        heard = Counter()
        for _, node, weight in walks:
            heard[node] += weight
        totals.update(heard)
        messages += len({walk[:2] for walk in walks})
    return totals, messages


def strength(graph, heads, node, head):
    return sum(
        graph[node][other]["weight"] / graph.degree(other, weight="weight")
        for other in neighbours(graph, node)
        if heads.get(other) == head
    )


def settle(level, claims, counts):
    heads = {}
    for node in level:
        rivals = [part for part in claims if node in part]
        heads[node] = max(rivals, key=lambda part: strength(level, part, node, part[node]))[node]
        counts["messages_to_master"] += len(rivals) if len(rivals) > 1 else 0
    return heads


def strongest(graph, heads, node):
    candidates = [heads[other] for other in [node, *neighbours(graph, node)]]
    return max(candidates, key=lambda head: strength(graph, heads, node, head))


def moved(graph, heads, passes, least, seed):
    """A node is awake at first, after it moved, and after a neighbour went to a cluster not its own."""
    strengths, awake = dict(graph.degree(weight="weight")), set(graph)

    def best(node):
        def inside(head):
            return sum(graph[node][v]["weight"] for v in neighbours(graph, node) if heads[v] == head)

        def surplus(head):
            volume = sum(strengths[v] for v in graph if heads[v] == head and v != node)
            return inside(head) - strengths[node] * volume / sum(strengths.values())

        others = [heads[v] for v in neighbours(graph, node) if inside(heads[v]) >= least * strengths[node]]
        alone = {len(graph) + node} - set(heads.values())
        return max([heads[node], *alone, *others], key=surplus)

    for number in range(passes):
        before = heads
        for half in range(2):
            due = {node for node in awake if draw(seed, node, number) >> 62 == half}
            moves = {node: head for node in due if (head := best(node)) != heads[node]}
            awake = awake - due | set(moves)
            awake |= {v for node, head in moves.items() for v in graph[node] if heads[v] != head}
            heads = heads | moves
        if heads == before:
            break
    return heads


def reduced(graph, labels):
    weights = Counter()
    for u, v, weight in graph.edges(data="weight"):
        weights[min(labels[u], labels[v]), max(labels[u], labels[v])] += weight
    return nx.Graph([(u, v, {"weight": weight}) for (u, v), weight in weights.items()])


def groups(labels):
    return sorted([node for node, its in enumerate(labels) if its == label] for label in set(labels))
