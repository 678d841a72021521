// Branch and bound on links. A node's bound is a minimum spanning tree under Lagrangian penalties
// on the cuts that earlier trees violated. Weights are compared and added without rounding.
#pragma once

#include "penalties.hpp"
#include "tree_search.hpp"

namespace acg {

template <class Kind> class RelaxAndCut : public TreeSearch<Kind> {
    using Base = TreeSearch<Kind>;
    using Base::costs, Base::cutoff, Base::limit, Base::node;

  public:
    using Base::graph;

    RelaxAndCut(const Kind &limit, Weights costs)
        : Base(limit, costs), penalties(graph), weights(graph.arcs) {
        for (double cost : costs) lowest_total = std::min(lowest_total, cost * graph.nodes);
    }

  private:
    // Of the subgradient method. The root's penalties serve every node, so it gets most rounds.
    struct Schedule {
        int rounds, stalls_per_halving;
        double first_step;
    };
    static constexpr Schedule AT_ROOT{400, 15, 1}, BELOW_ROOT{20, 5, 0.5};
    static constexpr double LEAST_STEP = 1e-3;
    static constexpr double LARGEST_RISE = 0.1; // that a step aims for, as a share of the ceiling
    static constexpr int GREEDY_EVERY = 4, LOCAL_SEARCH_EVERY = 16; // rounds; they cost more
    // Multipliers so far above the costs that matter date from a dearer incumbent or query, and
    // would take longer to shrink than to find again.
    static constexpr double STALE_RATIO = 1e4;

    struct Ascent {
        bool at_root;
        Schedule schedule = at_root ? AT_ROOT : BELOW_ROOT;
        double step = schedule.first_step, best_value = -INF;
        int round = 0, stalls = 0;
        bool over = false;
    };
    // A node that waits: the current one as it was with so many links required and dropped.
    struct Sibling {
        size_t required, dropped;
        double bound;
    };

    void start() override {
        siblings.clear();
        bound = -INF, ascent = {true};
    }

    bool step() override {
        if (this->pruned(bound)) return backtrack();
        return (ascent.over ? branch() : ascend()) || backtrack();
    }

    // Bounds only rise on the way down, so the first sibling has the least.
    double open_bound() const override { return siblings.empty() ? bound : siblings[0].bound; }

    // One round of the subgradient method. False if the node needs no more search.
    bool ascend() {
        penalties.spread(STALE_RATIO * (std::abs(cutoff) - lowest_total));
        for (const auto *links : {&node.required, &node.free})
            for (int arc : *links) weights[arc] = two_sum(costs[arc], penalties.by_link[arc]);
        if (!this->lightest([&](int arc) { return weights[arc]; }, tree)) return false;
        ExactSum sum(costs, tree);
        sum.add(total(penalties.by_link, tree) - penalties.allowance);
        const double value = sum.rounded_down();
        this->offer(tree);
        if (ascent.at_root && ascent.round % LOCAL_SEARCH_EVERY == 0) this->start_local_search();
        else if (ascent.round % GREEDY_EVERY == 0) this->offer(this->greedy(node.free));
        if (value > ascent.best_value)
            ascent.best_value = value, best_weights = weights, best_tree = tree;
        else if (++ascent.stalls % ascent.schedule.stalls_per_halving == 0) ascent.step /= 2;
        bound = std::max(bound, value);
        if (bound >= cutoff) return true; // the next step prunes it
        const double norm = penalties.subgradient(limit, tree);
        const double target = std::min(cutoff, ascent.best_value + LARGEST_RISE * this->ceiling());
        if (norm > 0) penalties.move(ascent.step * (target - value) / norm);
        ascent.over =
            norm == 0 || ++ascent.round == ascent.schedule.rounds || ascent.step <= LEAST_STEP;
        return true;
    }

    // Requires the most penalised free link of the best tree. The sibling goes without it.
    bool branch() {
        const Arcs choices = Arcs(best_tree).subspan(node.required.size());
        if (choices.empty()) return false; // its one tree has been offered
        const auto penalty = [&](int arc) { return best_weights[arc].rounded - costs[arc]; };
        const int chosen = std::ranges::max(choices, {}, penalty);
        this->drop_dear_links(node, best_tree, ascent.best_value, best_weights);
        node.drop_if([&](int arc) { return arc == chosen; });
        siblings.push_back({node.required.size(), node.dropped.size(), bound});
        node.required.push_back(chosen);
        ascent = {false};
        return this->tighten();
    }

    // False if no node is left.
    bool backtrack() {
        if (siblings.empty()) return bound = INF, false;
        const Sibling next = siblings.back();
        siblings.pop_back();
        node.required.resize(next.required);
        node.free.insert(node.free.end(), node.dropped.begin() + next.dropped, node.dropped.end());
        node.dropped.resize(next.dropped);
        bound = next.bound, ascent = {false};
        return true;
    }

    Penalties penalties;
    double lowest_total = 0; // at most 0, and below every tree's cost
    std::vector<Sibling> siblings;
    double bound = -INF; // of the current node
    Ascent ascent{true};
    std::vector<ExactPair> weights, best_weights;
    std::vector<int> tree, best_tree;
};

} // namespace acg
