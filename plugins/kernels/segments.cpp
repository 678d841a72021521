// The Python face of the segment-routing kernel. acg_plugins/_segments.pyi describes it.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "binding.hpp"
#include "segments.hpp"

using namespace acg;

namespace {

// The search reads NumPy's memory in place, so this keeps the array alive.
struct BoundSearch : SegmentSearch {
    Array<double> array;

    BoundSearch(const LabelLimit &limit, Array<double> costs)
        : SegmentSearch(limit, per_arc(limit.igp.graph, costs)), array(costs) {}
};

nb::bytes check(const LabelLimit &limit, Array<int> lengths, Array<int> items, double seconds,
                Array<uint8_t> cancelled) {
    enum Verdict : uint8_t { Unknown, Accepted, Rejected };
    const auto paths = rows(limit.igp.graph, lengths, items);
    if (cancelled.size() != 1) throw std::invalid_argument("need one flag");
    std::vector<Verdict> verdicts(paths.size(), Unknown);
    {
        nb::gil_scoped_release unlocked;
        const Clock clock(seconds, cancelled.data());
        for (size_t i = 0; i < paths.size() && (i == 0 || !clock.expired()); ++i)
            verdicts[i] = limit.accepts(paths[i]) ? Accepted : Rejected;
    }
    return to_bytes(verdicts);
}

std::vector<std::pair<int, bool>> encode(Igp &igp, const std::vector<int> &path) {
    std::vector<std::pair<int, bool>> segments;
    Encoder encoder{igp};
    for (int arc : path) {
        if (arc < 0 || arc >= igp.graph.arcs) throw std::invalid_argument("no such arc");
        if (encoder.add(arc)) segments.emplace_back();
        segments.back() = {arc, bool(encoder.open)};
    }
    return segments;
}

} // namespace

NB_MODULE(_segments, module) {
    nb::set_leak_warnings(false); // objects held by daemon threads at exit are no leak
    bind_graph(module);
    nb::class_<Igp>(module, "Igp")
        .def(
            "__init__",
            [](Igp *self, const Graph &graph, Array<double> metric) {
                new (self) Igp(graph, per_arc(graph, metric));
            },
            nb::keep_alive<1, 2>())
        .def("encode", encode, nb::call_guard<nb::gil_scoped_release>());
    nb::class_<LabelLimit>(module, "LabelLimit")
        .def(
            "__init__",
            [](LabelLimit *self, Igp &igp, int source, int target, int most) {
                if (most < 0) throw std::invalid_argument("need a limit of at least 0");
                new (self)
                    LabelLimit{igp, node_of(igp.graph, source), node_of(igp.graph, target), most};
            },
            nb::keep_alive<1, 2>())
        .def("check", check);
    nb::class_<BoundSearch>(module, "Search")
        .def(nb::init<const LabelLimit &, Array<double>>(), nb::keep_alive<1, 2>())
        .def("solve", solve_batch<BoundSearch>);
}
