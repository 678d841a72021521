// The cheapest elementary path through given nodes. Needs Stages::exact and no resources.
#pragma once

#include "auxiliary.hpp"
#include "legs.hpp"

namespace acg {

class NodeInclusion : public Search {
  public:
    NodeInclusion(const Rules &rules, Weights costs)
        : Search(rules, costs),
          astar(graph, rules.target,
                rules.stages.count * (rules.chains.size() == 1 ? Windings::USUAL_STATES : 1)),
          legs(rules, astar, costs), auxiliary(*this) {}

    Answer solve(const Query &query, const Clock &clock) {
        if (!resumes(query)) {
            if (!begin(query, clock)) return incumbent.answer;
            legs.start();
            auxiliary.reset();
            turns = 0;
        }
        while (!incumbent.settled()) {
            if (!legs.is_full()) branch_on_legs();
            else if (!auxiliary.has_work()) return incumbent.answer;
            if (incumbent.settled()) break;
            if (++turns == first_auxiliary_turn) localise(clock);
            if (turns >= first_auxiliary_turn) auxiliary.run(TURN, clock);
            if (clock.expired()) break;
        }
        return suspend(query);
    }

  private:
    static constexpr long TURN = 1024; // labels

    void branch_on_legs() {
        const long last = astar.settled + TURN;
        const auto walk = legs.resume(
            subgraph, stage, [&](int arc) { return costs[arc]; }, shared->cost,
            [&](double bound) { return spent + bound >= incumbent.limit || astar.settled > last; });
        if (walk.complete) offer(walk.arcs);
        // A complete walk is optimal, though its weight was added up in another order.
        incumbent.prove(walk.complete && incumbent.answer.cost < INF ? INF : spent + walk.bound);
    }

    AStar astar;
    Legs legs;
    AuxiliarySearches auxiliary;
    long turns = 0;
    // An easy query is over before it has done the work of setting the others up.
    const long first_auxiliary_turn = 1 + CompletionBounds::sweeps(rules) * graph.nodes / TURN;
};

} // namespace acg
