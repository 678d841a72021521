// The cost threshold of iterative deepening, raised so that each pass does a few times the work
// of the last. Repeating the earlier passes then costs a constant factor.
#pragma once

#include "graph.hpp"

namespace acg {

class Threshold {
  public:
    double value = INF;
    double least_deferred = INF;

    void start(double bound) {
        first = bound;
        share = 0.5;
        last_work = 0;
        set(bound);
    }

    // Notes a branch that was left for a later pass.
    void defer(double bound) {
        least_deferred = std::min(least_deferred, bound);
        if (++deferred & (stride - 1)) return;
        sample.push_back(bound);
        if (sample.size() < MAX_SAMPLE) return;
        for (size_t i = 0; i < MAX_SAMPLE / 2; ++i) sample[i] = sample[2 * i];
        sample.resize(MAX_SAMPLE / 2);
        stride *= 2;
    }

    // After a pass that took `work` pulses and deferred something.
    void raise(long work) {
        if (work < 3 * last_work) share *= 2;
        if (work > 8 * last_work && last_work > 0) share /= 2;
        last_work = work;
        const double admitted = (4 + share * double(work)) / double(stride);
        if (admitted >= double(sample.size())) {
            const double most = *std::max_element(sample.begin(), sample.end());
            return set(most + (most - first));
        }
        const auto nth = sample.begin() + long(admitted);
        std::nth_element(sample.begin(), nth, sample.end());
        set(*nth);
    }

  private:
    static constexpr size_t MAX_SAMPLE = 4096;

    void set(double bound) {
        value = bound * (1 + TOLERANCE);
        least_deferred = INF;
        sample.clear();
        deferred = 0;
        stride = 1;
    }

    std::vector<double> sample;
    long deferred = 0, stride = 1, last_work = 0;
    double first = 0, share = 0;
};

} // namespace acg
