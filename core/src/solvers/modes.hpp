// The lowest eigenpairs of an operator, followed as it changes.
#pragma once

#include "linalg/operator.hpp"
#include "model/archive.hpp"

namespace phisd {

/// Orthonormal approximations to eigenvectors of A, on which it is diagonal.
struct RitzPairs {
    SmallVector values;
    ConstBlock vectors;
    ConstBlock images;  ///< A times the vectors, less its part along the locked directions.
};

/// By warm-started LOBPCG (Knyazev 2001), or by a dense decomposition where the operator is small
/// beside the block.
class Modes {
public:
    /// The residual norm at which pair i is good enough.
    using Goal = std::function<double(Index i)>;

    Modes(SymmetricOperator& a, RandomVectors& random) : a_(a), space_(a.space), random_(random) {}

    /// After a change of the operator: keeps `count` pairs, or all that there are, with the old
    /// vectors as the first guess. Up to `dense_size` unknowns it is decomposed whole.
    void select(Index count, Index dense_size);
    /// Grows the block by `guess`, if there is one, and by random vectors.
    void widen(Index count, In guess = {});
    /// Iterates until every pair meets its goal or the noise. The preconditioner may be null.
    bool refine(const Preconditioner* m, const Goal& goal, Index most_iterations);
    /// The next `widen` decomposes it whole, in one process.
    void allow_dense() { dense_size_ = space_.total(); }
    /// The next `select` starts from random vectors.
    void forget() { count_ = 0; }
    /// Or from these.
    void seed(Columns guesses);

    [[nodiscard]] Index count() const { return count_; }
    /// Whether a dense decomposition gave the pairs, so that none can have been missed.
    [[nodiscard]] bool exact() const { return whole_.values.size() > 0; }
    /// Then all the pairs.
    [[nodiscard]] const Decomposition& whole() const { return whole_; }
    [[nodiscard]] const SmallVector& values() const { return values_; }
    [[nodiscard]] const SmallVector& residuals() const { return residuals_; }
    [[nodiscard]] ConstBlock vectors() const { return vectors_.view().columns(0, count_); }
    [[nodiscard]] ConstBlock images() const { return images_.view().columns(0, count_); }
    [[nodiscard]] RitzPairs pairs() const { return {values_, vectors(), images()}; }
    /// The error of A times vector i, measured if products are inexact.
    double product_error(Index i);
    /// A fresh random vector.
    void randomize(Out out) { random_.next(space_, out); }

    void archive(Archive& archive);

private:
    /// LOBPCG's P and W with their images, for one call. Between iterations, the images of W hold
    /// the residuals.
    struct Work {
        Work(Space& space, Index count) : storage(space, 4 * count), width(count) {}

        Scratch storage;
        Index width;
        Block fresh_images = storage.view().columns(0, width);
        Block fresh = storage.view().columns(width, width);
        Block momentum = storage.view().columns(2 * width, 0);
        Block momentum_images = storage.view().columns(3 * width, 0);
    };

    void reserve(Index count);
    void measure();
    void take_from_whole(Index count);
    void fill(Index count);
    void expand(Work& work, const Preconditioner* m, const std::vector<Index>& active,
                bool plain_turn);
    SmallVector orthogonalize(ConstBlock momentum, Block fresh);
    void absorb(Work& work, Block fresh, Index count, const std::vector<Index>& active);
    void rotate(Work& work, Block fresh, const Small& weights, const SmallVector& values);

    SymmetricOperator& a_;
    Space& space_;
    RandomVectors& random_;

    Columns vectors_;  ///< X
    Columns images_;
    Index count_ = 0;
    Small projection_;  ///< [X P]' A [X P]
    Index plain_iterations_ = 0;
    Index dense_size_ = 0;
    Decomposition whole_;

    SmallVector values_;
    SmallVector residuals_;
};

}  // namespace phisd
