#include "verify/unscaled.hpp"

namespace phisd {

void restate(Spectrum& spectrum, Hessian& hessian, const Preconditioner& metric, Modes& modes) {
    // The matrix is ill-conditioned, so a dense decomposition pays for longer than usual.
    constexpr Index dense_size = 300;
    constexpr Index most_iterations = 500;
    constexpr double accuracy = 1e-3;
    Space& space = hessian.space;
    if (!spectrum.descent.empty()) {
        space.scale(1 / space.norm(spectrum.descent), spectrum.descent, spectrum.descent);
    }
    auto& found = spectrum.eigenvalues;
    if (spectrum.modes.cols() != std::ssize(found) || found.empty()) {
        return;
    }
    modes.select(std::ssize(found) - spectrum.count(Sign::declared_zero), dense_size);
    modes.refine(
        &metric, [&](Index i) { return accuracy * std::abs(modes.values()[i]); }, most_iterations);
    Index tracked = 0;
    Index declared = 0;
    std::vector<const double*> vectors;
    for (Spectrum::Eigenvalue& each : found) {
        if (each.sign == Sign::declared_zero) {
            vectors.push_back(hessian.locked.vectors().col(declared++).data());
            continue;
        }
        const double share = each.has_sign() ? each.error / std::abs(each.value) : 1;
        each.value = modes.values()[tracked];
        each.error = share * std::abs(each.value) + modes.residuals()[tracked] +
                     modes.product_error(tracked);
        vectors.push_back(modes.vectors().col(tracked++).data());
    }
    spectrum.sort(space, vectors);
}

}  // namespace phisd
