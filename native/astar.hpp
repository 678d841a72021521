// A* over pairs of a node and a stage. A search without stages stays in stage 0.
#pragma once

#include <bit>

#include "query.hpp"

namespace acg {

class AStar {
  public:
    struct Walk {
        double bound; // no walk is lighter; the weight of `arcs` if `complete`
        bool complete;
        std::vector<int> arcs;
    };

    // The work done so far, in labels settled.
    long settled = 0;
    int target;

    AStar(const Graph &graph, int target, int stages = 1)
        : target(target), graph(graph),
          mask(std::bit_ceil(std::max(size_t(graph.nodes),
                                      std::min(size_t(graph.nodes) * stages, size_t(1) << 20))) -
               1) {}

    // The lightest walk from the end of the subgraph's prefix to the target.
    //   step(stage, link)   the stage after taking `link`, or -1 if it may not be taken
    //   weight(arc)         at least 0
    //   guess(node, stage)  a lower bound on the rest, INF for a dead end
    //   give_up(bound)      asked before each label is settled
    template <class... Functions> Walk run(const Subgraph &subgraph, int stage, Functions... all) {
        start(subgraph.last, stage);
        return resume(subgraph, all...);
    }

    void start(int node, int stage) {
        buckets.resize(mask + 1, -1);
        for (const Label &label : labels) bucket(label.node, label.stage) = -1;
        labels.clear();
        heap.clear();
        reach({0, node, stage, -1, -1}, 0);
    }

    // Goes on from `start`, or from where it gave up.
    template <class Step, class Weight, class Guess, class GiveUp>
    Walk resume(const Subgraph &subgraph, Step step, Weight weight, Guess guess, GiveUp give_up) {
        while (!heap.empty()) {
            const auto [bound, index] = heap.front();
            const Label from = labels[index];
            const bool current = find(from.node, from.stage) == index;
            if (current && from.node == target) return {from.weight, true, arcs_to(index)};
            settled += current;
            if (current && give_up(bound)) return {bound, false, {}};
            std::pop_heap(heap.begin(), heap.end());
            heap.pop_back();
            if (!current) continue;
            for (const Link &link : graph.out[from.node]) {
                const int next = subgraph.allows(link) ? step(from.stage, link) : -1;
                if (next < 0) continue;
                const double there = from.weight + weight(link.arc);
                const int known = find(link.node, next);
                if (known >= 0 && labels[known].weight <= there) continue;
                const double estimate = there + guess(link.node, next);
                if (estimate < INF) reach({there, link.node, next, link.arc, index}, estimate);
            }
        }
        return {INF, false, {}};
    }

  private:
    struct Label {
        double weight;
        int node, stage, arc, parent, older = -1;
    };
    struct Entry {
        double bound;
        int label;
        // Among equals the newest comes first, so a plateau is crossed, not flooded.
        bool operator<(const Entry &other) const {
            return bound > other.bound || (bound == other.bound && label < other.label);
        }
    };

    int &bucket(int node, int stage) {
        return buckets[(node + size_t(stage) * graph.nodes) & mask];
    }

    int find(int node, int stage) {
        int index = bucket(node, stage);
        while (index >= 0 && (labels[index].node != node || labels[index].stage != stage))
            index = labels[index].older;
        return index;
    }

    void reach(Label label, double bound) {
        int &newest = bucket(label.node, label.stage);
        label.older = newest;
        newest = int(labels.size());
        labels.push_back(label);
        heap.push_back({bound, newest});
        std::push_heap(heap.begin(), heap.end());
    }

    std::vector<int> arcs_to(int index) const {
        std::vector<int> arcs;
        for (; labels[index].parent >= 0; index = labels[index].parent)
            arcs.push_back(labels[index].arc);
        std::reverse(arcs.begin(), arcs.end());
        return arcs;
    }

    const Graph &graph;
    size_t mask;
    std::vector<int> buckets;
    std::vector<Label> labels;
    std::vector<Entry> heap;
};

} // namespace acg
