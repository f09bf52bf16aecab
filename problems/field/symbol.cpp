#include "symbol.hpp"

#include <phisd/formula/strip_formula.hpp>

#include <fmt/format.h>

namespace phisd::field {

Symbol::Symbol(const formula::FieldSettings& settings, const Domain& domain)
    : settings_(settings), sites_(domain.sites()), waves_(settings.grid) {
    const std::vector<double> k = waves_.wave_numbers();
    for (Index c = 0; c < settings.components(); ++c) {
        evaluate(c, k, factors_.emplace_back(k.size()));
    }
}

void Symbol::evaluate(Index component, In k, Out values) const {
    formula::StripFormula formula({&settings_.symbol[component], 1}, 1);
    for (Index first = 0; first < std::ssize(k); first += problems::strip_length) {
        const auto fetch = [&](Index /*variable*/, Out /*room*/) { return &k[first]; };
        formula(std::min(problems::strip_length, std::ssize(k) - first), 0, fetch, &values[first]);
    }
    for (Index i = 0; i < std::ssize(k); ++i) {
        if (std::isfinite(values[i])) {
            continue;
        }
        if (k[i] != 0 || !settings_.conserve) {
            throw plugin::BadInput(fmt::format(
                "symbol is not finite at k = {:g}; {}", k[i],
                k[i] == 0 ? "give conserve=true, which fixes that wave" : "change its formula"));
        }
        values[i] = 0;
    }
}

void Symbol::add_product(In box, Out out) {
    const Index width = std::ssize(factors_);
    for (Index c = 0; c < width; ++c) {
        const In image = waves_.multiply(factors_[c], box, c, width);
        sites_.for_runs(0, sites_.count(), [&](Index done, Index point, Index length) {
            for (Index i = 0; i < length; ++i) {
                out[(done + i) * width + c] += image[point + i];
            }
        });
    }
}

}  // namespace phisd::field
