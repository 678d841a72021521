// The cheapest path of at most so many segments: A* in which one step is one whole segment.
//
// Cutting a cycle out of a walk shortens two of its segments and adds none. So the cheapest walk
// gives the cheapest elementary path, and a node needs only its best pairs of cost and labels.
#pragma once

#include <utility>

#include "rules.hpp"

namespace acg {

class SegmentSearch {
  public:
    const Graph &graph;

    // For rules that are a label limit and nothing else.
    SegmentSearch(const Rules &rules, Weights costs)
        : graph(rules.graph), limit(rules.label_limit), target(rules.target), costs(costs),
          subgraph(graph, rules.source), newest(graph.nodes, -1), place(graph.nodes, -1) {
        if (!limit.igp) throw std::invalid_argument("need a label limit");
    }

    Answer solve(const Query &query, const Clock &clock) {
        if (!suspended.take(query)) {
            const double spent = total(costs, query.prefix);
            if (!subgraph.enter(query) || spent == INF) return {{}, INF, INF};
            const Encoding prefix = limit.encode(query.prefix);
            if (prefix.labels > limit.most) return {{}, INF, INF};
            if (subgraph.last == target) return {subgraph.prefix, spent, spent};
            if (subgraph.visited[target]) return {{}, INF, INF};
            if (rest_any.empty()) prepare(clock);
            start(prefix, spent, query.cutoff);
        }
        // One expansion is always made, so that the trees kept from it take the next call further.
        for (int step = 0; !heap.empty() && heap.front().bound < ceiling; ++step) {
            if (step && clock.expired()) {
                suspended.set(query);
                break;
            }
            std::pop_heap(heap.begin(), heap.end());
            const int index = heap.back().end;
            heap.pop_back();
            if (!ends[index].dominated) expand(index);
            // A* alone has no path until its last step, which is no use to a search cut short.
            if (step % 16 == 0 && closest.bound < ceiling)
                expand(std::exchange(closest, {INF, 0, -1}).end);
        }

        Answer answer{{}, INF, std::min(pruned, heap.empty() ? INF : heap.front().bound)};
        if (best < 0) return answer;
        const bool optimal = answer.bound >= ceiling;
        answer.bound = std::min(answer.bound, ceiling);
        // At the very edge of the tolerance two trees may disagree, and Check has the last word.
        if (auto path = path_to(best); limit.accepts(path)) {
            answer.cost = total(costs, path);
            answer.path = std::move(path);
            if (optimal) answer.bound = answer.cost;
        }
        return answer;
    }

  private:
    // The end of a segment. Without a parent, of the prefix or of the segment that it leaves open.
    struct SegmentEnd {
        double cost;
        int node, labels, parent;
        int adjacency;  // the segment's arc, or -1 for a node segment
        int older = -1; // the next undominated end at this node
        bool dominated = false;
    };
    struct Entry {
        double bound, rest;
        int end;
        // Among equals the nearest to the target comes first: each expansion may cost a tree.
        bool operator<(const Entry &other) const {
            return bound > other.bound || (bound == other.bound && rest > other.rest);
        }
    };

    void start(Encoding prefix, double spent, double cutoff) {
        for (const SegmentEnd &end : ends) newest[end.node] = -1;
        ends.clear();
        heap.clear();
        best = -1;
        closest = {INF, 0, -1};
        ceiling = cutoff;
        pruned = INF;
        open = prefix.open < 0 ? nullptr : limit.igp->tree(prefix.open);
        reach({spent, subgraph.last, prefix.labels, -1, -1});
        if (open) follow(*open, {spent, subgraph.last, prefix.labels, -1, -1});
    }

    void prepare(const Clock &clock) {
        const auto possible = limit.igp->towards(target);
        clock.throw_if_cancelled();
        rest_node = sweep(graph.in, graph.nodes, target,
                          [&](Link link) { return possible[link.arc] ? costs[link.arc] : INF; });
        rest_one = rest_node;
        for (const Link &link : graph.in[target])
            rest_one[link.node] = std::min(rest_one[link.node], costs[link.arc]);
        rest_any = sweep(graph.in, graph.nodes, target, [&](Link link) { return costs[link.arc]; });
    }

    bool is_promising(double bound) {
        if (bound >= ceiling) pruned = std::min(pruned, bound);
        return bound < ceiling;
    }

