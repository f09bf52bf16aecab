#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "check/derivative.hpp"
#include "check/suite.hpp"

namespace phisd::check {

namespace {

/// Products by differences carry the truncation error of one fixed step.
constexpr double differenced_agreement = 1e-4;
/// Tighter than `agreement`, since a slope sums many entries.
constexpr double slope_agreement = 1e-7;
/// A comparison that would allow more than this fraction of the gradient has shown nothing.
constexpr double least_resolution = 0.01;

Finding check_outputs(const ProblemUnderTest& s) {
    Problem& problem = s.problem();
    Vector x = s.point();
    const auto gradient = [&] {
        return check_written("gradient", s.size(), [&](Out g) {
            static_cast<void>(problem.gradient(x, g));
            return s.size();
        });
    };
    const auto energy = [&] {
        return s.traits().has_energy && !problem.energy(x)
                   ? failed("energy gives NaN, infinity or nothing where there is a gradient")
                   : Finding{};
    };
    const auto products = [&] {
        return s.traits().has_hessian_product
                   ? check_block_written("hessian_product", s.size(), s.products(x))
                   : Finding{};
    };
    const auto modes = [&] {
        const Index most = s.traits().most_zero_modes;
        return check_written("zero_modes", s.size() * most, [&](Out out) {
            return s.size() * problem.zero_modes(x, {out.data(), s.size(), most});
        });
    };
    const auto input = [&] {
        const Mismatch change = compare(x, s.point(), 0);
        return change.fails()
                   ? failed(fmt::format("entry {} of x is changed", change.entry), {change.entry})
                   : Finding{};
    };
    return first_failure({gradient, energy, products, input, modes});
}

Vector defined_gradient(const ProblemUnderTest& s, Problem& problem, In x) {
    Vector g(x.size());
    if (problem.gradient(x, g) != Evaluation::ok) {
        throw PluginError("problem " + s.traits().name + ": gradient gave NaN or infinity");
    }
    return g;
}

Differences differences_at(const ProblemUnderTest& s, Map f, const Vector& x) {
    return {std::move(f), x, s.length(), s.allowed(random_weights(s.size(), 7))};
}

/// Prefers a failure that has been traced to one unknown.
void keep_worse(Located& worst, const Located& other) {
    if (std::pair(other.unknown.has_value(), other.worst.severity()) >
        std::pair(worst.unknown.has_value(), worst.worst.severity())) {
        worst = other;
    }
}

Finding unless_incomplete(Finding finding, bool complete) {
    return complete || finding.verdict == Verdict::failed
               ? std::move(finding)
               : skipped("the point is at the edge of the domain; give another with --x0");
}

/// The slope along a group of unknowns is held to the size of one entry, so that one can be found.
Mismatch compare_slope(const ProblemUnderTest& s, Differences& differences, In g, In weights) {
    const Vector direction = s.allowed(weights);
    Vector terms(g.size());
    std::ranges::transform(g, weights, terms.begin(), std::multiplies());
    return differences.compare(direction, Vector{dot(g, direction)}, slope_agreement,
                               norm(terms) / norm(weights));
}

Finding check_gradient(const ProblemUnderTest& s) {
    if (!s.traits().has_energy) {
        return skipped("there is no energy to compare with");
    }
    Located found;
    bool complete = true;
    bool resolved = false;
    for (const Vector& x : s.points()) {
        const Vector g = defined_gradient(s, s.problem(), x);
        Differences differences = differences_at(s, s.energy(), x);
        const Located here = locate(random_weights(s.size(), 8), [&](In weights) {
            return compare_slope(s, differences, g, weights);
        });
        keep_worse(found, here);
        complete = complete && differences.complete();
        resolved = resolved || here.worst.tolerance <= least_resolution * max_norm(g);
    }
    if (complete && !resolved && !found.worst.fails()) {
        return skipped("the energy has too few good digits to show an error of 1% in its slope");
    }
    const auto entry = found.unknown ? std::vector{*found.unknown} : std::vector<Index>{};
    return unless_incomplete(judged(found.worst, entry, "gradient", "the energy's slope"),
                             complete);
}

Finding check_hessian(const ProblemUnderTest& s) {
    if (s.problem().differenced()) {
        return skipped("there is no Hessian; the host takes differences of the gradient");
    }
    Located found;
    bool complete = true;
    for (const Vector& x : s.points()) {
        const Map product = s.constrained(singly(s.products(x)));
        Differences differences = differences_at(s, s.gradient(), x);
        const Measure measure = [&](In weights) {
            const Vector claimed = product(weights);
            return differences.compare(s.allowed(weights), claimed, agreement, rms(claimed));
        };
        keep_worse(found, locate(random_weights(s.size(), 9), measure));
        // A stiff operator hides the other terms from a rough direction, but not from a flat one.
        if (s.traits().has_stiffness && s.traits().constraints == 0) {
            keep_worse(found, locate(Vector(s.size(), 1.0), measure));
        }
        complete = complete && differences.complete();
    }
    const char* call = s.traits().has_hessian_product ? "hessian_product" : "sparse_hessian";
    return unless_incomplete(judged_in_matrix(found, call, "the gradient's slope"), complete);
}

Finding check_hessian_symmetry(const ProblemUnderTest& s) {
    if (s.traits().non_gradient) {
        return skipped("the system is declared to be no gradient");
    }
    const Map product = s.constrained(singly(s.products(s.point())));
    return s.problem().differenced()
               ? check_symmetric("the gradient's slope", s.size(), product, differenced_agreement)
               : check_symmetric("the Hessian", s.size(), product);
}

Finding check_sparse(const ProblemUnderTest& s) {
    if (!s.traits().has_sparse_hessian || !s.traits().has_hessian_product) {
        return skipped("it takes both a sparse Hessian and a product");
    }
    Located found;
    for (const Vector& x : s.points()) {
        const Map product = s.constrained(singly(s.products(x)));
        const Map matrix = s.constrained(product_with(s.problem().sparse_hessian(x)));
        keep_worse(found, locate(random_weights(s.size(), 10),
                                 [&](In v) { return compare(matrix(v), product(v), agreement); }));
    }
    return judged_in_matrix(found, "sparse_hessian", "hessian_product");
}

/// Each answer at the point, with calls elsewhere in between if asked.
std::vector<std::pair<std::string, Vector>> answers(const ProblemUnderTest& s, Problem& problem,
                                                    bool interrupt) {
    const auto wander = [&] {
        if (interrupt) {
            defined_gradient(s, problem, s.other_point());
            static_cast<void>(problem.energy(s.other_point()));
        }
    };
    std::vector<std::pair<std::string, Vector>> all;
    wander();
    all.emplace_back("gradient", defined_gradient(s, problem, s.point()));
    wander();
    all.emplace_back("energy", Vector{problem.energy(s.point()).value_or(0)});
    Vector out(s.size());
    if (!problem.differenced()) {
        problem.linearize(s.point());
        wander();
        const Vector v = random_weights(s.size(), 11);
        problem.hessian_product(v, out);
        all.emplace_back("hessian_product", out);
    }
    if (s.traits().has_start) {
        problem.start(1, out);
        all.emplace_back("start", out);
    }
    return all;
}

Finding check_repeatable(const ProblemUnderTest& s, Problem& twin) {
    const auto first = answers(s, twin, false);
    const auto again = answers(s, s.problem(), true);
    for (std::size_t k = 0; k < first.size(); ++k) {
        if (const Mismatch worst = compare(again[k].second, first[k].second, repetition);
            worst.fails()) {
            return judged(worst, {worst.entry}, first[k].first + " after other calls",
                          "a new instance");
        }
    }
    return passed("a used instance answers as a new one does");
}

}  // namespace

void check_problem(const ProblemUnderTest& tested, Problem& twin, Findings& findings) {
    findings.run("outputs", [&] { return check_outputs(tested); });
    findings.run("repeatable", [&] { return check_repeatable(tested, twin); });
    findings.run("gradient", [&] { return check_gradient(tested); });
    findings.run("hessian", [&] { return check_hessian(tested); });
    findings.run("symmetric", [&] { return check_hessian_symmetry(tested); });
    findings.run("sparse", [&] { return check_sparse(tested); });
    findings.run("block", [&] {
        return tested.traits().has_hessian_product
                   ? check_block("hessian_product", tested.size(), tested.products(tested.point()))
                   : skipped("there is no Hessian product");
    });
}

}  // namespace phisd::check
