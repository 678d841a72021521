// Lower bounds on what the rest of a path must cost and use, from shortest-path sweeps.
#pragma once

#include "rules.hpp"

namespace acg {

// The least weight from each node to the target, by way of the waypoints still to be visited.
class DistanceToGo {
  public:
    std::vector<double> direct; // with no regard to waypoints

    // `weight(link)` is given links against their direction: link.node is the arc's tail.
    template <class Weight>
    DistanceToGo(const Rules &rules, Weight weight, double limit, const Clock &clock,
                 std::vector<int> *order = nullptr)
        : stages(&rules.stages) {
        const Graph &graph = rules.graph;
        const auto towards = [&](int root, std::vector<int> *numbering) {
            clock.throw_if_cancelled();
            return sweep(
                graph.in, graph.nodes, root,
                [&](Link link) { return link.node == rules.target ? INF : weight(link); }, limit,
                numbering);
        };
        direct = towards(rules.target, order);
        if (stages->waypoints.empty() || stages->waypoints.size() * graph.nodes > MAX_ENTRIES)
            return;
        for (int waypoint : stages->waypoints) legs.push_back(towards(waypoint, nullptr));
        beyond.resize(stages->count);
        for (int stage = stages->final() - 1; stage >= 0; --stage) // Held and Karp's recursion
            for (const auto [waypoint, after] : stages->moves[stage])
                beyond[stage].push_back({waypoint, (*this)(stages->waypoints[waypoint], after)});
    }

    double operator()(int node, int stage) const {
        if (legs.empty() || stage == stages->final()) return direct[node];
        double least = INF;
        for (const auto &[waypoint, rest] : beyond[stage])
            least = std::min(least, legs[waypoint][node] + rest);
        return least;
    }

  private:
    static constexpr size_t MAX_ENTRIES = 20'000'000;
    const Stages *stages;
    std::vector<std::vector<double>> legs;
    std::vector<std::vector<std::pair<int, double>>> beyond;
};

// The distances to go in cost, and in each resource with an upper bound.
struct CompletionBounds {
    struct Limit {
        int resource;
        double upper; // a little above the resource's, since sweeps add in another order
        DistanceToGo rest;
    };
    std::vector<Limit> limits;
    std::vector<int> order; // stepping to a lower number leads to the target, even at zero cost
    DistanceToGo cost;

    // The bounds hold for every query that leaves no more open than `subgraph`.
    CompletionBounds(const Rules &rules, Weights costs, const Subgraph &subgraph,
                     const Clock &clock)
        : cost(build(rules, costs, subgraph, clock)) {}

    // The least cost to go; INF if an upper bound is out of reach. `used(resource)` is what the
    // path has used on reaching the node.
    template <class Used> double operator()(int node, int stage, Used used) const {
        for (const Limit &limit : limits)
            if (used(limit.resource) + limit.rest(node, stage) > limit.upper) return INF;
        return cost(node, stage);
    }

    // Whether a path within the upper bounds might use this link, given against its direction.
    bool usable(Link link, Weights costs, const Subgraph &subgraph) const {
        return subgraph.allows(link) && costs[link.arc] < INF &&
               (limits.empty() || limits.back().rest.direct[link.node] < INF);
    }

    // The number of sweeps that building one takes.
    static long sweeps(const Rules &rules) {
        return long((rules.resources.size() + 1) * (rules.stages.waypoints.size() + 1));
    }

  private:
    // Each sweep stays among the nodes that the one before it reached within its bound.
    DistanceToGo build(const Rules &rules, Weights costs, const Subgraph &subgraph,
                       const Clock &clock) {
        for (int j = 0; j < int(rules.resources.size()); ++j) {
            const Resource &resource = rules.resources[j];
            if (resource.upper == INF) continue;
            const double upper = resource.upper * (1 + TOLERANCE);
            const auto use = [&](Link link) {
                return usable(link, costs, subgraph) ? resource.use[link.arc] : INF;
            };
            limits.push_back({j, upper, DistanceToGo(rules, use, upper, clock)});
        }
        const auto price = [&](Link link) {
            return usable(link, costs, subgraph) ? costs[link.arc] : INF;
        };
        return DistanceToGo(rules, price, INF, clock, &order);
    }
};

} // namespace acg
