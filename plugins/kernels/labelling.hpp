// Best-first labelling with full Pareto sets, under upper bounds, waypoints and a label limit.
//
// It searches over walks, which is what makes dominance sound. Only waypoints can make the best
// walk repeat a node. Such nodes become critical: no walk may repeat them, and the search starts
// again. That is Righini and Salani's decremental state-space relaxation.
#pragma once

#include <functional>
#include <unordered_map>

#include "lagrangian_dual.hpp"

namespace acg {

class Labelling {
  public:
    long work = 0;    // in about the time of one pulse
    bool done = true; // it has settled the query, or can do no more

    // Where this search is one half of a bidirectional one.
    struct Half {
        const Labelling *opposite;
        int resource;
        double most;                        // a label that has used more is not extended
        std::function<void(int, int)> join; // is given a label of this search and one of the other
        double opposite_bound = -INF;
    };
    std::optional<Half> half;

    explicit Labelling(Search &search) : search(search), width(search.rules.resources.size()) {}

    void start(const Relaxation *lagrangian) {
        relaxation = lagrangian;
        critical.assign(search.graph.nodes, -1);
        critical_count = 0;
        done = false;
        half.reset();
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
                done |= labels.size() * bytes_per_label() > MAX_BYTES / (half ? 2 : 1);
            }
            if (slow_steps && clock.expired()) break;
        }
        prove(heap.empty() ? INF : heap.front().bound);
        if (done && !half) stop();
    }

    // From the label back to the start.
    std::vector<int> arcs_of(int label) const {
        std::vector<int> walk;
        for (; label > 0; label = labels[label].parent) walk.push_back(labels[label].arc);
        return walk;
    }

    void stop() {
        done = true;
        labels = std::vector<Label>(), heap = std::vector<Entry>();
        used = std::vector<double>(), visited = std::vector<uint64_t>();
        fronts = decltype(fronts)();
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
    struct Settled {
        double cost, first_use; // copies, which decide most tests without a look at the label
        int label;
    };
    // The labels settled at one node and stage.
    struct Front {
        std::vector<Settled> by_cost;
        double least_weight = INF;
    };

    size_t bytes_per_label() const {
        return sizeof(Label) + sizeof(Entry) + sizeof(Settled) + 8 * (width + words);
    }
    const double *uses(int label) const { return used.data() + label * width; }
    const uint64_t *visits(int label) const { return visited.data() + label * words; }
    int node_of(const Label &label) const {
        return label.parent < 0 ? search.subgraph.last : search.graph.head[label.arc];
    }

    void prove(double least_open) {
        const double bound = std::min({least_open, least_cut, half ? half->opposite_bound : INF});
        search.incumbent.prove(search.incumbent.round_up(bound));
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
        if (!admit(index, front)) return;
        if (half) meet(index, node);
        if (!half || uses(index)[half->resource] <= half->most) extend(index, node);
    }

    // Joins a label to those of the other search that complete it. A cheap one must be heavy on
    // some resource, so here too the weights leave few to look at.
    void meet(int index, int node) {
        const Labelling &other = *half->opposite;
        const auto found = other.fronts.find(node);
        if (found == other.fronts.end()) return;
        const auto &limits = search.completion->limits;
        const double cost = labels[index].cost;
        double least_cost = found->second.least_weight;
        for (size_t i = 0; i < limits.size(); ++i)
            least_cost -= relaxation->multipliers[i] * room(limits[i], index);
        const auto &front = found->second.by_cost;
        auto theirs = std::ranges::lower_bound(front, least_cost, {}, &Settled::cost);
        long scans = 0;
        for (; theirs != front.end() && cost + theirs->cost < search.incumbent.limit; ++theirs) {
            const auto fits = [&](const CompletionBounds::Limit &limit) {
                return other.uses(theirs->label)[limit.resource] <= room(limit, index);
            };
            ++scans;
            if (std::ranges::all_of(limits, fits)) half->join(index, theirs->label);
        }
        work += scans / SCANS_PER_PULSE;
        if (theirs != front.end()) least_cut = std::min(least_cut, cost + theirs->cost);
    }

    double room(const CompletionBounds::Limit &limit, int index) const {
        return limit.upper - uses(index)[limit.resource];
    }

    void pop() {
        std::pop_heap(heap.begin(), heap.end());
        heap.pop_back();
    }

    // The cost with the uses added under the multipliers.
    double weight(int index) const {
        double sum = labels[index].cost;
        for (size_t i = 0; relaxation && i < relaxation->multipliers.size(); ++i)
            sum += relaxation->multipliers[i] * uses(index)[search.completion->limits[i].resource];
        return sum;
    }

    // Puts a label in its front, unless one there dominates it. One that does cannot save more in
    // cost than in weight. Under good multipliers all weights are close, so few need a look.
    bool admit(int index, Front &front) {
        const Settled mine{labels[index].cost, width ? uses(index)[0] : 0, index};
        const double own_weight = weight(index);
        const double least_cost = mine.cost - (own_weight * (1 + TOLERANCE) - front.least_weight);
        const auto place = std::ranges::upper_bound(front.by_cost, mine.cost, {}, &Settled::cost);
        long scans = 0;
        bool dominated = false;
        for (auto other = place; !dominated && other != front.by_cost.begin(); ++scans) {
            if ((--other)->cost < least_cost) break;
            dominated = other->first_use <= mine.first_use && dominates(other->label, index);
        }
        work += scans / SCANS_PER_PULSE;
        if (dominated) return false;
        front.by_cost.insert(place, mine);
        front.least_weight = std::min(front.least_weight, own_weight);
        return true;
    }

    // Apart from its cost.
    bool dominates(int one, int other) const {
        const auto is_subset = [](uint64_t a, uint64_t b) { return !(a & ~b); };
        return labels[one].encoding.dominates(labels[other].encoding) &&
               std::equal(uses(one), uses(one) + width, uses(other), std::less_equal{}) &&
               std::equal(visits(one), visits(one) + words, visits(other), is_subset);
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
        prove(bound);
        std::vector<int> walk = arcs_of(index), nodes;
        for (int arc : walk) nodes.push_back(search.graph.head[arc]);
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
