// Arithmetic that rounding cannot mislead, for bounds over costs of any magnitude and sign.
#pragma once

#include "graph.hpp"

namespace acg {

// A sum of two doubles, without loss. These compare as the real numbers do.
struct ExactPair {
    double rounded, error;
    auto operator<=>(const ExactPair &) const = default;
};

inline ExactPair two_sum(double a, double b) {
    const double sum = a + b, share = sum - a;
    return {sum, (a - (sum - share)) + (b - share)};
}

inline double add_down(double a, double b) {
    const auto [sum, error] = two_sum(a, b);
    return error < 0 ? std::nextafter(sum, -INF) : sum;
}

// A sum of finite doubles, without loss: Shewchuk's expansion, whose parts share no bit.
class ExactSum {
  public:
    ExactSum(Weights weights, Arcs arcs) {
        for (int arc : arcs) add(weights[arc]);
    }
    void add(double term) {
        size_t kept = 0;
        for (double part : parts) {
            const auto [sum, error] = two_sum(term, part);
            if (error != 0) parts[kept++] = error;
            term = sum;
        }
        parts.resize(kept);
        parts.push_back(term);
    }
    // Never above the sum, and equal to it but for the last bits.
    double rounded_down() const {
        return std::accumulate(parts.begin(), parts.end(), 0.0, add_down);
    }

  private:
    std::vector<double> parts; // the smallest first
};

// The multiples of a power of two, which add up without rounding while sums stay within `range`.
struct Grid {
    double spacing;

    explicit Grid(double range = 0) : spacing(std::nextafter(range, INF) - range) {}
    double round_down(double value) const {
        const double multiple = std::floor(value / spacing) * spacing;
        return multiple > value ? multiple - spacing : multiple; // the quotient can underflow
    }
};

} // namespace acg
