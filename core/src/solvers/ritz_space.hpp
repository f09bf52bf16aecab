// All that the products made so far say of an operator, for when each one is costly.
#pragma once

#include "linalg/operator.hpp"
#include "model/archive.hpp"

namespace phisd {

/// An orthonormal basis V with its images A V. It never restarts, so it makes no more products than
/// A has dimensions. Products may have errors: A is taken as the symmetric part of V'AV, and the
/// skew part measures them. Small vectors are coordinates in V.
class RitzSpace {
public:
    using Product = std::function<void(In v, Out image)>;

    /// `a` gives the domain and the locked directions, and `product` the products.
    RitzSpace(SymmetricOperator& a, Product product)
        : a_(a), space_(a.space), product_(std::move(product)) {}

    void clear();
    /// After the domain has turned a little. False if it has turned too far.
    bool reproject();

    /// Adds what is new in a direction, with one product. False if nothing is.
    bool add(In direction);
    /// Replaces the image of a unit vector by a better one.
    void correct(const SmallVector& coordinates, In image);

    /// Davidson's method: adds residuals until the lowest `count` Ritz values are within their
    /// `tolerance`, or for `most_products`.
    void refine(const Preconditioner& m, Index count,
                const std::function<double(double value)>& tolerance, Index most_products);
    /// Conjugate gradients on (A - level) x = b, with all that is known eliminated exactly, until
    /// the residual is within `tolerance`. Each further eigenvalue below `level` makes it start
    /// again from a new b. False if that would take more than `most_size` vectors.
    bool probe(const Preconditioner& m, const std::function<void(Out b)>& draw, double level,
               double tolerance, Index most_size);

    [[nodiscard]] Index size() const { return basis_.count; }
    [[nodiscard]] bool full() const { return size() >= a_.room(); }
    [[nodiscard]] const Small& projection() const { return projection_; }
    /// The Frobenius norms of the skew part and of the images.
    [[nodiscard]] double skew() const { return std::sqrt(skew_squares_); }
    [[nodiscard]] double images_norm() const;

    SmallVector coordinates(In v);
    void expand(const Small& coordinates, Block out);
    /// Leaves the part of v that is in the domain and outside V.
    void remove_known(Out v);
    /// A times that vector.
    void image(const SmallVector& coordinates, Out out);
    /// How much lower than a Ritz value its eigenvalue may be, judged by the residual.
    double ritz_error(const Preconditioner& m, const SmallVector& coordinates);
    /// Adds to `step` a guess at inverse(A) times the part of b outside V, from the preconditioner.
    void add_solution_outside(const Preconditioner& m, In b, Out step);

    void archive(Archive& archive);

private:
    bool add_preconditioned(const Preconditioner& m, In residual);
    [[nodiscard]] double stiffness() const;

    SymmetricOperator& a_;
    Space& space_;
    Product product_;
    OrthonormalBasis basis_;
    Columns images_;
    Small projection_;
    SmallVector last_row_;  ///< The last vector's inner products with the images.
    double skew_squares_ = 0;
    // The eigenvalues of the pencil (A, M) along the vectors added, for their geometric mean.
    double log_stiffness_ = 0;
    Index stiffness_count_ = 0;
};

}  // namespace phisd
