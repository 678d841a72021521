// The host's own shortest paths. They know no constraint, so their bounds need no one's word.
#include "astar.hpp"
#include "binding.hpp"

using namespace acg;

namespace {

class ShortestPaths {
  public:
    const Graph &graph;

    ShortestPaths(const Graph &graph, int source, int target, Array<double> array)
        : graph(graph), costs(per_arc(graph, array).begin(), view(array).end()),
          scope(graph, node_of(graph, source)), astar(graph, node_of(graph, target)),
          rest(sweep(graph.in, graph.nodes, target, [&](Link link) { return costs[link.arc]; })) {}

    Answer solve(const Query &query, const Clock &) {
        if (!scope.enter(query)) return {{}, INF, INF};
        const double spent = total(costs, query.prefix);
        // A prefix that walls the target off would flood the network. Stopping leaves a bound.
        const long last = astar.settled + PATIENCE;
        const bool patient = query.prefix.empty();
        const auto walk = astar.run(
            scope, 0, [](int, int) { return 0; }, [&](int arc) { return costs[arc]; },
            [&](int node, int) { return rest[node]; },
            [&](double bound) {
                return spent + bound >= query.cutoff || (!patient && astar.settled > last);
            });
        if (!walk.complete) return {{}, INF, spent + walk.bound};
        std::vector<int> path = scope.prefix;
        path.insert(path.end(), walk.arcs.begin(), walk.arcs.end());
        return {path, spent + walk.bound, spent + walk.bound};
    }

  private:
    static constexpr long PATIENCE = 200;
    std::vector<double> costs;
    Scope scope;
    AStar astar;
    std::vector<double> rest;
};

} // namespace

NB_MODULE(_shortest, module) {
    nb::set_leak_warnings(false); // objects held by daemon threads at exit are no leak
    bind_graph(module);
    nb::class_<ShortestPaths>(module, "ShortestPaths")
        .def(nb::init<const Graph &, int, int, Array<double>>(), nb::keep_alive<1, 2>(),
             nb::call_guard<nb::gil_scoped_release>())
        .def("solve", solve_batch<ShortestPaths>);
}
