// What the searches share: one cost vector, the current query's subgraph, and its incumbent.
#pragma once

#include <optional>

#include "shortfall.hpp"

namespace acg {

// A search of several parts lends this to each, at the end of the query's prefix.
struct Search {
    const Graph &graph;
    const Rules &rules;
    Weights costs;
    Subgraph subgraph;
    Incumbent incumbent;
    SuspendedQuery suspended;
    std::optional<CompletionBounds> shared;       // for the whole graph, so good for every query
    Shortfalls shortfalls;                        // likewise
    const CompletionBounds *completion = nullptr; // the tightest for this query
    double spent = 0;                             // the cost of the query's prefix
    int stage = 0;                                // the stage at its end
    Encoding encoding;                            // and its labels

    Search(const Rules &rules, Weights costs)
        : graph(rules.graph), rules(rules), costs(costs), subgraph(graph, rules.source),
          incumbent(rules, costs) {}
    Search(const Search &) = delete;

    // True if this is the query that the last call left unfinished.
    bool resumes(const Query &query) {
        if (!suspended.take(query)) return false;
        incumbent.limit = std::min(incumbent.limit, query.cutoff);
        return true;
    }

    // The answer so far, which the same query will take further.
    Answer suspend(const Query &query) {
        if (!incumbent.settled()) suspended.set(query);
        return incumbent.answer;
    }

    // Like restrict_to, for a search that uses the completion bounds.
    bool begin(const Query &query, const Clock &clock) {
        if (!shared) shared.emplace(rules, costs, subgraph, clock); // nothing is closed off yet
        completion = &*shared;
        return restrict_to(query);
    }

    // Takes up a query. False if its prefix alone decides it; the incumbent then has the answer.
    bool restrict_to(const Query &query) {
        incumbent.reset(query.cutoff);
        spent = total(costs, query.prefix);
        const auto passes_target = [&](int arc) { return graph.tail[arc] == rules.target; };
        stage = subgraph.enter(query) ? rules.stage_after(query.prefix) : -1;
        encoding = rules.label_limit.encode(query.prefix);
        if (stage >= 0 && spent < INF && encoding.labels <= rules.label_limit.most &&
            std::ranges::none_of(query.prefix, passes_target)) {
            if (subgraph.last != rules.target) return true;
            incumbent.offer(query.prefix);
        }
        incumbent.prove(INF);
        return false;
    }

    // Sweeps again without the query's prefix and bans, which may stand in the way.
    void localise(const Clock &clock) {
        if (!subgraph.is_whole_graph()) completion = &local.emplace(rules, costs, subgraph, clock);
    }

    // Offers the subgraph's prefix followed by `rest`.
    void offer(Arcs rest) {
        joined = subgraph.prefix;
        joined.insert(joined.end(), rest.begin(), rest.end());
        incumbent.offer(joined);
    }

    // The path within a walk from the end of the prefix: it leaves each node by the walk's last
    // exit.
    std::vector<int> without_cycles(Arcs walk) {
        exits.resize(graph.nodes);
        for (int arc : walk) exits[graph.tail[arc]] = arc;
        std::vector<int> path;
        for (int node = subgraph.last; node != rules.target; node = graph.head[path.back()])
            path.push_back(exits[node]);
        return path;
    }

  private:
    std::optional<CompletionBounds> local;
    std::vector<int> joined, exits;
};

} // namespace acg
