// For each arc, a lower bound on the cost of the acceptable paths that use it.
#pragma once

#include "lagrangian_dual.hpp"

namespace acg {

class ArcBounds {
  public:
    ArcBounds(Search &search, const Clock &clock)
        : search(search), clock(clock), bounds(search.graph.arcs, INF) {
        if (!search.begin({}, clock)) return;
        for (int arc = 0; arc < search.graph.arcs; ++arc) {
            const Link link{arc, search.graph.head[arc]};
            const bool leaves_target = search.graph.tail[arc] == search.rules.target;
            if (search.subgraph.allows(link) && search.costs[arc] < INF && !leaves_target)
                bounds[arc] = 0;
        }
        for (const auto &limit : search.completion->limits) apply(limit);
        raise(through([&](int arc) { return search.costs[arc]; }, INF), 0);
        if (!search.completion->limits.empty()) apply_multipliers();
    }

    const std::vector<double> &values() const { return bounds; }

  private:
    static constexpr size_t MAX_WAYPOINTS = 8; // each takes two sweeps

    // The least weight of a walk through each arc and each waypoint, over the arcs that are left.
    template <class Weight> std::vector<double> through(Weight weight, double limit) const {
        const Graph &graph = search.graph;
        const Rules &rules = search.rules;
        const auto open = [&](Link link) {
            return bounds[link.arc] < INF ? weight(link.arc) : INF;
        };
        const auto distances = [&](const Adjacency &links, int root) {
            clock.throw_if_cancelled();
            return sweep(links, graph.nodes, root, open, limit);
        };
        const auto from_source = distances(graph.out, rules.source);
        const auto to_target = distances(graph.in, rules.target);
        std::vector<double> around(graph.arcs);
        for (int arc = 0; arc < graph.arcs; ++arc)
            around[arc] = from_source[graph.tail[arc]] + to_target[graph.head[arc]];
        const auto &waypoints = rules.stages.waypoints;
        for (int via : Arcs(waypoints).first(std::min(waypoints.size(), MAX_WAYPOINTS))) {
            const auto from_via = distances(graph.out, via), to_via = distances(graph.in, via);
            for (int arc = 0; arc < graph.arcs; ++arc) {
                const int tail = graph.tail[arc], head = graph.head[arc];
                const double before = from_source[tail] + to_via[head] + to_target[via];
                const double after = from_source[via] + from_via[tail] + to_target[head];
                around[arc] = std::max(around[arc], std::min(before, after));
            }
        }
        for (int arc = 0; arc < graph.arcs; ++arc) around[arc] += open({arc, 0});
        return around;
    }

    void apply(const CompletionBounds::Limit &limit) {
        const Weights use = search.rules.resources[limit.resource].use;
        const auto least = through([&](int arc) { return use[arc]; }, limit.upper);
        for (size_t arc = 0; arc < bounds.size(); ++arc)
            if (least[arc] > limit.upper) bounds[arc] = INF;
    }

    void apply_multipliers() {
        LagrangianDual dual(search);
        dual.start();
        do dual.step(clock);
        while (!dual.done && !clock.expired());
        if (!dual.binds()) return;
        double refund = 0;
        for (size_t j = 0; j < dual.multipliers.size(); ++j)
            refund += dual.multipliers[j] * search.completion->limits[j].upper;
        raise(through([&](int arc) { return dual.weight(arc); }, INF), refund);
    }

    void raise(const std::vector<double> &weights, double refund) {
        for (size_t arc = 0; arc < bounds.size(); ++arc)
            bounds[arc] = std::max(bounds[arc], weights[arc] - refund);
    }

    Search &search;
    const Clock &clock;
    std::vector<double> bounds;
};

} // namespace acg
