// All arithmetic on vectors of the state's length. Every inner product in the core is made here,
// and summed over the ranks here alone. Results do not depend on the number of threads.
#pragma once

#include <phisd/core/structure.hpp>
#include <phisd/core/thread_pool.hpp>

#include <functional>

namespace phisd {

/// How vectors are spread over threads and processes. Every `Problem` is one.
class VectorLayout {
public:
    /// A null `pool` means one thread.
    explicit VectorLayout(Index size, Partition partition = {},
                          std::shared_ptr<ThreadPool> pool = nullptr);
    virtual ~VectorLayout() = default;

    [[nodiscard]] Index size() const { return size_; }
    [[nodiscard]] const Partition& partition() const { return partition_; }
    [[nodiscard]] const std::shared_ptr<ThreadPool>& pool() const { return pool_; }
    /// Replaces each value by its sum over the ranks.
    virtual void sum(Out /*values*/) {}

    /// Empty, unless a search has found the unknowns to be in unlike units. While it runs, this is
    /// then what `max_norm` divides each by.
    [[nodiscard]] const Vector& scales() const { return scales_; }
    void set_scales(Vector scales) { scales_ = std::move(scales); }

private:
    Index size_;
    Partition partition_;
    std::shared_ptr<ThreadPool> pool_;
    Vector scales_;
};

class Workspace;

class Space {
public:
    /// Vectors that need not be next to each other in memory.
    using Inputs = std::span<const double* const>;
    using Outputs = std::span<double* const>;

    /// Inner products and norms are those of a'b, or of a'Bb if `mass` multiplies vectors by B.
    explicit Space(VectorLayout& layout, std::function<void(Block)> mass = {})
        : layout_(&layout), mass_(std::move(mass)) {}

    [[nodiscard]] Index size() const { return layout_->size(); }
    /// Unknowns over all ranks.
    [[nodiscard]] Index total() const { return layout_->partition().total; }

    double dot(In a, In b);
    double norm(In a);
    double max_norm(In a);
    /// The norm of a - b.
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

    /// Independent entries, uniform on (-1, 1) times any scales, that do not depend on the
    /// partition.
    void randomize(std::uint64_t seed, std::uint64_t stream, Out out);

    /// The core's temporary vectors.
    const std::shared_ptr<Workspace>& workspace();

private:
    template <class Body>
    void for_each_piece(const Body& body);
    template <class Body>
    void reduce(Out sums, const Body& body);

    VectorLayout* layout_;
    std::function<void(Block)> mass_;
    Columns weighted_;
    Vector partial_sums_;
    Vector scratch_;
    std::shared_ptr<Workspace> workspace_;
    bool backwards_ = false;
};

}  // namespace phisd
