// An energy or a system that the user types, with exact derivatives.
#include "hessian.hpp"
#include "unknowns.hpp"

#include <phisd/formula/derivatives.hpp>
#include <phisd/formula/user_constants.hpp>
#include <phisd/plugin.hpp>
#include <phisd/problems/memory.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace {

using namespace phisd::plugin;
using namespace phisd::formula;

/// A Hessian that takes more entries to form is dense enough for products to serve better. A
/// chain's takes a few for each node of the graph, however long it is.
Index most_hessian_work(Index nodes) { return std::max<Index>(4'000'000, 2 * nodes); }
/// Each declared zero mode costs the search a vector, which only a small problem can spare freely.
Index most_absent_unknowns(Index n) { return n <= 256 ? n : 32; }

std::vector<phisd_parameter> formula_parameters() {
    return {text("energy", nullptr,
                 "A formula in x, y, z or x1, x2, ..., such as (x^2-1)^2 + y^2. Any other "
                 "parameter is a constant."),
            text("rhs", nullptr,
                 "In place of an energy: the system dx/dt = rhs, with a formula for each unknown, "
                 "such as y, x - x^3 - y."),
            real("n", nullptr,
                 "The number of unknowns, if more than the formula names or a sum over them needs "
                 "it. In x^n it is a constant.")};
}

/// `rhs` is a constant if the energy uses that name.
bool is_system(const Host& host) {
    if (!host.has("energy") && !host.has("rhs")) {
        throw BadInput("give the parameter 'energy', as -P energy=<formula>, or else 'rhs'");
    }
    if (host.has("energy") && host.has("rhs") && !mentions(host.text("energy"), "rhs") &&
        !mentions(host.text("rhs"), "energy")) {
        throw BadInput("energy and rhs both define the problem; leave one out");
    }
    return host.has("rhs") && !(host.has("energy") && mentions(host.text("energy"), "rhs"));
}

/// Nothing unless it can be a number of unknowns.
std::optional<Index> given_n(const Host& host) {
    const double n = host.optional_real("n").value_or(0);
    return n >= 1 && n < 0x1p53 && n == std::trunc(n) ? std::optional<Index>(n) : std::nullopt;
}

class Formula {
public:
    explicit Formula(const Host& host)
        : system_(is_system(host)), unknowns_(given_n(host), system_) {
        std::vector<phisd_parameter> parameters = formula_parameters();
        const std::string_view other = system_ ? "energy" : "rhs";
        std::erase_if(parameters, [&](const phisd_parameter& parameter) {
            return parameter.name == other && host.has(parameter.name);
        });
        UserConstants constants(host, parameters);
        if (host.has("n")) {
            constants.constants["n"] = {host.real("n")};
        }
        system_ ? read_system(host, constants) : read_energy(host, constants);
        product_ = Tape(directional_derivatives(slopes_, n_));
        sparse_ = jacobian_fits(slopes_, most_hessian_work(graph_.size()));
    }

    bool provides(std::string_view extension) {
        return (extension != PHISD_SPARSE_HESSIAN || sparse_) &&
               (extension != PHISD_ENERGY || !system_) &&
               (extension != PHISD_ZERO_MODES || !absent_.empty());
    }

    Index size() { return n_; }
    Traits traits() { return {.non_gradient = system_}; }

    double energy(In x) {
        require(energy_.run(x), "value");
        return energy_[0];
    }

    void gradient(In x, Out g) {
        require(gradient_.run(x), system_ ? "value" : "value or gradient");
        scatter(gradient_, g);
    }

    void hessian_product(In x, In v, Out hv) {
        require_curvature(product_.run(x, v), "formula", second_derivatives());
        scatter(product_, hv);
    }

    const Csr& sparse_hessian(In x) {
        if (!hessian_) {
            hessian_.emplace(system_ ? SparseHessian(slopes_)
                                     : SparseHessian(n_, present_, slopes_));
        }
        const Csr* matrix = hessian_->at(x);
        require_curvature(matrix != nullptr, "formula", second_derivatives());
        return *matrix;
    }

    ZeroModeLimits zero_mode_limits() { return {.most = std::ssize(absent_)}; }

    Index zero_modes(In /*x*/, Out modes) {
        std::ranges::fill(modes, 0);
        for (Index j = 0; j < std::ssize(absent_); ++j) {
            column(modes, n_, j)[absent_[j]] = 1;
        }
        return std::ssize(absent_);
    }

