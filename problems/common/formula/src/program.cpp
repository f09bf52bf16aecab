#include <phisd/formula/program.hpp>

#include "operations.hpp"

#include <phisd/problems/strips.hpp>

#include <bit>

namespace phisd::formula {

namespace {

PHISD_VECTORISED bool all_finite(In values) {
    constexpr std::uint64_t exponent = 0x7ffULL << 52U;
    std::uint64_t carries = 0;  // Adding 1 to an exponent of all ones carries into the top bit.
    for (const double value : values) {
        carries |= (std::bit_cast<std::uint64_t>(value) & exponent) + (1ULL << 52U);
    }
    return carries >> 63U == 0;
}

}  // namespace

Program::Program(std::span<const Term> results) {
    constexpr Index most_workspace = 1 << 17;  // 1 MiB: a huge formula gets shorter strips.
    assign_registers(translate(results));
    width_ = std::clamp<Index>(most_workspace / registers_, 1, problems::strip_length);
}

/// Instruction i writes register i. A constant factor or summand joins the instruction before it
/// where it can, which halves the passes that a polynomial takes. Returns each result's own
/// instruction.
std::vector<Program::Place> Program::translate(std::span<const Term> results) {
    const Graph& graph = *results.front().graph;
    const std::vector<Id> order = graph.ingredients(results);
    std::vector<int> users(graph.size());
    for (const Term& result : results) {
        ++users[result.id];
    }
    for (const Id id : order) {
        if (!graph[id].is_leaf()) {
            ++users[graph[id].a];
            ++users[graph[id].b];
        }
    }
    std::vector<Place> places(graph.size());
    const auto emit = [&](Instruction instruction) {
        instruction.out = static_cast<Place>(instructions_.size());
        instructions_.push_back(instruction);
        return instruction.out;
    };
    const auto fetch = [&](Id id) {
        const bool constant = graph[id].operation == &op::constant;
        const auto own = static_cast<Place>(instructions_.size());
        return constant ? emit({&op::constant, own, own, 0, 1, graph[id].number}) : places[id];
    };
    for (const Id id : order) {
        const Node& node = graph[id];
        const bool scales = node.operation == &op::multiply;
        if (node.is_leaf()) {
            places[id] = node.operation == &op::variable ? -1 - static_cast<Place>(node.number) : 0;
        } else if ((scales || node.operation == &op::add) &&
                   graph[node.a].operation == &op::constant) {
            const Place from = places[node.b];
            const bool joins = from >= 0 && users[node.b] == 1 && instructions_[from].shift == 0 &&
                               (!scales || instructions_[from].scale == 1);
            places[id] = joins ? from : emit({&op::variable, from, from});
            Instruction& joined = instructions_[places[id]];
            (scales ? joined.scale : joined.shift) = graph[node.a].number;
        } else {
            places[id] = emit({node.operation, fetch(node.a), fetch(node.b)});
        }
    }
    std::vector<Place> found;
    for (const Term& result : results) {
        const Place place = fetch(result.id);
        const bool taken = place < 0 || std::ranges::count(found, place) > 0;
        found.push_back(taken ? emit({&op::variable, place, place}) : place);
    }
    return found;
}

/// Uses a register again once its value has been read for the last time.
void Program::assign_registers(std::span<const Place> results) {
    std::vector<Place> kept(instructions_.size());
    for (Place place = first_result; const Place result : results) {
        kept[result] = place++;
    }
    std::vector<Place> last_reader(instructions_.size());
    for (const Instruction& instruction : instructions_) {
        for (const Place operand : {instruction.a, instruction.b}) {
            if (operand >= 0) {
                last_reader[operand] = instruction.out;
            }
        }
    }
    std::vector<Place> free{0};
    for (Instruction& instruction : instructions_) {
        const Instruction before = instruction;
        if (free.empty()) {
            free.push_back(static_cast<Place>(registers_++));
        }
        instruction.out = kept[before.out];
        if (instruction.out == 0) {
            instruction.out = free.back();
            free.pop_back();
        }
        const auto read = [&](Place operand) {
            if (operand >= 0 && operand != before.out && last_reader[operand] == before.out &&
                kept[operand] == 0) {
                free.push_back(instructions_[operand].out);
                last_reader[operand] = -1;
            }
            return operand < 0 ? operand : instructions_[operand].out;
        };
        instruction.a = read(before.a);
        instruction.b = read(before.b);
    }
}

bool Program::run(std::span<const double* const> variables, std::span<double* const> results,
                  Index count, Out workspace) const {
    for (Index first = 0; first < count; first += width_) {
        const auto room = [&](Place place) {
            return place >= first_result ? results[place - first_result] + first
                                         : &workspace[place * width_];
        };
        const auto values = [&](Place place) -> const double* {
            return place < 0 ? variables[-1 - place] + first : room(place);
        };
        for (const Instruction& step : instructions_) {
            step.operation->strip(values(step.a), values(step.b), step.scale, step.shift,
                                  Out(room(step.out), std::min(width_, count - first)));
        }
    }
    return std::ranges::all_of(results,
                               [=](const double* result) { return all_finite(In(result, count)); });
}

}  // namespace phisd::formula
