// The Python face of the bundle. acg_host/search/master/_bundle.pyi describes it.
#include "bundle.hpp"

#include "binding.hpp"

using namespace acg;

namespace {

template <class T> std::span<const T> sized(const Array<T> &array, size_t size) {
    if (array.size() != size) throw std::invalid_argument("an array has the wrong length");
    return view(array);
}

Arcs below(Arcs ids, size_t count) {
    if (std::ranges::any_of(ids, [&](size_t id) { return id >= count; }))
        throw std::invalid_argument("an id is out of range");
    return ids;
}

int add(Bundle &bundle, Array<int> owners, Array<int> lengths, Array<int> items) {
    Arcs rest = below(view(items), bundle.arcs);
    below(sized(owners, lengths.size()), bundle.atomics);
    int added = 0;
    for (size_t row = 0; row < lengths.size(); ++row) {
        const size_t length = lengths(row);
        if (length > rest.size()) throw std::invalid_argument("lengths exceed the items");
        added += bundle.add(owners(row), rest.first(length));
        rest = rest.subspan(length);
    }
    return added;
}

void set_rows(Bundle &bundle, Array<int> rows, Array<int> arcs, Array<double> values,
              Array<double> limits) {
    below(sized(rows, values.size()), limits.size());
    below(sized(arcs, values.size()), bundle.arcs);
    bundle.rows.limits.assign(view(limits).begin(), view(limits).end());
    for (auto &entries : bundle.rows.by_arc) entries.clear();
    for (size_t i = 0; i < values.size(); ++i)
        bundle.rows.by_arc[arcs(i)].push_back({rows(i), values(i)});
}

nb::tuple step(Bundle &bundle, Array<double> centre, Array<double> duals, double length) {
    sized(centre, bundle.atomics * bundle.arcs);
    sized(duals, bundle.rows.limits.size());
    {
        nb::gil_scoped_release unlocked;
        bundle.step(view(centre), view(duals), length);
    }
    return nb::make_tuple(to_bytes(bundle.prices), to_bytes(bundle.duals), to_bytes(bundle.x));
}

nb::tuple in_use(const Bundle &bundle) {
    std::vector<int> owners, lengths, items;
    for (size_t k = 0; k < bundle.atomics; ++k)
        for (const Column &column : bundle.columns[k]) {
            if (column.weight == 0) continue;
            owners.push_back(int(k));
            lengths.push_back(int(column.arcs.size()));
            items.insert(items.end(), column.arcs.begin(), column.arcs.end());
        }
    return nb::make_tuple(to_bytes(owners), to_bytes(lengths), to_bytes(items));
}

} // namespace

NB_MODULE(_bundle, module) {
    nb::class_<Bundle>(module, "Bundle")
        .def("__init__", [](Bundle *self, size_t atomics, Array<double> costs,
                            double floor) { new (self) Bundle(atomics, view(costs), floor); })
        .def("add", add)
        .def("set_rows", set_rows)
        .def("restrict_to",
             [](Bundle &bundle, Array<double> lower, Array<double> upper) {
                 bundle.restrict_to(sized(lower, bundle.arcs), sized(upper, bundle.arcs));
             })
        .def("cheapest",
             [](const Bundle &bundle, Array<double> shares) {
                 return to_bytes(bundle.cheapest(sized(shares, bundle.atomics * bundle.arcs)));
             })
        .def("step", step)
        .def("in_use", in_use);
}
