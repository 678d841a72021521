// Batches of queries from NumPy arrays to a search, and its answers back.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include "query.hpp"

namespace acg {

namespace nb = nanobind;

template <class T> using Array = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T> std::span<const T> view(const Array<T> &array) {
    return {array.data(), array.size()};
}

template <class T> nb::bytes to_bytes(const std::vector<T> &values) {
    return nb::bytes(values.data(), values.size() * sizeof(T));
}

inline Weights per_arc(const Graph &graph, const Array<double> &array) {
    if (array.size() != size_t(graph.arcs)) throw std::invalid_argument("need one value per arc");
    return view(array);
}

inline int node_of(const Graph &graph, int node) {
    if (node < 0 || node >= graph.nodes) throw std::invalid_argument("no such node");
    return node;
}

inline Arcs arcs_of(const Graph &graph, const Array<int> &array) {
    if (std::ranges::any_of(view(array), [&](int arc) { return arc < 0 || arc >= graph.arcs; }))
        throw std::invalid_argument("no such arc");
    return view(array);
}

// The rows of a Ragged.
inline std::vector<Arcs> rows(const Graph &graph, const Array<int> &lengths,
                              const Array<int> &items) {
    Arcs rest = arcs_of(graph, items);
    std::vector<Arcs> result;
    for (size_t length : view(lengths)) {
        if (length > rest.size()) throw std::invalid_argument("lengths exceed the items");
        result.push_back(rest.first(length));
        rest = rest.subspan(length);
    }
    return result;
}

// A Search has `graph` and `Answer solve(const Query &, const Clock &)`. The result holds the
// arguments of Answers.from_buffers.
template <class Search>
nb::tuple solve_batch(Search &search, Array<int> prefix_lengths, Array<int> prefix_items,
                      Array<int> banned_lengths, Array<int> banned_items, Array<double> cutoffs,
                      double seconds, Array<uint8_t> cancelled) {
    const auto prefixes = rows(search.graph, prefix_lengths, prefix_items);
    const auto bans = rows(search.graph, banned_lengths, banned_items);
    const size_t count = cutoffs.size();
    if (prefixes.size() != count || bans.size() != count || cancelled.size() != 1)
        throw std::invalid_argument("need a prefix, a ban list and a cutoff per query");
    std::vector<int> lengths(count), items;
    std::vector<uint8_t> found(count);
    std::vector<Proof> proofs(count);
    std::vector<double> bounds(count);
    try {
        nb::gil_scoped_release unlocked;
        Clock clock(seconds, cancelled.data());
        for (size_t i = 0; i < count && (i == 0 || clock.left() > 0); ++i) {
            clock.start_query(count - i);
            const Answer answer = search.solve({prefixes[i], bans[i], cutoffs(i)}, clock);
            found[i] = answer.cost < INF;
            lengths[i] = int(answer.path.size());
            items.insert(items.end(), answer.path.begin(), answer.path.end());
            proofs[i] = answer.proof();
            if (proofs[i] == Proof::LowerBound) bounds[i] = answer.bound;
        }
    } catch (const Cancelled &) { // the remaining answers say nothing
    }
    return nb::make_tuple(to_bytes(lengths), to_bytes(items), to_bytes(found), to_bytes(proofs),
                          to_bytes(bounds));
}

inline void bind_graph(nb::module_ &module) {
    nb::class_<Graph>(module, "Graph")
        .def("__init__", [](Graph *self, int nodes, Array<int> tails, Array<int> heads) {
            if (nodes < 0 || tails.size() != heads.size())
                throw std::invalid_argument("need a tail and a head per arc");
            nb::gil_scoped_release unlocked;
            new (self) Graph(nodes, view(tails), view(heads));
        });
}

} // namespace acg