    /// Near the origin or, if that is outside the domain, near another plain point or anywhere.
    /// The noise keeps it off the planes of symmetry.
    void start(std::uint64_t seed, Out x) {
        const auto inside = [&](double centre, double spread, Index draw) {
            for (Index i = 0; i < n_; ++i) {
                x[i] = centre + spread * normal_noise(seed, draw * n_ + i);
            }
            return gradient_.run(x);
        };
        for (const double centre : {0.0, 1.0, 0.5, -1.0, -0.5, 0.1, 2.0, -2.0, 10.0, -10.0}) {
            if (inside(centre, 0, 0) && inside(centre, 0.1 * (centre == 0 ? 1 : centre), 0)) {
                return;
            }
        }
        constexpr std::array spreads{1.0, 0.1, 10.0, 0.01, 100.0};
        constexpr Index most_draws = 100;
        for (Index draw = 0; draw < most_draws; ++draw) {
            if (inside(0, spreads[draw % spreads.size()], draw)) {
                return;
            }
        }
        throw BadInput(
            fmt::format("no point was found at which {} is finite; give a start with --x0",
                        system_ ? "rhs" : "energy"));
    }

private:
    void read_energy(const Host& host, UserConstants& constants) {
        const Term energy =
            parse(graph_, "energy", host.text("energy"), unknowns_.variables(), constants);
        n_ = count_unknowns(conclude_names(host, constants));
        for (const auto& [variable, slope] : phisd::formula::gradient(energy)) {
            present_.push_back(variable);
            slopes_.push_back(slope);
        }
        if (present_.empty()) {
            throw BadInput("energy does not vary with any unknown; use x, y, z or x1, x2, ...");
        }
        note_absent_unknowns(host);

        std::vector<Term> results = slopes_;
        results.push_back(energy);  // Where it is not finite, its gradient may still be.
        energy_ = Tape({&energy, 1});
        gradient_ = Tape(results);
    }

    void read_system(const Host& host, UserConstants& constants) {
        for (const Term term :
             parse_list(graph_, "rhs", host.text("rhs"), unknowns_.variables(), constants)) {
            present_.push_back(n_++);
            slopes_.push_back(-term);
        }
        const std::optional<Index> n = conclude_names(host, constants);
        const std::string listed = fmt::format("rhs lists {} formula{}", n_, n_ == 1 ? "" : "s");
        if (unknowns_.count() > n_) {
            throw BadInput(
                fmt::format("{} but names {}; give one for each unknown, with commas between",
                            listed, unknowns_.name(unknowns_.count() - 1)));
        }
        if (n && *n != n_) {
            throw BadInput(fmt::format("{} but n is {}; leave n out", listed, *n));
        }
        if (variables(slopes_).empty()) {
            throw BadInput("rhs does not vary with any unknown; use x, y, z or x1, x2, ...");
        }
        gradient_ = Tape(slopes_);
    }

    [[nodiscard]] const char* second_derivatives() const {
        return system_ ? "Jacobian" : "Hessian";
    }

    /// Returns the parameter n, unless the formula takes it for a mere constant, as in x^n.
    [[nodiscard]] std::optional<Index> conclude_names(const Host& host,
                                                      const UserConstants& constants) const {
        constants.refuse_unused();
        if (const std::vector<std::string> names = unknowns_.unusual_names(); !names.empty()) {
            host.notice(fmt::format("the unknowns are {}, in this order", fmt::join(names, ", ")));
        }
        if (!constants.used.contains("n") || unknowns_.are_traversed()) {
            if (host.has("n") && !given_n(host)) {
                throw BadInput(
                    fmt::format("parameter 'n' is the number of unknowns, and must be an integer "
                                "of at least 1, not {}",
                                host.text("n")));
            }
            return given_n(host);
        }
        if (given_n(host) && given_n(host) != unknowns_.count()) {
            host.notice(
                "n was taken for a constant of the formula, and not for the number of unknowns");
        }
        return std::nullopt;
    }

    [[nodiscard]] Index count_unknowns(std::optional<Index> given) const {
        const Index n = given.value_or(unknowns_.count());
        if (n < unknowns_.count()) {
            throw BadInput(fmt::format("n is {} but energy names {}; raise n or leave it out", n,
                                       unknowns_.name(unknowns_.count() - 1)));
        }
        return phisd::problems::affordable(n);
    }

    static void require(bool finite, const char* what) {
        if (!finite) {
            throw OutsideDomain(fmt::format("the formula has no finite {} at this point", what));
        }
    }

    void note_absent_unknowns(const Host& host) {
        for (Index i = 0; i < n_ && std::ssize(absent_) <= most_absent_unknowns(n_); ++i) {
            if (!std::ranges::binary_search(present_, i)) {
                absent_.push_back(i);
            }
        }
        if (!absent_.empty()) {
            const Index others = n_ - std::ssize(present_) - 1;
            host.notice(fmt::format("energy does not vary with {}{}", unknowns_.name(absent_[0]),
                                    others > 0 ? fmt::format(" or {} more", others) : ""));
        }
        if (std::ssize(absent_) > most_absent_unknowns(n_)) {
            absent_.clear();
        }
    }

    void scatter(const Tape& tape, Out out) const {
        std::ranges::fill(out, 0);
        for (Index i = 0; i < std::ssize(present_); ++i) {
            out[present_[i]] = tape[i];
        }
    }

    bool system_;
    Unknowns unknowns_;
    Graph graph_;
    Index n_ = 0;
    std::vector<Index> present_;  ///< The unknowns that the energy varies with.
    std::vector<Term> slopes_;    ///< Its derivatives by them; or minus rhs.
    std::vector<Index> absent_;
    Tape energy_;
    Tape gradient_;
    Tape product_;
    bool sparse_ = false;
    std::optional<SparseHessian> hessian_;
};

}  // namespace

PHISD_EXPORT_PROBLEM(Formula, .name = "formula",
                     .summary = "An energy or a system typed as formulas, with exact derivatives.",
                     .parameters = formula_parameters(), .flags = PHISD_PLUGIN_OPEN_PARAMETERS)
