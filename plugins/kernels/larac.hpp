// The paths that the Lagrangian dual meets, as a heuristic with a bound. Needs upper bounds only.
#pragma once

#include "lagrangian_dual.hpp"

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
        return dual.done ? incumbent.answer : suspend(query);
    }

  private:
    LagrangianDual dual;
};

} // namespace acg
