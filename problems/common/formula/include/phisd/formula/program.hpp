// Evaluates one term at many points: each instruction is a vectorised loop over a strip.
#pragma once

#include <phisd/formula/graph.hpp>

namespace phisd::formula {

/// It keeps nothing of the graph, and threads may share it.
class Program {
public:
    explicit Program(Term result);

    /// The doubles of workspace that `run` needs.
    [[nodiscard]] Index workspace() const { return registers_ * width_; }

    /// `variables[i]` points to the values of variable i, if the term has it. Returns false if a
    /// result is not finite.
    [[nodiscard]] bool run(std::span<const double* const> variables, Out out, Out workspace) const;

private:
    /// Register r is r, and variable i is -1 - i.
    using Place = Id;

    /// out = scale * operation(a, b) + shift.
    struct Instruction {
        const Operation* operation = nullptr;
        Place a = 0;
        Place b = 0;
        Place out = 0;
        double scale = 1;
        double shift = 0;
    };

    void translate(Term result);
    void assign_registers();

    std::vector<Instruction> instructions_;
    Index registers_ = 1;
    Index width_ = 1;
};

}  // namespace phisd::formula
