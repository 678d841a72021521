// The subtrees that can hang from the root of a small network, priced by dynamic programming.
#pragma once

#include <bit>

#include "tree_search.hpp"

namespace acg {

using NodeSet = uint32_t; // a bit for each node but the root

inline int bit_of(const Limit &limit, int node) { return node - (node > limit.root); }

struct Subtree {
    NodeSet nodes;
    int size;
    double cost;
};

// A function of a set that combines over its members, looked up by the set's two halves.
template <class T> struct Halves {
    std::vector<T> low, high;
    int split;
    template <class Join>
    Halves(const std::vector<T> &members, T none, Join join) : split(int(members.size()) / 2) {
        const auto fill = [&](std::vector<T> &table, int first, int bits) {
            table.assign(size_t(1) << bits, none);
            for (NodeSet set = 1; set < table.size(); ++set)
                table[set] = join(table[set & (set - 1)], members[first + std::countr_zero(set)]);
        };
        fill(low, 0, split);
        fill(high, split, int(members.size()) - split);
    }
    template <class Join> T operator()(NodeSet set, Join join) const {
        return join(low[set & (low.size() - 1)], high[set >> split]);
    }
};

// Every subtree that fits `node`, at its least cost once the links' costs are rounded down to the
// grid. No cost is larger in magnitude than `largest`.
inline std::vector<Subtree> price_subtrees(const CapacityLimit &limit, const Subproblem &node,
                                           Weights costs, double largest, Grid grid) {
    const Graph &graph = limit.graph;
    const int count = graph.nodes - 1;
    const NodeSet everyone = (1u << count) - 1;
    const auto least = [](double a, double b) { return std::min(a, b); };
    // A required link weighs no more than any other, so each cheapest subtree takes it.
    std::vector<std::vector<double>> between(count, std::vector<double>(count, INF));
    std::vector<double> gates(count, INF), refund(count);
    std::vector<NodeSet> partners(count);
    NodeSet gated = 0;
    for (const auto *links : {&node.free, &node.required})
        for (int arc : *links) {
            const bool required = links == &node.required;
            const int a = graph.tail[arc], b = graph.head[arc];
            const double weight = grid.round_down(required ? -largest : costs[arc]);
            const int v = bit_of(limit, a == limit.root ? b : a), w = bit_of(limit, b);
            if (required) refund[v] += grid.round_down(costs[arc]) - weight;
            if (a == limit.root || b == limit.root) {
                gates[v] = std::min(gates[v], weight);
                gated |= NodeSet(required) << v;
            } else {
                between[v][w] = between[w][v] = std::min(between[v][w], weight);
                partners[v] |= NodeSet(required) << w, partners[w] |= NodeSet(required) << v;
            }
        }
    std::vector<Halves<double>> nearest;
    for (const auto &row : between) nearest.emplace_back(row, INF, least);
    const Halves<double> gate(gates, INF, least), refunds(refund, 0, std::plus{});
    const Halves<NodeSet> needed(partners, 0, std::bit_or{});

    thread_local std::vector<double> spanning; // by set, for those within the limit
    spanning.resize(size_t(everyone) + 1);
    std::vector<Subtree> subtrees;
    for (NodeSet set = 1; set <= everyone; ++set) {
        const int size = std::popcount(set);
        if (size > limit.most) {
            set += (set & -set) - 1; // the sets skipped have all of this one's members
            continue;
        }
        double inner = size == 1 ? 0 : INF;
        for (NodeSet rest = size == 1 ? 0 : set; rest; rest &= rest - 1) { // some node is a leaf
            const NodeSet others = set ^ (rest & -rest);
            inner = least(inner, spanning[others] + nearest[std::countr_zero(rest)](others, least));
        }
        const double cost = (spanning[set] = inner) + gate(set, least) + refunds(set, std::plus{});
        const NodeSet forced = set & gated;
        if (cost < INF && !(needed(set, std::bit_or{}) & ~set) && !(forced & (forced - 1)))
            subtrees.push_back({set, size, cost});
    }
    return subtrees;
}

} // namespace acg
