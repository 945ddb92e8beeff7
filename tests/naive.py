"""Slow, obviously right answers, on a dict of neighbour sets. Nothing here comes from the library."""

import itertools
import random
from collections import Counter
from fractions import Fraction

import networkx as nx


def random_graph(seed, most=14):
    """A small graph of any density, sometimes with a planted clique, with its vertices in no special order."""
    rng = random.Random(seed)
    n = rng.randint(1, most)
    graph = nx.gnp_random_graph(n, rng.choice([0.15, 0.4, 0.6, 0.8, 0.95]), seed=seed)
    graph.add_edges_from(itertools.combinations(rng.sample(range(n), rng.randint(0, min(n, 6))), 2))
    return graph


def cliques(graph, k):
    """Every k-clique, as an ascending tuple."""
    later = {v: {u for u in graph[v] if u > v} for v in graph}

    def extend(clique, candidates):
        if len(clique) == k:
            yield clique
        else:
            for v in sorted(candidates):
                yield from extend((*clique, v), candidates & later[v])

    return list(extend((), set(graph)))


def per_vertex(graph, found):
    counts = Counter(v for clique in found for v in clique)
    return {v: counts[v] for v in graph}


def per_edge(graph, found):
    counts = Counter(pair for clique in found for pair in itertools.combinations(clique, 2))
    return {edge: counts[edge] for edge in map(tuple, map(sorted, graph.edges))}


def peel(graph, k, epsilon=None):
    """Each vertex's round, and each round's (threshold, peeled, vertices, cliques), by recounting."""
    alive, found = set(graph), cliques(graph, k)
    peeled_in, rounds, level = {}, [], 0
    while alive:
        counts = per_vertex(alive, found)
        if epsilon is None:
            level = max(level, min(counts.values()))
        else:
            level = k * (1 + Fraction(epsilon)) * Fraction(len(found), len(alive))
        batch = {v for v in alive if counts[v] <= level}
        rounds.append((level, len(batch), len(alive), len(found)))
        peeled_in |= dict.fromkeys(batch, len(rounds))
        alive -= batch
        found = [clique for clique in found if batch.isdisjoint(clique)]
    return peeled_in, rounds


def densest(graph, k):
    """The density and vertices of the largest densest subgraph, by trying every subset."""
    vertices = sorted(graph)
    inside = [0] * (1 << len(vertices))
    for clique in cliques(graph, k):
        inside[sum(1 << vertices.index(v) for v in clique)] = 1
    for index in range(len(vertices)):
        for subset in range(len(inside)):
            if subset >> index & 1:
                inside[subset] += inside[subset ^ 1 << index]
    best = max(range(1, len(inside)), key=lambda s: (Fraction(inside[s], s.bit_count()), s.bit_count()))
    members = [v for index, v in enumerate(vertices) if best >> index & 1]
    return Fraction(inside[best], len(members)), members if inside[best] else []


def connected_sets(found, r):
    """The cliques in sets that are connected through shared r-cliques."""
    graph = nx.Graph((clique, ("part", part)) for clique in found for part in itertools.combinations(clique, r))
    return [frozenset(component.intersection(found)) for component in nx.connected_components(graph)]


def vertices_of(found):
    return sorted({v for clique in found for v in clique})


def nucleus(graph, r, s):
    """Each r-clique's (count, core), and each nucleus as (level, vertices, its parent's level and vertices)."""

    def counts_in(found):
        return Counter(part for clique in found for part in itertools.combinations(clique, r))

    found, cores, levels, level = cliques(graph, s), dict.fromkeys(cliques(graph, r), 0), {}, 1
    initial = counts_in(found)
    while found:
        counts = counts_in(found)
        kept = [c for c in found if all(counts[part] >= level for part in itertools.combinations(c, r))]
        if len(kept) == len(found):
            level = min(counts.values())
            cores |= dict.fromkeys(counts, level)
            levels |= dict.fromkeys(connected_sets(found, r), level)
            level += 1
        found = kept
    tree = []
    for inner, level in levels.items():
        parent = min((outer for outer in levels if inner < outer), key=len, default=None)
        tree.append((level, vertices_of(inner), (levels[parent], vertices_of(parent)) if parent else ()))
    return {part: (initial[part], core) for part, core in cores.items()}, sorted(tree)


def communities(graph, k):
    return sorted(map(vertices_of, connected_sets(cliques(graph, k), k - 1)))


def dense_groups(graph, k):
    """The vertices and the number of cliques of each group, in rank."""
    graph, groups = nx.Graph(graph), []
    while graph and (members := densest(graph, k)[1]):
        parts = [(vertices_of(part), len(part)) for part in connected_sets(cliques(graph.subgraph(members), k), 1)]
        groups += sorted(parts, key=lambda part: (-len(part[0]), part[0]))
        graph.remove_nodes_from(members)
    return groups
