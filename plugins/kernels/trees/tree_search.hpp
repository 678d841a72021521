// What the searches for a tree share: the best tree of a query, and the heuristics that find one.
#pragma once

#include "forest.hpp"

namespace acg {

template <class Kind> class TreeSearch {
  public:
    const Graph &graph;

    TreeSearch(const Kind &limit, Weights costs) : graph(limit.graph), limit(limit), costs(costs) {
        for (double cost : costs)
            if (cost < INF) dearest = std::max(dearest, std::abs(cost));
        if (dearest == 0) dearest = 1; // it also sets the size of steps
    }

  protected:
    struct Node { // the trees with all the required links, and otherwise only free ones
        std::vector<int> required, free;
        double bound = -INF;
    };

    Node begin(const Query &query) {
        answer = {};
        cutoff = query.cutoff;
        std::vector<uint8_t> taken(graph.arcs);
        for (int arc : query.banned) taken[arc] = 1;
        Node node{{query.prefix.begin(), query.prefix.end()}, {}};
        for (int arc : query.prefix)
            if (std::exchange(taken[arc], 1) || costs[arc] == INF) node.bound = INF;
        for (int arc = 0; arc < graph.arcs; ++arc)
            if (!taken[arc] && costs[arc] < INF) node.free.push_back(arc);
        return node;
    }

    // Drops the links that cannot join the required ones. False if those break the limit.
    bool tighten(Node &node) const {
        typename Kind::Forest forest{limit};
        for (int arc : node.required)
            if (!forest.add(arc)) return false;
        std::erase_if(node.free, [&](int arc) { return !forest.allows(arc); });
        return node.bound < INF;
    }

    // Kruskal's algorithm, which sorts the free links. False if they do not span the graph.
    bool lightest(Node &node, Weights weights, std::vector<int> &tree) const {
        std::ranges::sort(node.free, {}, [&](int arc) { return weights[arc]; });
        DisjointSets parts(graph.nodes);
        tree.clear();
        for (const auto *links : {&node.required, &node.free})
            for (int arc : *links) {
                if (spans(tree)) return true;
                if (parts.join(graph.tail[arc], graph.head[arc])) tree.push_back(arc);
            }
        return spans(tree);
    }

    // Takes the free links in their order while the limit allows.
    std::vector<int> greedy(const Node &node) const {
        typename Kind::Forest forest{limit};
        std::vector<int> tree;
        for (const auto *links : {&node.required, &node.free})
            for (int arc : *links)
                if (!spans(tree) && forest.add(arc)) tree.push_back(arc);
        return tree;
    }

    // Swaps one link for a cheaper one for as long as that helps. The required ones come first.
    void polish(const Node &node, std::vector<int> tree, const Clock &clock) {
        for (bool improved = spans(tree); improved && !clock.expired();) {
            improved = false;
            Rooted hung(graph, tree, limit.root);
            for (size_t i = 0; i < node.free.size() && (i % 64 || !clock.expired()); ++i) {
                const int arc = node.free[i];
                int best = -1;
                hung.between(graph.tail[arc], graph.head[arc], [&](int old) {
                    if (costs[old] <= costs[best < 0 ? arc : best]) return;
                    const auto at = std::find(tree.begin() + node.required.size(), tree.end(), old);
                    if (at == tree.end()) return;
                    *at = arc;
                    if (accepts(limit, tree)) best = old;
                    *at = old;
                });
                if (best < 0) continue;
                *std::ranges::find(tree, best) = arc;
                hung = Rooted(graph, tree, limit.root);
                improved = true;
            }
        }
        offer(tree);
    }

    void offer(Arcs tree) {
        const double cost = total(costs, tree);
        if (cost >= answer.cost || !accepts(limit, tree)) return;
        answer.path.assign(tree.begin(), tree.end());
        answer.cost = cost;
        cutoff = std::min(cutoff, beats(cost));
    }

    Answer prove(double bound) {
        answer.bound = bound >= beats(answer.cost) || bound > ceiling() ? answer.cost : bound;
        return answer;
    }

    double ceiling() const { return dearest * graph.nodes; } // above every tree's cost
    bool spans(Arcs tree) const { return int(tree.size()) == graph.nodes - 1; }

    const Kind &limit;
    Weights costs;
    Answer answer;
    double cutoff = INF, dearest = 0;

  private:
    static double beats(double cost) {
        return cost == INF ? INF : cost - std::abs(cost) * TOLERANCE;
    }
};

} // namespace acg
