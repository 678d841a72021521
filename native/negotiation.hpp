// Brings a placement within limits on its arcs, where large demands are in each other's way and no
// single move helps. This is the breakout method: an overloaded arc that no move relieves weighs
// more from then on, until a demand leaves it for other arcs, whose own demands then give way.
#pragma once

#include <random>

#include "traffic.hpp"

namespace acg {

class Negotiation {
  public:
    const Graph &graph;

    // A unit of bandwidth pays an arc's cost, and its weight for what lies above the limit.
    Negotiation(Traffic &traffic, Weights costs, Weights room)
        : graph(traffic.graph), traffic(traffic), arcs(graph.arcs),
          costs(costs.begin(), costs.end()), room(room.begin(), room.end()), weights(arcs, 1) {}

    // Moves the traffic's demands, in at most so many searches. True once all arcs are in limits.
    bool run(Weights limits, long searches) {
        loads.assign(arcs, 0);
        users.assign(arcs, {});
        for (size_t index = 0; index < traffic.demands.size(); ++index) enter(int(index));
        for (std::vector<int> overloaded;; overloaded.clear()) {
            for (int arc = 0; arc < arcs; ++arc)
                if (loads[arc] > limits[arc] && !users[arc].empty()) overloaded.push_back(arc);
            if (overloaded.empty() || searches <= 0) return overloaded.empty();
            const int arc = overloaded[random() % overloaded.size()];
            searches -= long(std::min(SAMPLE, users[arc].size()));
            if (relieve(arc, limits)) continue;
            raise(arc);
            if (random() % EVICTION == 0) evict(arc, limits);
        }
    }

  private:
    static constexpr size_t SAMPLE = 8;   // demands on an arc, of which the best one moves
    static constexpr double RISE = 1.3;   // of a weight
    static constexpr double MEMORY = 0.9; // the exponent with which all weights fall back
    static constexpr long PERIOD = 30;    // raises between two such falls, which keep them finite
    static constexpr long EVICTION = 10;  // one raise in so many also drives a demand off
    static constexpr double LEAST_GAIN = 1e-9; // relative; less is rounding

    // What a demand would pay on each arc, were it not yet placed.
    auto tariff(const Traffic::Demand &demand, Weights limits, int closed = -1) const {
        return [this, &demand, limits, closed](int arc) {
            if (arc == closed || !traffic.may_use(demand, arc, room)) return INF;
            const double above = loads[arc] + demand.bandwidth - limits[arc];
            return costs[arc] * demand.bandwidth +
                   weights[arc] * std::clamp(above, 0.0, demand.bandwidth);
        };
    }

    // Weights alone can send the same few demands round in circles.
    void evict(int arc, Weights limits) {
        const int index = users[arc][random() % users[arc].size()];
        Traffic::Demand &demand = traffic.demands[index];
        leave(index);
        if (Route route = traffic.cheapest(demand, tariff(demand, limits, arc)); route.cost < INF)
            demand.route = std::move(route);
        enter(index);
    }

    bool relieve(int arc, Weights limits) {
        std::vector<int> &all = users[arc];
        const size_t count = std::min(SAMPLE, all.size());
        int mover = -1;
        double most = 0;
        Route best;
        for (size_t i = 0; i < count; ++i) {
            std::swap(all[i], all[i + random() % (all.size() - i)]);
            const Traffic::Demand &demand = traffic.demands[all[i]];
            const auto weight = tariff(demand, limits);
            for (int a : demand.route.path) loads[a] -= demand.bandwidth;
            const double now = Traffic::weigh(demand.route.path, weight);
            Route route = traffic.cheapest(demand, weight);
            for (int a : demand.route.path) loads[a] += demand.bandwidth;
            if (const double gain = now * (1 - LEAST_GAIN) - route.cost; gain > most)
                mover = all[i], most = gain, best = std::move(route);
        }
        if (mover < 0) return false;
        leave(mover);
        traffic.demands[mover].route = std::move(best);
        enter(mover);
        return true;
    }

    void raise(int arc) {
        weights[arc] *= RISE;
        if (++raises % PERIOD) return;
        for (double &weight : weights) weight = std::pow(weight, MEMORY);
    }

    void enter(int index) {
        const Traffic::Demand &demand = traffic.demands[index];
        if (!demand.bandwidth) return;
        for (int arc : demand.route.path) {
            loads[arc] += demand.bandwidth;
            users[arc].push_back(index);
        }
    }

    void leave(int index) {
        const Traffic::Demand &demand = traffic.demands[index];
        for (int arc : demand.route.path) {
            loads[arc] -= demand.bandwidth;
            std::erase(users[arc], index);
        }
    }

    Traffic &traffic;
    const int arcs;
    const std::vector<double> costs, room;
    std::vector<double> weights, loads;
    std::vector<std::vector<int>> users; // the demands on each arc
    std::minstd_rand random;
    long raises = 0;
};

} // namespace acg
