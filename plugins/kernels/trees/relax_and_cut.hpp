// Branch and bound on links. A node's bound is a minimum spanning tree under Lagrangian penalties
// on the cuts that earlier trees violated.
#pragma once

#include <unordered_set>

#include "tree_search.hpp"

namespace acg {

template <class Kind> class RelaxAndCut : public TreeSearch<Kind> {
    using Base = TreeSearch<Kind>;
    using Base::answer, Base::costs, Base::cutoff, Base::limit;
    using typename Base::Node;

  public:
    using Base::graph;

    RelaxAndCut(const Kind &limit, Weights costs) : Base(limit, costs), whole(all_whole(costs)) {}

    Answer solve(const Query &query, const Clock &clock) {
        std::vector<Node> open{this->begin(query)};
        least_cut = INF;
        for (bool first = true; !open.empty(); first = false) {
            if (!first && (clock.expired() || open.size() * open[0].free.size() > MAX_LINKS)) break;
            Node node = std::move(open.back());
            open.pop_back();
            if (!this->tighten(node) || pruned(node.bound) || !ascend(node, first, clock)) continue;
            const int arc = choose(node);
            drop_dear_links(node);
            std::erase(node.free, arc);
            open.push_back(node);
            node.required.push_back(arc);
            open.push_back(std::move(node));
        }
        for (const Node &node : open) least_cut = std::min(least_cut, node.bound);
        return this->prove(least_cut);
    }

  private:
    static constexpr size_t MAX_LINKS = 20'000'000, MAX_CUT_LINKS = 5'000'000;
    struct Penalty {
        Cut cut;
        uint64_t key;
        double multiplier = 0;
        int excess = 0, idle = 0;
    };

    bool pruned(double bound) {
        if (whole && std::abs(bound) < 1e9) bound = std::ceil(bound - 1e-6);
        if (bound < cutoff && bound <= this->ceiling()) return false;
        least_cut = std::min(least_cut, bound);
        return true;
    }

    // The subgradient method. False if the node needs no children.
    bool ascend(Node &node, bool first, const Clock &clock) {
        best_value = -INF;
        double step = first ? 1 : 0.5;
        for (int round = 0, stalled = 0; round < (first ? 400 : 20) && step > 1e-3; ++round) {
            const double offset = penalise();
            if (!this->lightest(node, weights, tree)) return false;
            const double value = total(weights, tree) - offset * (1 + 1e-14);
            this->offer(tree);
            if (first && round % 16 == 0) this->polish(node, this->greedy(node), clock);
            else if (round % 4 == 0) this->offer(this->greedy(node));
            if (value > best_value) best_value = value, best_weights = weights, best_tree = tree;
            else if (++stalled % (first ? 15 : 5) == 0) step /= 2;
            if (pruned(node.bound = std::max(node.bound, value))) return false;
            const double norm = subgradient();
            if (norm == 0 && accepts(limit, tree)) return false; // no penalty is left to pay
            if (norm == 0 || clock.expired()) break;
            const double target = std::min(cutoff, best_value + this->ceiling() / 10);
            for (Penalty &p : penalties)
                p.multiplier =
                    std::max(0.0, p.multiplier + step * (target - value) / norm * p.excess);
        }
        return best_tree.size() > node.required.size();
    }

    // Sets the weights, and returns what the penalties allow for free.
    double penalise() {
        weights.assign(costs.begin(), costs.end());
        double offset = 0;
        for (const Penalty &p : penalties) {
            if (p.multiplier == 0) continue;
            for (int arc : p.cut.links) weights[arc] += p.multiplier;
            offset += p.multiplier * p.cut.most;
        }
        return offset;
    }

    // Takes in the cuts that the tree violates, and lets go of idle ones. Returns the squared norm.
    double subgradient() {
        std::erase_if(penalties, [&](Penalty &p) {
            if ((p.idle = p.multiplier > 0 ? 0 : p.idle + 1) < 30) return false;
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

    // The most penalised free link of the best tree.
    int choose(const Node &node) const {
        const auto penalty = [&](int arc) { return best_weights[arc] - costs[arc]; };
        return std::ranges::max(Arcs(best_tree).subspan(node.required.size()), {}, penalty);
    }

    // A link goes if swapping it into the best tree already reaches the cutoff.
    void drop_dear_links(Node &node) {
        const Rooted hung(graph, best_tree, limit.root);
        for (int arc : node.required) best_weights[arc] = -INF;
        std::erase_if(node.free, [&](int arc) {
            double saved = -INF;
            hung.between(graph.tail[arc], graph.head[arc],
                         [&](int old) { saved = std::max(saved, best_weights[old]); });
            return pruned(best_value + (best_weights[arc] - saved));
        });
    }

    const bool whole;
    std::vector<Penalty> penalties;
    std::unordered_set<uint64_t> keys;
    size_t cut_links = 0;
    std::vector<double> weights, best_weights;
    std::vector<int> tree, best_tree;
    std::vector<uint8_t> in_tree;
    double best_value = -INF, least_cut = INF;
};

} // namespace acg
