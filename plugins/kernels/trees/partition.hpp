// The capacitated tree of a small network, as a partition of its nodes into subtrees.
//
// Every possible subtree is priced by dynamic programming. A Lagrangian relaxation of "each node
// is in one subtree" then rules out nearly all of them, and a search combines the rest.
#pragma once

#include <bit>
#include <unordered_map>

#include "tree_search.hpp"

namespace acg {

class Partition : public TreeSearch<CapacityLimit> {
  public:
    static constexpr int MAX_NODES = 22;

    Partition(const CapacityLimit &limit, Weights costs)
        : TreeSearch(limit, costs), count(graph.nodes - 1), everyone((1u << (count & 31)) - 1) {
        if (graph.nodes > MAX_NODES) throw std::invalid_argument("too many nodes to partition");
    }

    Answer solve(const Query &query, const Clock &clock) {
        node = begin(query);
        std::vector<int> tree;
        if (!tighten(node) || !lightest(node, costs, tree)) return prove(INF);
        offer(tree);
        double bound = total(costs, tree);
        if (bound < cutoff) polish(node, greedy(node), clock);
        if (bound >= cutoff || answer.cost <= bound) return prove(bound);
        price_subtrees();
        const Rooted hung(graph, tree, limit.root);
        prices.assign(count, 0);
        for (int v : hung.order)
            if (v != limit.root) prices[bit(v)] = costs[hung.link[v]];
        bound = std::max(bound, ascend(clock));
        // Passes under a rising threshold: the first that finds a tree finds the best.
        for (double gap = dearest / 256; bound < goal(); gap *= 2) {
            threshold = std::min(goal(), bound + gap);
            if (!combine(clock)) break;
            bound = std::max(bound, threshold);
        }
        return prove(bound);
    }

  private:
    using Set = uint32_t;
    struct Subtree {
        Set nodes;
        int size;
        double cost;
    };

    // A function of a set that combines over its members, looked up by the set's two halves.
    template <class T> struct Halves {
        std::vector<T> low, high;
        int split;
        template <class Join>
        Halves(const std::vector<T> &members, T none, Join join) : split(int(members.size()) / 2) {
            const auto fill = [&](std::vector<T> &table, int first, int bits) {
                table.assign(size_t(1) << bits, none);
                for (Set set = 1; set < table.size(); ++set)
                    table[set] =
                        join(table[set & (set - 1)], members[first + std::countr_zero(set)]);
            };
            fill(low, 0, split);
            fill(high, split, int(members.size()) - split);
        }
        template <class Join> T operator()(Set set, Join join) const {
            return join(low[set & (low.size() - 1)], high[set >> split]);
        }
    };
    static constexpr auto least = [](double a, double b) { return std::min(a, b); };

    int bit(int v) const { return v - (v > limit.root); }
    double goal() const { return std::min(cutoff, 2 * ceiling()); }

    void price_subtrees() {
        // A required link weighs less than any other, so each cheapest subtree takes it.
        std::vector<std::vector<double>> between(count, std::vector<double>(count, INF));
        std::vector<double> gates(count, INF), refund(count);
        std::vector<Set> partners(count);
        Set gated = 0;
        for (const auto *links : {&node.free, &node.required})
            for (int arc : *links) {
                const bool required = links == &node.required;
                const int a = graph.tail[arc], b = graph.head[arc];
                const double weight = required ? -dearest : costs[arc];
                const int v = bit(a == limit.root ? b : a), w = bit(b);
                if (required) refund[v] += costs[arc] - weight;
                if (a == limit.root || b == limit.root) {
                    gates[v] = std::min(gates[v], weight);
                    gated |= Set(required) << v;
                } else {
                    between[v][w] = between[w][v] = std::min(between[v][w], weight);
                    partners[v] |= Set(required) << w, partners[w] |= Set(required) << v;
                }
            }
        std::vector<Halves<double>> nearest;
        for (const auto &row : between) nearest.emplace_back(row, INF, least);
        const Halves<double> gate(gates, INF, least), refunds(refund, 0, std::plus{});
        const Halves<Set> needed(partners, 0, std::bit_or{});

        thread_local std::vector<double> spanning; // by set, for those within the limit
        spanning.resize(size_t(everyone) + 1);
        subtrees.clear();
        for (Set set = 1; set <= everyone; ++set) {
            const int size = std::popcount(set);
            if (size > limit.most) {
                set += (set & -set) - 1; // the sets skipped have all of this one's members
                continue;
            }
            double inner = size == 1 ? 0 : INF;
            for (Set rest = size == 1 ? 0 : set; rest; rest &= rest - 1) { // some node is a leaf
                const Set others = set ^ (rest & -rest);
                inner =
                    least(inner, spanning[others] + nearest[std::countr_zero(rest)](others, least));
            }
            const double cost =
                (spanning[set] = inner) + gate(set, least) + refunds(set, std::plus{});
            const Set forced = set & gated;
            if (cost < INF && !(needed(set, std::bit_or{}) & ~set) && !(forced & (forced - 1)))
                subtrees.push_back({set, size, cost});
        }
    }

