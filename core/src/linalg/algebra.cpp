#include "linalg/algebra.hpp"

namespace phisd {

Small padded(const Small& old, Index rows) {
    Small grown = Small::Zero(rows, old.cols());
    grown.topRows(old.rows()) = old;
    return grown;
}

Small appended(const Small& columns, const SmallVector& column) {
    Small grown = Small::Zero(std::max(columns.rows(), column.size()), columns.cols() + 1);
    grown.topLeftCorner(columns.rows(), columns.cols()) = columns;
    grown.col(columns.cols()).head(column.size()) = column;
    return grown;
}

Small combine_then_gram(Space& space, Space::Inputs in, const Small& weights, Space::Outputs out,
                        Space::Inputs a, Space::Inputs b) {
    Small products(a.size(), b.size());
    if (!out.empty() || products.size() > 0) {
        space.combine_then_gram(in, In(weights.data(), weights.size()), out, a, b,
                                Out(products.data(), products.size()));
    }
    return products;
}

Small gram(Space& space, Space::Inputs a, Space::Inputs b) {
    return combine_then_gram(space, {}, {}, {}, a, b);
}

void combine(Space& space, Space::Inputs in, const Small& weights, Space::Outputs out) {
    combine_then_gram(space, in, weights, out, {}, {});
}

void subtract(Space& space, Space::Inputs basis, const Small& overlap, Block block) {
    if (basis.empty()) {
        return;
    }
    std::vector<const double*> all = inputs(block);
    all.insert(all.end(), basis.begin(), basis.end());
    Small weights(all.size(), block.cols);
    weights << Small::Identity(block.cols, block.cols), -overlap;
    combine(space, all, weights, outputs(block));
}

void project_out(Space& space, ConstBlock basis, Block block) {
    subtract(space, inputs(basis), gram(space, inputs(basis), inputs(block)), block);
}

Block OrthonormalBasis::reserve(Index rows, Index capacity) {
    storage.rows = rows;
    storage.values.resize(std::max(storage.cols(), capacity) * rows);
    return storage.view().columns(0, capacity);
}

bool OrthonormalBasis::add(Space& space, In direction, double least_share) {
    const Out added = reserve(space.size(), count + 1).col(count);
    const double whole = space.norm(direction);
    space.scale(1, direction, added);
    // Rounding calls for a second pass only if the first removed much (Daniel et al. 1976).
    double remainder = whole;
    for (int pass = 0; count > 0 && pass < 2 && (pass == 0 || remainder < 0.7 * whole); ++pass) {
        project_out(space, vectors(), added);
        remainder = space.norm(added);
    }
    if (!(remainder > least_share * whole)) {
        return false;
    }
    space.scale(1 / remainder, added, added);
    ++count;
    return true;
}

}  // namespace phisd
