// The capacitated tree of a small network, as a partition of its nodes into subtrees.
//
// Every possible subtree is priced. A Lagrangian relaxation of "each node is in one subtree" then
// rules out nearly all of them, and a search combines the rest. Costs and prices are rounded down
// to a grid on which all their sums are exact, so every bound holds for the true costs.
#pragma once

#include <unordered_map>

#include "subtrees.hpp"

namespace acg {

class Partition : public TreeSearch<CapacityLimit> {
  public:
    static constexpr int MAX_NODES = 22;

    Partition(const CapacityLimit &limit, Weights costs)
        : TreeSearch(limit, costs), count(graph.nodes - 1) {
        if (graph.nodes > MAX_NODES) throw std::invalid_argument("too many nodes to partition");
        for (double cost : costs) exact_costs.push_back({cost, 0});
    }

  private:
    // Of the subgradient method. Sifting costs as much as a round, and speeds up the later ones.
    static constexpr int ROUNDS = 80, ROUNDS_PER_SIFT = 8, STALLS_PER_SHRINK = 4;
    static constexpr double STEP_SHRINK = 0.7;
    static constexpr double FIRST_GAP = 1.0 / 256; // of the largest cost; passes are cheap below it
    static constexpr double WORTH_REPRICING = 4;   // times finer, for a new grid
    static constexpr int VISITS_PER_STEP = 64;     // enough to outweigh a look at the clock

    enum class Stage { Span, Price, Ascend, Combine };
    struct Ascent {
        std::vector<double> best_prices;
        double best_value = -INF, step = 1;
        int round = 0, stalls = 0;
    };
    // Some subtrees: the last, and the position in `choices` of those before it.
    struct Choice {
        NodeSet nodes;
        int earlier;
        double cost; // of them all, at their reduced costs, plus `paid`
    };
    struct Frame {
        NodeSet rest;
        int choice;
        size_t next = 0; // among the subtrees that have the first node of `rest`
    };

    void start() override { stage = Stage::Span, bound = -INF, largest = INF; }

    bool step() override {
        if (stage == Stage::Span) span();
        else if (stage == Stage::Price) price();
        else if (stage == Stage::Ascend) ascend();
        else combine();
        return bound < goal();
    }

    double open_bound() const override { return bound > largest * graph.nodes ? INF : bound; }
    double goal() const { return std::min(cutoff, 2 * largest * graph.nodes); }

    // The minimum spanning tree is the first bound.
    void span() {
        stage = Stage::Price, bound = INF;
        if (!lightest([&](int arc) { return costs[arc]; }, spanning_tree)) return;
        offer(spanning_tree);
        bound = spanning_cost = ExactSum(costs, spanning_tree).rounded_down();
        if (bound < cutoff) start_local_search();
    }

    // The most that a node's price may be, if the largest cost is `cost`.
    double price_limit(double cost) const {
        return 2 * cost + std::max(0.0, std::min(cutoff, 2 * cost * graph.nodes) - spanning_cost);
    }

    void price() {
        if (bound >= cutoff) return;
        drop_dear_links(node, spanning_tree, spanning_cost, exact_costs);
        largest = largest_cost(node), most_price = price_limit(largest);
        grid = Grid(3 * graph.nodes * most_price); // a sum has each node's link and two prices
        loss = 0;
        for (const auto *links : {&node.required, &node.free})
            for (int arc : *links)
                if (grid.round_down(costs[arc]) != costs[arc]) loss = count * grid.spacing;
        subtrees = price_subtrees(limit, node, costs, largest, grid);
        const Rooted hung(graph, spanning_tree, limit.root);
        prices.assign(count, 0);
        for (int v : hung.order)
            if (v != limit.root) prices[bit_of(limit, v)] = grid.round_down(costs[hung.link[v]]);
        stage = Stage::Ascend, ascent = {};
        ascend();
    }

