// The lightest elementary path through waypoints, by branching on conflicts between legs.
//
// Shortest legs from waypoint to waypoint give a lower bound, but may cross. Where two of them
// share a node, one branch keeps that node from all legs after the first, and the other from all
// legs up to it. Every elementary path survives in one of the two.
#pragma once

#include <utility>

#include "astar.hpp"
#include "completion_bounds.hpp"

namespace acg {

class Legs {
  public:
    Legs(const Rules &rules, AStar &astar)
        : rules(rules), astar(astar), leg(rules.stages.count, 0) {
        for (int stage = 0; stage < rules.stages.count; ++stage)
            for (const auto &move : rules.stages.moves[stage])
                leg[move.stage] = std::max(leg[move.stage], leg[stage] + 1);
    }

    // Like AStar::run, but a complete walk is elementary. `give_up` is given a proven bound.
    template <class... Arguments> AStar::Walk run(const Arguments &...arguments) {
        start();
        return resume(arguments...);
    }

    void start() {
        windows.resize(rules.graph.nodes);
        branches.assign(1, {-1, -1, {}});
        open.assign(1, {0, 0, {}});
        routing.reset();
    }

    // Too many branches are open for it to go on.
    bool is_full() const { return branches.size() > MAX_BRANCHES; }

    template <class Weight, class GiveUp>
    AStar::Walk resume(const Subgraph &subgraph, int stage, Weight weight,
                       const DistanceToGo &to_go, GiveUp give_up) {
        while (routing || !open.empty()) {
            const bool fresh = !routing;
            Open best = fresh ? pop() : *std::exchange(routing, std::nullopt);
            if (best.walk.empty()) {
                if (fresh) astar.start(subgraph.last, stage);
                auto walk = route(best.branch, subgraph, weight, to_go, [&](double bound) {
                    return give_up(std::min(std::max(bound, best.bound), next_bound()));
                });
                if (walk.bound == INF) continue;
                best.bound = std::max(best.bound, walk.bound);
                if (!walk.complete) {
                    routing = best;
                    return {std::min(best.bound, next_bound()), false, {}};
                }
                if (walk.arcs.empty()) return walk;
                push({best.bound, best.branch, std::move(walk.arcs)});
            } else if (const auto [node, first] = conflict(best.walk, stage); node < 0) {
                return {best.bound, true, std::move(best.walk)};
            } else if (is_full()) {
                return {best.bound, false, {}};
            } else {
                for (Window window : {Window{0, first}, Window{first + 1, Window{}.last}}) {
                    branches.push_back({best.branch, node, window});
                    push({best.bound, int(branches.size()) - 1, {}});
                }
            }
        }
        return {INF, false, {}};
    }

  private:
    static constexpr size_t MAX_BRANCHES = 200'000;

    struct Window { // the legs that may use a node
        int first = 0, last = std::numeric_limits<int>::max();
    };
    struct Branch {
        int parent, node;
        Window window;
    };
    struct Open {
        double bound;
        int branch;
        std::vector<int> walk; // empty until the branch has been routed
        bool operator<(const Open &other) const {
            return bound > other.bound || (bound == other.bound && branch < other.branch);
        }
    };

    double next_bound() const { return open.empty() ? INF : open.front().bound; }

    Open pop() {
        std::pop_heap(open.begin(), open.end());
        Open best = std::move(open.back());
        open.pop_back();
        return best;
    }

    void push(Open entry) {
        open.push_back(std::move(entry));
        std::push_heap(open.begin(), open.end());
    }

    template <class Weight, class GiveUp>
    AStar::Walk route(int branch, const Subgraph &subgraph, Weight weight,
                      const DistanceToGo &to_go, GiveUp give_up) {
        for (int b = branch; b > 0; b = branches[b].parent) {
            Window &window = windows[branches[b].node];
            window = {std::max(window.first, branches[b].window.first),
                      std::min(window.last, branches[b].window.last)};
        }
        const auto step = [&](int from, int node) {
            const bool open_to_leg =
                windows[node].first <= leg[from] && leg[from] <= windows[node].last;
            return open_to_leg ? rules.stages.next(from, node) : -1;
        };
        auto walk = astar.resume(subgraph, step, weight, std::cref(to_go), give_up);
        for (int b = branch; b > 0; b = branches[b].parent) windows[branches[b].node] = {};
        return walk;
    }

    // A node that the walk enters twice and the leg that enters it first, or -1.
    std::pair<int, int> conflict(Arcs walk, int stage) {
        entered.resize(rules.graph.nodes, -1);
        std::pair<int, int> found{-1, -1};
        for (int arc : walk) {
            const int node = rules.graph.head[arc];
            if (entered[node] >= 0) { // the first repeat is the one nearest to a waypoint
                found = {node, entered[node]};
                break;
            }
            entered[node] = leg[stage];
            stage = rules.stages.next(stage, node);
        }
        for (int arc : walk) entered[rules.graph.head[arc]] = -1;
        return found;
    }

    const Rules &rules;
    AStar &astar;
    std::vector<int> leg; // by stage; grows with every waypoint visited
    std::vector<Window> windows;
    std::vector<int> entered;
    std::vector<Branch> branches;
    std::vector<Open> open;
    std::optional<Open> routing; // the branch whose walk was given up half-way
};

} // namespace acg
