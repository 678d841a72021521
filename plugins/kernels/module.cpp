// The Python face of the bundled plugins' kernels. acg_plugins/_kernels.pyi describes it.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "arc_bounds.hpp"
#include "binding.hpp"
#include "larac.hpp"
#include "node_inclusion.hpp"
#include "prefix_bounds.hpp"
#include "published.hpp"
#include "pulse.hpp"
#include "segments.hpp"

using namespace acg;

namespace {

using Bounds = std::vector<std::tuple<Array<double>, double, double>>;

// The kernels read NumPy's memory in place, so these two keep the arrays alive.
struct BoundRules : Rules {
    Bounds arrays;

    BoundRules(const Graph &graph, int source, int target, Bounds bounds, std::vector<Chain> chains,
               Igp *igp, int labels)
        : Rules(graph, node_of(graph, source), node_of(graph, target), resources_of(graph, bounds),
                checked(graph, chains), {igp, std::max(labels, 0)}),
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

Clock clock_of(double seconds, const Array<uint8_t> &cancelled) {
    if (cancelled.size() != 1) throw std::invalid_argument("need one flag");
    return {seconds, cancelled.data()};
}

// The doubles that `work` returns, or none if it was cancelled.
template <class Work> nb::bytes unless_cancelled(Work work) {
    std::vector<double> values;
    try {
        nb::gil_scoped_release unlocked;
        values = work();
    } catch (const Cancelled &) {
    }
    return to_bytes(values);
}

template <class Kernel> struct Bound : Kernel {
    Array<double> array;
    std::optional<PrefixBounds> prefix_bounds;

    Bound(const BoundRules &rules, Array<double> costs)
        : Kernel(rules, per_arc(rules.graph, costs)), array(costs) {}
};

template <class Kernel>
nb::bytes prefix_bounds(Bound<Kernel> &search, Array<int> trie, double seconds,
                        Array<uint8_t> cancelled) {
    const Clock clock = clock_of(seconds, cancelled);
    const Arcs arcs = arcs_of(search.graph, trie);
    return unless_cancelled([&] {
        if (!search.prefix_bounds) search.prefix_bounds.emplace(search);
        return (*search.prefix_bounds)(arcs, clock);
    });
}

template <class Kernel> void bind_search(nb::module_ &module, const char *name) {
    nb::class_<Bound<Kernel>> bound(module, name);
    bound.def(nb::init<const BoundRules &, Array<double>>(), nb::keep_alive<1, 2>());
    bound.def("solve", solve_batch<Bound<Kernel>>);
    if constexpr (std::is_base_of_v<Search, Kernel>)
        bound.def("prefix_bounds", prefix_bounds<Kernel>);
}

nb::bytes check(const BoundRules &rules, Array<int> lengths, Array<int> items, double seconds,
                Array<uint8_t> cancelled) {
    enum Verdict : uint8_t { Unknown, Accepted, Rejected };
    const auto paths = rows(rules.graph, lengths, items);
    const Clock clock = clock_of(seconds, cancelled);
    std::vector<Verdict> verdicts(paths.size(), Unknown);
    {
        nb::gil_scoped_release unlocked;
        for (size_t i = 0; i < paths.size(); ++i) {
            if (i && rules.label_limit.igp && clock.expired()) break; // the rest is quick
            verdicts[i] = rules.accepts(paths[i]) ? Accepted : Rejected;
        }
    }
    return to_bytes(verdicts);
}

void set_crossings(BoundRules &rules, Array<uint64_t> flips, uint64_t required) {
    if (rules.chains.size() != 1 || flips.size() != size_t(rules.stages.count) * rules.graph.arcs)
        throw std::invalid_argument("need one chain, and flips for each leg and arc");
    rules.crossings = {{flips.data(), flips.data() + flips.size()}, required};
}

nb::bytes arc_bounds(const BoundRules &rules, Array<double> costs, double seconds,
                     Array<uint8_t> cancelled) {
    const Clock clock = clock_of(seconds, cancelled);
    const Weights weights = per_arc(rules.graph, costs);
    return unless_cancelled([&] {
        Search search(rules, weights);
        return std::vector(ArcBounds(search, clock).values());
    });
}

std::vector<std::pair<int, bool>> encode(Igp &igp, const std::vector<int> &path) {
    std::vector<std::pair<int, bool>> segments;
    Encoding encoding;
    for (int arc : path) {
        if (arc < 0 || arc >= igp.graph.arcs) throw std::invalid_argument("no such arc");
        encoding = NextSegment(igp, encoding, igp.graph.tail[arc]).with(arc);
        segments.resize(encoding.labels);
        segments.back() = {arc, encoding.open >= 0};
    }
    return segments;
}

} // namespace

NB_MODULE(_kernels, module) {
    nb::set_leak_warnings(false); // objects held by daemon threads at exit are no leak
    bind_graph(module);
    const auto make_igp = [](Igp *self, const Graph &graph, Array<double> metric) {
        new (self) Igp(graph, per_arc(graph, metric));
    };
    nb::class_<Igp>(module, "Igp")
        .def("__init__", make_igp, nb::keep_alive<1, 2>())
        .def("encode", encode, nb::call_guard<nb::gil_scoped_release>());
    nb::class_<BoundRules>(module, "Rules")
        .def(nb::init<const Graph &, int, int, Bounds, std::vector<Chain>, Igp *, int>(), nb::arg(),
             nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
             nb::keep_alive<1, 2>(), nb::keep_alive<1, 7>())
        .def_prop_ro("tracks_every_node",
                     [](const BoundRules &rules) { return rules.stages.exact; })
        .def("set_crossings", set_crossings)
        .def("check", check)
        .def("arc_bounds", arc_bounds);
    bind_search<Pulse>(module, "Pulse");
    bind_search<Published>(module, "Published");
    bind_search<Larac>(module, "Larac");
    bind_search<NodeInclusion>(module, "NodeInclusion");
    bind_search<SegmentSearch>(module, "Segments");
}
