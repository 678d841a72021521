// MultiPulse as the paper describes it ("Benchmark Algorithms"): the baseline.
//
// Pulse's pruning by cost and by upper bounds is unchanged. While a lower bound is unmet, the next
// arc is the one that leaves the smallest worst shortfall; after that, the one towards the
// shortest path. A node to visit is a resource on its outgoing arcs that must add up to 1.
#pragma once

#include "dominance.hpp"
#include "search.hpp"

namespace acg {

class Published : public Search {
  public:
    Published(const Rules &rules, Weights costs)
        : Search(rules, costs), resources(rules.resources), dominates(rules.only_upper_bounds()),
          dominance(graph.nodes, resources.size()) {
        for (const Chain &chain : rules.chains)
            for (int node : chain) {
                if (node == rules.target) continue;
                auto &use = visits.emplace_back(graph.arcs, 0.0);
                for (const Link &link : graph.out[node]) use[link.arc] = 1;
                resources.push_back({use, 1, 1});
            }
        width = resources.size();
    }

    Answer solve(const Query &query, const Clock &clock) {
        if (rest.empty()) prepare(clock);
        if (!resumes(query)) {
            if (!restrict_to(query)) return incumbent.answer;
            start();
        }
        for (long steps = 1; !frames.empty(); ++steps) {
            step();
            if (steps % 4096 == 0 && !frames.empty() && clock.expired()) {
                suspended.set(query);
                return incumbent.answer;
            }
        }
        incumbent.prove(least_cut);
        return incumbent.answer;
    }

  private:
    struct Child {
        double key, bound;
        int arc;
        bool operator<(const Child &other) const { return key > other.key; }
    };
    struct Frame {
        double cost;
        size_t children;
    };

    void prepare(const Clock &clock) {
        const auto to_target = [&](Weights weights) {
            clock.throw_if_cancelled();
            return sweep(graph.in, graph.nodes, rules.target,
                         [&](Link link) { return weights[link.arc]; });
        };
        room.resize(graph.nodes * width);
        use.resize(graph.arcs * width);
        for (size_t j = 0; j < width; ++j) {
            const auto least = to_target(resources[j].use);
            for (int node = 0; node < graph.nodes; ++node)
                room[node * width + j] = resources[j].upper * (1 + TOLERANCE) - least[node];
            for (int arc = 0; arc < graph.arcs; ++arc) use[arc * width + j] = resources[j].use[arc];
        }
        for (const Resource &resource : resources) lower.push_back(resource.lower);
        rest = to_target(costs);
    }

    void start() {
        frames.clear();
        children.clear();
        dominance.clear();
        least_cut = INF;
        used.resize(std::max(used.size(), width));
        for (size_t j = 0; j < width; ++j) used[j] = total(resources[j].use, subgraph.prefix);
        incumbent.prove(spent + rest[subgraph.last]);
        expand(spent);
    }

    void step() {
        const Frame frame = frames.back();
        if (children.size() == frame.children) {
            frames.pop_back();
            if (!frames.empty()) subgraph.pop();
            return;
        }
        const Child child = children.back();
        children.pop_back();
        if (child.bound >= incumbent.limit) {
            least_cut = std::min(least_cut, child.bound);
            return;
        }
        if (used.size() < (frames.size() + 1) * width) used.resize(2 * (frames.size() + 1) * width);
        double *const next = used.data() + frames.size() * width;
        for (size_t j = 0; j < width; ++j) next[j] = (next - width)[j] + use[child.arc * width + j];
        const double cost = frame.cost + costs[child.arc];
        if (dominates && dominance.dominated(graph.head[child.arc], cost, next)) return;
        subgraph.push(child.arc);
        expand(cost);
    }

    void expand(double cost) {
        const double *const here = used.data() + frames.size() * width;
        const size_t first = children.size();
        frames.push_back({cost, first});
        bool unmet = false;
        for (size_t j = 0; j < width; ++j) unmet |= here[j] < lower[j];
        for (const Link &link : graph.out[subgraph.last]) {
            if (!subgraph.allows(link)) continue;
            const double bound = cost + costs[link.arc] + rest[link.node];
            if (bound >= incumbent.limit) {
                least_cut = std::min(least_cut, bound);
                continue;
            }
            double shortfall = -INF;
            bool fits = true;
            for (size_t j = 0; j < width; ++j) {
                const double after = here[j] + use[link.arc * width + j];
                fits &= after <= room[link.node * width + j];
                shortfall = std::max(shortfall, lower[j] - after);
            }
            if (!fits) continue;
            if (link.node != rules.target)
                children.push_back({unmet ? shortfall : bound, bound, link.arc});
            else if (shortfall <= 0) offer({&link.arc, 1});
        }
        if (children.size() > first + 1) std::sort(children.begin() + long(first), children.end());
    }

    std::vector<std::vector<double>> visits;
    std::vector<Resource> resources;
    size_t width;
    const bool dominates;
    Dominance dominance;
    std::vector<double> rest, room, use, lower, used;
    std::vector<Frame> frames;
    std::vector<Child> children;
    double least_cut = INF;
};

} // namespace acg
