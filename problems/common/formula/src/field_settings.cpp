#include <phisd/formula/field_settings.hpp>

#include <phisd/authors/description.hpp>
#include <phisd/formula/derivatives.hpp>
#include <phisd/formula/site_formula.hpp>
#include <phisd/formula/user_constants.hpp>

#include "field_box.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <phisd/text/suggestion.hpp>
#include <phisd/text/words.hpp>

namespace phisd::formula {

namespace {

using plugin::BadInput;

constexpr Index most_components = 32;

/// The parameters whose names a user's constant may have, and those that are formulas.
constexpr std::array<std::string_view, 7> yielding_names{
    "components", "boundary_value", "origin", "domain", "density", "symbol", "constraint"};
constexpr std::array formula_names{"potential", "start",  "kappa",   "length", "boundary_value",
                                   "origin",    "domain", "density", "symbol"};

/// Those that are declared, but for any that a formula uses by name.
std::vector<phisd_parameter> parameters_in_force(const plugin::Host& host) {
    std::vector<phisd_parameter> kept = field_parameters();
    for (const char* formula : formula_names) {
        const auto is_formula = [&](const phisd_parameter& p) {
            return std::string_view(p.name) == formula;
        };
        if (!host.has(formula) || std::ranges::none_of(kept, is_formula)) {
            continue;
        }
        std::erase_if(kept, [&](const phisd_parameter& parameter) {
            return std::ranges::count(yielding_names, parameter.name) > 0 &&
                   !is_formula(parameter) && host.has(parameter.name) &&
                   mentions(host.text(formula), parameter.name);
        });
    }
    return kept;
}

class Reader {
public:
    Reader(const plugin::Host& host, FieldSettings& settings)
        : host_(host), s_(settings), parameters_(parameters_in_force(host)) {
        for (const phisd_parameter& parameter : parameters_) {
            if (host.given(parameter.name)) {
                s_.given.emplace_back(parameter.name);
            }
        }
    }

    void read() {
        read_names();
        read_kappas();
        read_box(host_, text("origin"), constants_, s_);
        s_.grid.diffusion = std::ranges::max(s_.kappas);
        read_energy();
        const int dimensions = s_.grid.dimensions;
        s_.start = list("start", field_variables({"noise"}, dimensions));
        s_.boundary_value = list("boundary_value", field_variables({}, dimensions));
        if (std::ranges::all_of(s_.boundary_value, [](Term t) { return t.constant() == 0.0; })) {
            s_.boundary_value.clear();
        }
        if (const auto domain = text("domain")) {
            s_.domain = negative_where(
                parse(s_.graph, "domain", *domain, field_variables({}, dimensions), constants_));
        }
        read_constraint();
        constants_.refuse_unused();
    }

private:
    /// Empty unless the user gave the parameter.
    [[nodiscard]] std::optional<std::string> text(const char* name) const {
        return std::ranges::count(s_.given, name) > 0 ? std::optional(host_.text(name))
                                                      : std::nullopt;
    }

    /// With `shared`, one value may serve all components.
    template <class Value>
    std::vector<Value> for_components(const char* name, std::vector<Value> values, bool shared) {
        if (shared && values.size() == 1) {
            values.resize(s_.components(), Value(values[0]));
        }
        if (std::ssize(values) != s_.components()) {
            throw BadInput(fmt::format(
                "{} lists {}, but components has {} ({}); give one{} for each", name,
                values.size() == 1 ? "1 formula" : fmt::format("{} formulas", values.size()),
                s_.components(), fmt::join(s_.names, ", "), shared ? ", or one" : ""));
        }
        return values;
    }

    std::vector<Term> list(const char* name, const Variables& variables, bool shared = false) {
        const auto given = text(name);
        return for_components(
            name, parse_list(s_.graph, name, given.value_or("0"), variables, constants_),
            shared || !given);
    }

    void read_names() {
        const std::string listed = text("components").value_or("u");
        for (const std::string_view word : split(listed, ',')) {
            const std::string name(trim(word));
            if (!is_name(name) || name == "x" || name == "y" || name == "z" ||
                std::ranges::count(s_.names, name) > 0) {
                throw BadInput(fmt::format(
                    "components must be different names, such as q1,q2, and none x, y or z; "
                    "'{:.40}' will not do",
                    name));
            }
            s_.names.push_back(name);
        }
        if (s_.components() > most_components) {
            throw BadInput(fmt::format("components has {} names, and the limit is {}",
                                       s_.components(), most_components));
        }
    }

