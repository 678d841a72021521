"""The part of a network that a page has room for."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_array

from acg_host.model.arrays import Index
from acg_host.model.network import Network


@dataclass(frozen=True)
class Excerpt:
    nodes: Index  # ascending
    arcs: Index  # one for each pair of neighbours that is drawn
    pairs: int  # of neighbours, in the whole network


def adjacency(count: int, tails: Index, heads: Index) -> csr_array:
    return csr_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))


def excerpt(network: Network, focus: Index, most_nodes: int, most_links: int) -> Excerpt:
    """All the nodes in `focus`, and then the nodes and links that are the fewest hops from them."""
    count, tails, heads = len(network.nodes), network.tails, network.heads
    keys = np.minimum(tails, heads).astype(np.int64) * count + np.maximum(tails, heads)
    arcs: Index = np.unique(keys, return_index=True)[1]
    arcs = arcs[tails[arcs] != heads[arcs]]
    pairs = len(arcs)
    if count <= most_nodes and pairs <= most_links:
        return Excerpt(np.arange(count), arcs, pairs)

    graph = adjacency(count, tails[arcs], heads[arcs])
    hops, parents, _ = csgraph.dijkstra(
        graph, False, focus, return_predecessors=True, unweighted=True, min_only=True
    )
    shuffle = np.random.default_rng(0).random  # so that ties do not all fall on one side
    nodes = np.sort(np.argsort(hops + shuffle(count))[: max(most_nodes, len(focus))])
    arcs = arcs[np.isin(tails[arcs], nodes) & np.isin(heads[arcs], nodes)]
    one, other = tails[arcs], heads[arcs]
    # The links that join each node to the focus come first, so that none is left adrift.
    joins = (parents[one] == other) | (parents[other] == one)
    order = np.lexsort((hops[one] + hops[other] + shuffle(len(arcs)), ~joins))
    return Excerpt(nodes, arcs[order[:most_links]], pairs)