    void expand(int index) {
        const SegmentEnd from = ends[index];
        const Igp::Tree tree = limit.igp->tree(from.node);
        follow(*tree, {from.cost, from.node, from.labels + 1, index, -1});
        for (const Link &link : graph.out[from.node])
            if (!(*tree)[link.arc] && subgraph.allows(link))
                reach({from.cost + costs[link.arc], link.node, from.labels + 1, index, link.arc});
    }

    // Reaches every node below `start` in the tree.
    void follow(const std::vector<bool> &tree, SegmentEnd start) {
        const auto &rest = start.labels == limit.most ? rest_node : rest_any;
        for (pending.assign(1, {start.node, start.cost}); !pending.empty();) {
            const auto [node, cost] = pending.back();
            pending.pop_back();
            for (const Link &link : graph.out[node]) {
                if (!tree[link.arc] || !subgraph.allows(link)) continue;
                const double there = cost + costs[link.arc];
                if (!is_promising(there + rest[link.node])) continue;
                if (can_restart(link.node, there, start.labels)) continue;
                reach({there, link.node, start.labels, start.parent, -1});
                if (link.node != target) pending.push_back({link.node, there});
            }
        }
    }

    // Whether a end as cheap has a label to spare, and so reaches all that lies beyond `node`.
    bool can_restart(int node, double cost, int labels) const {
        for (int index = newest[node]; index >= 0; index = ends[index].older)
            if (ends[index].labels < labels && ends[index].cost <= cost) return true;
        return false;
    }

    void reach(SegmentEnd end) {
        const int left = limit.most - end.labels;
        const bool arrived = end.node == target;
        if (!arrived && left == 0) return;
        const double rest = (left == 1 ? rest_one : rest_any)[end.node];
        if (!is_promising(end.cost + rest)) return;
        for (int *link = &newest[end.node]; *link >= 0;) {
            SegmentEnd &other = ends[*link];
            if (other.cost <= end.cost && other.labels <= end.labels) return;
            other.dominated = end.cost <= other.cost && end.labels <= other.labels;
            if (other.dominated) *link = other.older;
            else link = &other.older;
        }
        end.older = newest[end.node];
        const int index = newest[end.node] = int(ends.size());
        ends.push_back(end);
        if (arrived) {
            best = index;
            ceiling = end.cost;
        } else {
            heap.push_back({end.cost + rest, rest, index});
            std::push_heap(heap.begin(), heap.end());
            if (const double direct = end.cost + rest_one[end.node]; direct < closest.bound)
                closest = {direct, 0, index};
        }
    }

    std::vector<int> path_to(int index) {
        std::vector<int> walk; // backwards
        for (; index >= 0; index = ends[index].parent) {
            const SegmentEnd &end = ends[index];
            if (end.adjacency >= 0) {
                walk.push_back(end.adjacency);
                continue;
            }
            const int start = end.parent < 0 ? subgraph.last : ends[end.parent].node;
            const Igp::Tree tree = end.parent < 0 ? open : limit.igp->tree(start);
            for (int node = end.node; node != start; node = graph.tail[walk.back()]) {
                const auto in_tree = [&](Link link) { return (*tree)[link.arc]; };
                walk.push_back(std::ranges::find_if(graph.in[node], in_tree)->arc);
            }
        }
        // Leaving each node by the walk's last arc out of it cuts out the cycles.
        for (size_t i = walk.size(); i--;) place[graph.tail[walk[i]]] = walk[i];
        std::vector<int> path = subgraph.prefix;
        for (int node = subgraph.last; node != target; node = graph.head[path.back()])
            path.push_back(place[node]);
        return path;
    }

    const LabelLimit &limit;
    const int target;
    Weights costs;
    Subgraph subgraph;
    SuspendedQuery suspended;
    Igp::Tree open; // of the segment that the prefix leaves open
    // Lower bounds on the cost to the target: by any route, by one segment, by one node segment.
    std::vector<double> rest_any, rest_one, rest_node;
    std::vector<SegmentEnd> ends;
    std::vector<Entry> heap;
    std::vector<int> newest, place; // by node
    std::vector<std::pair<int, double>> pending;
    int best = -1;
    Entry closest{};      // the end from which one more segment promises the cheapest path
    double ceiling = INF; // the cutoff, and then the cost of the best end at the target
    double pruned = INF;  // the least bound that the ceiling has turned away
};

} // namespace acg