    void read_kappas() {
        const std::string given = text("kappa").value_or(text("symbol") ? "0" : "1");
        constants_.definitions["kappa"] = given;  // So that a cycle through it is named.
        s_.kappas = for_components("kappa", parse_numbers("kappa", given, constants_), true);
        constants_.definitions.erase("kappa");
        const auto [least, most] = std::ranges::minmax(s_.kappas);
        if (least < 0 || (most == 0 && !text("symbol") && !text("density"))) {
            throw BadInput(fmt::format("kappa must be above 0, not {}", least));
        }
        if (least == most) {
            constants_.constants["kappa"] = {most};
        }
    }

    void read_energy() {
        const int dimensions = s_.grid.dimensions;
        std::vector<std::string> with_slopes = s_.names;
        for (int a = 0; a < dimensions; ++a) {
            for (const std::string& name : s_.names) {
                with_slopes.push_back(fmt::format("{}_{}", name, "xyz"[a]));
            }
        }
        Variables values = field_variables(s_.names, dimensions);
        values.find = [&, find = values.find](std::string_view name) {
            const std::optional<Index> found = find(name);
            if (!found && !constants_.defines(name) && std::ranges::count(with_slopes, name) > 0) {
                throw BadInput(fmt::format("a term with {} belongs in -P density", name));
            }
            return found;
        };
        s_.potential = parse(s_.graph, "potential", host_.text("potential"), values, constants_);
        if (const std::vector<Index> used = variables(s_.potential);
            !used.empty() && used.back() < first_component) {
            host_.notice(fmt::format("potential varies with the coordinates alone, and not with {}",
                                     fmt::join(s_.names, " or ")));
        }

        const Term density = parse(s_.graph, "density", text("density").value_or("0"),
                                   field_variables(with_slopes, dimensions), constants_);
        const std::vector<Index> used = variables(density);
        if (used.empty() || used.back() < first_component + s_.components()) {
            s_.potential = s_.potential + density;
        } else {
            s_.density = density;
        }
        if (text("symbol")) {
            const auto find = [](std::string_view name) {
                return name == "k" ? std::optional<Index>(0) : std::nullopt;
            };
            s_.symbol = list("symbol", {find, "the variable is k"}, true);
        }
    }

    void read_constraint() {
        constexpr std::array<std::string_view, 3> words{"none", "norm", "unit"};
        const std::string word = lower_case(trim(text("constraint").value_or("none")));
        const auto* found = std::ranges::find(words, word);
        if (found == words.end()) {
            throw BadInput(fmt::format("constraint must be norm or unit, not '{:.40}'{}", word,
                                       suggestion(word, words)));
        }
        s_.constraint = static_cast<FieldSettings::Constraint>(found - words.begin());
    }

