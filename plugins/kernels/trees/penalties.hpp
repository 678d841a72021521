// Lagrangian penalties on the cuts that trees have violated.
#pragma once

#include <unordered_set>

#include "exact.hpp"
#include "forest.hpp"

namespace acg {

class Penalties {
  public:
    std::vector<double> by_link; // any tree's add up without rounding
    double allowance = 0;        // what a tree pays if it meets every cut with equality

    explicit Penalties(const Graph &graph) : graph(graph) {}

    // Sets `by_link` and `allowance`. Multipliers that add up to over `most` start again from 0.
    void spread(double most) {
        double sum = 0;
        for (const Penalty &p : penalties) sum += p.multiplier;
        const Grid grid(2 * graph.nodes * sum);
        by_link.assign(graph.arcs, 0);
        allowance = 0;
        for (Penalty &p : penalties) {
            if (p.multiplier == 0) continue;
            p.multiplier = sum <= most ? grid.round_down(p.multiplier) : 0;
            for (int arc : p.cut.links) by_link[arc] += p.multiplier;
            allowance += p.multiplier * p.cut.most;
        }
    }

    // Takes in the cuts that the tree violates, and lets go of idle ones. Returns the squared norm.
    template <class Kind> double subgradient(const Kind &limit, Arcs tree) {
        std::erase_if(penalties, [&](Penalty &p) {
            if ((p.idle = p.multiplier > 0 ? 0 : p.idle + 1) < MAX_IDLE_ROUNDS) return false;
            cut_links -= p.cut.links.size();
            return keys.erase(p.key) > 0;
        });
        limit.separate(tree, [&](uint64_t key, auto build) {
            if (cut_links > MAX_CUT_LINKS || !keys.insert(key).second) return;
            penalties.push_back({build(), key});
            cut_links += penalties.back().cut.links.size();
        });
        in_tree.assign(graph.arcs, 0);
        for (int arc : tree) in_tree[arc] = 1;
        double norm = 0;
        for (Penalty &p : penalties) {
            p.excess = -p.cut.most;
            for (int arc : p.cut.links) p.excess += in_tree[arc];
            if (p.multiplier == 0) p.excess = std::max(p.excess, 0);
            norm += double(p.excess) * p.excess;
        }
        return norm;
    }

    // Along the last subgradient.
    void move(double length) {
        for (Penalty &p : penalties) p.multiplier = std::max(0.0, p.multiplier + length * p.excess);
    }

  private:
    static constexpr size_t MAX_CUT_LINKS = 5'000'000; // 20 MB
    static constexpr int MAX_IDLE_ROUNDS = 30;         // each cut that is kept slows every round
    struct Penalty {
        Cut cut;
        uint64_t key;
        double multiplier = 0;
        int excess = 0, idle = 0;
    };

    const Graph &graph;
    std::vector<Penalty> penalties;
    std::unordered_set<uint64_t> keys;
    size_t cut_links = 0;
    std::vector<uint8_t> in_tree;
};

} // namespace acg
