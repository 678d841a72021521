// Best-first labelling with full Pareto sets, under upper bounds, waypoints and a label limit.
//
// It searches over walks, which is what makes dominance sound. Only waypoints can make the best
// walk repeat a node. Such nodes become critical: no walk may repeat them, and the search starts
// again. That is Righini and Salani's decremental state-space relaxation.
#pragma once

#include <unordered_map>

#include "lagrangian_dual.hpp"

namespace acg {

class Labelling {
  public:
    long work = 0;    // in about the time of one pulse
    bool done = true; // it has settled the query, or can do no more

    explicit Labelling(Search &search) : search(search), width(search.rules.resources.size()) {}

    void start(const Relaxation *lagrangian) {
        relaxation = lagrangian;
        critical.assign(search.graph.nodes, -1);
        critical_count = 0;
        done = false;
        restart();
    }

    void run(long until, const Clock &clock) {
        Incumbent &incumbent = search.incumbent;
        const bool slow_steps = search.rules.label_limit.igp; // each may grow a tree
        while (!done && work < until) {
            if (heap.empty() || incumbent.round_up(heap.front().bound) >= incumbent.limit) {
                done = true;
            } else {
                settle_next();
                done |= labels.size() * bytes_per_label() > MAX_BYTES;
            }
            if (slow_steps && clock.expired()) break;
        }
        const double least_open = heap.empty() ? INF : heap.front().bound;
        incumbent.prove(incumbent.round_up(std::min(least_cut, least_open)));
        if (done) release();
    }

  private:
    static constexpr size_t MAX_BYTES = size_t(400) << 20;
    static constexpr long SCANS_PER_PULSE = 32, PULSES_PER_LABEL = 3;

    struct Label {
        double cost;
        int parent, arc, stage;
        Encoding encoding;
    };
    struct Entry {
        double bound;
        int label;
        // Among equals the newest comes first, so a plateau is crossed, not flooded.
        bool operator<(const Entry &other) const {
            return bound > other.bound || (bound == other.bound && label < other.label);
        }
    };
    // The labels settled at one node and stage, side by side so that they are scanned quickly.
    struct Front {
        std::vector<double> values; // the cost and each use
        std::vector<int> labels;
    };

    size_t bytes_per_label() const {
        return sizeof(Label) + sizeof(Entry) + 8 * (2 * width + words + 1);
    }
    const double *uses(int label) const { return used.data() + label * width; }
    const uint64_t *visits(int label) const { return visited.data() + label * words; }
    int node_of(const Label &label) const {
        return label.parent < 0 ? search.subgraph.last : search.graph.head[label.arc];
    }

    void release() {
        labels = std::vector<Label>(), heap = std::vector<Entry>();
        used = std::vector<double>(), visited = std::vector<uint64_t>();
        fronts = decltype(fronts)();
    }

    void restart() {
        words = (critical_count + 63) / 64;
        labels.assign(1, {search.spent, -1, -1, search.stage, search.encoding});
        used.clear();
        for (const Resource &resource : search.rules.resources)
            used.push_back(total(resource.use, search.subgraph.prefix));
        visited.assign(words, 0);
        heap.assign(1, {search.spent, 0});
        fronts.clear();
        least_cut = INF;
    }

    void settle_next() {
        const auto [bound, index] = heap.front();
        const int node = node_of(labels[index]);
        if (node == search.rules.target) return arrive(index, bound);
        pop();
        work += PULSES_PER_LABEL;
        Front &front = fronts[int64_t(labels[index].stage) * search.graph.nodes + node];
        if (is_dominated(index, front)) return;
        front.labels.push_back(index);
        front.values.push_back(labels[index].cost);
        front.values.insert(front.values.end(), uses(index), uses(index) + width);
        extend(index, node);
    }

    void pop() {
        std::pop_heap(heap.begin(), heap.end());
        heap.pop_back();
    }

