// A directed multigraph in compressed rows, and Dijkstra's algorithm on it.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <queue>
#include <span>
#include <stdexcept>
#include <vector>

namespace acg {

inline constexpr double INF = std::numeric_limits<double>::infinity();

// Relative; equal to acg_host.model.numbers.TOLERANCE.
inline constexpr double TOLERANCE = 1e-11;

using Arcs = std::span<const int>;
using Weights = std::span<const double>;

struct Link {
    int arc, node;
};

class Adjacency {
  public:
    // Self-loops are left out: no elementary path can use one.
    Adjacency(int nodes, Arcs from, Arcs to) : start(nodes + 1, 0) {
        for (size_t arc = 0; arc < from.size(); ++arc) {
            if (std::min(from[arc], to[arc]) < 0 || std::max(from[arc], to[arc]) >= nodes)
                throw std::invalid_argument("an arc ends outside the network");
            start[from[arc] + 1] += from[arc] != to[arc];
        }
        std::partial_sum(start.begin(), start.end(), start.begin());
        links.resize(start.back());
        std::vector<int> next(start);
        for (int arc = 0; arc < int(from.size()); ++arc)
            if (from[arc] != to[arc]) links[next[from[arc]]++] = {arc, to[arc]};
    }

    std::span<const Link> operator[](int node) const {
        return {links.data() + start[node], links.data() + start[node + 1]};
    }

  private:
    std::vector<int> start;
    std::vector<Link> links;
};

struct Graph {
    int nodes, arcs;
    std::vector<int> tail, head;
    Adjacency out, in;

    Graph(int nodes, Arcs tails, Arcs heads)
        : nodes(nodes), arcs(int(tails.size())), tail(tails.begin(), tails.end()),
          head(heads.begin(), heads.end()), out(nodes, tails, heads), in(nodes, heads, tails) {}
};

inline double total(Weights weights, Arcs path) {
    double sum = 0;
    for (int arc : path) sum += weights[arc];
    return sum;
}

inline bool all_whole(Weights weights) {
    // Adding 2^52 rounds to a whole number, without the library call that floor() can be.
    constexpr double BIG = 4503599627370496.0;
    return std::all_of(weights.begin(), weights.end(),
                       [](double w) { return (w + BIG) - BIG == w; });
}

// Least weights from `root` along `links`; INF beyond `limit`. `weight(link)` is INF for a link
// that may not be used. `order`, if given, numbers the nodes as they are settled.
template <class Weight>
std::vector<double> sweep(const Adjacency &links, int nodes, int root, Weight weight,
                          double limit = INF, std::vector<int> *order = nullptr) {
    struct Entry {
        double distance;
        int node;
        bool operator<(const Entry &other) const { return distance > other.distance; }
    };
    std::vector<double> distance(nodes, INF);
    std::priority_queue<Entry> heap;
    if (order) order->assign(nodes, nodes);
    heap.push({distance[root] = 0, root});
    for (int settled = 0; !heap.empty();) {
        const auto [here, node] = heap.top();
        heap.pop();
        if (here > distance[node]) continue;
        if (order) (*order)[node] = settled++;
        for (const Link &link : links[node]) {
            if (distance[link.node] <= here) continue;
            const double there = here + weight(link);
            if (there < distance[link.node] && there <= limit)
                heap.push({distance[link.node] = there, link.node});
        }
    }
    return distance;
}

} // namespace acg
