// Many demands on one network: their shortest paths, and their rerouting one by one.
#pragma once

#include <cstdint>

#include "graph.hpp"

namespace acg {

using Path = std::vector<int>;

struct Route {
    Path path;
    double cost = INF; // INF if there is none
};

// Dijkstra's algorithm, in memory that serves one run after another.
class ShortestTree {
  public:
    explicit ShortestTree(const Graph &graph)
        : graph(graph), distance(graph.nodes), entry(graph.nodes) {}

    // Stops at `target`, unless that is -1. Of equally light paths it keeps one of fewest arcs.
    template <class Weight> void grow(int source, int target, Weight weight) {
        std::fill(distance.begin(), distance.end(), Length{INF, 0});
        distance[root = source] = {0, 0};
        heap.assign(1, {{0, 0}, source});
        while (!heap.empty()) {
            std::pop_heap(heap.begin(), heap.end(), std::greater());
            const auto [here, node] = heap.back();
            heap.pop_back();
            if (node == target) return;
            if (distance[node] < here) continue;
            for (const auto [arc, head] : graph.out[node]) {
                if (distance[head] <= here) continue;
                const Length there{here.first + weight(arc), here.second + 1};
                if (!(there < distance[head]) || (target >= 0 && distance[target] <= there))
                    continue;
                distance[head] = there;
                entry[head] = arc;
                heap.push_back({there, head});
                std::push_heap(heap.begin(), heap.end(), std::greater());
            }
        }
    }

    Route route_to(int node) const {
        Route route{{}, distance[node].first};
        for (; route.cost < INF && node != root; node = graph.tail[entry[node]])
            route.path.push_back(entry[node]);
        std::reverse(route.path.begin(), route.path.end());
        return route;
    }

  private:
    using Length = std::pair<double, int>; // weight and arcs
    const Graph &graph;
    int root = 0;
    std::vector<Length> distance;
    std::vector<int> entry;
    std::vector<std::pair<Length, int>> heap;
};

// What a unit of bandwidth pays on an arc at utilisation u: cost + price * exp(sharpness * (u -
// 1)).
struct Tariff {
    Weights costs, prices, capacities;
    Weights room; // the largest demand that each arc can take
    double sharpness;
    bool strict;    // no arc may pass its capacity
    double refusal; // what a unit pays for being left out
};

class Traffic {
  public:
    struct Demand {
        int source, target;
        double bandwidth;
        int filter;   // the row of `struck` with the arcs that it may not use
        bool guarded; // it may take only `accepted` paths
        std::vector<Path> accepted = {};
        Route route = {};
    };
    const Graph &graph;
    std::vector<Demand> demands;

    Traffic(const Graph &graph, std::vector<Demand> demands, std::span<const bool> struck)
        : graph(graph), demands(std::move(demands)), struck(struck.begin(), struck.end()),
          tree(graph) {}

    // Over the arcs with room for each demand, whatever its atomics would say. Demands that come
    // by filter, source and rising bandwidth share their trees.
    std::vector<Route> shortest(Arcs which, Weights costs, Weights room) {
        std::vector<Route> routes;
        const Demand *owner = nullptr;
        for (int index : which) {
            const Demand &demand = demands[index];
            const auto weight = within(demand, costs, room);
            const bool shares = owner && owner->source == demand.source &&
                                owner->filter == demand.filter &&
                                owner->bandwidth <= demand.bandwidth;
            if (!shares || weigh(tree.route_to(demand.target).path, weight) == INF) {
                tree.grow(demand.source, -1, weight);
                owner = &demand;
            }
            routes.push_back(tree.route_to(demand.target));
        }
        return routes;
    }

    std::vector<Route> cheapest_accepted(Arcs which, Weights costs, Weights room) const {
        std::vector<Route> routes;
        for (int index : which)
            routes.push_back(best_of(demands[index], within(demands[index], costs, room)));
        return routes;
    }

    // Takes each demand off the network in turn, and puts it back where it pays least.
    void reroute(Arcs which, const Tariff &tariff) {
        std::vector<double> loads(graph.arcs), rates(graph.arcs);
        for (const Demand &demand : demands)
            for (int arc : demand.route.path) loads[arc] += demand.bandwidth;
        const auto add = [&](int arc, double bandwidth) {
            const double excess = (loads[arc] += bandwidth) / tariff.capacities[arc] - 1;
            rates[arc] =
                tariff.prices[arc] * std::exp(std::min(tariff.sharpness * excess, STEEPEST));
        };
        for (int arc = 0; arc < graph.arcs; ++arc) add(arc, 0);
        for (int index : which) {
            Demand &demand = demands[index];
            for (int arc : demand.route.path) add(arc, -demand.bandwidth);
            double capacity = -1,
                   mean = 1; // networks have few capacities, so this saves most exp()
            const auto weight = [&](int arc) {
                const double limit = tariff.capacities[arc];
                if (!may_use(demand, arc, tariff.room) ||
                    (tariff.strict && loads[arc] + demand.bandwidth > limit * (1 + TOLERANCE / 2)))
                    return INF;
                if (!(rates[arc] > 0)) return tariff.costs[arc];
                if (limit != capacity) {
                    capacity = limit;
                    const double rise =
                        std::min(tariff.sharpness * demand.bandwidth / limit, STEEPEST);
                    mean = rise > 0 ? std::expm1(rise) / rise : 1;
                }
                return tariff.costs[arc] + rates[arc] * mean;
            };
            demand.route = cheapest(demand, weight);
            if (demand.route.cost > tariff.refusal) demand.route = {};
            for (int arc : demand.route.path) add(arc, demand.bandwidth);
        }
    }

    bool may_use(const Demand &demand, int arc, Weights room) const {
        return !struck[size_t(demand.filter) * graph.arcs + arc] && demand.bandwidth <= room[arc];
    }

    // Of the routes that a demand is known to be allowed.
    template <class Weight> Route cheapest(const Demand &demand, Weight weight) {
        if (demand.guarded) return best_of(demand, weight);
        tree.grow(demand.source, demand.target, weight);
        return tree.route_to(demand.target);
    }

    template <class Weight> static double weigh(const Path &path, Weight weight) {
        double sum = 0;
        for (int arc : path) sum += weight(arc);
        return sum;
    }

  private:
    static constexpr double STEEPEST = 300; // two such exponents still make a finite product

    struct Within {
        const Traffic &traffic;
        const Demand &demand;
        Weights costs, room;
        double operator()(int arc) const {
            return traffic.may_use(demand, arc, room) ? costs[arc] : INF;
        }
    };
    Within within(const Demand &demand, Weights costs, Weights room) const {
        return {*this, demand, costs, room};
    }

    template <class Weight> static Route best_of(const Demand &demand, Weight weight) {
        Route best;
        for (const Path &path : demand.accepted)
            if (const double cost = weigh(path, weight); cost < best.cost) best = {path, cost};
        return best;
    }

    std::vector<uint8_t> struck;
    ShortestTree tree;
};

} // namespace acg
