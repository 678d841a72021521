// Pruning for a lower bound: the least cost to the target while using at least so much more.
//
// The table is over walks that never turn straight back, with consumption rounded up to whole
// steps. Both relax the problem, so its entries are lower bounds for elementary paths.
#pragma once

#include "completion_bounds.hpp"

namespace acg {

// The nodes that some acceptable path might use.
inline std::vector<uint8_t> region_of(const Rules &rules, const CompletionBounds &completion) {
    const Graph &graph = rules.graph;
    std::vector<uint8_t> inside(graph.nodes);
    for (int node = 0; node < graph.nodes; ++node)
        inside[node] = completion.cost.direct[node] < INF;
    for (const auto &limit : completion.limits) {
        const Weights use = rules.resources[limit.resource].use;
        const auto from_source = sweep(
            graph.out, graph.nodes, rules.source,
            [&](Link link) { return inside[link.node] ? use[link.arc] : INF; }, limit.upper);
        for (int node = 0; node < graph.nodes; ++node)
            inside[node] &= from_source[node] + limit.rest.direct[node] <= limit.upper;
    }
    return inside;
}

class ShortfallTable {
  public:
    int resource;

    ShortfallTable(const Rules &rules, int resource, Weights costs,
                   const std::vector<uint8_t> &inside, const DistanceToGo &to_go)
        : resource(resource), use(rules.resources[resource].use),
          lower(rules.resources[resource].lower), index(rules.graph.nodes, -1) {
        const Graph &graph = rules.graph;
        const auto open = [&](Link link) { return inside[link.node] && costs[link.arc] < INF; };
        const auto weight = [&](Link link) { return open(link) ? use[link.arc] : INF; };
        const auto before = sweep(graph.out, graph.nodes, rules.source, weight, lower);
        const auto after = sweep(graph.in, graph.nodes, rules.target, weight, lower);
        for (int node = 0; node < graph.nodes; ++node)
            if (inside[node]) {
                index[node] = int(places.size());
                places.push_back({to_go.direct[node], after[node], lower - before[node]});
            }
        double sum = 0;
        for (int node = 0; node < graph.nodes; ++node) {
            if (!inside[node] || !places[index[node]].can_fall_short()) continue;
            const size_t first = hops.size();
            for (const Link &link : graph.out[node])
                if (open(link) && node != rules.target) {
                    hops.push_back({costs[link.arc], link.arc, index[link.node], 0});
                    sum += std::min(use[link.arc], lower);
                    whole &= use[link.arc] >= 1 && use[link.arc] == std::floor(use[link.arc]);
                }
            rows.push_back({index[node], first, hops.size()});
            const double span = places[index[node]].most_short - places[index[node]].least_use;
            area += span, arc_area += span * double(hops.size() - first);
        }
        typical = sum > 0 ? sum / double(hops.size()) : lower;
    }

    // The work that the next refinement takes, in arc visits; INF if there is none to make.
    double price() const {
        const double next = next_step();
        if (next > 0.7 * step || rows.empty()) return INF;
        return (arc_area + lower * double(rows.size()) / SKIPS_PER_VISIT) / next;
    }

    void refine() {
        step = next_step();
        table.clear();
        for (Place &place : places) {
            place.low = place.high = 0;
            if (place.can_fall_short()) {
                place.low = int(place.least_use / step);
                place.high = int(place.most_short / step) + 1;
            }
            place.start = int(table.size());
            table.resize(table.size() + 1 + place.high - place.low, {place.cost, place.cost, -1});
        }
        for (Hop &hop : hops) // at least one step, so that no level needs itself
            hop.steps = int(std::clamp(std::ceil(use[hop.arc] / step), 1.0, 1e9));
        for (int level = 1; level <= int(lower / step) + 1; ++level)
            for (const Row &row : rows) {
                const Place &place = places[row.place];
                if (place.low < level && level <= place.high)
                    table[place.start + level - place.low] = best_hops(row, level);
            }
    }

