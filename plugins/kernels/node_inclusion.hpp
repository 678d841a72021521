// The cheapest elementary path through given nodes. Needs Stages::exact and no resources.
#pragma once

#include "legs.hpp"
#include "search.hpp"

namespace acg {

class NodeInclusion : public Search {
  public:
    NodeInclusion(const Rules &rules, Weights costs)
        : Search(rules, costs), astar(graph, rules.target, rules.stages.count), legs(rules, astar) {
    }

    Answer solve(const Query &query, const Clock &clock) {
        if (!begin(query, clock)) return incumbent.answer;
        const auto walk = legs.run(
            subgraph, stage, [&](int arc) { return costs[arc]; }, shared->cost,
            [&](double bound) {
                return spent + bound >= query.cutoff ||
                       (astar.settled % 256 == 0 && clock.expired());
            });
        if (walk.complete) offer(walk.arcs);
        // A complete walk is optimal, though its weight was added up in another order.
        incumbent.prove(walk.complete && incumbent.answer.cost < INF ? INF : spent + walk.bound);
        return incumbent.answer;
    }

  private:
    AStar astar;
    Legs legs;
};

} // namespace acg