    // The bound at the current prices, which asks only that the subtrees' sizes add up.
    // Sets `cheapest` by size and `completion` by the number of nodes left.
    double relax() {
        const Halves<double> price(prices, 0, std::plus{});
        cheapest.assign(count + 1, {0, 0, INF});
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
        return paid + completion[count].cost;
    }

    // The subtrees, at their reduced costs, that can be part of a tree below `most`.
    template <class Visit> void sift(double most, Visit visit) {
        const Halves<double> price(prices, 0, std::plus{});
        for (const Subtree &s : subtrees)
            if (const double cost = s.cost - price(s.nodes, std::plus{});
                paid + cost + completion[count - s.size].cost < most)
                visit(s, cost);
    }

    // The subgradient method on the prices of the nodes.
    double ascend(const Clock &clock) {
        double best = -INF, step = 1;
        std::vector<double> best_prices = prices;
        for (int round = 0, stalled = 0; round < 80 && (round < 8 || !clock.expired()); ++round) {
            const double value = relax();
            if (value >= goal()) return goal();
            if (value > best) best = value, best_prices = prices;
            else if (++stalled % 4 == 0) step *= 0.7;
            if (round % 8 == 7) {
                size_t kept = 0;
                sift(goal(), [&](const Subtree &s, double) { subtrees[kept++] = s; });
                subtrees.resize(kept);
            }
            std::vector<double> missed(count, 1);
            for (int left = count; left > 0; left -= completion[left].size)
                for (int v = 0; v < count; ++v) missed[v] -= completion[left].nodes >> v & 1;
            const double norm =
                std::inner_product(missed.begin(), missed.end(), missed.begin(), 0.0);
            if (norm == 0) break;
            const double target = std::min(cutoff, best + dearest);
            for (int v = 0; v < count; ++v) prices[v] += step * (target - value) / norm * missed[v];
        }
        prices = best_prices;
        return std::min(relax(), goal());
    }

    // Finds the best tree below the threshold, if there is one. False if time ran out.
    bool combine(const Clock &clock) {
        by_first.assign(count, {});
        sift(threshold, [&](const Subtree &s, double cost) {
            by_first[std::countr_zero(s.nodes)].push_back({s.nodes, s.size, cost});
        });
        const auto promise = [&](const Subtree &s) { return s.cost; };
        for (auto &list : by_first) std::ranges::sort(list, {}, promise);
        reached.clear();
        chosen.clear();
        return extend(everyone, count, paid, clock);
    }

    bool extend(Set rest, int left, double cost, const Clock &clock) {
        if (!rest) return rebuild(), true;
        const auto [at, fresh] = reached.try_emplace(rest, cost);
        if (!fresh && at->second <= cost) return true;
        at->second = cost;
        if (reached.size() % 64 == 0 && clock.expired()) return false;
        double floor = INF;
        for (int size = 1; size <= std::min(left, limit.most); ++size)
            floor = least(floor, completion[left - size].cost);
        for (const Subtree &s : by_first[std::countr_zero(rest)]) {
            const double most = least(threshold, cutoff);
            if (cost + s.cost + floor >= most) break;
            if ((s.nodes & ~rest) || cost + s.cost + completion[left - s.size].cost >= most)
                continue;
            chosen.push_back(s.nodes);
            if (!extend(rest ^ s.nodes, left - s.size, cost + s.cost, clock)) return false;
            chosen.pop_back();
        }
        return true;
    }

    // Kruskal's algorithm within each chosen subtree, and then its cheapest link to the root.
    void rebuild() {
        Node inside{node.required, {}};
        for (int arc : node.free) {
            const int a = graph.tail[arc], b = graph.head[arc];
            const Set ends = a == limit.root || b == limit.root ? 0 : 1u << bit(a) | 1u << bit(b);
            if (ends && std::ranges::any_of(chosen, [&](Set set) { return (set & ends) == ends; }))
                inside.free.push_back(arc);
        }
        for (int arc : node.free)
            if (graph.tail[arc] == limit.root || graph.head[arc] == limit.root)
                inside.free.push_back(arc);
        offer(greedy(inside));
    }

    const int count; // nodes other than the root
    const Set everyone;
    Node node;
    std::vector<Subtree> subtrees, cheapest, completion;
    std::vector<std::vector<Subtree>> by_first;
    std::vector<double> prices;
    std::vector<Set> chosen;
    std::unordered_map<Set, double> reached;
    double paid = 0, threshold = INF;
};

} // namespace acg
