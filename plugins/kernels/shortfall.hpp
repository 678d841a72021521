// Pruning for a lower bound: the least cost to the target while using at least so much more.
//
// The table is over walks that never turn straight back, with consumption rounded up to whole
// steps. Both relax the problem, so its entries are lower bounds for elementary paths.
#pragma once

#include "completion_bounds.hpp"

namespace acg {

// The nodes and arcs that some acceptable path might use, numbered afresh.
struct Region {
    struct Arc {
        int arc, head;
    };
    std::vector<int> index, nodes, start{0};
    std::vector<Arc> arcs;

    Region(const Rules &rules, Weights costs, const CompletionBounds &completion)
        : index(rules.graph.nodes, -1) {
        const Graph &graph = rules.graph;
        std::vector<uint8_t> inside(graph.nodes);
        for (int node = 0; node < graph.nodes; ++node)
            inside[node] = completion.cost.direct[node] < INF;
        for (const auto &limit : completion.limits) {
            const Weights use = rules.resources[limit.resource].use;
            const auto from_source = sweep(
                graph.out, graph.nodes, rules.source,
                [&](Link link) { return inside[link.node] ? use[link.arc] : INF; }, limit.upper);
            for (int node = 0; node < graph.nodes; ++node)
                inside[node] &= from_source[node] + limit.rest.direct[node] <= limit.upper;
        }
        for (int node = 0; node < graph.nodes; ++node)
            if (inside[node]) {
                index[node] = int(nodes.size());
                nodes.push_back(node);
            }
        for (int node : nodes) {
            if (node != rules.target)
                for (const Link &link : graph.out[node])
                    if (inside[link.node] && costs[link.arc] < INF)
                        arcs.push_back({link.arc, index[link.node]});
            start.push_back(int(arcs.size()));
        }
    }
};

class ShortfallTable {
  public:
    int resource;

    ShortfallTable(const Rules &rules, int resource, const Region &region)
        : resource(resource), region(&region), use(rules.resources[resource].use),
          lower(rules.resources[resource].lower) {
        double sum = 0;
        for (const auto &arc : region.arcs) {
            sum += std::min(use[arc.arc], lower);
            whole &= use[arc.arc] >= 1 && use[arc.arc] == std::floor(use[arc.arc]);
        }
        typical = sum > 0 ? sum / double(region.arcs.size()) : lower;
    }

    // The work that the next refinement takes, in arc visits; INF if there is none to make.
    double price() const {
        const double next = next_step();
        if (next > 0.7 * step || region->arcs.empty()) return INF;
        return lower / next * double(region->arcs.size());
    }

    void refine(Weights costs, const DistanceToGo &to_go) {
        step = next_step();
        const int levels = int(lower / step) + 1;
        const size_t width = region->nodes.size();
        struct Hop {
            double cost;
            int head, steps;
        };
        std::vector<Hop> hops;
        for (const auto [arc, head] : region->arcs) // at least one step, so no level needs itself
            hops.push_back(
                {costs[arc], head, int(std::clamp(std::ceil(use[arc] / step), 1.0, 1e9))});

        table.clear();
        table.reserve(width * (levels + 1));
        for (int node : region->nodes)
            table.push_back({to_go.direct[node], to_go.direct[node], -1});
        for (int level = 1; level <= levels; ++level)
            for (int node = 0; node < int(width); ++node) {
                Entry entry{INF, INF, -1};
                for (int h = region->start[node]; h < region->start[node + 1]; ++h) {
                    const Hop &hop = hops[h];
                    const Entry &rest = table[std::max(0, level - hop.steps) * width + hop.head];
                    const double cost = hop.cost + rest.avoiding(node);
                    if (hop.head != entry.next)
                        entry.second = std::min(entry.second, std::max(entry.best, cost));
                    entry.next = cost < entry.best ? hop.head : entry.next;
                    entry.best = std::min(entry.best, cost);
                }
                table.push_back(entry);
            }
    }

    // A bound on the cost from `node`, entered from `previous`, with `used` consumed so far.
    double operator()(int node, int previous, double used) const {
        if (used >= lower || table.empty()) return 0;
        if (region->index[node] < 0) return INF;
        const size_t level = size_t((lower - used) / step + (1 - 1e-6));
        return table[level * region->nodes.size() + region->index[node]].avoiding(
            region->index[previous]);
    }

  private:
    static constexpr double MAX_ENTRIES = 2e6, MAX_WORK = 3e7;

    struct Entry {
        double best, second; // `second` is the best that does not go to `next` first
        int next;
        double avoiding(int node) const { return next == node ? second : best; }
    };

    double next_step() const {
        const double levels = std::min(MAX_ENTRIES / double(region->nodes.size() + 1),
                                       MAX_WORK / double(region->arcs.size() + 1));
        const double wanted = table.empty() ? typical / 6 : std::max(step / 4, typical / 100);
        const double next = std::max(wanted, lower / std::max(1.0, levels));
        return whole ? std::ceil(next) : next;
    }

    const Region *region;
    Weights use;
    double lower, typical, step = INF;
    bool whole = true;
    std::vector<Entry> table;
};

} // namespace acg
