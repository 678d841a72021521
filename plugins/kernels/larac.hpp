// LARAC and GEN-LARAC as a heuristic with a Lagrangian bound. Needs upper bounds only.
#pragma once

#include "lagrange.hpp"
#include "search.hpp"

namespace acg {

class Larac : public Search {
  public:
    Larac(const Rules &rules, Weights costs) : Search(rules, costs), astar(graph, rules.target) {}

    Answer solve(const Query &query, const Clock &clock) {
        if (!begin(query, clock)) return incumbent.answer;
        Lagrange dual(rules, costs, *shared, subgraph, stage, astar, clock,
                      [&](Arcs rest) { offer(rest); });
        dual.ascend(
            [&](double bound) { return incumbent.round_up(spent + bound) >= incumbent.limit; });
        incumbent.prove(incumbent.round_up(spent + dual.bound));
        return incumbent.answer;
    }

  private:
    AStar astar;
};

} // namespace acg
