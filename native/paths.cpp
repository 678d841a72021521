// The host's own work on paths: shortest ones, which know no constraint and so need no one's word,
// the inspection of those that plugins return, and the hot loops of pairs and placements.
// acg_host/search/structures/_paths.pyi describes it.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <utility>

#include "astar.hpp"
#include "binding.hpp"
#include "negotiation.hpp"
#include "risks.hpp"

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
            subgraph, 0, [](int, Link) { return 0; }, [&](int arc) { return costs[arc]; },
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

Arcs below(size_t count, const Array<int> &positions) {
    if (std::ranges::any_of(view(positions), [&](size_t position) { return position >= count; }))
        throw std::invalid_argument("a position is out of range");
    return view(positions);
}

template <auto question>
std::optional<Risks> ask_reach(const RiskMap &map, int source, int target, Array<bool> closed,
                               Array<int> risks) {
    const Graph &graph = map.graph;
    if (closed.size() != size_t(graph.arcs)) throw std::invalid_argument("need one flag per arc");
    Reach reach(map, node_of(graph, source), node_of(graph, target), view(closed));
    return (reach.*question)(below(map.arcs_of.size(), risks));
}

nb::bytes struck_by(const RiskMap &map, Array<int> risks) {
    std::vector<uint8_t> struck(map.graph.arcs);
    for (int risk : below(map.arcs_of.size(), risks))
        for (int arc : map.arcs_of[risk]) struck[arc] = 1;
    return to_bytes(struck);
}

void bind_risks(nb::module_ &module) {
    const auto make = [](RiskMap *self, const Graph &graph, Array<int> lengths, Array<int> items) {
        new (self) RiskMap(graph, rows(graph, lengths, items));
    };
    nb::class_<RiskMap>(module, "RiskMap")
        .def("__init__", make, nb::keep_alive<1, 2>())
        .def("struck_by", struck_by)
        .def("unavoidable", ask_reach<&Reach::unavoidable>)
        .def("cut", ask_reach<&Reach::cut>);
}

nb::tuple to_buffers(const std::vector<Route> &routes) {
    std::vector<int> lengths, items;
    std::vector<double> costs;
    for (const Route &route : routes) {
        lengths.push_back(int(route.path.size()));
        items.insert(items.end(), route.path.begin(), route.path.end());
        costs.push_back(route.cost);
    }
    return nb::make_tuple(to_bytes(lengths), to_bytes(items), to_bytes(costs));
}

void make_traffic(Traffic *self, const Graph &graph, Array<int> sources, Array<int> targets,
                  Array<double> bandwidths, Array<int> filters, Array<bool> guarded,
                  Array<bool> struck) {
    for (size_t size : {targets.size(), bandwidths.size(), filters.size(), guarded.size()})
        if (size != sources.size()) throw std::invalid_argument("need one of each per demand");
    if (graph.arcs) below(struck.size() / graph.arcs, filters);
    std::vector<Traffic::Demand> demands;
    for (size_t i = 0; i < sources.size(); ++i)
        demands.push_back({node_of(graph, sources(i)), node_of(graph, targets(i)), bandwidths(i),
                           filters(i), guarded(i)});
    new (self) Traffic(graph, std::move(demands), view(struck));
}

template <auto search>
nb::tuple find_routes(Traffic &traffic, Array<int> which, Array<double> costs, Array<double> room) {
    const Graph &graph = traffic.graph;
    return to_buffers((traffic.*search)(below(traffic.demands.size(), which), per_arc(graph, costs),
                                        per_arc(graph, room)));
}

template <class Action>
void for_each_path(Traffic &traffic, Array<int> which, Array<int> lengths, Array<int> items,
                   Action action) {
    const auto paths = rows(traffic.graph, lengths, items);
    if (paths.size() != which.size()) throw std::invalid_argument("need one path per demand");
    auto path = paths.begin();
    for (int index : below(traffic.demands.size(), which))
        action(traffic.demands[index], Path(path->begin(), path->end())), ++path;
}

void accept(Traffic &traffic, Array<int> which, Array<int> lengths, Array<int> items) {
    for_each_path(traffic, which, lengths, items,
                  [](auto &demand, Path path) { demand.accepted.push_back(std::move(path)); });
}

void place(Traffic &traffic, Array<int> which, Array<int> lengths, Array<int> items) {
    for (auto &demand : traffic.demands) demand.route = {};
    for_each_path(traffic, which, lengths, items,
                  [](auto &demand, Path path) { demand.route = {std::move(path), 0}; });
}

nb::tuple placed(const Traffic &traffic) {
    std::vector<Route> routes;
    for (const auto &demand : traffic.demands) routes.push_back(demand.route);
    return to_buffers(routes);
}

void reroute(Traffic &traffic, Array<int> which, Array<double> costs, Array<double> prices,
             Array<double> capacities, Array<double> room, double sharpness, bool strict,
             double refusal) {
    const Graph &graph = traffic.graph;
    const Tariff tariff{per_arc(graph, costs),
                        per_arc(graph, prices),
                        per_arc(graph, capacities),
                        per_arc(graph, room),
                        sharpness,
                        strict,
                        refusal};
    const Arcs order = below(traffic.demands.size(), which);
    nb::gil_scoped_release unlocked;
    traffic.reroute(order, tariff);
}

void bind_traffic(nb::module_ &module) {
    nb::class_<Traffic>(module, "Traffic")
        .def("__init__", make_traffic, nb::keep_alive<1, 2>())
        .def("shortest", find_routes<&Traffic::shortest>)
        .def("cheapest_accepted", find_routes<&Traffic::cheapest_accepted>)
        .def("accept", accept)
        .def("place", place)
        .def("placed", placed)
        .def("reroute", reroute);
    const auto make = [](Negotiation *self, Traffic &traffic, Array<double> costs,
                         Array<double> room) {
        new (self)
            Negotiation(traffic, per_arc(traffic.graph, costs), per_arc(traffic.graph, room));
    };
    const auto run = [](Negotiation &self, Array<double> limits, long searches) {
        const Weights checked = per_arc(self.graph, limits);
        nb::gil_scoped_release unlocked;
        return self.run(checked, searches);
    };
    nb::class_<Negotiation>(module, "Negotiation")
        .def("__init__", make, nb::keep_alive<1, 2>())
        .def("run", run);
}

} // namespace

NB_MODULE(_paths, module) {
    nb::set_leak_warnings(false); // objects held by daemon threads at exit are no leak
    bind_graph(module);
    bind_risks(module);
    bind_traffic(module);
    module.def("flaw", flaw);
    nb::class_<ShortestPaths>(module, "ShortestPaths")
        .def(nb::init<const Graph &, int, int, Array<double>>(), nb::keep_alive<1, 2>(),
             nb::call_guard<nb::gil_scoped_release>())
        .def("solve", solve_batch<ShortestPaths>);
}
