// The Python face of the bundled plugins' kernels. acg_plugins/_kernels.pyi describes it.
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "binding.hpp"
#include "larac.hpp"
#include "node_inclusion.hpp"
#include "published.hpp"
#include "pulse.hpp"

using namespace acg;

namespace {

using Bounds = std::vector<std::tuple<Array<double>, double, double>>;

// The kernels read NumPy's memory in place, so these two keep the arrays alive.
struct BoundRules : Rules {
    Bounds arrays;

    BoundRules(const Graph &graph, int source, int target, Bounds bounds, std::vector<Chain> chains)
        : Rules(graph, node_of(graph, source), node_of(graph, target), resources_of(graph, bounds),
                checked(graph, chains)),
          arrays(std::move(bounds)) {}

    static std::vector<Resource> resources_of(const Graph &graph, const Bounds &bounds) {
        std::vector<Resource> resources;
        for (const auto &[use, lower, upper] : bounds)
            resources.push_back({per_arc(graph, use), lower, upper});
        return resources;
    }

    static const std::vector<Chain> &checked(const Graph &graph, const std::vector<Chain> &chains) {
        for (const Chain &chain : chains)
            for (int node : chain) node_of(graph, node);
        return chains;
    }
};

template <class Kernel> struct Bound : Kernel {
    Array<double> array;

    Bound(const BoundRules &rules, Array<double> costs)
        : Kernel(rules, per_arc(rules.graph, costs)), array(costs) {}
};

template <class Kernel> void bind_search(nb::module_ &module, const char *name) {
    nb::class_<Bound<Kernel>>(module, name)
        .def(nb::init<const BoundRules &, Array<double>>(), nb::keep_alive<1, 2>())
        .def("solve", solve_batch<Bound<Kernel>>);
}

} // namespace

NB_MODULE(_kernels, module) {
    nb::set_leak_warnings(false); // objects held by daemon threads at exit are no leak
    bind_graph(module);
    nb::class_<BoundRules>(module, "Rules")
        .def(nb::init<const Graph &, int, int, Bounds, std::vector<Chain>>(),
             nb::keep_alive<1, 2>())
        .def_prop_ro("tracks_every_node",
                     [](const BoundRules &rules) { return rules.stages.exact; })
        .def("accepts", [](const BoundRules &rules, Array<int> lengths, Array<int> items) {
            std::vector<uint8_t> verdicts;
            for (Arcs path : rows(rules.graph, lengths, items))
                verdicts.push_back(rules.accepts(path));
            return to_bytes(verdicts);
        });
    bind_search<Pulse>(module, "Pulse");
    bind_search<Published>(module, "Published");
    bind_search<Larac>(module, "Larac");
    bind_search<NodeInclusion>(module, "NodeInclusion");
}