    // A bound on the cost from `node`, entered from `previous`, with `used` consumed so far.
    double operator()(int node, int previous, double used) const {
        if (used >= lower || table.empty()) return 0;
        if (index[node] < 0) return INF;
        return at(index[node], int((lower - used) / step + (1 - 1e-6))).avoiding(index[previous]);
    }

  private:
    static constexpr double MAX_ENTRIES = 2e6, MAX_WORK = 3e7, SKIPS_PER_VISIT = 4;

    // A node of the region. Its levels span only the shortfalls that can occur and matter there.
    struct Place {
        double cost;       // to the target, with no shortfall
        double least_use;  // on the way to the target: a smaller shortfall is made up anyway
        double most_short; // on arriving from the source
        int low = 0, high = 0, start = 0;
        bool can_fall_short() const { return least_use < most_short; }
    };
    struct Hop {
        double cost;
        int arc, head, steps;
    };
    struct Row {
        int place;
        size_t first, last; // its hops
    };
    struct Entry {
        double best, second; // `second` is the best that does not go to `next` first
        int next;
        double avoiding(int node) const { return next == node ? second : best; }
    };

    // A lower level never costs more, so it may stand in for one that is not held.
    const Entry &at(int node, int level) const {
        const Place &place = places[node];
        return table[place.start + std::clamp(level, place.low, place.high) - place.low];
    }

    Entry best_hops(const Row &row, int level) const {
        Entry entry{INF, INF, -1};
        for (size_t h = row.first; h < row.last; ++h) {
            const Hop &hop = hops[h];
            const double cost = hop.cost + at(hop.head, level - hop.steps).avoiding(row.place);
            if (hop.head != entry.next)
                entry.second = std::min(entry.second, std::max(entry.best, cost));
            entry.next = cost < entry.best ? hop.head : entry.next;
            entry.best = std::min(entry.best, cost);
        }
        return entry;
    }

    double next_step() const {
        const double scan = lower * double(rows.size() + 1) / SKIPS_PER_VISIT;
        const double finest = std::max(area / MAX_ENTRIES, (arc_area + scan) / MAX_WORK);
        const double wanted = table.empty() ? typical / 6 : std::max(step / 4, typical / 100);
        return whole ? std::ceil(std::max(wanted, finest)) : std::max(wanted, finest);
    }

    Weights use;
    double lower, typical, step = INF;
    double area = 0, arc_area = 0; // the spans of all places, and of all hops
    bool whole = true;
    std::vector<int> index; // by node: its place, or -1
    std::vector<Place> places;
    std::vector<Hop> hops;
    std::vector<Row> rows;
    std::vector<Entry> table;
};

// A table for each lower bound. They serve every query under one cost vector, and are refined as
// the searches that use them do as much work as that takes.
class Shortfalls {
  public:
    // `work` is in arc visits.
    void earn(double work) { credit += work; }

    // True if a table was refined.
    bool refine(const Rules &rules, Weights costs, const CompletionBounds &completion) {
        if (tables.empty()) {
            const auto inside = region_of(rules, completion);
            for (int j = 0; j < int(rules.resources.size()); ++j)
                if (rules.resources[j].lower > 0)
                    tables.emplace_back(rules, j, costs, inside, completion.cost);
        }
        const auto cheapest = std::ranges::min_element(tables, {}, &ShortfallTable::price);
        if (cheapest == tables.end() || cheapest->price() > credit) return false;
        credit -= cheapest->price();
        cheapest->refine();
        return true;
    }

    // `used(resource)` is what the path has used on reaching the node.
    template <class Used> double operator()(int node, int previous, Used used) const {
        double rest = 0;
        for (const ShortfallTable &table : tables)
            rest = std::max(rest, table(node, previous, used(table.resource)));
        return rest;
    }

  private:
    std::vector<ShortfallTable> tables;
    double credit = 0;
};

} // namespace acg
