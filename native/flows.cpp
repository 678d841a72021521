// Distances from and to a node, and random paths along a flow.
// acg_host/search/structures/_flows.pyi describes it.
#include <random>

#include "binding.hpp"

using namespace acg;

namespace {

nb::bytes distances(const Graph &graph, int root, Array<double> array, bool towards) {
    const Weights costs = per_arc(graph, array);
    std::vector<double> result;
    node_of(graph, root);
    {
        nb::gil_scoped_release unlocked;
        result = sweep(towards ? graph.in : graph.out, graph.nodes, root,
                       [&](Link link) { return costs[link.arc]; });
    }
    return to_bytes(result);
}

// Walks that choose each exit in proportion to its flow, and are dropped at a dead end.
nb::tuple sample(const Graph &graph, int source, int target, Array<double> array, int count,
                 uint32_t seed) {
    const Weights flow = per_arc(graph, array);
    node_of(graph, source);
    std::minstd_rand random(seed);
    std::vector<int> lengths, items, last_walk(graph.nodes, -1);
    for (int walk = 0; walk < count; ++walk) {
        const size_t start = items.size();
        const auto open = [&](Link link) {
            return last_walk[link.node] == walk ? 0 : flow[link.arc];
        };
        int node = source;
        while (node != target) {
            last_walk[node] = walk;
            double left = 0;
            for (const Link &link : graph.out[node]) left += open(link);
            if (!(left > 0)) break;
            left *= double(random()) / random.max();
            Link chosen{};
            for (const Link &link : graph.out[node]) {
                if (!(open(link) > 0)) continue;
                chosen = link;
                if ((left -= open(link)) <= 0) break;
            }
            items.push_back(chosen.arc);
            node = chosen.node;
        }
        if (node == target) lengths.push_back(int(items.size() - start));
        else items.resize(start);
    }
    return nb::make_tuple(to_bytes(lengths), to_bytes(items));
}

} // namespace

NB_MODULE(_flows, module) {
    module.def("distances", distances);
    module.def("sample", sample);
}
