// The best multipliers for the upper bounds, by Kelley's cutting planes. For one bound these are
// the steps of LARAC.
//
// Each limit is a little above its resource's, by far more than a sum can be rounded. That is the
// margin which keeps the bound sound however large the multipliers grow.
#pragma once

#include "astar.hpp"
#include "path_mixture.hpp"
#include "search.hpp"

namespace acg {

class LagrangianDual {
  public:
    std::vector<double> multipliers; // the best so far, one for each limit
    bool done = true;

    explicit LagrangianDual(Search &search)
        : search(search), astar(search.graph, search.rules.target, search.rules.stages.count) {}

    long work() const { return astar.settled; }

    void start() {
        room.clear();
        for (const auto &limit : search.completion->limits)
            room.push_back(limit.upper - total(use(room.size()), search.subgraph.prefix));
        multipliers.assign(room.size(), 0);
        trial = multipliers;
        cost_weight = 1;
        best = -INF;
        rounds = 0;
        done = false;
        mixture.reset();
        astar.start(search.subgraph.last, search.stage);
    }

    // Works on one shortest walk, and takes it up again if the time runs out first.
    void step(const Clock &clock) {
        const auto walk = astar.resume(
            search.subgraph,
            [&](int at, Link link) { return search.rules.stages.next(at, link.node); },
            [&](int arc) { return blend(arc, cost_weight, trial); },
            [&](int node, int at) { return guess(node, at); },
            [&](double) { return astar.settled % POLL == 0 && clock.expired(); });
        if (!walk.complete && walk.bound < INF) return;
        if (walk.complete && is_elementary(walk.arcs)) search.offer(walk.arcs);
        const double value =
            walk.bound - std::inner_product(room.begin(), room.end(), trial.begin(), 0.0);
        if (!walk.complete || (cost_weight == 0 && value > 0)) search.incumbent.prove(INF);
        if (cost_weight == 1 && value > best) {
            best = value;
            multipliers = trial;
            search.incumbent.prove(search.incumbent.round_up(search.spent + best));
        }
        done = search.incumbent.settled() || !choose_trial(walk.arcs);
        if (!done) astar.start(search.subgraph.last, search.stage);
    }

    // An arc's weight under these multipliers.
    double weight(int arc, const std::vector<double> &factors) const {
        return blend(arc, 1, factors);
    }
    // And under the best.
    double weight(int arc) const { return blend(arc, 1, multipliers); }

    bool binds() const {
        return std::ranges::any_of(multipliers, [](double m) { return m > 0; });
    }

  private:
    static constexpr long POLL = 256;
    static constexpr size_t ROUNDS_PER_LIMIT = 40; // it usually takes under ten
    static constexpr double CONVERGED = 1e-6, PENALTY_GROWTH = 16;

    Weights use(size_t j) const {
        return search.rules.resources[search.completion->limits[j].resource].use;
    }
    double unit(size_t j) const { return room[j] > 0 ? room[j] : 1; }

    double blend(int arc, double share, const std::vector<double> &factors) const {
        if (search.costs[arc] == INF) return INF;
        double sum = share * search.costs[arc];
        for (size_t j = 0; j < factors.size(); ++j) sum += factors[j] * use(j)[arc];
        return sum;
    }

    double guess(int node, int at) const {
        const double cost = search.completion->cost(node, at);
        double sum = cost_weight * cost;
        for (size_t j = 0; j < trial.size(); ++j)
            if (trial[j] > 0) sum += trial[j] * search.completion->limits[j].rest(node, at);
        return cost < INF ? sum : INF;
    }

    bool is_elementary(Arcs walk) const {
        if (search.rules.chains.empty()) return true;
        std::vector<int> nodes;
        for (int arc : walk) nodes.push_back(search.graph.head[arc]);
        std::ranges::sort(nodes);
        return std::ranges::adjacent_find(nodes) == nodes.end();
    }

    // False if the multipliers are as good as they will get.
    bool choose_trial(Arcs walk) {
        const double cost = total(search.costs, walk);
        std::vector<double> uses;
        for (size_t j = 0; j < room.size(); ++j)
            uses.push_back(1 + (total(use(j), walk) - room[j]) / unit(j));
        if (mixture) mixture->add(cost, uses);
        else mixture.emplace(cost, uses).penalty = cost > 0 ? 4 * cost : 1;

        if (cost_weight == 0) mixture->penalty *= PENALTY_GROWTH;
        const double promised = mixture->solve();
        const bool converged = promised - best <= CONVERGED * std::abs(promised);
        if (converged && !mixture->passes_a_limit()) return false;
        // No mixture keeps within the limits. The multipliers alone may show that no path does.
        cost_weight = converged && cost_weight == 1 ? 0 : 1;
        for (size_t j = 0; j < room.size(); ++j) {
            trial[j] = std::max(0.0, -mixture->duals[j]) / unit(j);
            if (!(trial[j] < MAX_MULTIPLIER)) return false;
        }
        return ++rounds < ROUNDS_PER_LIMIT * room.size();
    }

    static constexpr double MAX_MULTIPLIER = 1e200; // so that no weight overflows

    Search &search;
    AStar astar;
    std::optional<PathMixture> mixture;
    std::vector<double> room; // what the prefix leaves of each limit
    std::vector<double> trial;
    double cost_weight = 1, best = -INF;
    size_t rounds = 0;
};

// Lower bounds on the cost of the rest of a path, with the upper bounds moved into the cost.
struct Relaxation {
    std::vector<double> multipliers;
    DistanceToGo rest;

    // Any multiple of the best multipliers gives a bound: a larger one suits a path that has used
    // more than its share.
    Relaxation(const Search &search, const LagrangianDual &dual, const Clock &clock,
               double multiple = 1)
        : multipliers(times(multiple, dual.multipliers)),
          rest(
              search.rules,
              [&](Link link) {
                  const bool usable =
                      search.completion->usable(link, search.costs, search.subgraph);
                  return usable ? dual.weight(link.arc, multipliers) : INF;
              },
              INF, clock) {}

    // `used(resource)` is what the path has used on reaching the node.
    template <class Used>
    double operator()(const CompletionBounds &completion, int node, int stage, Used used) const {
        double bound = rest(node, stage);
        for (size_t i = 0; i < multipliers.size(); ++i) {
            const auto &limit = completion.limits[i];
            bound -= multipliers[i] * (limit.upper - used(limit.resource));
        }
        return bound;
    }

  private:
    static std::vector<double> times(double multiple, std::vector<double> values) {
        for (double &value : values) value *= multiple;
        return values;
    }
};

} // namespace acg
