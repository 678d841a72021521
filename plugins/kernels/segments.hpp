// The cheapest path of at most so many segments: A* in which one step is one whole segment.
//
// Cutting a cycle out of a walk shortens two of its segments and adds none. So the cheapest walk
// gives the cheapest elementary path, and a node needs only its best pairs of cost and labels.
#pragma once

#include <utility>

#include "igp.hpp"
#include "query.hpp"

namespace acg {

struct LabelLimit {
    Igp &igp;
    int source, target, most;

    bool accepts(Arcs path) const {
        return path.size() <= size_t(most) || Encoder{igp}.fits(path, most);
    }
};

class SegmentSearch {
  public:
    const Graph &graph;

    SegmentSearch(const LabelLimit &limit, Weights costs)
        : graph(limit.igp.graph), limit(limit), costs(costs), scope(graph, limit.source),
          newest(graph.nodes, -1), place(graph.nodes, -1) {}

    Answer solve(const Query &query, const Clock &clock) {
        const double spent = total(costs, query.prefix);
        Encoder prefix{limit.igp};
        if (!scope.enter(query) || spent == INF || !prefix.fits(query.prefix, limit.most))
            return {{}, INF, INF};
        if (scope.last == limit.target) return {scope.prefix, spent, spent};
        if (scope.visited[limit.target]) return {{}, INF, INF};
        if (rest_any.empty()) prepare(clock);

        for (const Stop &stop : stops) newest[stop.node] = -1;
        stops.clear();
        heap.clear();
        best = -1;
        nearly = {INF, 0, -1};
        ceiling = query.cutoff;
        pruned = INF;
        reach({spent, scope.last, prefix.labels, -1, -1});
        if (prefix.open) follow(*prefix.open, {spent, scope.last, prefix.labels, -1, -1});
        // One expansion is always made, so that the trees kept from it take the next call further.
        for (int step = 0; !heap.empty() && heap.front().bound < ceiling; ++step) {
            if (step && clock.expired()) break;
            std::pop_heap(heap.begin(), heap.end());
            const int index = heap.back().stop;
            heap.pop_back();
            if (!stops[index].beaten) expand(index);
            // A* alone has no path until its last step, which is no use to a search cut short.
            if (step % 16 == 0 && nearly.bound < ceiling)
                expand(std::exchange(nearly, {INF, 0, -1}).stop);
        }

        Answer answer{{}, INF, std::min(pruned, heap.empty() ? INF : heap.front().bound)};
        if (best < 0) return answer;
        const bool optimal = answer.bound >= ceiling;
        answer.bound = std::min(answer.bound, ceiling);
        // At the very edge of the tolerance two trees may disagree, and Check has the last word.
        if (auto path = path_to(best, prefix.open); limit.accepts(path)) {
            answer.cost = total(costs, path);
            answer.path = std::move(path);
            if (optimal) answer.bound = answer.cost;
        }
        return answer;
    }

  private:
    // The end of a segment. Without a parent, of the prefix or of the segment that it leaves open.
    struct Stop {
        double cost;
        int node, labels, parent;
        int adjacency;  // the segment's arc, or -1 for a node segment
        int older = -1; // the next unbeaten stop at this node
        bool beaten = false;
    };
    struct Entry {
        double bound, rest;
        int stop;
        // Among equals the nearest to the target comes first: each expansion may cost a tree.
        bool operator<(const Entry &other) const {
            return bound > other.bound || (bound == other.bound && rest > other.rest);
        }
    };

    void prepare(const Clock &clock) {
        const auto possible = limit.igp.towards(limit.target);
        clock.throw_if_cancelled();
        rest_node = sweep(graph.in, graph.nodes, limit.target,
                          [&](Link link) { return possible[link.arc] ? costs[link.arc] : INF; });
        rest_one = rest_node;
        for (const Link &link : graph.in[limit.target])
            rest_one[link.node] = std::min(rest_one[link.node], costs[link.arc]);
        rest_any =
            sweep(graph.in, graph.nodes, limit.target, [&](Link link) { return costs[link.arc]; });
    }

    bool is_promising(double bound) {
        if (bound >= ceiling) pruned = std::min(pruned, bound);
        return bound < ceiling;
    }

