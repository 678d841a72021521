// Labelling from the target, to meet the forward labels half-way. Needs upper bounds alone, and a
// query without prefix or bans.
//
// The labels within a gap multiply along the way, so two halves hold far fewer than the whole.
// A path is found where it first passes half of one resource's limit.
#pragma once

#include "labelling.hpp"

namespace acg {

class BackwardSearch {
  public:
    // `dual` must bind.
    BackwardSearch(Search &ahead, Labelling &forward, const LagrangianDual &dual,
                   const Clock &clock)
        : ahead(ahead), forward(forward),
          graph(ahead.graph.nodes, ahead.graph.head, ahead.graph.tail),
          rules(graph, ahead.rules.target, ahead.rules.source, ahead.rules.resources, {}, {}),
          search(rules, ahead.costs), backward(search) {
        search.begin({}, clock);
        backward.start(&relaxation.emplace(search, dual, clock));
        const auto &limits = ahead.completion->limits;
        size_t dearest = 0;
        for (size_t i = 1; i < limits.size(); ++i)
            if (dual.multipliers[i] * limits[i].upper >
                dual.multipliers[dearest] * limits[dearest].upper)
                dearest = i;
        const int resource = limits[dearest].resource;
        const double most = limits[dearest].upper / 2;
        forward.half = {&backward, resource, most, [this](int a, int b) { join(a, b); }};
        backward.half = {&forward, resource, most, [this](int b, int a) { join(a, b); }, INF};
    }
    ~BackwardSearch() { forward.stop(); }

    bool done() const { return forward.done && backward.done; }

    // The side with the lower bound goes on.
    void run(long work, const Clock &clock) {
        const double &bound = search.incumbent.answer.bound;
        if (forward.done || (!backward.done && bound <= ahead.incumbent.answer.bound)) {
            follow_limit();
            backward.run(backward.work + work, clock);
            work = 0;
        }
        forward.half->opposite_bound = bound;
        forward.run(forward.work + work, clock);
    }

  private:
    void follow_limit() {
        search.incumbent.limit = std::min(search.incumbent.limit, ahead.incumbent.limit);
    }

    void join(int first, int second) {
        std::vector<int> walk = forward.arcs_of(first);
        std::ranges::reverse(walk);
        std::ranges::copy(backward.arcs_of(second), std::back_inserter(walk));
        ahead.offer(ahead.without_cycles(walk));
        follow_limit();
    }

    Search &ahead;
    Labelling &forward;
    Graph graph;
    Rules rules;
    Search search;
    std::optional<Relaxation> relaxation;
    Labelling backward;
};

} // namespace acg
