// Small dense matrices, and Space's operations in terms of them.
#pragma once

#include <phisd/core/vector_space.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <limits>
#include <numeric>

namespace phisd {

using Small = Eigen::MatrixXd;
using SmallVector = Eigen::VectorXd;

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_known = std::numeric_limits<double>::quiet_NaN();

inline In as_span(const SmallVector& v) { return {v.data(), static_cast<std::size_t>(v.size())}; }
inline SmallVector as_small(In v) { return SmallVector::Map(v.data(), std::ssize(v)); }

struct Decomposition {
    SmallVector values;  ///< Ascending.
    Small vectors;
};

/// Of the symmetric part of `matrix`.
Decomposition decompose(const Small& matrix);

/// inverse(matrix) b, for a positive definite matrix.
SmallVector solve_positive(const Small& matrix, const SmallVector& b);

/// The lower triangular L with L L' = matrix; empty unless that is positive definite.
Small cholesky_factor(const Small& matrix);

/// An orthonormal basis of what is orthogonal to the columns, which are independent.
Small orthogonal_complement(const Small& columns);

/// T with T' gram T = I, leaving out directions in which the vectors are nearly dependent.
Small whitening(const Small& gram);

/// The upper triangular T with T' gram T = I, as Gram-Schmidt gives; empty if there is none.
Small triangular_whitening(const Small& gram);

/// Coordinates from when a basis was smaller, with zeros for the vectors added since.
Small padded(const Small& old, Index rows);

/// `columns`, padded, with one more.
Small appended(const Small& columns, const SmallVector& column);

/// 0 to count - 1, in the stable order of their keys.
template <class Compare, class Key>
std::vector<Index> argsort(Index count, Compare compare, const Key& key) {
    std::vector<Index> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, compare, key);
    return order;
}

/// The columns of some blocks, side by side.
template <class T, class... Blocks>
std::vector<T*> side_by_side(Blocks&&... blocks) {
    std::vector<T*> pointers;
    pointers.reserve((BlockView<T>(blocks).cols + ...));
    for (const BlockView<T>& block : {BlockView<T>(blocks)...}) {
        for (Index j = 0; j < block.cols; ++j) {
            pointers.push_back(block.col(j).data());
        }
    }
    return pointers;
}

template <class... Blocks>
std::vector<const double*> inputs(Blocks&&... blocks) {
    return side_by_side<const double>(blocks...);
}

template <class... Blocks>
std::vector<double*> outputs(Blocks&&... blocks) {
    return side_by_side<double>(blocks...);
}

/// a' b.
Small gram(Space& space, Space::Inputs a, Space::Inputs b);

/// out = in * weights.
void combine(Space& space, Space::Inputs in, const Small& weights, Space::Outputs out);

/// out = in * weights, and then a' b, in one pass.
Small combine_then_gram(Space& space, Space::Inputs in, const Small& weights, Space::Outputs out,
                        Space::Inputs a, Space::Inputs b);

/// block -= basis * overlap.
void subtract(Space& space, Space::Inputs basis, const Small& overlap, Block block);

/// Removes from `block` its part along the orthonormal `basis`.
void project_out(Space& space, ConstBlock basis, Block block);

/// Orthonormal vectors, gathered one by one.
struct OrthonormalBasis {
    /// Adds what is new in `direction`, unless that is less than this share of it. The default is
    /// rounding, such as is left of a turn about a straight chain's axis.
    bool add(Space& space, In direction, double least_share = 1e-7);
    /// Makes room for that many vectors, and returns it.
    Block reserve(Index rows, Index capacity);
    [[nodiscard]] ConstBlock vectors() const { return storage.view().columns(0, count); }

    Columns storage;
    Index count = 0;
};

/// A repeatable sequence of random vectors.
struct RandomVectors {
    void next(Space& space, Out out) { space.randomize(seed, draws++, out); }

    std::uint64_t seed = 0;
    std::uint64_t draws = 0;
};

}  // namespace phisd
