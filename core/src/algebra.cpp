#include "algebra.hpp"

namespace phisd {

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

}  // namespace phisd
