// A libFuzzer target for the formula reader and all that is built from what it accepts.
#include <phisd/formula/derivatives.hpp>
#include <phisd/formula/parser.hpp>
#include <phisd/formula/program.hpp>
#include <phisd/formula/tape.hpp>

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

/// The two evaluators do the same arithmetic.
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
    insist(tape.run(point) ? tape[0] == values[0] && tape[0] == values[1] : !finite);
    insist(finite == std::ranges::all_of(values, [](double v) { return std::isfinite(v); }));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    const auto find = [](std::string_view name) {
        const bool known = name == "x" || name == "y" || name == "z";
        return known ? std::optional<Index>(name[0] - 'x') : std::nullopt;
    };
    Graph graph;
    Constants constants{.values = {{"alpha", 2}}};
    try {
        const Term energy = parse(graph, "energy", {data, size}, {find}, constants);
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
