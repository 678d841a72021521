// The host's own work on paths: shortest ones, which know no constraint and so need no one's word,
// and the inspection of those that plugins return.
// acg_host/search/structures/_paths.pyi describes it.
#include <nanobind/stl/string.h>

#include <utility>

#include "astar.hpp"
#include "binding.hpp"

using namespace acg;

namespace {

class ShortestPaths {
  public:
    const Graph &graph;

    ShortestPaths(const Graph &graph, int source, int target, Array<double> array)
        : graph(graph), costs(per_arc(graph, array).begin(), view(array).end()),
          subgraph(graph, node_of(graph, source)), astar(graph, node_of(graph, target)),
          rest(sweep(graph.in, graph.nodes, target, [&](Link link) { return costs[link.arc]; })) {}

    Answer solve(const Query &query, const Clock &) {
        if (!subgraph.enter(query)) return {{}, INF, INF};
        const double spent = total(costs, query.prefix);
        // A prefix that walls the target off would flood the network. Stopping leaves a bound.
        const long last = astar.settled + MAX_SETTLED;
        const bool patient = query.prefix.empty();
        const auto walk = astar.run(
            subgraph, 0, [](int, int) { return 0; }, [&](int arc) { return costs[arc]; },
            [&](int node, int) { return rest[node]; },
            [&](double bound) {
                return spent + bound >= query.cutoff || (!patient && astar.settled > last);
            });
        if (!walk.complete) return {{}, INF, spent + walk.bound};
        std::vector<int> path = subgraph.prefix;
        path.insert(path.end(), walk.arcs.begin(), walk.arcs.end());
        return {path, spent + walk.bound, spent + walk.bound};
    }

  private:
    static constexpr long MAX_SETTLED = 200;
    std::vector<double> costs;
    Subgraph subgraph;
    AStar astar;
    std::vector<double> rest;
};

// What is wrong with the first faulty path, or "".
std::string flaw(const Graph &graph, int source, int target, Array<bool> found, Array<int> lengths,
                 Array<int> items, Array<int> prefix_lengths, Array<int> prefix_items) {
    if (std::ranges::any_of(view(items), [&](int arc) { return arc < 0 || arc >= graph.arcs; }))
        return "an arc that does not exist";
    const auto paths = rows(graph, lengths, items);
    const auto prefixes = rows(graph, prefix_lengths, prefix_items);
    if (paths.size() != found.size() || prefixes.size() != found.size())
        throw std::invalid_argument("need a path and a prefix per answer");
    std::vector<uint32_t> seen(graph.nodes); // the last row to visit each node, from 1
    for (uint32_t row = 0; row < paths.size(); ++row) {
        if (!found(row)) {
            if (!paths[row].empty()) return "arcs in an answer that found nothing";
            continue;
        }
        int node = node_of(graph, source);
        seen[node] = row + 1;
        for (int arc : paths[row]) {
            if (graph.tail[arc] != node) return "a path whose arcs do not join up from the source";
            node = graph.head[arc];
            if (std::exchange(seen[node], row + 1) == row + 1) return "a path that repeats a node";
        }
        if (node != target) return "a path that does not end at the target";
        if (std::ranges::mismatch(prefixes[row], paths[row]).in1 != prefixes[row].end())
            return "a path that does not start with the prefix";
    }
    return "";
}

} // namespace

NB_MODULE(_paths, module) {
    nb::set_leak_warnings(false); // objects held by daemon threads at exit are no leak
    bind_graph(module);
    module.def("flaw", flaw);
    nb::class_<ShortestPaths>(module, "ShortestPaths")
        .def(nb::init<const Graph &, int, int, Array<double>>(), nb::keep_alive<1, 2>(),
             nb::call_guard<nb::gil_scoped_release>())
        .def("solve", solve_batch<ShortestPaths>);
}
