// The Python face of trie.hpp. acg_host/search/structures/_trie.pyi describes it.
#include "trie.hpp"

#include "binding.hpp"

using namespace acg;

namespace {

nb::tuple to_buffers(const Rows &rows) {
    return nb::make_tuple(to_bytes(rows.lengths), to_bytes(rows.items));
}

nb::bytes open_wave(Trie &trie, size_t count, double size, double most) {
    Arcs arcs;
    {
        nb::gil_scoped_release unlocked;
        arcs = trie.open_wave(count, size, most);
    }
    return nb::bytes(arcs.data(), arcs.size_bytes());
}

nb::tuple close_wave(Trie &trie, Array<double> proven) {
    Rows complete;
    {
        nb::gil_scoped_release unlocked;
        complete = trie.close_wave(view(proven));
    }
    return to_buffers(complete);
}

nb::bytes bounds_along(const Graph &graph, int source, Array<int> trie, Array<double> bounds,
                       Array<int> lengths, Array<int> items) {
    if (trie.size() != bounds.size()) throw std::invalid_argument("need a bound a prefix");
    const Arcs arcs = arcs_of(graph, trie);
    std::vector<double> highest;
    for (const Arcs path : rows(graph, lengths, items)) {
        // The trie is in depth-first order, so a prefix's children come before its next sibling.
        size_t matched = 0;
        double bound = -INF;
        std::vector<int> depth(graph.nodes, -1); // where the latest prefix to a node is the path's
        depth[node_of(graph, source)] = 0;
        for (size_t i = 0; i < arcs.size() && matched < path.size(); ++i) {
            const int arc = arcs[i];
            const bool fits = arc == path[matched] && depth[graph.tail[arc]] == int(matched);
            depth[graph.head[arc]] = fits ? int(++matched) : -1;
            if (fits) bound = std::max(bound, bounds(i));
        }
        highest.push_back(bound);
    }
    return to_bytes(highest);
}

} // namespace

NB_MODULE(_trie, module) {
    const auto make = [](Trie *self, const Graph &graph, int source, int target, size_t bytes,
                         Array<double> costs) {
        const Weights weights = per_arc(graph, costs);
        new (self) Trie(graph, node_of(graph, source), node_of(graph, target), bytes);
        self->set_costs(weights);
    };
    nb::class_<Trie>(module, "Trie")
        .def("__init__", make, nb::keep_alive<1, 2>())
        .def_ro("expanded", &Trie::expanded)
        .def_prop_ro("open_nodes", &Trie::open_nodes)
        .def("bound", &Trie::bound)
        .def("set_costs",
             [](Trie &t, Array<double> costs) { t.set_costs(per_arc(t.graph, costs)); })
        .def("open_wave", open_wave)
        .def("close_wave", close_wave)
        .def("probe", [](Trie &trie, size_t count) { return to_buffers(trie.probe(count)); })
        .def("raise_probed", [](Trie &t, Array<double> proven) { t.raise_probed(view(proven)); });
    module.def("bounds_along", bounds_along);
}
