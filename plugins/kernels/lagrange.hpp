// Lagrangian relaxation of upper bounds. LARAC finds the best multiplier of one bound exactly;
// GEN-LARAC applies it to each of several bounds in turn.
#pragma once

#include <functional>
#include <utility>

#include "astar.hpp"
#include "completion_bounds.hpp"

namespace acg {

class Lagrange {
  public:
    std::vector<double> multipliers; // one for each limit of the completion bounds
    double bound = -INF;             // on the cost of the rest of the path

    // `offer` gets every walk met on the way. It is elementary if there are no waypoints.
    Lagrange(const Rules &rules, Weights costs, const CompletionBounds &completion,
             const Subgraph &subgraph, int stage, AStar &astar, const Clock &clock,
             std::function<void(Arcs)> offer)
        : multipliers(completion.limits.size(), 0), rules(rules), costs(costs),
          completion(completion), subgraph(subgraph), stage(stage), astar(astar), clock(clock),
          offer(std::move(offer)) {
        for (const auto &limit : completion.limits)
            room.push_back(limit.upper -
                           total(rules.resources[limit.resource].use, subgraph.prefix));
    }

    // Raises the bound until it stalls, time is up or `enough(bound)`.
    template <class Enough> void ascend(Enough enough) {
        if (!relax()) return;
        for (int round = 0; round < (room.size() == 1 ? 1 : MAX_ROUNDS); ++round) {
            const double before = bound;
            for (size_t j = 0; j < room.size(); ++j)
                if (enough(bound) || !larac(j)) return;
            if (bound - before <= 1e-6 * std::abs(bound)) return;
        }
    }

    // An arc's weight under the multipliers.
    double weight(int arc) const { return blend(arc, 1, multipliers); }

  private:
    static constexpr int MAX_ROUNDS = 20, MAX_STEPS = 60;

    Weights use(size_t j) const { return rules.resources[completion.limits[j].resource].use; }

    double blend(int arc, double share, const std::vector<double> &factors) const {
        if (costs[arc] == INF) return INF;
        double sum = share * costs[arc];
        for (size_t j = 0; j < factors.size(); ++j) sum += factors[j] * use(j)[arc];
        return sum;
    }

    // Sets `walk` to the lightest under a blend. False if there is none, or no time to find it.
    bool shortest(double share, const std::vector<double> &factors) {
        const auto guess = [&](int node, int at) {
            const double cost = completion.cost(node, at);
            double sum = share * cost;
            for (size_t j = 0; j < factors.size(); ++j)
                if (factors[j] > 0) sum += factors[j] * completion.limits[j].rest(node, at);
            return cost < INF ? sum : INF;
        };
        walk = astar.run(
            subgraph, stage, [&](int at, int node) { return rules.stages.next(at, node); },
            [&](int arc) { return blend(arc, share, factors); }, guess,
            [&](double) { return astar.settled % 256 == 0 && clock.expired(); });
        if (walk.bound == INF) bound = INF;
        if (walk.complete) offer(walk.arcs);
        return walk.complete;
    }

    // Solves the relaxation at the current multipliers.
    bool relax() {
        if (!shortest(1, multipliers)) return false;
        bound = std::max(bound, walk.bound - std::inner_product(room.begin(), room.end(),
                                                                multipliers.begin(), 0.0));
        return true;
    }

    // Moves multiplier j to its best value with the others fixed. False if the search is over.
    bool larac(size_t j) {
        struct Point {
            double cost, used;
        };
        const auto point = [&] {
            Point p{0, total(use(j), walk.arcs)};
            auto others = multipliers;
            others[j] = 0;
            for (int arc : walk.arcs) p.cost += blend(arc, 1, others);
            return p;
        };
        if (std::exchange(multipliers[j], 0) > 0 && !relax()) return false;
        Point cheap = point();
        if (cheap.used <= room[j]) return true;

        std::vector<double> only(room.size(), 0);
        only[j] = 1;
        if (!shortest(0, only)) return false;
        Point feasible = point();
        if (feasible.used > room[j]) {
            bound = INF;
            return false;
        }
        for (int step = 0; step < MAX_STEPS; ++step) {
            multipliers[j] =
                std::max(0.0, (feasible.cost - cheap.cost) / (cheap.used - feasible.used));
            if (!relax()) return false;
            if (walk.bound >= (cheap.cost + multipliers[j] * cheap.used) * (1 - 1e-9)) break;
            const Point between = point();
            (between.used <= room[j] ? feasible : cheap) = between;
        }
        return true;
    }

    const Rules &rules;
    Weights costs;
    const CompletionBounds &completion;
    const Subgraph &subgraph;
    int stage;
    AStar &astar;
    const Clock &clock;
    std::function<void(Arcs)> offer;
    std::vector<double> room; // what the prefix leaves of each bound
    AStar::Walk walk;
};

} // namespace acg
