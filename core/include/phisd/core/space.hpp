// All arithmetic on vectors of the state's length. Every inner product in the core is made here,
// and summed over the ranks here alone. Results do not depend on the number of threads.
#pragma once

#include <phisd/core/problem.hpp>

namespace phisd {

class Space {
public:
    /// Vectors that need not be next to each other in memory.
    using Inputs = std::span<const double* const>;
    using Outputs = std::span<double* const>;

    explicit Space(Problem& problem) : problem_(&problem) {}

    [[nodiscard]] Index size() const { return problem_->size(); }
    /// Unknowns over all ranks.
    [[nodiscard]] Index total() const { return problem_->traits().partition.total; }

    double dot(In a, In b);
    double norm(In a);
    double max_norm(In a);
    /// The 2-norm of a - b.
    double distance(In a, In b);
    /// Of this rank's part alone.
    bool all_finite(ConstBlock block);
    /// Whether `flag` is set on any rank.
    bool any(bool flag);

    /// out[i + j * a.size()] = a[i] . b[j], in one pass over memory and one sum over ranks.
    void gram(Inputs a, Inputs b, Out out);

    /// out[j] = sum over i of in[i] * weights[i + j * in.size()], in one pass. Outputs may be
    /// among the inputs.
    void combine(Inputs in, In weights, Outputs out);

    /// `combine`, then `gram` of the results' rows while they are in cache.
    void combine_then_gram(Inputs in, In weights, Outputs out, Inputs a, Inputs b, Out products);

    /// out = alpha a + beta b; `out` may be either.
    void add(double alpha, In a, double beta, In b, Out out);
    void scale(double alpha, In a, Out out);
    void copy(In a, Out out);

    /// Independent entries, uniform on (-1, 1), that do not depend on the partition.
    void randomize(std::uint64_t seed, std::uint64_t stream, Out out);

private:
    template <class Body>
    void for_each_piece(const Body& body);
    template <class Body>
    void reduce(Out sums, const Body& body);

    Problem* problem_;
    Vector partial_sums_;
    Vector scratch_;
};

}  // namespace phisd