    const plugin::Host& host_;
    FieldSettings& s_;
    std::vector<phisd_parameter> parameters_;
    UserConstants constants_{host_, parameters_};
};

void refuse_conflicts(const FieldSettings& s) {
    const auto refuse_if = [](bool conflict, const char* reason) {
        if (conflict) {
            throw BadInput(reason);
        }
    };
    const bool has_dirichlet = std::ranges::count(s.grid.boundary, PHISD_BOUNDARY_DIRICHLET) +
                                   std::ranges::count(s.upper_boundary, PHISD_BOUNDARY_DIRICHLET) >
                               0;
    using enum FieldSettings::Constraint;
    refuse_if(!std::isnormal(s.residual_weight()),
              "the volume of a cell is beyond double precision; give length in other units");
    refuse_if(s.conserve && std::ranges::max(s.grid.points) == 1,
              "conserve=true leaves a single point nothing to vary; raise n");
    refuse_if(s.conserve && s.constraint != none, "conserve=true cannot go with a constraint");
    refuse_if(s.constraint == unit && s.components() == 1,
              "constraint=unit leaves one component nothing to vary; name two or more components");
    refuse_if(!s.boundary_value.empty() && !has_dirichlet && !s.domain,
              "boundary_value needs a dirichlet side or a domain, and there is neither");
    refuse_if(!s.symbol.empty() && !s.boundary_value.empty(),
              "symbol acts on waves that are 0 at a dirichlet side, so it cannot go with "
              "boundary_value");
    refuse_if(!s.symbol.empty() && std::ranges::max(s.upper_boundary) != 0,
              "symbol needs the same kind of boundary at both ends of each axis");
}

}  // namespace

std::vector<phisd_parameter> field_parameters() {
    using namespace plugin;
    constexpr double most_points = 1e9;  // Transforms count an axis in 32 bits.
    return {
        text("potential", nullptr,
             "A formula in u, x, y and z, such as (1-u^2)^2/4. Any other parameter is a constant.")
            .required(),
        text("kappa", "1",
             "The weight of |grad u|^2 / 2, or one for each component; 0 with symbol."),
        integer("dim", nullptr, "Dimensions; 2 unless n, length or boundary lists three values.")
            .at_least(1)
            .at_most(3),
        integers("n", "64", "Points: one number, or one for each axis.")
            .at_least(1)
            .at_most(most_points),
        text("length", "1", "The sides of the box, such as 2*pi: one, or one for each axis."),
        text("boundary", "dirichlet",
             "dirichlet, neumann, periodic or two ends, as dirichlet:neumann: one, or one for each "
             "axis."),
        text("start", "0", "A formula in x, y, z and standard normal noise, for each component."),
        boolean("conserve", "false", "Whether each component's mean stays that of the start."),
        text("components", nullptr, "Their names, such as q1,q2. Left out: u."),
        text("boundary_value", nullptr, "A formula in x, y and z for each component. Left out: 0."),
        text("origin", nullptr, "The box's lowest corner: one value, or one for each axis."),
        text("domain", nullptr, "A formula in x, y and z that is negative at the unknowns."),
        text("density", nullptr, "A further term, which may use first derivatives such as u_x."),
        text("symbol", nullptr, "A formula in the wave number k. Adds u.Lu/2 for that operator L."),
        text("constraint", nullptr, "norm: |u|^2 has the integral 1. unit: |u| is 1 everywhere."),
    };
}

FieldSettings::FieldSettings(const plugin::Host& host) : conserve(host.boolean("conserve")) {
    Reader(host, *this).read();
    refuse_conflicts(*this);
    host.replace_default("kappa", symbol.empty() ? "1" : "0");
    host.replace_default("start", fmt::format("{}", fmt::join(std::vector(names.size(), 0), ",")));
    for (const std::string& name : names) {
        name_texts_.push_back(name.c_str());
    }
}

Index FieldSettings::density_variables() const {
    return first_component + components() * (1 + grid.dimensions);
}

double FieldSettings::residual_weight() const {
    double volume = 1;
    for (int a = 0; a < grid.dimensions; ++a) {
        volume *= grid.spacing[a];
    }
    return std::sqrt(volume);
}

std::array<bool, 3> FieldSettings::translation_axes() const {
    std::vector<Term> terms = boundary_value;
    terms.insert(terms.end(), {potential, density.value_or(potential), domain.value_or(potential)});
    const std::vector<Index> present = variables(terms);
    std::array<bool, 3> axes{};
    for (int a = 0; a < grid.dimensions; ++a) {
        axes[a] = grid.boundary[a] == PHISD_BOUNDARY_PERIODIC && grid.points[a] > 1 &&
                  !std::ranges::binary_search(present, a);
    }
    return axes;
}

plugin::FieldInfo FieldSettings::field_info() const {
    return {.flags = (boundary_value.empty() ? 0U : PHISD_FIELD_BOUNDARY_DATA) |
                     (symbol.empty() ? 0U : PHISD_FIELD_SYMBOL),
            .components = components(),
            .names = name_texts_.data(),
            .diffusion = kappas.data(),
            .upper_boundary = {upper_boundary[0], upper_boundary[1], upper_boundary[2]}};
}

bool FieldSettings::is_plain() const {
    return components() == 1 && boundary_value.empty() && symbol.empty() && !domain && !density &&
           std::ranges::max(upper_boundary) == 0;
}

}  // namespace phisd::formula
