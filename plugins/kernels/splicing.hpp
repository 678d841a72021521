// Good paths from good multipliers, under upper bounds alone.
//
// The dual's own paths lie well on either side of a limit. Here each arc is joined to the lightest
// paths from the start and to the target, and among so many some use nearly all that is allowed.
#pragma once

#include "lagrangian_dual.hpp"

namespace acg {

class Splicing {
  public:
    Splicing(Search &search, const LagrangianDual &dual)
        : search(search), graph(search.graph), width(1 + search.rules.resources.size()),
          weights(graph.arcs) {
        for (int arc = 0; arc < graph.arcs; ++arc) {
            const bool open = search.subgraph.allows({arc, graph.head[arc]});
            weights[arc] = open ? dual.weight(arc) : INF;
        }
    }

    void offer_best() {
        const Tree before = grow(search.subgraph.last, graph.out, graph.in);
        const Tree after = grow(search.rules.target, graph.in, graph.out);
        std::vector<double> room{search.incumbent.answer.cost - search.spent};
        for (const Resource &resource : search.rules.resources)
            room.push_back(resource.upper - total(resource.use, search.subgraph.prefix));
        int best = -1;
        for (int arc = 0; arc < graph.arcs; ++arc) {
            const auto sum = [&](size_t j) {
                return before.sums[graph.tail[arc] * width + j] + value(arc, j) +
                       after.sums[graph.head[arc] * width + j];
            };
            bool fits = weights[arc] < INF && sum(0) < room[0];
            for (size_t j = 1; fits && j < width; ++j) fits = sum(j) <= room[j];
            if (fits) best = arc, room[0] = sum(0);
        }
        if (best >= 0) search.offer(search.without_cycles(walk_through(best, before, after)));
    }

  private:
    struct Tree {
        std::vector<int> arcs;    // by node: the next towards the root
        std::vector<double> sums; // by node: the cost and each use on the way
    };

    double value(int arc, size_t j) const {
        return j ? search.rules.resources[j - 1].use[arc] : search.costs[arc];
    }

    Tree grow(int root, const Adjacency &away, const Adjacency &back) const {
        std::vector<int> rank, by_rank(graph.nodes + 1, -1);
        const auto weight = [&](Link link) { return weights[link.arc]; };
        const auto distance = sweep(away, graph.nodes, root, weight, INF, &rank);
        for (int node = 0; node < graph.nodes; ++node) by_rank[rank[node]] = node;
        Tree tree{std::vector(graph.nodes, -1), std::vector(graph.nodes * width, INF)};
        std::fill_n(&tree.sums[root * width], width, 0);
        for (int next = 1; next < graph.nodes && by_rank[next] >= 0; ++next) {
            const int node = by_rank[next];
            const Link parent = *std::ranges::find_if(back[node], [&](Link link) {
                return rank[link.node] < next &&
                       distance[link.node] + weight(link) == distance[node];
            });
            tree.arcs[node] = parent.arc;
            for (size_t j = 0; j < width; ++j)
                tree.sums[node * width + j] =
                    tree.sums[parent.node * width + j] + value(parent.arc, j);
        }
        return tree;
    }

    std::vector<int> walk_through(int arc, const Tree &before, const Tree &after) const {
        std::vector<int> walk;
        for (int a = arc; a >= 0; a = before.arcs[graph.tail[a]]) walk.push_back(a);
        std::ranges::reverse(walk);
        while ((arc = after.arcs[graph.head[arc]]) >= 0) walk.push_back(arc);
        return walk;
    }

    Search &search;
    const Graph &graph;
    const size_t width;
    std::vector<double> weights;
};

} // namespace acg
