// Spanning trees over a graph's arcs taken as undirected links, and the limits put on them.
#pragma once

#include <utility>

#include "query.hpp"

namespace acg {

class DisjointSets {
  public:
    explicit DisjointSets(int nodes) : leaders(nodes), sizes(nodes, 1) {
        std::iota(leaders.begin(), leaders.end(), 0);
    }
    int find(int node) {
        while (leaders[node] != node) node = leaders[node] = leaders[leaders[node]];
        return node;
    }
    int size(int node) { return sizes[find(node)]; }
    bool join(int a, int b) {
        if ((a = find(a)) == (b = find(b))) return false;
        if (sizes[a] < sizes[b]) std::swap(a, b);
        leaders[b] = a;
        sizes[a] += sizes[b];
        return true;
    }

  private:
    std::vector<int> leaders, sizes;
};

// A spanning tree that hangs from a root.
struct Rooted {
    std::vector<int> order, parent, link, depth; // `order` has parents first; the rest are by node

    Rooted(const Graph &graph, Arcs tree, int root)
        : order{root}, parent(graph.nodes, -1), link(graph.nodes, -1), depth(graph.nodes) {
        // Leaves are peeled off. The exclusive or of a leaf's links is its one link.
        std::vector<int> degree(graph.nodes), links(graph.nodes);
        for (int arc : tree)
            for (int end : {graph.tail[arc], graph.head[arc]}) ++degree[end], links[end] ^= arc;
        for (int start = 0; start < graph.nodes; ++start)
            for (int node = start; node != root && degree[node] == 1; node = parent[node]) {
                link[node] = links[node];
                parent[node] = graph.tail[link[node]] ^ graph.head[link[node]] ^ node;
                degree[node] = 0, --degree[parent[node]], links[parent[node]] ^= link[node];
                order.push_back(node);
            }
        std::reverse(order.begin() + 1, order.end());
        for (int node : order) depth[node] = node == root ? 0 : depth[parent[node]] + 1;
    }

    // Visits the tree's links between two nodes.
    template <class Visit> void between(int a, int b, Visit visit) const {
        while (a != b) {
            if (depth[a] < depth[b]) std::swap(a, b);
            visit(link[a]);
            a = parent[a];
        }
    }
};

// At most `most` of these links are in an acceptable tree.
struct Cut {
    std::vector<int> links;
    int most;
};

struct Limit {
    const Graph &graph;
    int root, most;
};

// A limit has a Forest that grows link by link and stays within it, and `separate`, which offers
// cuts that a tree violates, each as a key and a function that builds it.
struct DegreeLimit : Limit {
    struct Forest {
        const Limit &limit;
        DisjointSets parts{limit.graph.nodes};
        std::vector<int> degree = std::vector<int>(limit.graph.nodes);

        bool allows(int arc) {
            const int a = limit.graph.tail[arc], b = limit.graph.head[arc];
            return std::max(degree[a], degree[b]) < limit.most && parts.find(a) != parts.find(b);
        }
        bool add(int arc) {
            if (!allows(arc)) return false;
            ++degree[limit.graph.tail[arc]], ++degree[limit.graph.head[arc]];
            return parts.join(limit.graph.tail[arc], limit.graph.head[arc]);
        }
    };

    template <class Offer> void separate(Arcs tree, Offer offer) const {
        std::vector<int> degree(graph.nodes);
        for (int arc : tree)
            for (int node : {graph.tail[arc], graph.head[arc]})
                if (++degree[node] == most + 1)
                    offer(node, [&] {
                        Cut star{{}, most};
                        for (const auto &side : {graph.out[node], graph.in[node]})
                            for (const Link &link : side) star.links.push_back(link.arc);
                        return star;
                    });
    }
};

struct CapacityLimit : Limit {
    struct Forest {
        const Limit &limit;
        DisjointSets parts{limit.graph.nodes};                                // the root joins none
        std::vector<uint8_t> gated = std::vector<uint8_t>(limit.graph.nodes); // by leader

        bool allows(int arc) {
            const int a = parts.find(limit.graph.tail[arc]), b = parts.find(limit.graph.head[arc]);
            if (a == limit.root || b == limit.root)
                return a != b && !gated[a ^ b ^ limit.root] && limit.most > 0;
            return a != b && !(gated[a] && gated[b]) && parts.size(a) + parts.size(b) <= limit.most;
        }
        bool add(int arc) {
            if (!allows(arc)) return false;
            const int a = parts.find(limit.graph.tail[arc]), b = parts.find(limit.graph.head[arc]);
            if (a == limit.root || b == limit.root) return ++gated[a ^ b ^ limit.root];
            parts.join(a, b);
            gated[parts.find(a)] = gated[a] || gated[b];
            return true;
        }
    };

    // Any set of s nodes falls into at least s / most pieces. The sets tried are each subtree,
    // all but one of the root's subtrees, and all of them.
    template <class Offer> void separate(Arcs tree, Offer offer) const {
        const Rooted hung(graph, tree, root);
        std::vector<int> size(graph.nodes, 1);
        std::vector<uint64_t> key(graph.nodes);
        int branches = 0;
        for (int i = graph.nodes - 1; i > 0; --i) {
            const int node = hung.order[i], parent = hung.parent[node];
            const uint64_t mixed = (uint64_t(node) + 1) * 0x9E3779B97F4A7C15;
            key[parent] += key[node] += (mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9;
            size[parent] += size[node];
            branches += parent == root;
        }
        const auto try_set = [&](int top, bool under, int nodes, int pieces) {
            const int needed = (nodes + most - 1) / most;
            if (pieces >= needed) return;
            offer(under ? key[top] : key[root] - key[top], [&] {
                std::vector<uint8_t> below(graph.nodes);
                for (int node : hung.order)
                    below[node] = node == top || (node != root && below[hung.parent[node]]);
                const auto inside = [&](int node) { return node != root && below[node] == under; };
                Cut cut{{}, nodes - needed};
                for (int arc = 0; arc < graph.arcs; ++arc)
                    if (inside(graph.tail[arc]) && inside(graph.head[arc]))
                        cut.links.push_back(arc);
                return cut;
            });
        };
        try_set(root, true, graph.nodes - 1, branches);
        for (int node : hung.order) {
            if (node == root || hung.parent[node] != root) continue;
            try_set(node, true, size[node], 1);
            try_set(node, false, graph.nodes - 1 - size[node], branches - 1);
        }
    }
};

template <class Kind> bool accepts(const Kind &limit, Arcs tree) {
    typename Kind::Forest forest{limit};
    return int(tree.size()) == limit.graph.nodes - 1 &&
           std::ranges::all_of(tree, [&](int arc) { return forest.add(arc); });
}

} // namespace acg
