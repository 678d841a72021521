// A heuristic for any number of waypoints: legs that negotiate for the nodes that they share, as
// wires do in McMurchie and Ebeling's PathFinder. A shared node gets dearer until all but one
// leave it.
#pragma once

#include <utility>

#include "lagrangian_dual.hpp"
#include "visiting_order.hpp"

namespace acg {

class LegRouter {
  public:
    long work = 0;

    // Arcs weigh what the multipliers say, which leans the legs towards the upper bounds.
    LegRouter(Search &search, const LagrangianDual &dual)
        : search(search), dual(dual), tour(search), astar(search.graph, 0),
          users(search.graph.nodes), history(search.graph.nodes), is_stop(search.graph.nodes) {
        for (int node : tour.nodes) is_stop[node] = 1;
        for (int arc = 0; arc < search.graph.arcs; ++arc)
            if (search.costs[arc] < INF) unit += dual.weight(arc) / search.graph.arcs;
        if (unit == 0) unit = 1;
    }

    bool done() const { return tour.order.empty(); }

    // About one shortest path's work.
    void step() {
        if (tour.needs_distances()) return measure();
        if (legs.empty()) return begin_negotiation();
        reroute(turns[turn]);
        if (++turn == turns.size()) end_round();
    }

  private:
    // What it costs to share a node, in typical arcs: at first, and then each round so much more.
    static constexpr double FIRST_TOLL = 0.2, TOLL_GROWTH = 1.5;
    static constexpr double HISTORY_STEP = 0.3, HISTORY_KEPT = 0.7;
    static constexpr int MAX_ROUNDS = 24; // by then a leg goes any way round that there is

    void measure() {
        const Graph &graph = search.graph;
        const int origin = tour.next_origin();
        const auto weight = [&](Link link) {
            const bool passes_stop =
                is_stop[graph.tail[link.arc]] && graph.tail[link.arc] != origin;
            return search.subgraph.allows(link) && !passes_stop ? dual.weight(link.arc) : INF;
        };
        tour.add_distances(sweep(graph.out, graph.nodes, origin, weight));
        work += graph.nodes;
    }

    void begin_negotiation() {
        work += tour.shorten(random) + search.graph.nodes / 16 + 1;
        legs.assign(tour.order.size() - 1, {});
        std::ranges::fill(users, 0);
        for (double &past : history) past *= HISTORY_KEPT;
        turns.resize(legs.size());
        std::iota(turns.begin(), turns.end(), 0);
        std::ranges::shuffle(turns, random);
        toll = FIRST_TOLL;
        round = 0;
    }

    void reroute(size_t leg) {
        const auto &heads = search.graph.head;
        for (int arc : legs[leg]) --users[heads[arc]];
        const auto weight = [&](int arc) {
            const int node = heads[arc];
            if (toll == INF) return users[node] ? INF : dual.weight(arc);
            return dual.weight(arc) + unit * (history[node] + toll * users[node]);
        };
        const auto step = [&](int, Link link) {
            return is_stop[link.node] && link.node != astar.target ? -1 : 0;
        };
        const long before = astar.settled;
        astar.target = tour.nodes[tour.order[leg + 1]];
        astar.start(tour.nodes[tour.order[leg]], 0);
        legs[leg] = astar
                        .resume(
                            search.subgraph, step, weight, [](int, int) { return 0.0; },
                            [](double) { return false; })
                        .arcs;
        work += astar.settled - before + 1;
        for (int arc : legs[leg]) ++users[heads[arc]];
    }

    void end_round() {
        turn = 0;
        std::ranges::shuffle(turns, random);
        std::vector<size_t> troubled;
        for (size_t leg = 0; leg < legs.size(); ++leg) {
            bool shares = legs[leg].empty();
            for (int arc : legs[leg])
                if (const int node = search.graph.head[arc]; users[node] > 1) {
                    history[node] += HISTORY_STEP * (0.5 + double(random() % 100) / 100);
                    shares = true;
                }
            if (shares) troubled.push_back(leg);
        }
        if (troubled.empty()) {
            std::vector<int> path;
            for (const auto &leg : legs) path.insert(path.end(), leg.begin(), leg.end());
            search.offer(path);
            // One more round, in which each leg takes the shortest way that the others leave.
            if (std::exchange(toll, INF) < INF) return;
            troubled.push_back(random() % legs.size()); // so that another order gets a chance
        } else if (toll *= TOLL_GROWTH; ++round < MAX_ROUNDS) {
            return;
        }
        tour.penalise(troubled[random() % troubled.size()], unit);
        legs.clear();
    }

    Search &search;
    const LagrangianDual &dual;
    VisitingOrder tour;
    AStar astar;
    std::mt19937 random;
    std::vector<std::vector<int>> legs;
    std::vector<size_t> turns; // the legs, in this round's order
    size_t turn = 0;
    std::vector<int> users;      // by node: the legs that enter it
    std::vector<double> history; // by node: how much it has been fought over
    std::vector<uint8_t> is_stop;
    double unit = 0, toll = 0;
    int round = 0;
};

} // namespace acg
