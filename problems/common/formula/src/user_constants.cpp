#include <phisd/formula/user_constants.hpp>

#include <fmt/format.h>
#include <phisd/text/suggestion.hpp>

namespace phisd::formula {

UserConstants::UserConstants(const plugin::Host& host, std::span<const phisd_parameter> declared) {
    for (const phisd_parameter& parameter : declared) {
        parameters_.emplace_back(parameter.name);
    }
    for (const phisd_value* given : host.values()) {
        if (std::ranges::find(parameters_, given->name) != parameters_.end()) {
            continue;
        }
        try {
            Graph graph;
            Constants none;
            const std::string label = fmt::format("the constant {}", given->name);
            values[given->name] = parse(graph, label, given->text, {}, none).node().number;
        } catch (const plugin::BadInput&) {
            if (const std::string hint = suggestion(given->name, parameters_); !hint.empty()) {
                throw plugin::BadInput(
                    fmt::format("there is no parameter '{}'{}", given->name, hint));
            }
            throw;
        }
    }
}

void UserConstants::refuse_unused() const {
    for (const auto& [name, value] : values) {
        if (used.contains(name) || std::ranges::find(parameters_, name) != parameters_.end()) {
            continue;
        }
        std::vector<std::string_view> known = parameters_;
        known.insert(known.end(), used.begin(), used.end());
        const std::string hint = suggestion(name, known);
        throw plugin::BadInput(
            fmt::format("'{}' is neither a parameter nor a constant that a formula uses{}", name,
                        hint.empty() ? "; use it or leave it out" : hint));
    }
}

}  // namespace phisd::formula
