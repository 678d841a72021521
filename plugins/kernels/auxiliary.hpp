// The searches that run beside a main one once a query has proven hard. All share its incumbent, so
// whichever suits the query settles it. Turns are measured in work, never in time, so a busy
// machine does the same as an idle one.
#pragma once

#include "backward.hpp"
#include "blocks.hpp"
#include "leg_router.hpp"
#include "splicing.hpp"

namespace acg {

class AuxiliarySearches {
  public:
    std::optional<Relaxation> relaxation; // once the multipliers are known, if any is above 0

    explicit AuxiliarySearches(Search &search) : search(search), dual(search), labelling(search) {}

    void reset() {
        phase = Phase::Unstarted;
        backward.reset();
        relaxation.reset();
        router.reset();
    }

    bool has_work() const {
        return phase != Phase::Searching || !labelling_done() || (router && !router->done());
    }

    // Does about so much work, with the subgraph at the end of the query's prefix.
    void run(long work, const Clock &clock) {
        if (phase == Phase::Unstarted) begin();
        if (phase == Phase::Multipliers) find_multipliers(clock);
        if (phase != Phase::Searching || search.incumbent.settled()) return;
        if (router && !router->done()) {
            const bool has_path = search.incumbent.answer.cost < INF;
            routing_allowed += has_path && !labelling_done() ? work / ROUTING_WITH_PATH : work;
            while (router->work < routing_allowed) {
                router->step();
                if (clock.expired()) break;
            }
        }
        if (!labelling_done()) label(work, clock);
    }

  private:
    enum class Phase { Unstarted, Multipliers, Searching };
    static constexpr long ROUTING_WITH_PATH = 8; // times less work: a first path matters most

    static constexpr long FORWARD_SWEEPS = 2; // of work, before labels come from the target too

    bool labelling_done() const { return labelling.done && !backward; }

    void label(long work, const Clock &clock) {
        const bool plain = search.rules.only_upper_bounds() && search.subgraph.is_whole_graph();
        const long enough = FORWARD_SWEEPS * search.graph.arcs;
        if (!backward && plain && relaxation && labelling.work - labelling_began > enough)
            backward.emplace(search, labelling, dual, clock);
        if (!backward) return labelling.run(labelling.work + work, clock);
        backward->run(work, clock);
        if (backward->done() || search.incumbent.settled()) backward.reset();
    }

    void begin() {
        if (!search.rules.chains.empty() && has_waypoint_out_of_reach(search))
            search.incumbent.prove(INF);
        dual.start();
        phase = Phase::Multipliers;
    }

    void find_multipliers(const Clock &clock) {
        if (search.incumbent.settled()) return;
        if (!search.completion->limits.empty()) {
            while (!dual.done) {
                dual.step(clock);
                if (!dual.done && clock.expired()) return;
            }
            if (!search.incumbent.settled() && search.rules.only_upper_bounds())
                Splicing(search, dual).offer_best();
            if (search.incumbent.settled()) return;
            if (dual.binds()) relaxation.emplace(search, dual, clock);
        }
        phase = Phase::Searching;
        if (search.rules.has_lower_bounds()) return; // neither search heeds one
        labelling.start(relaxation ? &*relaxation : nullptr);
        if (!search.rules.chains.empty()) router.emplace(search, dual);
        routing_allowed = 0;
        labelling_began = labelling.work;
    }

    Search &search;
    LagrangianDual dual;
    Labelling labelling;
    std::optional<BackwardSearch> backward;
    std::optional<LegRouter> router;
    Phase phase = Phase::Unstarted;
    long routing_allowed = 0, labelling_began = 0;
};

} // namespace acg
