// MultiPulse with stronger bounds: an exact depth-first search under upper bounds, lower bounds,
// waypoints and a label limit.
//
// Short dives look for a path, and passes under a rising cost threshold prove a bound. Dearer
// bounds are computed only once the search has done as much work as they take, so an easy query
// never pays for them and a hard one at most doubles its time.
#pragma once

#include "auxiliary.hpp"
#include "dominance.hpp"
#include "legs.hpp"
#include "threshold.hpp"

namespace acg {

class Pulse : public Search {
  public:
    Pulse(const Rules &rules, Weights costs)
        : Search(rules, costs), width(rules.resources.size()), dominates(rules.only_upper_bounds()),
          dominance(graph.nodes, width), astar(graph, rules.target, rules.stages.count),
          legs(rules, astar, costs), auxiliary(*this) {}

    Answer solve(const Query &query, const Clock &clock) {
        if (!resumes(query) && begin(query, clock)) start();
        const long poll_mask = rules.label_limit.igp ? 0 : POLL - 1; // then a pulse may grow a tree
        while (!incumbent.settled()) {
            if (frames.empty()) next_pass();
            else if (step() && (++pulses & poll_mask) == 0) {
                if (pulses % POLL == 0) strengthen_bounds(clock);
                if (clock.expired()) break;
            }
        }
        return suspend(query);
    }

  private:
    static constexpr long POLL = 128;      // pulses between looks at the clock
    static constexpr long TURN = 1024;     // pulses between turns of the auxiliary searches
    static constexpr long FIRST_DIVE = 48; // backtracks
    static constexpr long SWEEP_ARCS = 3;  // arcs that a sweep covers in the time of one pulse
    static constexpr long TABLE_ARCS = 30; // the same for a shortfall table

    struct Child {
        double bound;
        int arc, stage, order;
        Encoding encoding;
        bool operator<(const Child &other) const { // the best sorts last
            return bound > other.bound || (bound == other.bound && order > other.order);
        }
    };
    struct Frame {
        double cost;
        int stage;
        size_t children; // where this frame's begin
        long born;       // the pulse count at its creation
    };

    void start() {
        auxiliary.reset();
        localised = false;
        next_turn = pulses + 2 * sweeps_price();
        started = pulses;
        base = subgraph.prefix.size();
        used.resize(std::max(used.size(), width));
        for (size_t j = 0; j < width; ++j) used[j] = total(rules.resources[j].use, subgraph.prefix);
        deepening = false;
        open_pass(FIRST_DIVE);
    }

    // With backtracks > 0 a dive, which has no threshold and stops after that many.
    void open_pass(long backtracks) {
        unwind(0);
        diving = backtracks > 0;
        backtracks_left = backtracks;
        pass_started = pulses;
        least_cut = INF;
        dominance.clear();
        expand(spent, stage, encoding);
        if (deepening) return;
        const double bound = children.empty() ? INF : children.back().bound;
        incumbent.prove(std::min(bound, least_cut));
    }

    void next_pass() {
        if (diving && backtracks_left < 0) {
            if (!std::exchange(deepening, true)) threshold.start(incumbent.answer.bound);
            return open_pass(0);
        }
        incumbent.prove(std::min(least_cut, diving ? INF : threshold.least_deferred));
        if (incumbent.settled()) return;
        const long work = pulses - pass_started;
        threshold.raise(work);
        const bool needs_path = incumbent.limit == INF && work > 20 * FIRST_DIVE;
        open_pass(needs_path ? work / 4 : 0);
    }

    // Goes one arc forward or back. True if that was a pulse.
    bool step() {
        const Frame frame = frames.back();
        if (children.size() == frame.children || children.back().bound >= incumbent.limit) {
            if (children.size() > frame.children) cut(children.back().bound);
            unwind(frames.size() - 1);
            if (diving && !frames.empty() && --backtracks_left < 0) unwind(0);
            return false;
        }
        const Child child = children.back();
        children.pop_back();
        used.resize(std::max(used.size(), (frames.size() + 1) * width));
        double *const next = used.data() + frames.size() * width;
        for (size_t j = 0; j < width; ++j)
            next[j] = (next - width)[j] + rules.resources[j].use[child.arc];
        const double cost = frame.cost + costs[child.arc];
        if (dominates && dominance.dominated(graph.head[child.arc], cost, next)) return false;
        subgraph.push(child.arc);
        expand(cost, child.stage, child.encoding);
        return true;
    }

    // Opens a frame at the end of the path, with the arcs worth following from there.
    void expand(double cost, int at, Encoding labels) {
        const double *const here = used.data() + frames.size() * width;
        const size_t first = children.size();
        frames.push_back({cost, at, first, pulses});
        LabelCounter counter(rules.label_limit, labels, subgraph.last);
        for (const Link &link : graph.out[subgraph.last]) {
            const bool allowed = subgraph.allows(link) && counter.allows(link.arc);
            const int next = allowed ? rules.stages.next(at, link.node) : -1;
            if (next < 0) continue;
            const double bound = estimate(link, next, cost + costs[link.arc], here);
            if (bound == INF) continue;
            if (link.node == rules.target) arrive(link.arc, cost + costs[link.arc], here);
            else if (bound >= incumbent.limit) cut(bound);
            else if (!diving && bound > threshold.value) threshold.defer(bound);
            else
                children.push_back(
                    {bound, link.arc, next, completion->order[link.node], counter.with(link.arc)});
        }
        std::sort(children.begin() + long(first), children.end());
    }

