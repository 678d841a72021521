// The open nodes of the prefix tree, for atomics that bound a whole trie of prefixes at once.
//
// A wave takes the best open nodes, goes a few levels below each unaided, and lists all their
// prefixes as arcs in depth-first order. The atomics' bounds then decide what stays open.
#pragma once

#include <cstdint>
#include <utility>

#include "graph.hpp"

namespace acg {

struct Rows {
    std::vector<int> lengths, items;
};

class Trie {
  public:
    const Graph &graph;
    long expanded = 0;

    Trie(const Graph &graph, int source, int target, size_t most_bytes)
        : graph(graph), source(source), target(target),
          most_nodes(most_bytes / (sizeof(Node) + sizeof(Open))), on_path(graph.nodes) {
        heap.push_back({0, store(-1, -1, 0)});
        ++nodes[ROOT].holders;
    }

    void set_costs(Weights weights) {
        costs.assign(weights.begin(), weights.end());
        to_go = sweep(graph.in, graph.nodes, target, [&](Link link) { return costs[link.arc]; });
    }

    size_t open_nodes() const { return heap.size() + dive.size(); }

    // The least bound of an open node.
    double bound() const {
        double least = heap.empty() ? INF : heap.front().bound;
        for (const Open &open : dive) least = std::min(least, open.bound);
        return least;
    }

    // Lists about `size` prefixes below `count` open nodes. A bound above `most` closes a node.
    Arcs open_wave(size_t count, double size, double most) {
        limit = most;
        take_open_nodes(count);
        for (const int node : taken) link_to_root(node);
        list_prefixes(size / double(std::max(taken.size(), size_t(1))));
        return Arcs(arcs).subspan(1);
    }

    // Takes a bound for each prefix of the wave, and returns the complete paths that are left.
    Rows close_wave(Weights proven) {
        if (proven.size() + 1 != steps.size()) throw std::invalid_argument("need a bound a prefix");
        Rows complete;
        const size_t older = dive.size();
        for (int index = 1; index < int(steps.size()); ++index) {
            Step &step = steps[index];
            step.bound = std::max({step.bound, steps[step.parent].bound, proven[index - 1]});
            if (step.node >= 0) nodes[step.node].bound = step.bound;
            if (!step.is_end || !is_useful(step.bound)) continue;
            if (graph.head[arcs[index]] == target) add_row(complete, index);
            else keep_open({step.bound, store_step(index)}, step.diving);
        }
        std::sort(dive.begin() + long(older), dive.end());
        count_work();
        for (const int node : taken) release(node);
        return complete;
    }

    // The prefixes of the last wave under which most work has been done, each only once.
    Rows probe(size_t count) {
        std::vector<int> busy;
        for (int index = 1; index < int(steps.size()); ++index)
            if (const int node = steps[index].node;
                node >= 0 && nodes[node].holders > 0 && nodes[node].work > 0)
                busy.push_back(index);
        const auto last = busy.begin() + long(std::min(count, busy.size()));
        std::ranges::partial_sort(busy, last, std::greater{},
                                  [&](int index) { return nodes[steps[index].node].work; });
        probed.assign(busy.begin(), last);
        Rows prefixes;
        for (const int index : probed) {
            add_row(prefixes, index);
            nodes[steps[index].node].work = -float(INF);
        }
        return prefixes;
    }

    // Takes a bound for each prefix just probed. The nodes below learn of it when they are taken.
    void raise_probed(Weights proven) {
        if (proven.size() != probed.size()) throw std::invalid_argument("need a bound a prefix");
        for (size_t i = 0; i < probed.size(); ++i) {
            double &bound = nodes[steps[probed[i]].node].bound;
            bound = std::max(bound, proven[i]);
        }
    }

  private:
    static constexpr int ROOT = 0;
    // Best-first order reaches no leaf until its end. So a share of each wave is a beam that dives.
    static constexpr size_t ONE_DIVES_IN = 4;

    enum class Taken : uint8_t { No, Best, Diving };
    struct Node {
        double bound;
        int parent, arc;
        int holders = 1; // its stored children, and itself while open
        float work = 0;  // prefixes listed below it; -INF once it has been probed
        int first_child = -1, next_sibling = -1; // in the wave being listed
        bool linked = false;
        Taken taken = Taken::No;
    };
    struct Open {
        double bound;
        int node;
        bool operator<(const Open &other) const { return bound > other.bound; } // the best is last
    };
    // One prefix of a wave.
    struct Step {
        double bound;
        int parent; // a step
        int node;   // -1 unless it is stored
        float work;
        bool is_end, diving;
    };
    struct Pending {
        double cost, allowance; // the prefixes that may be listed below it
        int arc, depth, parent, node;
        bool diving;
    };

    bool is_useful(double bound) const { return bound <= limit && bound < INF; }
    bool is_full() const { return nodes.size() - spare.size() > most_nodes; }

    int store(int parent, int arc, double bound) {
        if (parent >= 0) ++nodes[parent].holders;
        if (spare.empty()) {
            spare.push_back(int(nodes.size()));
            nodes.emplace_back();
        }
        const int node = spare.back();
        spare.pop_back();
        nodes[node] = {bound, parent, arc};
        return node;
    }