    // True if rounding can hide what the tolerance does not, and the cutoff allows a finer grid.
    bool grid_is_too_coarse() {
        if (2 * loss <= TOLERANCE * std::abs(cutoff)) return false;
        Subproblem narrower = node;
        drop_dear_links(narrower, spanning_tree, spanning_cost, exact_costs);
        return WORTH_REPRICING * price_limit(largest_cost(narrower)) < most_price;
    }

    // Raises the bound to that at the current prices, which asks only that the subtrees' sizes add
    // up, and returns that. Sets `completion`, the least cost by the number of nodes left.
    double relax() {
        const Halves<double> price(prices, 0, std::plus{});
        std::vector<Subtree> cheapest(count + 1, {0, 0, INF});
        for (const Subtree &s : subtrees)
            if (const double cost = s.cost - price(s.nodes, std::plus{});
                cost < cheapest[s.size].cost)
                cheapest[s.size] = {s.nodes, s.size, cost};
        completion.assign(count + 1, {0, 0, INF});
        completion[0].cost = 0;
        for (int left = 1; left <= count; ++left)
            for (int size = 1; size <= left; ++size)
                if (const double cost = cheapest[size].cost + completion[left - size].cost;
                    cost < completion[left].cost)
                    completion[left] = {cheapest[size].nodes, size, cost};
        paid = std::accumulate(prices.begin(), prices.end(), 0.0);
        const double value = paid + completion[count].cost;
        bound = std::max(bound, std::min(value, goal())); // those sifted out reach only the goal
        return value;
    }

    // The subtrees, at their reduced costs, that can be part of a tree below `most`.
    template <class Visit> void sift(double most, Visit visit) {
        const Halves<double> price(prices, 0, std::plus{});
        for (const Subtree &s : subtrees)
            if (const double cost = s.cost - price(s.nodes, std::plus{});
                paid + cost + completion[count - s.size].cost < most)
                visit(s, cost);
    }

    // Some rounds of the subgradient method on the prices of the nodes.
    void ascend() {
        bool moved = true;
        do {
            const double value = relax();
            if (bound >= goal()) return;
            if (value > ascent.best_value) ascent.best_value = value, ascent.best_prices = prices;
            else if (++ascent.stalls % STALLS_PER_SHRINK == 0) ascent.step *= STEP_SHRINK;
            if (++ascent.round % ROUNDS_PER_SIFT == 0) {
                size_t kept = 0;
                sift(goal(), [&](const Subtree &s, double) { subtrees[kept++] = s; });
                subtrees.resize(kept);
            }
            moved = move_prices(std::min(cutoff, ascent.best_value + largest) - value);
        } while (moved && ascent.round % ROUNDS_PER_SIFT);
        if (moved && ascent.round < ROUNDS) return;
        prices = ascent.best_prices;
        relax();
        stage = Stage::Combine, gap = FIRST_GAP * largest;
        frames.clear();
    }

    // Aims to raise the bound by `rise`. False if the relaxation has each node once already.
    bool move_prices(double rise) {
        std::vector<double> missed(count, 1);
        for (int left = count; left > 0; left -= completion[left].size)
            for (int v = 0; v < count; ++v) missed[v] -= completion[left].nodes >> v & 1;
        const double norm = std::inner_product(missed.begin(), missed.end(), missed.begin(), 0.0);
        for (int v = 0; v < count && norm > 0; ++v) {
            const double moved = prices[v] + ascent.step * rise / norm * missed[v];
            prices[v] = grid.round_down(std::clamp(moved, -most_price, most_price));
        }
        return norm > 0;
    }

    // Depth-first passes under a rising threshold, each of which finds the best tree below it.
    void combine() {
        if (frames.empty()) start_pass();
        for (int visits = 0; visits < VISITS_PER_STEP && stage == Stage::Combine; ++visits) {
            if (!descend()) frames.pop_back();
            if (!frames.empty()) continue;
            bound = std::max(bound, threshold);
            return;
        }
    }

