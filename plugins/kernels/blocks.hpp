// Where an elementary path can go at all. With a link from its end back to its start it is a
// cycle, so it stays within that link's biconnected block. Arcs count in both directions.
#pragma once

#include <utility>

#include "search.hpp"

namespace acg {

// Whether some node that must be visited lies behind a cut node, by Hopcroft and Tarjan's method.
inline bool has_waypoint_out_of_reach(const Search &search) {
    const Graph &graph = search.graph;
    const Subgraph &subgraph = search.subgraph;
    const int start = subgraph.last, target = search.rules.target;
    std::vector<int> number(graph.nodes, -1), lowest(graph.nodes), parent(graph.nodes, -1);
    std::vector<size_t> next(graph.nodes);
    std::vector<int> order{start, target};
    number[start] = 0;
    number[target] = lowest[target] = 1;
    for (int node = target; node >= 0;) {
        const auto out = graph.out[node], in = graph.in[node];
        if (const size_t i = next[node]++; i < out.size() + in.size()) {
            const Link link = i < out.size() ? out[i] : in[i - out.size()];
            if (subgraph.is_banned(link.arc) || search.costs[link.arc] == INF) continue;
            if (number[link.node] >= 0) {
                lowest[node] = std::min(lowest[node], number[link.node]);
            } else if (!subgraph.visited[link.node]) {
                number[link.node] = lowest[link.node] = int(order.size());
                order.push_back(link.node);
                parent[link.node] = std::exchange(node, link.node);
            }
        } else {
            if (parent[node] >= 0)
                lowest[parent[node]] = std::min(lowest[parent[node]], lowest[node]);
            node = parent[node];
        }
    }
    std::vector<uint8_t> reached = subgraph.visited;
    reached[target] = 1;
    for (int node : order)
        if (parent[node] >= 0)
            reached[node] = reached[parent[node]] && lowest[node] < number[parent[node]];
    for (const Chain &chain : search.rules.chains)
        for (int node : chain)
            if (!reached[node]) return true;
    return false;
}

} // namespace acg
