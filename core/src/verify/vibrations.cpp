#include "verify/vibrations.hpp"

namespace phisd {

namespace {

/// The relative errors allowed in the square of an imaginary frequency, and of a real one.
constexpr double imaginary_accuracy = 0.01;
constexpr double real_accuracy = 0.2;

/// The known directions, each with the rigid motion that leaves it no momentum.
Small without_momentum(RitzSpace& known, Hessian& hessian, const SmallVector& masses) {
    Small basis(masses.size(), known.size());
    known.expand(Small::Identity(known.size(), known.size()),
                 {basis.data(), basis.rows(), basis.cols()});
    const Block symmetries = hessian.symmetries();
    Small rigid = Small::Map(symmetries.data, masses.size(), symmetries.cols);
    if (rigid.cols() > 0) {
        rigid *= whitening(rigid.transpose() * Small(masses.asDiagonal() * rigid));
        basis -= rigid * Small(rigid.transpose() * Small(masses.asDiagonal() * basis));
    }
    return basis;
}

}  // namespace

void find_vibrations(RitzSpace& known, Hessian& hessian, const Preconditioner& metric, In masses,
                     Index count, Vibrations& found) {
    const SmallVector mass = as_small(masses);
    Vector residual(masses.size());
    Vector correction(masses.size());
    for (bool grown = known.size() > 0; grown;) {
        const Small basis = without_momentum(known, hessian, mass);
        const Small white = whitening(basis.transpose() * Small(mass.asDiagonal() * basis));
        const auto [values, turns] =
            decompose(white.transpose() * Small(known.projection() * white));
        const Index reported = known.full() ? values.size() : std::min(count, values.size());
        const Small coordinates = white * turns.leftCols(reported);
        const Small modes = basis * coordinates;
        found.values.assign(values.begin(), values.begin() + reported);
        found.modes = Columns(ConstBlock(modes.data(), modes.rows(), modes.cols()));
        grown = false;
        for (Index i = 0; i < reported && !grown && !known.full(); ++i) {
            known.image(coordinates.col(i), residual);
            hessian.space.add(1, residual, -values[i], as_span(mass.cwiseProduct(modes.col(i))),
                              residual);
            known.remove_known(residual);
            metric.solve(residual, correction);
            const double accuracy = values[i] < 0 ? imaginary_accuracy : real_accuracy;
            grown = hessian.space.dot(residual, correction) > accuracy * std::abs(values[i]) &&
                    known.add(correction);
        }
    }
}

}  // namespace phisd
