// A short order in which to visit waypoints, by guided local search: a leg that could not be routed
// seems longer from then on.
#pragma once

#include <random>

#include "search.hpp"

namespace acg {

class VisitingOrder {
  public:
    std::vector<int> nodes; // the start, the waypoints still to be visited, and the target
    std::vector<int> order; // positions in `nodes`; empty if the chains contradict each other

    explicit VisitingOrder(const Search &search) : nodes{search.subgraph.last} {
        std::vector<int> position(search.graph.nodes, -1);
        for (const Chain &chain : search.rules.chains) {
            int previous = -1;
            for (int node : chain) {
                if (search.subgraph.visited[node] || node == search.rules.target) continue;
                if (position[node] < 0) {
                    position[node] = int(nodes.size());
                    nodes.push_back(node);
                }
                if (previous >= 0) precedences.push_back({previous, position[node]});
                previous = position[node];
            }
        }
        nodes.push_back(search.rules.target);
        sort_topologically();
        is_free = search.rules.chains.size() > 1 && nodes.size() <= MAX_REORDERED;
    }

    // Each of `nodes` needs a row of distances before the order can change.
    bool needs_distances() const { return is_free && lengths.size() < nodes.size(); }
    int next_origin() const { return nodes[lengths.size()]; }
    void add_distances(const std::vector<double> &by_node) {
        auto &row = lengths.emplace_back();
        for (int node : nodes) row.push_back(std::min(by_node[node], UNREACHABLE));
    }

    void penalise(size_t leg, double unit) {
        if (is_free) (lengths[order[leg]][order[leg + 1]] += unit) *= PENALTY;
    }

    // Moves one waypoint or turns a stretch round, for as long as that helps. Returns the work.
    long shorten(std::mt19937 &random) {
        if (!is_free || order.size() < 4) return 0;
        const size_t inner = order.size() - 2;
        const size_t tries = std::min(TRIES_PER_PAIR * inner * inner, MAX_WORK / inner);
        double best = length(order);
        for (size_t i = 0; i < tries; ++i) {
            moved = order;
            auto first = moved.begin() + 1 + random() % inner,
                 last = moved.begin() + 1 + random() % inner;
            if (first > last) std::swap(first, last);
            if (i % 2) std::reverse(first, last + 1);
            else std::rotate(first, first + random() % (last - first + 1), last + 1);
            if (const double now = length(moved); now <= best && keeps_precedences(moved)) {
                best = now;
                order.swap(moved);
            }
        }
        return long(tries * (1 + inner / 16));
    }

  private:
    static constexpr size_t MAX_REORDERED = 1000, TRIES_PER_PAIR = 20, MAX_WORK = 20'000'000;
    static constexpr double UNREACHABLE = 1e30, PENALTY = 1.3;

    void sort_topologically() {
        std::vector<int> waiting(nodes.size());
        std::vector<std::vector<int>> successors(nodes.size());
        for (const auto &[before, after] : precedences) {
            ++waiting[after];
            successors[before].push_back(after);
        }
        for (size_t i = 0; i + 1 < nodes.size(); ++i)
            if (!waiting[i]) order.push_back(int(i));
        for (size_t i = 0; i < order.size(); ++i)
            for (int after : successors[order[i]])
                if (!--waiting[after]) order.push_back(after);
        order.push_back(int(nodes.size()) - 1);
        if (order.size() < nodes.size()) order.clear();
    }

    double length(const std::vector<int> &tour) const {
        double sum = 0;
        for (size_t i = 1; i < tour.size(); ++i) sum += lengths[tour[i - 1]][tour[i]];
        return sum;
    }

    bool keeps_precedences(const std::vector<int> &tour) const {
        std::vector<size_t> turn(tour.size());
        for (size_t i = 0; i < tour.size(); ++i) turn[tour[i]] = i;
        return std::ranges::all_of(precedences,
                                   [&](auto p) { return turn[p.first] < turn[p.second]; });
    }

    bool is_free;
    std::vector<std::pair<int, int>> precedences;
    std::vector<std::vector<double>> lengths;
    std::vector<int> moved;
};

} // namespace acg
