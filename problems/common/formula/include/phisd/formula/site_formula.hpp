// Formulas in the coordinates and a field's components, evaluated at its sites.
#pragma once

#include <phisd/formula/parser.hpp>
#include <phisd/formula/strip_formula.hpp>
#include <phisd/problems/sites.hpp>

namespace phisd::formula {

/// The variables are x, y and z, and then the components. In a start, `noise` is the first of them.
inline constexpr Index first_component = 3;

/// The coordinates up to that dimension, and then `names`.
Variables field_variables(std::vector<std::string> names, int dimensions);

class SiteFormula {
public:
    /// `sites` is borrowed.
    SiteFormula(std::span<const Term> terms, const problems::Sites& sites, Index components,
                Index threads)
        : formula_(terms, threads), sites_(sites), width_(components) {}

    /// Each term's values, for the strip `u` from entry `begin` of a state. See StripFormula.
    std::span<double* const> operator()(Index begin, In u, int worker, double* first = nullptr);

    /// With a term for each component: the same, laid out as a state is.
    void write(Index begin, In u, Out out, int worker);

    [[nodiscard]] bool was_finite() { return formula_.was_finite(); }

private:
    StripFormula formula_;
    const problems::Sites& sites_;
    Index width_;
};

/// out[i * stride] = values[i], for `count` of them.
void interleave(const double* values, Index count, Index stride, double* out);

/// A term for each component. Throws BadInput, naming the place, if one is not finite.
void write_start(const plugin::Host& host, std::span<const Term> terms,
                 const problems::Sites& sites, std::uint64_t seed, Out u);

}  // namespace phisd::formula
