// What the searches share: one cost vector, the current query's scope, and its record.
#pragma once

#include <optional>

#include "guide.hpp"

namespace acg {

class Search {
  public:
    const Graph &graph;

    Search(const Rules &rules, Weights costs)
        : graph(rules.graph), rules(rules), costs(costs), scope(graph, rules.source),
          record(rules, costs) {}

  protected:
    // Like restrict_to, for a search that uses the shared guide.
    bool begin(const Query &query, const Clock &clock) {
        if (!shared) shared.emplace(rules, costs, scope, clock); // nothing is closed off yet
        return restrict_to(query);
    }

    // Takes up a query. False if its prefix alone decides it; the record then has the answer.
    bool restrict_to(const Query &query) {
        record.reset(query.cutoff);
        spent = total(costs, query.prefix);
        const auto passes_target = [&](int arc) { return graph.tail[arc] == rules.target; };
        stage = scope.enter(query) ? rules.stage_after(query.prefix) : -1;
        if (stage >= 0 && spent < INF && std::ranges::none_of(query.prefix, passes_target)) {
            if (scope.last != rules.target) return true;
            record.offer(query.prefix);
        }
        record.prove(INF);
        return false;
    }

    // Offers the scope's prefix followed by `rest`.
    void offer(Arcs rest) {
        joined = scope.prefix;
        joined.insert(joined.end(), rest.begin(), rest.end());
        record.offer(joined);
    }

    const Rules &rules;
    Weights costs;
    Scope scope;
    Record record;
    std::optional<Guide> shared; // for the whole graph, so good for every query
    double spent = 0;            // the cost of the query's prefix
    int stage = 0;               // the stage at its end

  private:
    std::vector<int> joined;
};

// The query that a search left unfinished, so that asking it again takes up where it stopped.
class Bookmark {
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
