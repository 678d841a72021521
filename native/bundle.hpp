// One step of the proximal bundle method on the master's dual.
//
// The step maximises the columns' model of the Lagrangian bound, less the squared distance from a
// centre over 2t. That is the master with its linking and structural rows as penalties, in which
//
//   price(k, a) = centre(k, a) + t * (flow of atomic k on a - x(a))
//   dual(row)   = centre(row)  + t * (the row's excess at x)
//
// each cut off at its least value. It is solved by turns: every atomic moves weight from its dear
// columns to its cheap ones, and then every x(a) moves until the arc's prices add up to its cost.
// Any prices give a sound bound, so no proof rests on this arithmetic.
#pragma once

#include <utility>

#include "graph.hpp"

namespace acg {

struct Column {
    std::vector<int> arcs; // in order of their ids
    double weight = 0;     // the master's y
    long last_used = 0;
    bool fits = true;
};

// The master's rows A x <= b, by arc.
struct StructuralRows {
    struct Entry {
        int row;
        double value;
    };
    std::vector<std::vector<Entry>> by_arc;
    std::vector<double> limits;
};

class Bundle {
  public:
    const size_t atomics, arcs;
    std::vector<std::vector<Column>> columns; // by atomic
    StructuralRows rows;
    std::vector<double> prices, duals, x; // of the latest step; prices by atomic and arc

    // `floor` is the least price: 0, or -INF where the linking rows are equalities.
    Bundle(size_t atomics, Weights costs, double floor)
        : atomics(atomics), arcs(costs.size()), columns(atomics), x(arcs),
          costs(costs.begin(), costs.end()), floor(floor), lower(arcs), upper(arcs, 1),
          marked(arcs) {
        rows.by_arc.resize(arcs);
    }

    // False if the atomic has this column already.
    bool add(size_t atomic, Arcs solution) {
        Column column{{solution.begin(), solution.end()}, 0, steps};
        std::ranges::sort(column.arcs);
        auto &own = columns[atomic];
        if (const auto same = std::ranges::find(own, column.arcs, &Column::arcs); same != own.end())
            return same->last_used = steps, false;
        column.fits = fits(column);
        own.push_back(std::move(column));
        return true;
    }

    // Moves to a node of the tree, given x's bounds there.
    void restrict_to(Weights least, Weights most) {
        lower.assign(least.begin(), least.end());
        upper.assign(most.begin(), most.end());
        required = std::accumulate(lower.begin(), lower.end(), 0.0);
        for (auto &own : columns)
            for (Column &column : own)
                if (!(column.fits = fits(column))) column.weight = 0;
    }

    // What each atomic's cheapest column costs; INF where none fits.
    std::vector<double> cheapest(Weights shares) const {
        std::vector<double> least(atomics, INF);
        for (size_t k = 0; k < atomics; ++k)
            for (const Column &column : columns[k])
                if (column.fits)
                    least[k] = std::min(least[k], total(shares.subspan(k * arcs), column.arcs));
        return least;
    }

    void step(Weights centre, Weights centre_duals, double length) {
        t = length;
        ++steps;
        begin(centre, centre_duals);
        for (int sweep = 0; sweep < MAX_SWEEPS; ++sweep) {
            for (int arc : linked) balance(arc, true);
            double excess = 0, distance = 0;
            for (size_t k : active) excess += shift_weights(k);
            for (size_t k : active)
                for (int arc : linked) distance += square(price(k, arc) - centre[k * arcs + arc]);
            if (sweep >= MIN_SWEEPS && excess <= ACCURACY * distance / t) break;
        }
        for (int arc : linked) balance(arc, true);
        duals.clear();
        for (double raw : raw_duals) duals.push_back(std::max(raw, 0.0));
        for (int arc = 0; arc < int(arcs); ++arc)
            for (size_t left = atomics; left && balance(arc, false);) --left;
        for (auto &own : columns) retire(own);
    }

  private:
    static constexpr int MIN_SWEEPS = 2, MAX_SWEEPS = 30;
    // The step is solved once the columns in use are this near the cheapest, as a share of its
    // gain.
    static constexpr double ACCURACY = 0.3;
    // An atomic keeps this many columns, or more while they have no more than so many arcs in all.
    static constexpr size_t MIN_COLUMNS = 80, MAX_ITEMS = 4000;

    static double square(double value) { return value * value; }
    double &price(size_t k, int arc) { return prices[k * arcs + arc]; }

    bool fits(const Column &column) const {
        return total(lower, column.arcs) == required &&
               total(upper, column.arcs) == double(column.arcs.size());
    }

