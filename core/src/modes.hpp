// The lowest eigenpairs of the Hessian, followed from point to point.
#pragma once

#include <phisd/core/metric.hpp>
#include <phisd/core/result.hpp>

#include "locked_directions.hpp"

#include <functional>

namespace phisd {

/// Ritz pairs of H outside the locked directions: by warm-started LOBPCG (Knyazev 2001), or by a
/// dense decomposition where the problem is small beside the block.
class Modes {
public:
    /// The residual norm at which pair i is good enough.
    using Goal = std::function<double(Index i)>;

    Modes(Problem& problem, std::uint64_t seed);

    /// Linearizes the problem at x and locks its zero modes there. `select` comes next.
    void move_to(In x);
    /// Keeps `count` pairs, or all that there are. The old vectors are the first guess. Problems of
    /// up to `dense_size` unknowns are decomposed whole.
    void select(Index count, Index dense_size);
    /// Grows the block by `guess`, if there is one, and by random vectors.
    void widen(Index count, In guess = {});
    /// Iterates until every pair meets its goal or the noise. The metric may be null.
    bool refine(Metric* metric, const Goal& goal, Index most_iterations);
    /// The next `select` starts from random vectors.
    void forget() { count_ = 0; }

    [[nodiscard]] Index count() const { return count_; }
    /// Whether a dense decomposition gave the pairs, so that none can have been missed.
    [[nodiscard]] bool exact() const { return whole_.values.size() > 0; }
    /// The dimension outside the locked directions.
    [[nodiscard]] Index room() const { return space_.total() - locked_.basis().cols; }
    [[nodiscard]] const SmallVector& values() const { return values_; }
    [[nodiscard]] const SmallVector& residuals() const { return residuals_; }
    [[nodiscard]] ConstBlock vectors() const { return ritz_.vectors.view().columns(0, count_); }
    /// H times the vectors, less its part along the locked directions.
    [[nodiscard]] ConstBlock images() const { return ritz_.images.view().columns(0, count_); }
    [[nodiscard]] LockedDirections& locked() { return locked_; }
    [[nodiscard]] const LockedDirections& locked() const { return locked_; }

    /// The typical size of the Hessian's eigenvalues.
    [[nodiscard]] double hessian_norm() const { return hessian_norm_; }
    /// The gradient norm that rounding the point alone causes.
    [[nodiscard]] double gradient_floor() const { return gradient_floor_; }
    /// The error of H times a unit vector, from rounding or from differences.
    [[nodiscard]] double noise() const { return noise_; }
    /// That error for pair i, measured if products come from differences.
    double product_error(Index i);

    /// Stops believing the declared symmetries whose curvature is not below the limit.
    void distrust_symmetries(double curvature_limit) { symmetry_limit_ = curvature_limit; }
    /// A fresh random vector.
    void randomize(Out out) { space_.randomize(seed_, draws_++, out); }

    void save(Snapshot& snapshot) const;
    void load(const Snapshot& snapshot);

private:
    struct Basis {
        Columns vectors;
        Columns images;
    };

    void reserve(Index count);
    void multiply(ConstBlock v, Block out);
    void measure_hessian();
    double difference_error(In v, In image, Out scratch);
    void decompose_whole();
    void take_from_whole(Index count);
    void fill(Index count);
    Index expand(Metric* metric, const std::vector<Index>& active, bool plain_turn);
    SmallVector orthogonalize(Block fresh);
    void absorb(Index fresh_count, Index count, const std::vector<Index>& active);
    void rotate(Index fresh_count, const Small& weights, const SmallVector& values);

    Problem& problem_;
    Space space_;
    LockedDirections locked_;
    In point_;
    std::uint64_t seed_;
    std::uint64_t draws_ = 0;
    double symmetry_limit_ = infinity;

    // LOBPCG's X, P and W. Between iterations, the images of W hold the residuals.
    Basis ritz_;
    Basis momentum_;
    Basis fresh_;
    Index count_ = 0;
    Index momentum_count_ = 0;
    Small projection_;  ///< [X P]' H [X P]
    Index plain_iterations_ = 0;
    Index dense_size_ = 0;
    Decomposition whole_;

    SmallVector values_;
    SmallVector residuals_;
    double hessian_norm_ = 0;
    double noise_ = 0;
    double gradient_floor_ = 0;
};

}  // namespace phisd
