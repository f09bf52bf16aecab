#include "incomplete_cholesky/incomplete_cholesky.hpp"

namespace phisd::metrics {
namespace {

/// On a five-point stencil this about triples the factor; more fill then buys little.
constexpr double default_fill = 5;

}  // namespace

std::vector<phisd_parameter> IncompleteCholesky::parameters() {
    std::vector<phisd_parameter> all = Shift::parameters();
    all.push_back(plugin::integer("fill", nullptr,
                                  "Entries kept in a column of L beyond those of H. Left out: 5.")
                      .at_least(0));
    return all;
}

IncompleteCholesky::IncompleteCholesky(const Host& host)
    : problem_(host),
      shift_(host),
      factor_(static_cast<Index>(host.optional_real("fill").value_or(default_fill))) {}

void IncompleteCholesky::update(In x) {
    hessian_.assign(problem_.sparse_hessian(x));
    update_cost_ = probing_cost(problem_);
    shift_.scale(hessian_, problem_);
    shift_.settle(
        hessian_, problem_.estimates(), [&] { return lowest_eigenvalue(x); },
        [&](double sigma) { return factorize(sigma, false) || factorize(sigma, true); });
}

double IncompleteCholesky::lowest_eigenvalue(In x) {
    double lowest = 0;
    problem_.eigenpairs(x, exact_tolerance, Out(&lowest, 1));
    update_cost_ += eigenpairs_cost(hessian_.size(), 1);
    return lowest;
}

bool IncompleteCholesky::factorize(double sigma, bool compensate) {
    const bool succeeded = factor_.factorize(hessian_, sigma, compensate);
    update_cost_ += factor_.cost();
    return succeeded;
}

}  // namespace phisd::metrics
