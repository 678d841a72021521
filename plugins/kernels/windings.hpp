// Keeps the legs of a walk from crossing in a planar network, by the parities of Rules::crossings.
//
// Branching cannot part two legs that cross, since the crossing only moves to the next node. With
// the parities in the state of the search, one leg goes round an end of the other at once.
#pragma once

#include <bit>

#include "rules.hpp"

namespace acg {

// A state is a stage and the parities of the pairs that are tracked: those that were seen to cross.
class Windings {
  public:
    static constexpr int USUAL_STATES = 16; // for each stage

    Windings(const Rules &rules, Weights costs)
        : rules(rules), costs(costs), stages(rules.stages.count) {}

    bool tracks_any() const { return !tracked.empty(); }
    int stage(int state) const { return tracks_any() ? state % stages : state; }
    int parities(int state) const { return state / stages; }

    // The state after taking a link, or -1.
    int next(int state, Link link) const {
        const int after = rules.stages.next(stage(state), link.node);
        if (after < 0 || !tracks_any()) return after;
        return after + stages * (parities(state) ^ tracked_bits(flips(stage(state), link.arc)));
    }

    int state_after(Arcs prefix) const {
        int state = rules.stages.next(0, rules.source);
        for (int arc : prefix) state = next(state, {arc, rules.graph.head[arc]});
        return state;
    }

    // The least cost to the target with the right parities, once any are tracked.
    double cost_to_go(int node, int state) const { return rest[state * rules.graph.nodes + node]; }

    // Whether the states now rule out this walk. It may take up one more pair to that end.
    bool rules_out(Arcs prefix, Arcs walk) {
        if (rules.crossings.flips.empty()) return false;
        uint64_t crossed = rules.crossings.required;
        int at = rules.stages.next(0, rules.source);
        for (Arcs part : {prefix, walk})
            for (int arc : part) {
                crossed ^= flips(at, arc);
                at = rules.stages.next(at, rules.graph.head[arc]);
            }
        if (tracked_bits(crossed)) return true;
        if (!crossed || 2 * long(states()) * rules.graph.arcs > MAX_ARCS) return false;
        tracked.push_back(std::countr_zero(crossed));
        measure();
        return true;
    }

  private:
    static constexpr long MAX_ARCS = 500'000; // between all the states

    int states() const { return stages << tracked.size(); }
    uint64_t flips(int stage, int arc) const {
        return rules.crossings.flips[size_t(stage) * rules.graph.arcs + arc];
    }
    int tracked_bits(uint64_t pairs) const {
        int bits = 0;
        for (size_t i = 0; i < tracked.size(); ++i) bits |= int(pairs >> tracked[i] & 1) << i;
        return bits;
    }

    // Sweeps back from the target, in a graph with a copy of the network for each state.
    void measure() {
        const Graph &graph = rules.graph;
        std::vector<int> tails, heads, originals;
        for (int state = 0; state < states(); ++state)
            for (int arc = 0; arc < graph.arcs; ++arc) {
                const int after = next(state, {arc, graph.head[arc]});
                if (after < 0 || graph.tail[arc] == rules.target || graph.head[arc] == rules.source)
                    continue;
                tails.push_back(state * graph.nodes + graph.tail[arc]);
                heads.push_back(after * graph.nodes + graph.head[arc]);
                originals.push_back(arc);
            }
        const int nodes = states() * graph.nodes;
        const int last = rules.stages.final() + stages * tracked_bits(rules.crossings.required);
        rest = sweep(Adjacency(nodes, heads, tails), nodes, last * graph.nodes + rules.target,
                     [&](Link link) { return costs[originals[link.arc]]; });
    }

    const Rules &rules;
    Weights costs;
    int stages;
    std::vector<int> tracked;
    std::vector<double> rest; // by state and node
};

} // namespace acg