    void start_pass() {
        threshold = std::min(goal(), bound + std::max(gap, grid.spacing));
        gap *= 2;
        by_first.assign(count, {});
        sift(threshold, [&](const Subtree &s, double cost) {
            by_first[std::countr_zero(s.nodes)].push_back({s.nodes, s.size, cost});
        });
        for (auto &list : by_first) std::ranges::sort(list, {}, &Subtree::cost);
        reached.clear();
        choices = {{0, -1, paid}};
        frames = {{(1u << count) - 1, 0}};
    }

    // Adds the next promising subtree to those of the last frame. False if there is none.
    bool descend() {
        Frame &frame = frames.back();
        const int left = std::popcount(frame.rest);
        const double spent = choices[frame.choice].cost, most = std::min(threshold, cutoff);
        double floor = INF;
        for (int size = 1; size <= std::min(left, limit.most); ++size)
            floor = std::min(floor, completion[left - size].cost);
        for (const auto &list = by_first[std::countr_zero(frame.rest)]; frame.next < list.size();) {
            const Subtree &s = list[frame.next++];
            const Choice choice{s.nodes, frame.choice, spent + s.cost};
            if (choice.cost + floor >= most) break;
            if ((s.nodes & ~frame.rest) || choice.cost + completion[left - s.size].cost >= most)
                continue;
            const NodeSet rest = frame.rest ^ s.nodes;
            if (!rest) {
                if (offer(links_of(choice)) && grid_is_too_coarse()) stage = Stage::Price;
                return true;
            }
            const auto [best, fresh] = reached.try_emplace(rest, 0);
            if (!fresh && !is_cheaper(choice, choices[best->second])) continue;
            best->second = int(choices.size());
            choices.push_back(choice);
            frames.push_back({rest, best->second});
            return true;
        }
        return false;
    }

    // For two choices of the same nodes. The true costs decide what the grid cannot.
    bool is_cheaper(const Choice &one, const Choice &other) const {
        if (std::abs(one.cost - other.cost) >= loss) return one.cost < other.cost;
        ExactSum difference(costs, links_of(one));
        for (int arc : links_of(other)) difference.add(-costs[arc]);
        return difference.rounded_down() < 0;
    }

    // Kruskal's algorithm within each chosen subtree, and then its cheapest link to the root.
    std::vector<int> links_of(Choice choice) const {
        std::vector<NodeSet> subtree_of(graph.nodes);
        for (; choice.nodes; choice = choices[choice.earlier])
            for (int v = 0; v < graph.nodes; ++v)
                if (v != limit.root && choice.nodes >> bit_of(limit, v) & 1)
                    subtree_of[v] = choice.nodes;
        std::vector<int> links, gates;
        for (int arc : node.free) {
            const int a = graph.tail[arc], b = graph.head[arc];
            if (!subtree_of[a] && !subtree_of[b]) continue;
            if (a == limit.root || b == limit.root) gates.push_back(arc);
            else if (subtree_of[a] == subtree_of[b]) links.push_back(arc);
        }
        links.insert(links.end(), gates.begin(), gates.end());
        return greedy(links);
    }

    const int count; // nodes other than the root
    std::vector<ExactPair> exact_costs;
    Stage stage = Stage::Span;
    std::vector<int> spanning_tree;
    double spanning_cost = 0, bound = -INF;

    Grid grid;
    double largest = INF, most_price = 0; // in magnitude: of the links' costs, and of a price
    double loss = 0;                      // the most that the grid takes off a tree's cost
    std::vector<Subtree> subtrees, completion;
    std::vector<double> prices;
    double paid = 0; // the sum of the prices
    Ascent ascent;

    double gap = 0, threshold = INF;
    std::vector<std::vector<Subtree>> by_first;
    std::vector<Choice> choices;
    std::vector<Frame> frames;
    std::unordered_map<NodeSet, int> reached; // the cheapest choice that leaves these nodes
};

} // namespace acg
