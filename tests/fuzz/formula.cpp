// A libFuzzer target for the formula reader and all that is built from what it accepts.
#include <phisd/formula/derivatives.hpp>
#include <phisd/formula/parser.hpp>
#include <phisd/formula/program.hpp>
#include <phisd/formula/tape.hpp>

#include "unknowns.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace {

using namespace phisd::formula;

void insist(bool holds) {
    if (!holds) {
        std::abort();
    }
}

bool meets_negative_zero(Term term, In point) {
    std::vector<Term> all;
    for (const Id id : term.graph->ingredients({&term, 1})) {
        all.push_back({term.graph, id});
    }
    Tape tape(all);
    static_cast<void>(tape.run(point));
    for (Index i = 0; i < std::ssize(all); ++i) {
        if (tape[i] == 0 && std::signbit(tape[i])) {
            return true;
        }
    }
    return false;
}

/// The two evaluators do the same arithmetic, but a program drops the sign of 0, which atan2 sees.
void compare_evaluators(Term term) {
    const std::array point{0.7, -1.3, 0.0, 1.0, 2.0, 3.0};
    std::array<const double*, point.size()> columns{};
    std::ranges::transform(point, columns.begin(), [](const double& value) { return &value; });
    Tape tape({&term, 1});
    const Program program(std::array{term, term, term.node().is_leaf() ? term : term.b()});
    std::vector<double> workspace(program.workspace());
    std::array<double, 3> values{};
    const bool finite =
        program.run(columns, std::array{values.data(), &values[1], &values[2]}, 1, workspace);
    const bool alike = tape.run(point) ? tape[0] == values[0] && tape[0] == values[1] : !finite;
    insist(alike || meets_negative_zero(term, point));
    insist(finite == std::ranges::all_of(values, [](double v) { return std::isfinite(v); }));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    Unknowns unknowns(size % 2 == 0 ? std::optional<Index>(3) : std::nullopt, size % 3 == 0);
    // What follows a $ defines the constant c.
    const std::string_view text(data, size);
    const std::size_t cut = std::min(text.find('$'), size);
    Graph graph;
    Context context{.constants = {{"alpha", {2}}, {"n", {3}}, {"A", {1, -2, 0.5}}},
                    .definitions = {{"c", std::string(text.substr(std::min(cut + 1, size)))}},
                    .notice = [](const std::string& words) { insist(!words.empty()); },
                    .most_operations = 3000};
    try {
        const Term energy = graph.sum(
            parse_list(graph, "energy", text.substr(0, cut), unknowns.variables(), context));
        const std::vector<Index> present = variables(energy);
        insist(present.empty() || (present.front() >= 0 && present.back() < unknowns.count()));
        if (unknowns.count() > 3) {
            return 0;
        }
        compare_evaluators(energy);
        std::vector<Term> slopes;
        for (const Partial& slope : gradient(energy)) {
            slopes.push_back(slope.term);
        }
        insist(jacobian(slopes).size() == slopes.size());
        for (const Term& product : directional_derivatives(slopes, 3)) {
            compare_evaluators(product);
        }
    } catch (const phisd::plugin::BadInput& error) {
        const std::string_view message = error.what();
        insist(std::ranges::count(message, '\n') == 2 && message.ends_with(" ^"));
    }
    return 0;
}
