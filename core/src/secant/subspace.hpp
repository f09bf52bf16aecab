// The part of the state space that gradients have reached.
#pragma once

#include <phisd/core/metric.hpp>
#include <phisd/core/result.hpp>

#include "algebra.hpp"

namespace phisd::secant {

/// Directions Q with Q'MQ = I, and their duals MQ. Each direction is inverse(M) times a gradient or
/// a change of one, so M itself is never applied. In these coordinates the metric is the identity.
class Subspace {
public:
    explicit Subspace(Problem& problem) : space_(problem) {}

    /// Empties the subspace. It will stay orthogonal to the orthonormal `locked` directions.
    void reset(ConstBlock locked);

    /// Grows until it spans a gradient-like vector, and returns that vector's coordinates.
    SmallVector absorb(Metric& metric, In gradient);

    [[nodiscard]] Index dimension() const { return directions_.cols(); }
    /// The dimension at which it is the whole space.
    [[nodiscard]] Index room() const { return space_.total() - locked_.cols(); }

    /// The coordinates of a gradient-like vector.
    SmallVector coordinates(In gradient);
    /// The change of state with these coordinates.
    Vector displacement(const SmallVector& coordinates);
    /// M times that.
    Vector dual(const SmallVector& coordinates);
    /// The most that it moves an unknown.
    double stride(const SmallVector& coordinates);

    void save(Snapshot& snapshot) const;
    void load(const Snapshot& snapshot);

private:
    Vector expand(const Columns& basis, const SmallVector& coordinates);

    Space space_;
    Columns locked_;
    Columns directions_;
    Columns duals_;
};

/// Coordinates from when the subspace was smaller.
inline Small padded(const Small& old, Index rows) {
    Small grown = Small::Zero(rows, old.cols());
    grown.topRows(old.rows()) = old;
    return grown;
}

/// `columns`, padded, with one more.
inline Small appended(const Small& columns, const SmallVector& column) {
    Small grown = Small::Zero(std::max(columns.rows(), column.size()), columns.cols() + 1);
    grown.topLeftCorner(columns.rows(), columns.cols()) = columns;
    grown.col(columns.cols()).head(column.size()) = column;
    return grown;
}

}  // namespace phisd::secant
