// Which shared risks cut a target off. A risk is a set of arcs that fail together.
#pragma once

#include <cstdint>
#include <optional>

#include "graph.hpp"

namespace acg {

using Risks = std::vector<int>;

struct RiskMap {
    const Graph &graph;
    std::vector<std::vector<int>> arcs_of; // by risk
    std::vector<Risks> risks_of;           // by arc

    RiskMap(const Graph &graph, const std::vector<Arcs> &groups)
        : graph(graph), risks_of(graph.arcs) {
        for (Arcs group : groups) {
            for (int arc : group) risks_of[arc].push_back(int(arcs_of.size()));
            arcs_of.emplace_back(group.begin(), group.end());
        }
    }
};

// The nodes that a source reaches while some arcs are closed.
class Reach {
  public:
    Reach(const RiskMap &map, int source, int target, std::span<const bool> closed)
        : map(map), graph(map.graph), source(source), target(target),
          closures(closed.begin(), closed.end()), entry(graph.nodes, UNREACHED) {}

    // The risks that every path takes, other than the `known`. None if there is no path.
    std::optional<Risks> unavoidable(Arcs known) {
        if (!connected()) return std::nullopt;
        std::vector<int> last_path(map.arcs_of.size(), -1); // to take each risk, while all have
        for (int risk : known) last_path[risk] = -2;
        int paths = 0;
        Risks suspects, found;
        const auto note_path = [&] {
            for (int node = target; node != source; node = graph.tail[entry[node]])
                for (int risk : map.risks_of[entry[node]]) {
                    if (last_path[risk] != paths - 1) continue;
                    last_path[risk] = paths;
                    if (!paths) suspects.push_back(risk);
                }
            ++paths;
        };
        note_path();
        // One path that keeps off the suspects where it can clears most of them at once.
        std::vector<uint8_t> suspected(graph.arcs);
        for (int risk : suspects)
            for (int arc : map.arcs_of[risk]) suspected[arc] = 1;
        connect_shunning(suspected);
        note_path();
        for (int risk : suspects) {
            if (last_path[risk] != paths - 1) continue;
            change(risk, +1);
            if (connected())
                note_path();
            else
                found.push_back(risk);
            change(risk, -1);
        }
        return found;
    }

    // A minimal subset of the risks that cuts the target off, if all together do. The earlier ones
    // are the first to be left out.
    std::optional<Risks> cut(Arcs risks) {
        for (int risk : risks) change(risk, +1);
        if (connected()) return std::nullopt;
        Risks needed;
        for (int risk : risks) {
            const size_t before = reached.size();
            change(risk, -1);
            for (int arc : map.arcs_of[risk])
                if (entry[graph.tail[arc]] != UNREACHED) cross({arc, graph.head[arc]});
            if (!spread(before)) continue;
            retreat(before);
            change(risk, +1);
            needed.push_back(risk);
        }
        return needed;
    }

  private:
    static constexpr int UNREACHED = -2;

    void change(int risk, int by) {
        for (int arc : map.arcs_of[risk]) closures[arc] += by;
    }
    void cross(Link link) {
        if (closures[link.arc] || entry[link.node] != UNREACHED) return;
        entry[link.node] = link.arc;
        reached.push_back(link.node);
    }
    bool spread(size_t next) {
        for (; next < reached.size() && entry[target] == UNREACHED; ++next)
            for (Link link : graph.out[reached[next]]) cross(link);
        return entry[target] != UNREACHED;
    }
    void retreat(size_t size) {
        for (; reached.size() > size; reached.pop_back()) entry[reached.back()] = UNREACHED;
    }
    void restart() {
        retreat(0);
        entry[source] = -1;
        reached.push_back(source);
    }
    bool connected() {
        restart();
        return spread(0);
    }
    // The target must be within reach.
    void connect_shunning(const std::vector<uint8_t> &shunned) {
        restart();
        std::vector<Link> postponed;
        for (size_t next = 0, resorted = 0; entry[target] == UNREACHED;)
            if (next == reached.size())
                cross(postponed[resorted++]);
            else
                for (Link link : graph.out[reached[next++]])
                    shunned[link.arc] ? postponed.push_back(link) : cross(link);
    }

    const RiskMap &map;
    const Graph &graph;
    int source, target;
    std::vector<int> closures; // by arc: how many reasons there are not to use it
    std::vector<int> entry;    // by node: the arc by which it was reached
    std::vector<int> reached;
};

} // namespace acg
