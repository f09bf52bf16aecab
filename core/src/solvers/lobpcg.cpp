// Modes: the LOBPCG iteration. X and P stay orthonormal (Hetmaniuk and Lehoucq 2006), so only the
// fresh block W is measured against them.
#include "solvers/modes.hpp"

namespace phisd {

namespace {

/// Below -this times the operator's norm, a mode converges fast with no preconditioner at all.
constexpr double strongly_negative = 0.01;

/// A fresh vector with less than this share outside the basis is rounding.
constexpr double lost_in_basis = 1e-11;

/// Nearly dependent residuals magnify the rounding in the updated projection, which would then stay
/// wrong. Beyond this factor it is formed anew.
constexpr double most_magnification = 1e4;

/// Differences along a localised mode are short, and so noisier than along a random vector. A pair
/// that is still active has its own noise measured after this many iterations.
constexpr Index noise_period = 32;

/// Coefficients of the next P: what the active Ritz vectors gained from outside the old X, made
/// orthonormal within the span of the other Ritz vectors.
Small momentum_weights(const Small& rotation, Index old_count, Index count,
                       const std::vector<Index>& active) {
    const Index outside = rotation.rows() - old_count;
    const Small others = rotation.rightCols(rotation.cols() - count);
    Small gained(others.cols(), active.size());
    for (Index j = 0; j < gained.cols(); ++j) {
        gained.col(j) =
            others.bottomRows(outside).transpose() * rotation.col(active[j]).tail(outside);
    }
    // Twice, so that orthonormality holds to rounding however dependent the gains were.
    gained *= whitening(gained.transpose() * gained);
    gained *= whitening(gained.transpose() * gained);
    return others * gained;
}

}  // namespace

bool Modes::refine(const Preconditioner* m, const Goal& goal, Index most_iterations) {
    std::optional<Work> work;
    std::vector<Index> active;
    SmallVector floors = SmallVector::Constant(count_, a_.noise);
    for (Index iteration = 0; !exact(); ++iteration) {
        if (a_.inexact() && iteration % noise_period == 0) {
            for (const Index i : active) {
                floors[i] = std::max(a_.noise, product_error(i));
            }
        }
        active.clear();
        for (Index i = 0; i < count_; ++i) {
            // The residual of a random vector says nothing of where the lowest modes are.
            if (residuals_[i] > floors[i] && (plain_iterations_ > 0 || residuals_[i] > goal(i))) {
                active.push_back(i);
            }
        }
        if (active.empty()) {
            break;
        }
        if (iteration == most_iterations) {
            return false;
        }
        if (!work) {
            work.emplace(space_, count_);
            for (const Index i : active) {
                space_.add(1, images().col(i), -values_[i], vectors().col(i),
                           work->fresh_images.col(i));
            }
        }
        expand(*work, plain_iterations_ > 0 ? nullptr : m, active, iteration % 2 == 0);
        plain_iterations_ = std::max<Index>(0, plain_iterations_ - 1);
        absorb(*work, work->fresh.columns(0, std::ssize(active)), count_, active);
    }
    return true;
}

/// W = the preconditioned residuals of the active pairs. Strongly negative ones take the plain
/// residual on every other turn.
void Modes::expand(Work& work, const Preconditioner* m, const std::vector<Index>& active,
                   bool plain_turn) {
    const Index count = std::ssize(active);
    for (Index j = 0; j < count;) {
        const Index first = active[j];
        if (m == nullptr || (plain_turn && values_[first] < -strongly_negative * a_.norm)) {
            space_.copy(work.fresh_images.col(first), work.fresh.col(j++));
            continue;
        }
        Index run = 1;
        while (j + run < count && active[j + run] == first + run) {
            ++run;
        }
        m->solve(work.fresh_images.columns(first, run), work.fresh.columns(j, run));
        j += run;
    }
}

/// Takes X, P and the locked directions out of W. Returns the squared norms that W had.
SmallVector Modes::orthogonalize(ConstBlock momentum, Block fresh) {
    SmallVector squares(fresh.cols);
    for (Index j = 0; j < fresh.cols; ++j) {
        squares[j] = space_.dot(fresh.col(j), fresh.col(j));
    }
    const std::vector<const double*> basis = inputs(vectors(), momentum);
    subtract(space_, basis, gram(space_, basis, inputs(fresh)), fresh);
    // Last: the iteration would find, and grow, any trace of them.
    a_.project(fresh);
    return squares;
}

/// The Rayleigh-Ritz step on [X P W], keeping up to `count` pairs.
void Modes::absorb(Work& work, Block fresh, Index count, const std::vector<Index>& active) {
    const Index fresh_count = fresh.cols;
    const Block images = work.fresh_images.columns(0, fresh_count);
    const ConstBlock momentum = work.momentum;
    const Index known = count_ + momentum.cols;
    const SmallVector squares = orthogonalize(momentum, fresh);
    a_.apply_untested(fresh, images);
    project_out(space_, a_.locked.vectors(), images);
    const Small products = gram(space_, inputs(vectors(), momentum, fresh), inputs(fresh, images));
    if (!products.allFinite()) {
        a_.test_image(fresh, images);
    }

    // An orthonormal basis of [X P W], as coefficients.
    const Small overlap = products.topLeftCorner(known, fresh_count);
    Small novelty =
        products.bottomLeftCorner(fresh_count, fresh_count) - overlap.transpose() * overlap;
    for (Index j = 0; j < fresh_count; ++j) {
        if (!(novelty(j, j) > lost_in_basis * lost_in_basis * squares[j])) {
            novelty(j, j) = 0;
        }
    }
    const Small white = whitening(novelty);
    Small basis = Small::Identity(known + fresh_count, known + white.cols());
    basis.topRightCorner(known, white.cols()) = -overlap * white;
    basis.bottomRightCorner(fresh_count, white.cols()) = white;

    Small hessian(known + fresh_count, known + fresh_count);
    hessian.topLeftCorner(known, known) = projection_.topLeftCorner(known, known);
    hessian.rightCols(fresh_count) = products.rightCols(fresh_count);
    hessian.bottomLeftCorner(fresh_count, known) =
        products.topRightCorner(known, fresh_count).transpose();
    const Small reduced = basis.transpose() * hessian * basis;
    const Decomposition ritz = decompose(reduced);

    count = std::min(count, ritz.values.size());
    const Small gains = momentum_weights(ritz.vectors, count_, count, active);
    Small kept(reduced.rows(), count + gains.cols());
    kept << ritz.vectors.leftCols(count), gains;
    projection_ = kept.transpose() * reduced * kept;
    rotate(work, fresh, basis * kept, ritz.values.head(count));
    if (novelty.diagonal().dot(white.rowwise().squaredNorm()) > most_magnification) {
        projection_ = gram(space_, inputs(vectors(), work.momentum),
                           inputs(this->images(), work.momentum_images));
    }
}

/// [X P] = [X P W] * weights, with their images and the residuals.
void Modes::rotate(Work& work, Block fresh, const Small& weights, const SmallVector& values) {
    const Index count = values.size();
    const Block next = vectors_.view().columns(0, count);
    const Block momentum = work.momentum.columns(0, weights.cols() - count);
    const Block momentum_images = work.momentum_images.columns(0, momentum.cols);
    combine(space_, inputs(vectors(), work.momentum, fresh), weights, outputs(next, momentum));

    Small image_weights = Small::Zero(weights.rows() + count, weights.cols() + count);
    image_weights.topRows(weights.rows()) << weights, weights.leftCols(count);
    image_weights.bottomRightCorner(count, count).diagonal() = -values;
    const Block residuals = work.fresh_images.columns(0, count);
    const Small squares = combine_then_gram(
        space_,
        inputs(images(), work.momentum_images, work.fresh_images.columns(0, fresh.cols), next),
        image_weights, outputs(images_.view().columns(0, count), momentum_images, residuals),
        inputs(residuals), inputs(residuals));

    count_ = count;
    work.momentum = momentum;
    work.momentum_images = momentum_images;
    values_ = values;
    residuals_ = squares.diagonal().cwiseSqrt();
}

}  // namespace phisd
