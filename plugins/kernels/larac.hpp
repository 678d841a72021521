// The paths that the Lagrangian dual meets, as a heuristic with a bound. Needs upper bounds only.
#pragma once

#include "splicing.hpp"

namespace acg {

class Larac : public Search {
  public:
    Larac(const Rules &rules, Weights costs) : Search(rules, costs), dual(*this) {}

    Answer solve(const Query &query, const Clock &clock) {
        if (!resumes(query)) {
            if (!begin(query, clock)) return incumbent.answer;
            dual.start();
        }
        do dual.step(clock);
        while (!dual.done && !clock.expired());
        if (!dual.done) return suspend(query);
        // It takes two sweeps, which the many queries of a tree would feel.
        if (!incumbent.settled() && query.prefix.empty()) Splicing(*this, dual).offer_best();
        return incumbent.answer;
    }

  private:
    LagrangianDual dual;
};

} // namespace acg
