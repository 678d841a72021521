// The lightest elementary path through waypoints, by branching on conflicts between legs.
//
// Shortest legs from waypoint to waypoint give a lower bound, but may cross. Where two of them
// share a node, one branch keeps that node from all legs after the first, and the other from all
// legs up to it. Where one leg comes back to a node with another parity, each branch allows it one.
// Every elementary path survives in one of the two.
#pragma once

#include <array>
#include <utility>

#include "astar.hpp"
#include "completion_bounds.hpp"
#include "windings.hpp"

namespace acg {

class Legs {
  public:
    // Where the rules know of crossings, the only weights that it can be asked about are `costs`.
    Legs(const Rules &rules, AStar &astar, Weights costs)
        : rules(rules), astar(astar), windings(rules, costs), leg(rules.stages.count, 0) {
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
        gains.resize(rules.graph.nodes);
        next_restart = FIRST_RESTART;
        restart();
    }

    // Too many branches are open for it to go on.
    bool is_full() const { return branches.size() > MAX_BRANCHES; }

    template <class Weight, class GiveUp>
    AStar::Walk resume(const Subgraph &subgraph, int stage, Weight weight,
                       const DistanceToGo &to_go, GiveUp give_up) {
        while (routing || !open.empty()) {
            const bool fresh = !routing;
            const int state = windings.tracks_any() ? windings.state_after(subgraph.prefix) : stage;
            Open best = fresh ? pop() : *std::exchange(routing, std::nullopt);
            if (best.walk.empty()) {
                if (fresh) astar.start(subgraph.last, state);
                auto walk = route(best.branch, subgraph, weight, to_go, [&](double bound) {
                    return give_up(std::min(std::max(bound, best.bound), next_bound()));
                });
                if (walk.complete || walk.bound == INF) note_gain(best, walk.bound);
                if (walk.bound == INF) continue;
                const double bound = std::max(best.bound, walk.bound);
                if (!walk.complete) {
                    routing = best;
                    return {std::min(bound, next_bound()), false, {}};
                }
                if (walk.arcs.empty()) return walk;
                push({bound, best.branch, std::move(walk.arcs)});
            } else if (windings.rules_out(subgraph.prefix, best.walk)) {
                push({best.bound, best.branch, {}});
            } else if (const auto [node, ways] = conflict(best.walk, state); node < 0) {
                return {best.bound, true, std::move(best.walk)};
            } else if (branches.size() > next_restart) {
                next_restart *= RESTART_GROWTH;
                restart();
            } else if (is_full()) {
                return {best.bound, false, {}};
            } else {
                for (Window window : ways) {
                    branches.push_back({best.branch, node, window});
                    push({best.bound, int(branches.size()) - 1, {}});
                }
            }
        }
        return {INF, false, {}};
    }

  private:
    static constexpr size_t MAX_BRANCHES = 200'000;
    // The first branches matter most, and are chosen before any gain is known.
    static constexpr size_t FIRST_RESTART = 500, RESTART_GROWTH = 4;

    struct Window { // the legs that may enter a node, and the parities that must be odd and even
        int first = 0, last = std::numeric_limits<int>::max(), odd = 0, even = 0;
    };
    struct Entry {
        int leg = -1, parities = 0;
    };
    struct Gain { // by how much the branches on a node have raised the bound
        double sum = 0;
        int count = 0;
        double mean() const { return count ? sum / count : INF; }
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

    void restart() {
        branches.assign(1, {-1, -1, {}});
        open.assign(1, {0, 0, {}});
        routing.reset();
    }

    double next_bound() const { return open.empty() ? INF : open.front().bound; }

    void note_gain(const Open &branch, double bound) {
        if (!branch.branch) return;
        Gain &gain = gains[branches[branch.branch].node];
        gain.sum += std::clamp(bound - branch.bound, 0.0, branch.bound);
        ++gain.count;
    }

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
            const Window &more = branches[b].window;
            window = {std::max(window.first, more.first), std::min(window.last, more.last),
                      window.odd | more.odd, window.even | more.even};
        }
        const auto step = [&](int from, Link link) {
            const Window &window = windows[link.node];
            const int at = leg[windings.stage(from)];
            const int after =
                window.first <= at && at <= window.last ? windings.next(from, link) : -1;
            if (after < 0 || !(window.odd | window.even)) return after;
            const int parities = windings.parities(after);
            return (~parities & window.odd) | (parities & window.even) ? -1 : after;
        };
        const auto guess = [&](int node, int state) {
            return windings.tracks_any() ? windings.cost_to_go(node, state) : to_go(node, state);
        };
        auto walk = astar.resume(subgraph, step, weight, guess, give_up);
        for (int b = branch; b > 0; b = branches[b].parent) windows[branches[b].node] = {};
        return walk;
    }

    // A node that the walk enters twice, or -1, and two windows that each allow only one entry.
    // Of several it is the one that has gained most, so that a bottleneck is soon found.
    std::pair<int, std::array<Window, 2>> conflict(Arcs walk, int state) {
        entered.resize(rules.graph.nodes);
        std::pair<int, std::array<Window, 2>> found{-1, {}};
        for (int arc : walk) {
            const int node = rules.graph.head[arc], at = leg[windings.stage(state)];
            state = windings.next(state, {arc, node});
            const Entry first = std::exchange(entered[node], {at, windings.parities(state)});
            if (first.leg < 0) continue;
            if (found.first >= 0 && gains[node].mean() <= gains[found.first].mean()) continue;
            found = {node, {}};
            auto &[one, other] = found.second;
            if (const int differing = first.parities ^ entered[node].parities; first.leg == at) {
                one.odd = other.even = differing & -differing;
            } else {
                one.last = first.leg;
                other.first = first.leg + 1;
            }
        }
        for (int arc : walk) entered[rules.graph.head[arc]] = {};
        return found;
    }

    const Rules &rules;
    AStar &astar;
    Windings windings;
    std::vector<int> leg; // by stage; grows with every waypoint visited
    std::vector<Window> windows;
    std::vector<Gain> gains;
    std::vector<Entry> entered; // by node
    std::vector<Branch> branches;
    std::vector<Open> open;
    size_t next_restart = 0;
    std::optional<Open> routing; // the branch whose walk was given up half-way
};

} // namespace acg
