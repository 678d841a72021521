// What an IGP forwards along one path only, and the labels that a path needs over it.
#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <optional>

#include "graph.hpp"

namespace acg {

// Safe to share among threads.
class Igp {
  public:
    // By arc: whether it ends the only shortest path from the root to its head.
    using Tree = std::shared_ptr<const std::vector<bool>>;

    const Graph &graph;

    Igp(const Graph &graph, Weights metric)
        : graph(graph), metric(metric.begin(), metric.end()), whole(all_whole(metric)),
          trees(graph.nodes) {}

    Tree tree(int root) {
        {
            std::lock_guard held(mutex);
            if (trees[root]) return trees[root];
        }
        Tree grown = std::make_shared<const std::vector<bool>>(grow(root));
        std::lock_guard held(mutex);
        if (!trees[root]) {
            if (kept.size() * graph.arcs > KEPT_BITS) {
                trees[kept.front()].reset();
                kept.pop_front();
            }
            trees[root] = grown;
            kept.push_back(root);
        }
        return grown;
    }

    // By arc: false if it is on no node segment that ends at `target`. One sweep stands in for
    // the trees of all nodes. It errs towards true, so that only `tree` ever accepts a segment.
    std::vector<bool> towards(int target) const {
        const auto distance = sweep(graph.in, graph.nodes, target, weight());
        std::vector<bool> possible(graph.arcs);
        for (int node = 0; node < graph.nodes; ++node) {
            int ways = 0;
            for (const Link &link : graph.out[node])
                ways += metric[link.arc] > 0 &&
                        distance[link.node] + metric[link.arc] == distance[node];
            if (ways > 1 && whole && distance[node] < 0x1p53) continue; // no rounding made this tie
            for (const Link &link : graph.out[node])
                possible[link.arc] = ties(distance[link.node] + metric[link.arc], distance[node]);
        }
        return possible;
    }

  private:
    static constexpr size_t KEPT_BITS = size_t(64) << 23; // 64 MiB

    struct Weight {
        const std::vector<double> &metric;
        double operator()(Link link) const { return metric[link.arc]; }
    };
    Weight weight() const { return {metric}; }

    static bool ties(double length, double least) { return length <= least + least * TOLERANCE; }

    std::vector<bool> grow(int root) const {
        std::vector<int> order, by_order(graph.nodes + 1, -1), seen(graph.nodes, -1), stack;
        const auto distance = sweep(graph.out, graph.nodes, root, weight(), INF, &order);
        for (int node = 0; node < graph.nodes; ++node) by_order[order[node]] = node;

        // The one arc by which shortest paths enter `node`, or -1. A tie with a node settled later
        // is a rival only if that node is reached without `node`; otherwise it closes a zero cycle.
        const auto only_way_into = [&](int node) {
            int way = -1;
            seen[node] = node;
            for (stack.assign(1, node); !stack.empty();) {
                const int here = stack.back();
                stack.pop_back();
                for (const Link &link : graph.in[here]) {
                    if (!ties(distance[link.node] + metric[link.arc], distance[here])) continue;
                    if (order[link.node] < order[node]) {
                        if (way >= 0) return -1;
                        way = link.arc;
                    } else if (seen[link.node] != node) {
                        seen[link.node] = node;
                        stack.push_back(link.node);
                    }
                }
            }
            return way;
        };

        std::vector<bool> tree(graph.arcs), unique(graph.nodes);
        unique[root] = true;
        for (int rank = 1; rank < graph.nodes && by_order[rank] >= 0; ++rank) {
            const int node = by_order[rank], arc = only_way_into(node);
            if (arc >= 0 && unique[graph.tail[arc]]) tree[arc] = unique[node] = true;
        }
        return tree;
    }

    std::vector<double> metric;
    bool whole;
    std::mutex mutex;
    std::vector<Tree> trees;
    std::deque<int> kept; // roots, oldest first
};

// Encodes a path arc by arc, each segment as long as it can be. That takes the fewest labels,
// because every part of an only shortest path is itself an only shortest path.
struct Encoding {
    int labels = 0;
    int open = -1; // where the last segment starts, if that is a node segment

    // Whether this can be followed by all that `other` can, with no more labels in the end.
    bool dominates(Encoding other) const {
        return labels < other.labels ||
               (labels == other.labels && (open == other.open || other.open < 0));
    }
};

// The encodings of a path with each arc that leaves its last node.
class NextSegment {
  public:
    NextSegment(Igp &igp, Encoding before, int node)
        : igp(igp), before(before), node(node),
          open(before.open < 0 ? nullptr : igp.tree(before.open)) {}

    bool continues(int arc) const { return open && (*open)[arc]; }

    Encoding with(int arc) {
        if (continues(arc)) return before;
        if (!fresh) fresh = igp.tree(node);
        return {before.labels + 1, (*fresh)[arc] ? node : -1};
    }

  private:
    Igp &igp;
    Encoding before;
    int node;
    Igp::Tree open, fresh;
};

struct LabelLimit {
    Igp *igp = nullptr; // none if there is no limit
    int most = 0;

    // Stops at the first arc that takes a label too many.
    Encoding encode(Arcs path) const {
        Encoding encoding;
        for (size_t i = 0; igp && i < path.size() && encoding.labels <= most; ++i)
            encoding = NextSegment(*igp, encoding, igp->graph.tail[path[i]]).with(path[i]);
        return encoding;
    }

    bool accepts(Arcs path) const {
        return path.size() <= size_t(most) || encode(path).labels <= most;
    }
};

// Extends encodings from one node, within a limit that may be absent.
class LabelCounter {
  public:
    LabelCounter(const LabelLimit &limit, Encoding before, int node)
        : full(before.labels >= limit.most) {
        if (limit.igp) next.emplace(*limit.igp, before, node);
    }
    bool allows(int arc) const { return !next || !full || next->continues(arc); }
    Encoding with(int arc) { return next ? next->with(arc) : Encoding{}; }

  private:
    bool full;
    std::optional<NextSegment> next;
};

} // namespace acg