    // A lower bound on any acceptable path that goes on by `link`; INF only if there is none.
    double estimate(Link link, int at, double cost, const double *before) const {
        const auto after = [&](int j) { return before[j] + rules.resources[j].use[link.arc]; };
        double rest = (*completion)(link.node, at, after);
        if (cost + rest >= incumbent.limit) return cost + rest;
        if (auxiliary.relaxation)
            rest = std::max(rest, (*auxiliary.relaxation)(*completion, link.node, at, after));
        rest = std::max(rest, shortfalls(link.node, subgraph.last, after));
        return incumbent.round_up(cost + rest);
    }

    void arrive(int arc, double cost, const double *before) {
        for (size_t j = 0; j < width; ++j)
            if (before[j] + rules.resources[j].use[arc] < rules.resources[j].lower) return;
        if (cost < incumbent.answer.cost) offer({&arc, 1});
    }

    // A branch dropped for its cost may hold paths, so the query is not proven infeasible.
    void cut(double bound) { least_cut = std::min(least_cut, bound); }

    void unwind(size_t depth) {
        if (depth < frames.size()) children.resize(frames[depth].children);
        frames.resize(depth);
        verified = std::min(verified, depth);
        while (subgraph.prefix.size() + 1 > base + std::max(depth, size_t(1))) subgraph.pop();
    }

    // Runs `work` with the path cut back to frame `depth`.
    template <class Work> void at_frame(size_t depth, Work work) {
        const std::vector<int> later(subgraph.prefix.begin() + long(base + depth),
                                     subgraph.prefix.end());
        for (size_t i = 0; i < later.size(); ++i) subgraph.pop();
        work();
        for (int arc : later) subgraph.push(arc);
    }

    // The pulses that take as long as the completion bounds do.
    long sweeps_price() const {
        return CompletionBounds::sweeps(rules) * graph.arcs / (SWEEP_ARCS * density);
    }

    void strengthen_bounds(const Clock &clock) {
        if (!localised && pulses - started > sweeps_price()) {
            at_frame(0, [&] { localise(clock); });
            localised = true;
        }
        if (localised && pulses > next_turn && auxiliary.has_work()) {
            at_frame(0, [&] { auxiliary.run(TURN * auxiliary_share, clock); });
            next_turn = pulses + TURN;
        }
        shortfalls.earn(double(POLL * TABLE_ARCS * density));
        if (has_lower_bounds && pulses > sweeps_price() / 4 && clock.left() > 0)
            shortfalls.refine(rules, costs, *shared);
        if (verified < frames.size() && pulses > next_verification &&
            pulses - frames[verified].born > POLL)
            verify(clock);
    }

    // The distances do not see the path itself, which can wall off a waypoint or the target. So the
    // oldest frame that has been busy for long is tested on the graph that its path leaves open.
    void verify(const Clock &clock) {
        const size_t depth = verified++;
        const Frame frame = frames[depth];
        const long before = astar.settled, patience = 4 * graph.nodes * rules.stages.count;
        const auto least = [&](Weights weights, const DistanceToGo &to_go, double room) {
            const long last = astar.settled + std::min(patience, pulses - frame.born + graph.nodes);
            const auto weight = [&](int arc) { return costs[arc] < INF ? weights[arc] : INF; };
            const auto give_up = [&](double bound) {
                return bound > room || astar.settled > last ||
                       (astar.settled % 4096 == 0 && clock.left() <= 0);
            };
            return legs.run(subgraph, frame.stage, weight, to_go, give_up).bound;
        };
        double bound = 0;
        at_frame(depth, [&] {
            bound = frame.cost + least(costs, completion->cost, incumbent.limit - frame.cost);
            for (const auto &limit : completion->limits) {
                const double room = limit.upper - used[depth * width + limit.resource];
                if (bound < incumbent.limit &&
                    least(rules.resources[limit.resource].use, limit.rest, room) > room)
                    bound = INF;
            }
        });
        next_verification = pulses + 4 * (astar.settled - before) + long(subgraph.prefix.size());
        bound = incumbent.round_up(bound);
        if (depth == 0) incumbent.prove(bound);
        if (bound >= incumbent.limit) cut(bound);
        else if (!diving && bound > threshold.value) threshold.defer(bound);
        else return;
        unwind(depth);
    }

    const size_t width;
    const long density = 1 + graph.arcs / (8L * graph.nodes); // a pulse looks at every exit
    const bool dominates, has_lower_bounds = rules.has_lower_bounds();
    // Labelling gets most of the work while few resources keep its Pareto sets small.
    const long auxiliary_share = width <= 3 ? 6 : 1;
    Dominance dominance;
    AStar astar;
    Legs legs;
    AuxiliarySearches auxiliary;

    // The path under construction is the subgraph's prefix; frame i sits i arcs past the query's.
    std::vector<Frame> frames;
    std::vector<Child> children;
    std::vector<double> used; // by frame and resource
    size_t base = 0, verified = 0;

    Threshold threshold;
    bool diving = false, deepening = false;
    double least_cut = INF;
    long pulses = 0, started = 0, pass_started = 0, backtracks_left = 0;

    bool localised = false;
    long next_turn = 0, next_verification = 0;
};

} // namespace acg
