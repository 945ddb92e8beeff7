"""Networks whose groups are known."""

import itertools

import numpy as np

import kclique_core as kc


def planted(n, groups, inside, noise, seed):
    """Each pair of a group is linked with the chance `inside`, and a vertex has `noise` other edges on average."""
    random = np.random.default_rng(seed)
    pairs = np.array([pair for group in groups for pair in itertools.combinations(group, 2)])
    edges = np.concatenate([pairs[random.random(len(pairs)) < inside], random.integers(n, size=(n * noise // 2, 2))])
    return kc.load(edges[edges[:, 0] != edges[:, 1]])


def with_rings(graph, seed):
    """Ten groups of twelve vertices of degree five at most, each given 75% of its edges."""
    random = np.random.default_rng(seed)
    quiet = graph.labels[np.asarray(graph.degrees()) <= 5]
    rings = random.choice(quiet, (10, 12), replace=False).tolist()
    added = [random.permutation(list(itertools.combinations(ring, 2)))[:50] for ring in rings]
    return kc.load(np.concatenate([np.asarray(graph.edges()), *added])), rings
