// Pulse's dominance test. Sound only under Rules::only_upper_bounds.
#pragma once

#include "graph.hpp"

namespace acg {

class Dominance {
  public:
    Dominance(int nodes, size_t resources) : nodes(nodes), width(resources + 1) {}

    void clear() {
        for (const NodeLabels &stored : by_node) position[stored.node] = -1;
        by_node.clear();
        labels.clear();
    }

    // Whether an earlier visit to the node was no worse in any respect. If not, this one is kept.
    bool dominated(int node, double cost, const double *used) {
        position.resize(nodes, -1);
        if (position[node] < 0) {
            if (labels.size() > MAX_VALUES) return false;
            position[node] = int(by_node.size());
            by_node.push_back({node, 0});
            labels.resize(labels.size() + SLOTS * width);
        }
        size_t &visits = by_node[position[node]].visits;
        double *const first = &labels[position[node] * SLOTS * width];
        for (size_t slot = 0; slot < std::min(visits, SLOTS); ++slot) {
            const double *label = first + slot * width;
            if (label[0] <= cost && std::equal(label + 1, label + width, used, std::less_equal{}))
                return true;
        }
        double *const label = first + visits++ % SLOTS * width;
        label[0] = cost;
        std::copy_n(used, width - 1, label + 1);
        return false;
    }

  private:
    static constexpr size_t SLOTS = 16, MAX_VALUES = 8'000'000;
    struct NodeLabels {
        int node;
        size_t visits;
    };
    int nodes;
    size_t width;
    std::vector<int> position;
    std::vector<NodeLabels> by_node;
    std::vector<double> labels;
};

} // namespace acg
