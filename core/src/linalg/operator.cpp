#include "linalg/operator.hpp"

namespace phisd {

void SymmetricOperator::project(Block vectors) {
    make_tangent(vectors);
    project_out(space, locked.vectors(), vectors);
}

void SymmetricOperator::apply_projected(ConstBlock v, Block out) {
    apply(v, out);
    project_out(space, locked.vectors(), out);
}

void SymmetricOperator::measure(Out probe, Out image, Out scratch) {
    apply_projected(probe, image);
    const double length = space.norm(probe);
    norm = space.norm(image) / length;
    noise = rounding() + product_error(probe, image, scratch) / length;
}

Decomposition SymmetricOperator::decompose_whole() {
    const Index n = space.size();
    const Small free =
        locked.count == 0
            ? Small(Small::Identity(n, n))
            : orthogonal_complement(Small::Map(locked.vectors().data, n, locked.count));
    Small images(n, free.cols());
    apply({free.data(), n, free.cols()}, {images.data(), n, free.cols()});
    Decomposition whole = decompose(free.transpose() * images);
    whole.vectors = free * whole.vectors;
    return whole;
}

}  // namespace phisd
