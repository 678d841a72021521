// What the searches for a tree share: the best tree of a query, and the heuristics that find one.
//
// A search advances in short steps and keeps its state between them. So a query that runs out of
// time goes on where it stopped, if it is the next to be asked.
#pragma once

#include "exact.hpp"
#include "forest.hpp"

namespace acg {

// The trees with all the required links, and otherwise only free ones.
struct Subproblem {
    std::vector<int> required, free;
    std::vector<int> dropped; // the links that were free, in the order in which they went

    template <class Test> void drop_if(Test test) {
        std::erase_if(free, [&](int arc) { return test(arc) && (dropped.push_back(arc), true); });
    }
};

template <class Kind> class TreeSearch {
  public:
    const Graph &graph;

    TreeSearch(const Kind &limit, Weights costs)
        : graph(limit.graph), limit(limit), costs(costs),
          whole(std::ranges::all_of(costs, [](double cost) { return cost == std::floor(cost); })) {}
    virtual ~TreeSearch() = default;

    Answer solve(const Query &query, const Clock &clock) {
        if (suspended.take(query)) cutoff = std::min(cutoff, query.cutoff);
        else if (begin(query)) start();
        else return prove(INF);
        do {
            if (!improving.empty()) swap_links();
            else if (!step()) return prove(open_bound());
        } while (!clock.expired());
        suspended.set(query);
        return prove(open_bound());
    }

  protected:
    // Takes up a new query, which is in `node`.
    virtual void start() = 0;
    // False once the query is settled.
    virtual bool step() = 0;
    // A lower bound on the trees that were neither pruned nor offered.
    virtual double open_bound() const = 0;

    // Drops the links that cannot join the required ones. False if those break the limit.
    bool tighten() {
        typename Kind::Forest forest{limit};
        for (int arc : node.required)
            if (!forest.add(arc)) return false;
        node.drop_if([&](int arc) { return !forest.allows(arc); });
        return true;
    }

    // Kruskal's algorithm, which sorts the free links. False if they do not span the graph.
    template <class Weight> bool lightest(Weight weight, std::vector<int> &tree) {
        std::ranges::sort(node.free, {}, weight);
        DisjointSets parts(graph.nodes);
        tree.clear();
        for (const auto *links : {&node.required, &node.free})
            for (int arc : *links) {
                if (spans(tree)) return true;
                if (parts.join(graph.tail[arc], graph.head[arc])) tree.push_back(arc);
            }
        return spans(tree);
    }

    // The required links, and then these in their order while the limit allows.
    std::vector<int> greedy(Arcs free) const {
        typename Kind::Forest forest{limit};
        std::vector<int> tree;
        for (Arcs links : {Arcs(node.required), free})
            for (int arc : links)
                if (!spans(tree) && forest.add(arc)) tree.push_back(arc);
        return tree;
    }

    // Has the greedy tree improved by local search before the next step.
    void start_local_search() {
        improving = greedy(node.free);
        if (!spans(improving) || node.free.empty()) return improving.clear();
        offer(improving);
        next_link = 0, untried = node.free.size();
    }

    // Drops each link that is too dear to swap into `tree`, the lightest, whose bound is `value`.
    void drop_dear_links(Subproblem &from, Arcs tree, double value,
                         std::vector<ExactPair> weights) {
        const Rooted hung(graph, tree, limit.root);
        for (int arc : from.required) weights[arc].rounded = -INF;
        from.drop_if([&](int arc) {
            ExactPair saved{-INF, 0};
            hung.between(graph.tail[arc], graph.head[arc],
                         [&](int old) { saved = std::max(saved, weights[old]); });
            if (saved.rounded == -INF) return true;
            const double extra = add_down(add_down(weights[arc].rounded, -saved.rounded),
                                          add_down(weights[arc].error, -saved.error));
            return pruned(add_down(value, extra));
        });
    }

    // True if trees with this lower bound need no search. The proof then accounts for them.
    bool pruned(double bound) {
        if (whole) bound = std::ceil(bound);
        if (bound < cutoff && bound <= ceiling()) return false;
        least_pruned = std::min(least_pruned, bound);
        return true;
    }

    // True if the tree is acceptable and the best so far.
    bool offer(Arcs tree) {
        if (!accepts(limit, tree)) return false;
        const double cost = ExactSum(costs, tree).rounded_down();
        if (cost >= answer.cost) return false;
        answer.path.assign(tree.begin(), tree.end());
        answer.cost = cost;
        cutoff = std::min(cutoff, beats(cost));
        return true;
    }

    // The largest magnitude of a cost, or 1 in place of 0, since it also sets the size of steps.
    double largest_cost(const Subproblem &of) const {
        double largest = 0;
        for (const auto *links : {&of.required, &of.free})
            for (int arc : *links) largest = std::max(largest, std::abs(costs[arc]));
        return largest == 0 ? 1 : largest;
    }
    double ceiling() const { return dearest * graph.nodes; } // above every tree's cost
    bool spans(Arcs tree) const { return int(tree.size()) == graph.nodes - 1; }

    const Kind &limit;
    Weights costs;
    Subproblem node;
    double cutoff = INF;

  private:
    static constexpr int SWAPS_PER_STEP = 64; // enough to outweigh a look at the clock

    // False if no tree fits the query.
    bool begin(const Query &query) {
        answer = {};
        cutoff = query.cutoff, least_pruned = INF;
        improving.clear();
        std::vector<uint8_t> taken(graph.arcs);
        for (int arc : query.banned) taken[arc] = 1;
        node = {{query.prefix.begin(), query.prefix.end()}, {}, {}};
        for (int arc : query.prefix)
            if (std::exchange(taken[arc], 1) || costs[arc] == INF) return false;
        for (int arc = 0; arc < graph.arcs; ++arc)
            if (!taken[arc] && costs[arc] < INF) node.free.push_back(arc);
        dearest = largest_cost(node);
        return tighten();
    }

    // Swaps a link of `improving` for a cheaper one, until no free link helps.
    void swap_links() {
        Rooted hung(graph, improving, limit.root);
        for (int tries = 0; tries < SWAPS_PER_STEP && untried > 0; ++tries, --untried) {
            const int arc = node.free[next_link++ % node.free.size()];
            int best = -1;
            hung.between(graph.tail[arc], graph.head[arc], [&](int old) {
                if (costs[old] <= costs[best < 0 ? arc : best]) return;
                const auto at =
                    std::find(improving.begin() + node.required.size(), improving.end(), old);
                if (at == improving.end()) return;
                *at = arc;
                if (accepts(limit, improving)) best = old;
                *at = old;
            });
            if (best < 0) continue;
            *std::ranges::find(improving, best) = arc;
            hung = Rooted(graph, improving, limit.root);
            offer(improving);
            untried = node.free.size();
        }
        if (untried == 0) improving.clear();
    }

    Answer prove(double bound) {
        bound = std::min(bound, least_pruned);
        answer.bound = bound >= beats(answer.cost) || bound > ceiling() ? answer.cost : bound;
        return answer;
    }

    static double beats(double cost) {
        return cost == INF ? INF : cost - std::abs(cost) * TOLERANCE;
    }

    const bool whole;
    SuspendedQuery suspended;
    Answer answer;
    double dearest = 1, least_pruned = INF;
    std::vector<int> improving; // the tree under local search, its required links first
    size_t next_link = 0, untried = 0;
};

} // namespace acg
