// For each prefix of a trie, a lower bound on the cost of the acceptable paths that start with it.
//
// A prefix takes a few table look-ups. The dearer tables are made as the prefixes pay for them.
#pragma once

#include "lagrangian_dual.hpp"

namespace acg {

class PrefixBounds {
  public:
    // It shares the tables of a search, and leaves that search's query alone.
    explicit PrefixBounds(Search &search)
        : search(search), root(search.rules, search.costs), width(search.rules.resources.size()),
          ends(search.graph.nodes), used(search.graph.nodes * width) {
        ends[search.rules.source] = {0, search.rules.stage_after({})};
    }

    // Each arc extends the latest prefix that ends at its tail.
    std::vector<double> operator()(Arcs trie, const Clock &clock) {
        prepare(trie.size(), clock);
        std::vector<double> bounds(trie.size());
        for (size_t i = 0; i < trie.size(); ++i) {
            const int head = search.graph.head[trie[i]];
            if (head == search.rules.source) throw std::invalid_argument("a prefix is no path");
            bounds[i] = extend(trie[i], search.graph.tail[trie[i]], head);
            if (bounds[i] == INF) ends[head].stage = -1;
        }
        return bounds;
    }

  private:
    // What a prefix pays for, in arc visits of a table or a sweep: a part of what it takes to send.
    static constexpr double TABLE_ARCS = 15, SWEEP_ARCS = 4;
    static constexpr double SWEEPS_FOR_MULTIPLIERS = 20;
    static constexpr double MULTIPLES[] = {1, 2, 0.5, 1.3, 0.75, 4};

    struct End {
        double cost;
        int stage = -1; // or the prefix has no acceptable path
    };

    void prepare(size_t prefixes, const Clock &clock) {
        const Rules &rules = search.rules;
        if (!search.shared) search.shared.emplace(rules, search.costs, root.subgraph, clock);
        root.completion = &*search.shared;
        search.shortfalls.earn(TABLE_ARCS * double(prefixes));
        while (rules.has_lower_bounds() && !clock.expired() &&
               search.shortfalls.refine(rules, search.costs, *search.shared)) {
        }
        sweeps_earned += SWEEP_ARCS * double(prefixes) / search.graph.arcs;
        if (sweeps_earned > SWEEPS_FOR_MULTIPLIERS && !root.completion->limits.empty())
            relax(clock);
    }

    void relax(const Clock &clock) {
        if (!dual) {
            if (!root.restrict_to({})) return;
            dual.emplace(root).start();
        }
        while (!dual->done && !clock.expired()) dual->step(clock);
        while (dual->done && dual->binds() && relaxations.size() < std::size(MULTIPLES) &&
               !clock.expired())
            relaxations.emplace_back(root, *dual, clock, MULTIPLES[relaxations.size()]);
    }

    double extend(int arc, int tail, int head) {
        const Rules &rules = search.rules;
        const End from = ends[tail];
        const int stage = from.stage < 0 ? -1 : rules.stages.next(from.stage, head);
        if (stage < 0) return INF;
        const double cost = from.cost + search.costs[arc];
        ends[head] = {cost, stage};
        double *const here = used.data() + head * width;
        for (size_t j = 0; j < width; ++j) {
            here[j] = used[tail * width + j] + rules.resources[j].use[arc];
            if (head == rules.target && here[j] < rules.resources[j].lower) return INF;
        }
        const auto use = [&](int j) { return here[j]; };
        double rest = (*root.completion)(head, stage, use);
        if (rest == INF) return INF;
        for (const Relaxation &relaxation : relaxations)
            rest = std::max(rest, relaxation(*root.completion, head, stage, use));
        return cost + std::max(rest, search.shortfalls(head, tail, use));
    }

    Search &search;
    Search root; // the query without a prefix, for the multipliers
    const size_t width;
    std::vector<End> ends;    // by node: the latest prefix that ends there
    std::vector<double> used; // by node and resource
    std::optional<LagrangianDual> dual;
    std::vector<Relaxation> relaxations;
    double sweeps_earned = 0;
};

} // namespace acg
