// What the searches share: one cost vector, the current query's subgraph, and its incumbent.
#pragma once

#include <optional>

#include "completion_bounds.hpp"

namespace acg {

class Search {
  public:
    const Graph &graph;

    Search(const Rules &rules, Weights costs)
        : graph(rules.graph), rules(rules), costs(costs), subgraph(graph, rules.source),
          incumbent(rules, costs) {}

  protected:
    // Like restrict_to, for a search that uses the shared completion bounds.
    bool begin(const Query &query, const Clock &clock) {
        if (!shared) shared.emplace(rules, costs, subgraph, clock); // nothing is closed off yet
        return restrict_to(query);
    }

    // Takes up a query. False if its prefix alone decides it; the incumbent then has the answer.
    bool restrict_to(const Query &query) {
        incumbent.reset(query.cutoff);
        spent = total(costs, query.prefix);
        const auto passes_target = [&](int arc) { return graph.tail[arc] == rules.target; };
        stage = subgraph.enter(query) ? rules.stage_after(query.prefix) : -1;
        if (stage >= 0 && spent < INF && std::ranges::none_of(query.prefix, passes_target)) {
            if (subgraph.last != rules.target) return true;
            incumbent.offer(query.prefix);
        }
        incumbent.prove(INF);
        return false;
    }

    // Offers the subgraph's prefix followed by `rest`.
    void offer(Arcs rest) {
        joined = subgraph.prefix;
        joined.insert(joined.end(), rest.begin(), rest.end());
        incumbent.offer(joined);
    }

    const Rules &rules;
    Weights costs;
    Subgraph subgraph;
    Incumbent incumbent;
    std::optional<CompletionBounds> shared; // for the whole graph, so good for every query
    double spent = 0;                       // the cost of the query's prefix
    int stage = 0;                          // the stage at its end

  private:
    std::vector<int> joined;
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

} // namespace acg
