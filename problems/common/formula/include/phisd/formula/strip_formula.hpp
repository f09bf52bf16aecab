// Formulas evaluated over a strip of points, with room for each of the host's threads.
#pragma once

#include <phisd/formula/program.hpp>
#include <phisd/problems/strips.hpp>

#include <atomic>

namespace phisd::formula {

class StripFormula {
public:
    StripFormula(std::span<const Term> terms, Index threads);

    /// The terms' values at `count` points, until this worker's next call. `fetch(variable, room)`
    /// returns that variable's values, which it may put in `room`. If `first` is given, the first
    /// term's go there.
    template <class Fetch>
    std::span<double* const> operator()(Index count, int worker, const Fetch& fetch,
                                        double* first = nullptr) {
        Worker& own = workers_[worker];
        double* room = own.room();
        for (const Index variable : variables_) {
            own.values[variable] = fetch(variable, Out(room, count));
            room += problems::strip_length;
        }
        for (double*& result : own.results) {
            result = room;
            room += problems::strip_length;
        }
        own.results[0] = first != nullptr ? first : own.results[0];
        if (!program_.run(own.values, own.results, count, Out(room, program_.workspace()))) {
            finite_ = false;
        }
        return own.results;
    }

    /// Whether every value since the last question was finite.
    [[nodiscard]] bool was_finite() { return finite_.exchange(true); }

private:
    struct Worker {
        /// It begins on a cache line, so that no vector load or store straddles two.
        double* room();

        std::vector<double> memory;
        std::vector<const double*> values;
        std::vector<double*> results;
    };

    Program program_;
    std::vector<Index> variables_;
    std::vector<Worker> workers_;
    std::atomic<bool> finite_ = true;
};

}  // namespace phisd::formula