    // Stores a step with those above it that are not stored yet.
    int store_step(int index) {
        chain.clear();
        for (int above = index; steps[above].node < 0; above = steps[above].parent)
            chain.push_back(above);
        for (auto next = chain.rbegin(); next != chain.rend(); ++next) {
            Step &step = steps[*next];
            step.node = store(steps[step.parent].node, arcs[*next], step.bound);
            nodes[step.node].holders = *next == index;
        }
        return steps[index].node;
    }

    void release(int node) {
        for (; --nodes[node].holders == 0; node = nodes[node].parent) spare.push_back(node);
    }

    void keep_open(Open open, bool diving) {
        if (diving) return dive.push_back(open);
        heap.push_back(open);
        std::push_heap(heap.begin(), heap.end());
    }

    void take(std::vector<Open> &from, Taken how) {
        const Open open = from.back();
        from.pop_back();
        if (!is_useful(open.bound)) return release(open.node);
        nodes[open.node].taken = how;
        taken.push_back(open.node);
    }

    // When the store is full everything dives, which is a depth-first search.
    void take_open_nodes(size_t count) {
        taken.clear();
        const bool full = is_full();
        const size_t beam = full ? count : 1 + count / ONE_DIVES_IN;
        while (!dive.empty() && taken.size() < beam) take(dive, Taken::Diving);
        if (!full) {
            for (const Open &open : dive) keep_open(open, false);
            dive.clear();
        }
        const Taken how = full || taken.empty() ? Taken::Diving : Taken::Best;
        while (!heap.empty() && taken.size() < count) {
            std::pop_heap(heap.begin(), heap.end());
            take(heap, how);
        }
    }

    void link_to_root(int node) {
        for (; node != ROOT && !nodes[node].linked; node = nodes[node].parent) {
            nodes[node].linked = true;
            nodes[node].next_sibling = std::exchange(nodes[nodes[node].parent].first_child, node);
        }
    }

    void list_prefixes(double allowance) {
        steps.clear(), arcs.clear();
        pending.assign(1, {0, 0, -1, 0, -1, ROOT, false});
        while (!pending.empty()) {
            Pending next = pending.back();
            pending.pop_back();
            const int here = next.arc < 0 ? source : graph.head[next.arc];
            for (; int(path.size()) > next.depth; path.pop_back()) on_path[path.back()] = false;
            path.push_back(here);
            on_path[here] = true;

            double bound = next.cost + to_go[here];
            if (next.parent >= 0) bound = std::max(bound, steps[next.parent].bound);
            if (next.node >= 0) bound = std::max(bound, nodes[next.node].bound);
            if (next.node != ROOT && !is_useful(bound)) continue;
            steps.push_back({bound, next.parent, next.node, 0, here == target, next.diving});
            arcs.push_back(next.arc);
            if (next.node >= 0 && nodes[next.node].taken == Taken::No) {
                follow_stored_children(next);
            } else if (here != target) {
                if (next.node >= 0) {
                    next.diving = nodes[next.node].taken == Taken::Diving;
                    next.allowance = allowance;
                }
                branch(next, here);
            }
        }
        unlink();
    }

    Pending child_of(const Pending &parent, int arc, int node) const {
        const int step = int(steps.size()) - 1;
        return {parent.cost + costs[arc], 0, arc, parent.depth + 1, step, node, parent.diving};
    }

    void follow_stored_children(const Pending &parent) {
        for (int node = nodes[parent.node].first_child; node >= 0; node = nodes[node].next_sibling)
            pending.push_back(child_of(parent, nodes[node].arc, node));
    }

    // An open node always gets its children. One below it does if its allowance covers them.
    void branch(const Pending &parent, int here) {
        const size_t first = pending.size();
        for (const Link &link : graph.out[here])
            if (!on_path[link.node] && is_useful(parent.cost + costs[link.arc] + to_go[link.node]))
                pending.push_back(child_of(parent, link.arc, -1));
        const double children = double(pending.size() - first);
        if (parent.node < 0 && children > parent.allowance) {
            pending.resize(first);
            steps.back().is_end = true;
            return;
        }
        ++expanded;
        for (size_t i = first; i < pending.size(); ++i)
            pending[i].allowance = std::max(0.0, parent.allowance / children - 1);
    }

    void unlink() {
        for (int node : taken) {
            nodes[node].taken = Taken::No;
            for (; nodes[node].linked; node = nodes[node].parent) {
                nodes[node].linked = false;
                nodes[nodes[node].parent].first_child = -1;
            }
        }
    }

    void count_work() {
        for (size_t index = steps.size(); --index;) {
            const Step &step = steps[index];
            steps[step.parent].work += step.work + float(step.node < 0);
            if (step.node >= 0) nodes[step.node].work += step.work;
        }
    }

    void add_row(Rows &rows, int index) const {
        const size_t start = rows.items.size();
        for (; index > 0; index = steps[index].parent) rows.items.push_back(arcs[index]);
        std::reverse(rows.items.begin() + long(start), rows.items.end());
        rows.lengths.push_back(int(rows.items.size() - start));
    }

    const int source, target;
    const size_t most_nodes;
    std::vector<double> costs, to_go;
    double limit = INF;

    std::vector<Node> nodes;
    std::vector<int> spare; // places in `nodes` that are free
    std::vector<Open> heap, dive;

    // The current wave. Step 0 is the root.
    std::vector<Step> steps;
    std::vector<int> arcs, taken, probed;
    std::vector<Pending> pending;
    std::vector<int> path, chain;
    std::vector<uint8_t> on_path;
};

} // namespace acg
