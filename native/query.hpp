// What every search is asked, what it answers, and how long it may take.
#pragma once

#include <chrono>
#include <cstdint>

#include "graph.hpp"

namespace acg {

struct Query {
    Arcs prefix, banned;
    double cutoff = INF;
};

// The values of the contract's Proof.
enum class Proof : uint8_t { Nothing, LowerBound, Optimal, Infeasible };

struct Answer {
    std::vector<int> path;
    double cost = INF;   // INF while there is no path
    double bound = -INF; // proven for every path that fits the query; INF if there is none

    Proof proof() const {
        if (bound == -INF) return Proof::Nothing;
        if (bound < cost) return Proof::LowerBound;
        return cost < INF ? Proof::Optimal : Proof::Infeasible;
    }
};

struct Cancelled {};

class Clock {
  public:
    // Another thread sets `*flag` when the caller has stopped waiting.
    Clock(double seconds, const volatile uint8_t *flag)
        : flag(flag), batch_end(now() + seconds), query_end(batch_end) {}

    // Most queries are quick, so each may take several times its even share of what is left.
    void start_query(size_t remaining) {
        query_end = batch_end - left() * std::max(0.0, 1 - 4.0 / double(remaining));
    }
    double left() const { return *flag ? 0 : batch_end - now(); }
    bool expired() const { return *flag || now() >= query_end; }

    // For set-up that must outlast the budget, or no later call would get any further.
    void throw_if_cancelled() const {
        if (*flag) throw Cancelled{};
    }

  private:
    static double now() {
        using namespace std::chrono;
        return duration<double>(steady_clock::now().time_since_epoch()).count();
    }
    const volatile uint8_t *flag;
    double batch_end, query_end;
};

// The query that a search left unfinished, so that asking it again takes up where it stopped.
class SuspendedQuery {
  public:
    void set(const Query &query) {
        prefix.assign(query.prefix.begin(), query.prefix.end());
        banned.assign(query.banned.begin(), query.banned.end());
        cutoff = query.cutoff;
    }
    bool take(const Query &query) {
        const bool same = query.cutoff <= cutoff && std::ranges::equal(query.prefix, prefix) &&
                          std::ranges::equal(query.banned, banned);
        cutoff = std::nan("");
        return same;
    }

  private:
    std::vector<int> prefix, banned;
    double cutoff = std::nan("");
};

// The part of the graph that a query leaves open.
class Subgraph {
  public:
    std::vector<uint8_t> visited; // nodes of the prefix, its last one included
    std::vector<int> prefix;
    int last;

    Subgraph(const Graph &graph, int source)
        : visited(graph.nodes), last(source), graph(graph), source(source), banned(graph.arcs) {
        visited[source] = 1;
    }

    // False if the prefix itself is no elementary path over allowed arcs.
    bool enter(const Query &query) {
        while (!prefix.empty()) pop();
        for (int arc : bans) banned[arc] = 0;
        bans.assign(query.banned.begin(), query.banned.end());
        for (int arc : bans) banned[arc] = 1;
        for (int arc : query.prefix) {
            if (graph.tail[arc] != last || !allows({arc, graph.head[arc]})) return false;
            push(arc);
        }
        return true;
    }
    bool allows(Link link) const { return !visited[link.node] && !banned[link.arc]; }
    bool is_banned(int arc) const { return banned[arc]; }
    bool is_whole_graph() const { return prefix.empty() && bans.empty(); }

    void push(int arc) {
        prefix.push_back(arc);
        visited[last = graph.head[arc]] = 1;
    }
    void pop() {
        visited[last] = 0;
        prefix.pop_back();
        last = prefix.empty() ? source : graph.head[prefix.back()];
    }

  private:
    const Graph &graph;
    int source;
    std::vector<uint8_t> banned;
    std::vector<int> bans;
};

} // namespace acg
