// The Python face of the spanning-tree kernels. acg_plugins/_trees.pyi describes it.
#include "binding.hpp"
#include "partition.hpp"
#include "relax_and_cut.hpp"

using namespace acg;

namespace {

// A search reads NumPy's memory in place, so this keeps the array alive.
template <class Search> struct WithCosts : Search {
    Array<double> array;

    template <class Kind>
    WithCosts(const Kind &limit, Array<double> costs)
        : Search(limit, per_arc(limit.graph, costs)), array(costs) {}
};

template <class Kind> void bind_limit(nb::module_ &module, const char *name) {
    const auto construct = [](Kind *self, const Graph &graph, int root, int most) {
        new (self) Kind{{graph, node_of(graph, root), most}};
    };
    nb::class_<Kind>(module, name)
        .def("__init__", construct, nb::keep_alive<1, 2>())
        .def("accepts", [](const Kind &limit, Array<int> lengths, Array<int> items) {
            std::vector<uint8_t> verdicts;
            for (Arcs tree : rows(limit.graph, lengths, items))
                verdicts.push_back(accepts(limit, tree));
            return to_bytes(verdicts);
        });
}

template <class Kind, class Search> void bind_search(nb::module_ &module, const char *name) {
    nb::class_<WithCosts<Search>>(module, name)
        .def(nb::init<const Kind &, Array<double>>(), nb::keep_alive<1, 2>())
        .def("solve", solve_batch<WithCosts<Search>>);
}

} // namespace

NB_MODULE(_trees, module) {
    nb::set_leak_warnings(false); // objects held by daemon threads at exit are no leak
    bind_graph(module);
    bind_limit<DegreeLimit>(module, "DegreeLimit");
    bind_limit<CapacityLimit>(module, "CapacityLimit");
    bind_search<DegreeLimit, RelaxAndCut<DegreeLimit>>(module, "DegreeSearch");
    bind_search<CapacityLimit, RelaxAndCut<CapacityLimit>>(module, "CapacitySearch");
    bind_search<CapacityLimit, Partition>(module, "Partition");
    module.attr("MAX_PARTITIONED") = Partition::MAX_NODES;
}
