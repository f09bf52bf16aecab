#include <phisd/formula/user_constants.hpp>

#include <fmt/format.h>
#include <phisd/text/suggestion.hpp>

namespace phisd::formula {

namespace {

bool is_number(std::string_view text) {
    try {
        Context none;
        return parse_numbers({}, text, none).size() == 1;
    } catch (const plugin::BadInput&) {
        return false;
    }
}

}  // namespace

UserConstants::UserConstants(const plugin::Host& host, std::span<const phisd_parameter> declared) {
    notice = [host](const std::string& words) { host.notice(words); };
    for (const phisd_parameter& parameter : declared) {
        parameters_.emplace(parameter.name);
    }
    const std::vector<const phisd_value*> values = host.values();
    for (const phisd_value* given : values) {
        if (parameters_.contains(given->name)) {
            reserved.emplace(given->name);
            continue;
        }
        definitions[given->name] = given->text;
        // A mistyped parameter is named at once, since its absence may upset the formulas.
        const std::string hint = suggestion(given->name, parameters_);
        const auto names_it = [&](const phisd_value* v) { return mentions(v->text, given->name); };
        if (!hint.empty() && std::ranges::none_of(values, names_it) && !is_number(given->text)) {
            throw plugin::BadInput(fmt::format("there is no parameter '{}'{}", given->name, hint));
        }
    }
}

void UserConstants::refuse_unused() const {
    // Of a chain of unused constants, the one that no other names is at fault.
    const auto is_unused = [&](const auto& entry) { return !used.contains(entry.first); };
    auto unused = std::ranges::find_if(definitions, is_unused);
    if (unused == definitions.end()) {
        return;
    }
    const auto outermost = std::ranges::find_if(definitions, [&](const auto& entry) {
        return is_unused(entry) && std::ranges::none_of(definitions, [&](const auto& other) {
                   return mentions(other.second, entry.first);
               });
    });
    const std::string& name = (outermost == definitions.end() ? unused : outermost)->first;
    std::vector<std::string_view> known(parameters_.begin(), parameters_.end());
    known.insert(known.end(), used.begin(), used.end());
    const std::string hint = suggestion(name, known);
    throw plugin::BadInput(
        fmt::format("'{}' is neither a parameter nor a constant that a formula uses{}", name,
                    hint.empty() ? "; use it or leave it out" : hint));
}

}  // namespace phisd::formula