    // Takes up the weights and x of the last step. An atomic with no column keeps its prices.
    void begin(Weights centre, Weights centre_duals) {
        prices.assign(centre.begin(), centre.end());
        pushed = prices;
        active.clear();
        linked.clear();
        for (size_t k = 0; k < atomics; ++k) {
            if (!normalise(columns[k])) continue;
            active.push_back(k);
            for (const Column &column : columns[k]) {
                if (!column.fits) continue;
                for (int arc : column.arcs) {
                    pushed[k * arcs + arc] += t * column.weight;
                    if (!std::exchange(marked[arc], 1)) linked.push_back(arc);
                }
            }
        }
        raw_duals.resize(rows.limits.size());
        for (size_t row = 0; row < raw_duals.size(); ++row)
            raw_duals[row] = centre_duals[row] - t * rows.limits[row];
        for (size_t arc = 0; arc < arcs; ++arc) {
            x[arc] = std::exchange(marked[arc], 0) ? std::clamp(x[arc], lower[arc], upper[arc]) : 0;
            if (x[arc] != 0)
                for (const auto [row, value] : rows.by_arc[arc])
                    raw_duals[row] += t * value * x[arc];
        }
    }

    // Makes the weights add up to 1. False if no column fits.
    static bool normalise(std::vector<Column> &own) {
        double sum = 0;
        Column *newest = nullptr;
        for (Column &column : own) {
            sum += column.weight;
            if (column.fits) newest = &column;
        }
        if (newest && sum < 1e-9) sum += newest->weight = 1;
        if (newest)
            for (Column &column : own) column.weight /= sum;
        return newest;
    }

    // A Newton step on x(arc), which never overshoots. False once the arc's prices meet its cost.
    // Unless it is fixed, x may go below 0: raising a price never lowers the bound.
    bool balance(int arc, bool with_rows) {
        double surplus = -costs[arc], curvature = 0, above_floor = 0;
        for (const auto [row, value] : rows.by_arc[arc]) {
            surplus -= value * std::max(raw_duals[row], 0.0);
            if (with_rows) curvature += value * value;
        }
        for (size_t k : active) above_floor += update_price(k, arc) > floor;
        for (size_t k = 0; k < atomics; ++k) surplus += price(k, arc);
        curvature += surplus > 0 ? above_floor : double(active.size());
        if (lower[arc] == upper[arc] || curvature == 0 || std::abs(surplus) < 1e-13) return false;
        const double change = std::min(surplus / (t * curvature), upper[arc] - x[arc]);
        x[arc] += change;
        if (with_rows)
            for (const auto [row, value] : rows.by_arc[arc]) raw_duals[row] += t * value * change;
        for (size_t k : active) update_price(k, arc);
        return change != 0;
    }

    double update_price(size_t k, int arc) {
        return price(k, arc) = std::max(pushed[k * arcs + arc] - t * x[arc], floor);
    }

    // Pairs the dearest columns in use with the cheapest. Returns what they cost above the least.
    double shift_weights(size_t k) {
        ranking.clear();
        for (Column &column : columns[k])
            if (column.fits)
                ranking.push_back({total(Weights(prices).subspan(k * arcs), column.arcs), &column});
        std::ranges::sort(ranking);
        double excess = 0;
        for (const auto &[cost, column] : ranking)
            excess += column->weight * (cost - ranking[0].first);
        for (size_t cheap = 0, dear = ranking.size() - 1; cheap < dear; --dear) {
            Column &from = *ranking[dear].second;
            if (from.weight > 0) shift(k, from, *ranking[cheap].second);
            cheap += from.weight > 0;
        }
        return excess;
    }

    // Moves as much weight as makes the two cost the same.
    void shift(size_t k, Column &from, Column &to) {
        leaving.clear();
        entering.clear();
        std::ranges::set_difference(from.arcs, to.arcs, std::back_inserter(leaving));
        std::ranges::set_difference(to.arcs, from.arcs, std::back_inserter(entering));
        const Weights own = Weights(prices).subspan(k * arcs);
        const double saving = total(own, leaving) - total(own, entering);
        if (saving <= 0) return;
        const double amount =
            std::min(from.weight, saving / (t * double(leaving.size() + entering.size())));
        from.weight -= amount;
        to.weight += amount;
        for (int arc : leaving) pushed[k * arcs + arc] -= t * amount, update_price(k, arc);
        for (int arc : entering) pushed[k * arcs + arc] += t * amount, update_price(k, arc);
    }

    // Drops the columns that have gone unused for longest.
    void retire(std::vector<Column> &own) const {
        size_t items = 0;
        for (Column &column : own) {
            if (column.weight > 0) column.last_used = steps;
            items += column.arcs.size();
        }
        if (own.size() <= MIN_COLUMNS || items <= MAX_ITEMS) return;
        std::ranges::stable_sort(own, std::greater{}, [](const Column &column) {
            return std::pair(column.last_used, column.weight);
        });
        own.resize(std::max(MIN_COLUMNS, own.size() * MAX_ITEMS / items));
    }

    const std::vector<double> costs;
    const double floor;
    std::vector<double> lower, upper;
    double required = 0, t = 1;
    long steps = 0;
    std::vector<double> pushed;    // centre + t * flow, by atomic and arc
    std::vector<double> raw_duals; // before they are cut off at 0
    std::vector<size_t> active;    // the atomics that have a column
    std::vector<int> linked, leaving, entering;
    std::vector<uint8_t> marked;
    std::vector<std::pair<double, Column *>> ranking;
};

} // namespace acg
