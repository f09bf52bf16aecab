#include <phisd/formula/strip_formula.hpp>

#include <phisd/formula/derivatives.hpp>

#include <memory>

namespace phisd::formula {

namespace {

constexpr Index cache_line = 64;

}  // namespace

StripFormula::StripFormula(std::span<const Term> terms, Index threads)
    : program_(terms), variables_(variables(terms)) {
    const Index room = (std::ssize(variables_) + std::ssize(terms)) * problems::strip_length +
                       program_.workspace() + cache_line / static_cast<Index>(sizeof(double));
    workers_.assign(threads,
                    {std::vector<double>(room),
                     std::vector<const double*>(variables_.empty() ? 0 : variables_.back() + 1),
                     std::vector<double*>(terms.size())});
}

double* StripFormula::Worker::room() {
    void* aligned = memory.data();
    std::size_t bytes = memory.size() * sizeof(double);
    return static_cast<double*>(std::align(cache_line, 0, aligned, bytes));
}

}  // namespace phisd::formula