    bool is_dominated(int index, const Front &front) {
        const Label &label = labels[index];
        const double *const mine = uses(index);
        const auto is_subset = [](uint64_t a, uint64_t b) { return !(a & ~b); };
        work += long(front.labels.size()) / SCANS_PER_PULSE;
        for (size_t i = front.labels.size(); i--;) {
            const double *const theirs = &front.values[i * (width + 1)];
            bool no_worse = theirs[0] <= label.cost;
            for (size_t j = 0; j < width; ++j) no_worse &= theirs[j + 1] <= mine[j];
            if (!no_worse) continue;
            const int other = front.labels[i];
            if (std::equal(visits(other), visits(other) + words, visits(index), is_subset) &&
                labels[other].encoding.dominates(label.encoding))
                return true;
        }
        return false;
    }

    void extend(int index, int node) {
        const Label from = labels[index];
        const Rules &rules = search.rules;
        // Without waypoints, turning straight back gives a dominated label.
        const int back = rules.chains.empty() && index ? search.graph.tail[from.arc] : -1;
        LabelCounter counter(rules.label_limit, from.encoding, node);
        for (const Link &link : search.graph.out[node]) {
            if (link.node == back || !search.subgraph.allows(link) || !counter.allows(link.arc))
                continue;
            const int stage = rules.stages.next(from.stage, link.node), bit = critical[link.node];
            if (stage < 0 || (bit >= 0 && visits(index)[bit / 64] >> bit % 64 & 1)) continue;
            const auto after = [&](int j) {
                return uses(index)[j] + rules.resources[j].use[link.arc];
            };
            const double cost = from.cost + search.costs[link.arc];
            const double bound = cost + least_to_go(link.node, stage, after);
            if (search.incumbent.round_up(bound) >= search.incumbent.limit) {
                least_cut = std::min(least_cut, bound);
                continue;
            }
            heap.push_back({bound, int(labels.size())});
            std::push_heap(heap.begin(), heap.end());
            labels.push_back({cost, index, link.arc, stage, counter.with(link.arc)});
            for (size_t j = 0; j < width; ++j) used.push_back(after(int(j)));
            for (size_t word = 0; word < words; ++word) {
                const bool has_bit = bit >= 0 && size_t(bit / 64) == word;
                visited.push_back(visits(index)[word] | (has_bit ? uint64_t(1) << bit % 64 : 0));
            }
        }
    }

    template <class Used> double least_to_go(int node, int stage, Used after) const {
        const CompletionBounds &completion = *search.completion;
        const double rest = completion(node, stage, after);
        return relaxation && rest < INF
                   ? std::max(rest, (*relaxation)(completion, node, stage, after))
                   : rest;
    }

    // The best walk has reached the target.
    void arrive(int index, double bound) {
        search.incumbent.prove(search.incumbent.round_up(std::min(bound, least_cut)));
        std::vector<int> walk, nodes;
        for (; index > 0; index = labels[index].parent) {
            walk.push_back(labels[index].arc);
            nodes.push_back(search.graph.head[walk.back()]);
        }
        std::ranges::sort(nodes);
        const size_t before = critical_count;
        for (size_t i = 1; i < nodes.size(); ++i)
            if (nodes[i] == nodes[i - 1] && critical[nodes[i]] < 0)
                critical[nodes[i]] = int(critical_count++);
        if (critical_count > before) return restart();
        std::ranges::reverse(walk);
        search.offer(walk);
        // Dominance ignores the waypoints that the stages do not track, so this bound is the last.
        if (search.rules.stages.exact) pop();
        else done = true;
    }

    Search &search;
    const Relaxation *relaxation = nullptr;
    const size_t width;
    std::vector<Label> labels;
    std::vector<double> used;      // by label and resource
    std::vector<uint64_t> visited; // by label: a bit for each critical node
    std::vector<Entry> heap;
    std::unordered_map<int64_t, Front> fronts;
    std::vector<int> critical; // by node: its bit, or -1
    size_t critical_count = 0, words = 0;
    double least_cut = INF;
};

} // namespace acg