    void expand(int index) {
        const Stop from = stops[index];
        const Igp::Tree tree = limit.igp.tree(from.node);
        follow(*tree, {from.cost, from.node, from.labels + 1, index, -1});
        for (const Link &link : graph.out[from.node])
            if (!(*tree)[link.arc] && scope.allows(link))
                reach({from.cost + costs[link.arc], link.node, from.labels + 1, index, link.arc});
    }

    // Reaches every node below `start` in the tree.
    void follow(const std::vector<bool> &tree, Stop start) {
        const auto &rest = start.labels == limit.most ? rest_node : rest_any;
        for (pending.assign(1, {start.node, start.cost}); !pending.empty();) {
            const auto [node, cost] = pending.back();
            pending.pop_back();
            for (const Link &link : graph.out[node]) {
                if (!tree[link.arc] || !scope.allows(link)) continue;
                const double there = cost + costs[link.arc];
                if (!is_promising(there + rest[link.node])) continue;
                if (can_restart(link.node, there, start.labels)) continue;
                reach({there, link.node, start.labels, start.parent, -1});
                if (link.node != limit.target) pending.push_back({link.node, there});
            }
        }
    }

    // Whether a stop as cheap has a label to spare, and so reaches all that lies beyond `node`.
    bool can_restart(int node, double cost, int labels) const {
        for (int index = newest[node]; index >= 0; index = stops[index].older)
            if (stops[index].labels < labels && stops[index].cost <= cost) return true;
        return false;
    }

    void reach(Stop stop) {
        const int left = limit.most - stop.labels;
        const bool arrived = stop.node == limit.target;
        if (!arrived && left == 0) return;
        const double rest = (left == 1 ? rest_one : rest_any)[stop.node];
        if (!is_promising(stop.cost + rest)) return;
        for (int *link = &newest[stop.node]; *link >= 0;) {
            Stop &other = stops[*link];
            if (other.cost <= stop.cost && other.labels <= stop.labels) return;
            other.beaten = stop.cost <= other.cost && stop.labels <= other.labels;
            if (other.beaten) *link = other.older;
            else link = &other.older;
        }
        stop.older = newest[stop.node];
        const int index = newest[stop.node] = int(stops.size());
        stops.push_back(stop);
        if (arrived) {
            best = index;
            ceiling = stop.cost;
        } else {
            heap.push_back({stop.cost + rest, rest, index});
            std::push_heap(heap.begin(), heap.end());
            if (const double direct = stop.cost + rest_one[stop.node]; direct < nearly.bound)
                nearly = {direct, 0, index};
        }
    }

    std::vector<int> path_to(int index, const Igp::Tree &open) {
        std::vector<int> walk; // backwards
        for (; index >= 0; index = stops[index].parent) {
            const Stop &stop = stops[index];
            if (stop.adjacency >= 0) {
                walk.push_back(stop.adjacency);
                continue;
            }
            const int start = stop.parent < 0 ? scope.last : stops[stop.parent].node;
            const Igp::Tree tree = stop.parent < 0 ? open : limit.igp.tree(start);
            for (int node = stop.node; node != start; node = graph.tail[walk.back()]) {
                const auto in_tree = [&](Link link) { return (*tree)[link.arc]; };
                walk.push_back(std::ranges::find_if(graph.in[node], in_tree)->arc);
            }
        }
        // Leaving each node by the walk's last arc out of it cuts out the cycles.
        for (size_t i = walk.size(); i--;) place[graph.tail[walk[i]]] = walk[i];
        std::vector<int> path = scope.prefix;
        for (int node = scope.last; node != limit.target; node = graph.head[path.back()])
            path.push_back(place[node]);
        return path;
    }

    const LabelLimit &limit;
    Weights costs;
    Scope scope;
    // Lower bounds on the cost to the target: by any route, by one segment, by one node segment.
    std::vector<double> rest_any, rest_one, rest_node;
    std::vector<Stop> stops;
    std::vector<Entry> heap;
    std::vector<int> newest, place; // by node
    std::vector<std::pair<int, double>> pending;
    int best = -1;
    Entry nearly{};       // the stop from which one more segment promises the cheapest path
    double ceiling = INF; // the cutoff, and then the cost of the best stop at the target
    double pruned = INF;  // the least bound that the ceiling has turned away
};

} // namespace acg
