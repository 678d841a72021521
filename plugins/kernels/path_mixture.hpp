// The cheapest mixture of known paths that keeps within some limits: a tiny LP, solved by the
// revised simplex method. Its duals are the next multipliers to try.
//
// Each use is given as a share of its limit. A limit may be passed at a penalty, which keeps the LP
// feasible and caps the duals. No proof rests on this arithmetic.
#pragma once

#include "graph.hpp"

namespace acg {

class PathMixture {
  public:
    double penalty = 1;
    std::vector<double> duals; // of each limit, and last that of "the shares add up to 1"

    // Starts from one path, with each limit's slack or excess in the basis.
    PathMixture(double cost, const std::vector<double> &uses)
        : limits(uses.size()), inverse(limits + 1, std::vector<double>(limits + 1)) {
        for (double sign : {1.0, -1.0}) // the slacks, and then the excesses
            for (size_t j = 0; j < limits; ++j) {
                columns.push_back({0, std::vector<double>(limits + 1)});
                columns.back().entries[j] = sign;
            }
        add(cost, uses);
        for (size_t j = 0; j < limits; ++j) {
            const double sign = uses[j] <= 1 ? 1 : -1;
            basis.push_back(uses[j] <= 1 ? j : limits + j);
            values.push_back(sign * (1 - uses[j]));
            inverse[j][j] = sign;
            inverse[j][limits] = -sign * uses[j];
        }
        basis.push_back(2 * limits);
        values.push_back(inverse[limits][limits] = 1);
    }

    void add(double cost, std::vector<double> uses) {
        uses.push_back(1);
        columns.push_back({cost, std::move(uses)});
    }

    // Returns the least cost, penalties included.
    double solve() {
        for (size_t j = 0; j < limits; ++j) columns[limits + j].cost = penalty;
        update_duals();
        for (size_t left = MAX_PIVOTS_PER_ROW * (limits + 1); left && pivot(); --left)
            update_duals();
        return std::accumulate(duals.begin(), duals.end(), 0.0);
    }

    bool passes_a_limit() const {
        for (size_t row = 0; row <= limits; ++row)
            if (basis[row] >= limits && basis[row] < 2 * limits && values[row] > EPSILON)
                return true;
        return false;
    }

  private:
    static constexpr double EPSILON = 1e-10;
    static constexpr size_t MAX_PIVOTS_PER_ROW = 20; // ends any cycling
    struct Column {
        double cost;
        std::vector<double> entries;
    };

    static double dot(const std::vector<double> &a, const std::vector<double> &b) {
        return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    }

    void update_duals() {
        duals.assign(limits + 1, 0);
        for (size_t row = 0; row <= limits; ++row)
            for (size_t j = 0; j <= limits; ++j)
                duals[j] += columns[basis[row]].cost * inverse[row][j];
    }

    // False if no column would lower the cost.
    bool pivot() {
        const auto reduced = [&](const Column &c) { return c.cost - dot(duals, c.entries); };
        const auto entering = std::ranges::min_element(columns, {}, reduced);
        if (reduced(*entering) > -EPSILON * std::abs(duals[limits])) return false;
        std::vector<double> rates;
        for (const auto &row : inverse) rates.push_back(dot(row, entering->entries));
        size_t leaving = 0;
        double step = INF;
        for (size_t row = 0; row <= limits; ++row)
            if (rates[row] > EPSILON && values[row] / rates[row] < step)
                step = values[leaving = row] / rates[row];
        if (step == INF) return false;
        for (double &entry : inverse[leaving]) entry /= rates[leaving];
        for (size_t row = 0; row <= limits; ++row) {
            if (row == leaving) continue;
            values[row] = std::max(0.0, values[row] - step * rates[row]);
            for (size_t j = 0; j <= limits; ++j)
                inverse[row][j] -= rates[row] * inverse[leaving][j];
        }
        values[leaving] = step;
        basis[leaving] = size_t(entering - columns.begin());
        return true;
    }

    size_t limits;
    std::vector<Column> columns;
    std::vector<std::vector<double>> inverse; // of the basis
    std::vector<size_t> basis;
    std::vector<double> values;
};

} // namespace acg
