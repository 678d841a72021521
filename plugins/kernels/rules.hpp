// The constraints of one atomic, and the test of a complete path against them.
#pragma once

#include "igp.hpp"
#include "query.hpp"

namespace acg {

struct Resource {
    Weights use;
    double lower, upper; // widened by the tolerance
};

// Nodes that a path must visit in this order. A node that may come at any time is a chain of one.
using Chain = std::vector<int>;

// Progress along the chains, as one number in mixed radix. Chains that would make too many
// stages are not tracked; then `exact` is false and only Rules::accepts enforces them.
class Stages {
  public:
    struct Move {
        int waypoint, stage; // an index into `waypoints`, and the stage after visiting it
    };
    int count = 1;
    bool exact = true;
    std::vector<int> waypoints;
    std::vector<std::vector<Move>> moves; // by stage

    Stages(int nodes, int target, std::vector<Chain> chains) : target(target), index(nodes, -1) {
        std::stable_sort(chains.begin(), chains.end(),
                         [](auto &a, auto &b) { return a.size() > b.size(); });
        for (const Chain &chain : chains) {
            const int radix = int(chain.size()) + 1;
            if (count > 1 && long(count) * radix > MAX_STAGES) {
                exact = false;
                continue;
            }
            for (int position = 0; position < radix - 1; ++position)
                places_of(chain[position]).push_back({count, radix, position});
            count *= radix;
        }
        moves.resize(count);
        for (int stage = 0; stage < count; ++stage)
            for (int waypoint = 0; waypoint < int(waypoints.size()); ++waypoint)
                if (const int after = next(stage, waypoints[waypoint]); after >= 0)
                    moves[stage].push_back({waypoint, after});
    }

    int final() const { return count - 1; }

    // The stage after entering `node`, or -1 if it is not that node's turn.
    int next(int stage, int node) const {
        int after = stage;
        if (index[node] >= 0)
            for (const auto [stride, radix, position] : places[index[node]]) {
                if (stage / stride % radix != position) return -1;
                after += stride;
            }
        return node == target && after != final() ? -1 : after;
    }

  private:
    static constexpr int MAX_STAGES = 4096;
    struct Place {
        int stride, radix, position;
    };

    std::vector<Place> &places_of(int node) {
        if (index[node] < 0) {
            index[node] = int(waypoints.size());
            waypoints.push_back(node);
            places.emplace_back();
        }
        return places[index[node]];
    }

    int target;
    std::vector<int> index;
    std::vector<std::vector<Place>> places;
};

// Bit b is for a pair of legs. On an elementary path, the flips of its arcs add up to `required`,
// modulo 2. acg_plugins/crossings.py says why, and works them out.
struct Crossings {
    std::vector<uint64_t> flips; // by stage and arc; empty if none are known
    uint64_t required = 0;
};

struct Rules {
    const Graph &graph;
    int source, target;
    std::vector<Resource> resources;
    std::vector<Chain> chains;
    Stages stages;
    LabelLimit label_limit;
    Crossings crossings;

    Rules(const Graph &graph, int source, int target, std::vector<Resource> resources,
          std::vector<Chain> chains, LabelLimit label_limit)
        : graph(graph), source(source), target(target), resources(std::move(resources)),
          chains(chains), stages(graph.nodes, target, chains), label_limit(label_limit) {}

    bool has_lower_bounds() const {
        return std::ranges::any_of(resources, [](const Resource &r) { return r.lower > 0; });
    }

    // Then a path's cost and use alone say whether it dominates another at the same node.
    bool only_upper_bounds() const {
        return chains.empty() && !label_limit.igp && !has_lower_bounds();
    }

    // The stage at the end of a prefix, or -1.
    int stage_after(Arcs prefix) const {
        int stage = stages.next(0, source);
        for (int arc : prefix)
            if (stage >= 0) stage = stages.next(stage, graph.head[arc]);
        return stage;
    }

    // The one verdict behind both Solve and Check, on an elementary source-target path.
    bool accepts(Arcs path) const {
        for (const Resource &resource : resources) {
            const double used = total(resource.use, path);
            if (used < resource.lower || used > resource.upper) return false;
        }
        const auto visits = [&](const Chain &chain) {
            size_t met = !chain.empty() && chain[0] == source;
            for (int arc : path) met += met < chain.size() && chain[met] == graph.head[arc];
            return met == chain.size();
        };
        return std::ranges::all_of(chains, visits) && label_limit.accepts(path);
    }
};

// The best path of one query, and the cost that the next must be under.
class Incumbent {
  public:
    Answer answer;
    double limit = INF;

    Incumbent(const Rules &rules, Weights costs)
        : rules(rules), costs(costs), whole(all_whole(costs)) {}

    void reset(double cutoff) {
        answer = {};
        limit = cutoff;
    }

    // Keeps the path if it is acceptable and the best so far, even at or above the cutoff.
    void offer(Arcs path) {
        const double cost = total(costs, path);
        if (cost >= answer.cost || !rules.accepts(path)) return;
        answer.path.assign(path.begin(), path.end());
        answer.cost = cost;
        limit = std::min(limit, beats(cost));
        prove(answer.bound);
    }

    // No path costs less than `bound`, unless it is no better than the one held.
    void prove(double bound) {
        answer.bound = std::max(answer.bound, bound >= beats(answer.cost) ? answer.cost : bound);
    }
    bool settled() const { return answer.bound >= limit; }

    double round_up(double bound) const {
        if (!whole || bound <= 0 || bound >= 1e9) return bound;
        const long floor = long(bound);
        return double(floor + (bound - double(floor) > 1e-6 + 10 * TOLERANCE * bound));
    }

  private:
    double beats(double cost) const { return whole ? cost : cost * (1 - TOLERANCE); }

    const Rules &rules;
    Weights costs;
    bool whole;
};

} // namespace acg
