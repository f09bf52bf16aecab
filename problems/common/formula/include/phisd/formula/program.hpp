// Evaluates terms at many points: each instruction is a vectorised loop over a strip.
#pragma once

#include <phisd/formula/graph.hpp>

namespace phisd::formula {

/// It keeps nothing of the graph, and threads may share it.
class Program {
public:
    explicit Program(std::span<const Term> results);

    /// The doubles of workspace that `run` needs.
    [[nodiscard]] Index workspace() const { return registers_ * width_; }

    /// `variables[i]` points to the values of variable i, if a term has it, and `results[j]` to
    /// room for those of term j. Returns false if one is not finite.
    [[nodiscard]] bool run(std::span<const double* const> variables,
                           std::span<double* const> results, Index count, Out workspace) const;

private:
    /// Register r is r, variable i is -1 - i, and result j is `first_result` + j.
    using Place = Id;
    static constexpr Place first_result = 1 << 30;

    /// out = scale * operation(a, b) + shift.
    struct Instruction {
        const Operation* operation = nullptr;
        Place a = 0;
        Place b = 0;
        Place out = 0;
        double scale = 1;
        double shift = 0;
    };

    std::vector<Place> translate(std::span<const Term> results);
    void assign_registers(std::span<const Place> results);

    std::vector<Instruction> instructions_;
    Index registers_ = 1;
    Index width_ = 1;
};

}  // namespace phisd::formula
