#include "solvers/schur_modes.hpp"

#include "solvers/gmres.hpp"

namespace phisd {

namespace {

/// A restart keeps this many vectors for each mode, and the subspace grows to the second number.
constexpr Index kept_per_mode = 3;
constexpr Index most_per_mode = 6;

/// A correction is solved to this relative residual, in at most this many iterations. Each further
/// round may take the third number more, since the metric has then proved weak.
constexpr double correction_tolerance = 0.05;
constexpr Index first_correction_iterations = 12;
constexpr Index further_correction_iterations = 4;

/// A correction at a Ritz value leads to the eigenvalue nearest to it, and not to the leftmost. So
/// it is made there only once the residual is under this share of the Ritz values' size.
constexpr double trusted_residual = 0.1;

/// The images of combined vectors have the errors of several products.
constexpr double noise_in_residuals = 4;

}  // namespace

DenseOperator::DenseOperator(Hessian& a) : basis(a.free_basis()), matrix(basis) {
    const Block images(matrix.data(), matrix.rows(), matrix.cols());
    a.apply(axes(), images);
    if (!a.objective.flat() || a.locked.count > 0) {
        matrix = gram(a.space, inputs(axes()), inputs(images));
    }
}

void measure_jacobian(Hessian& a) {
    const Scratch work(a.space, 3);
    a.draw(work.col(0));
    a.measure(work.col(0), work.col(1), work.col(2));
}

Schur checked_schur(const Small& matrix) {
    Schur schur = schur_decomposition(matrix);
    if (schur.size() != matrix.rows()) {
        throw Error(Status::diverged, "the Jacobian is too large for floating point");
    }
    return schur;
}

/// Orthonormal vectors with their images.
struct SchurModes::Subspace {
    void add(Out v) {
        a.project(v);
        if (basis.count < capacity && basis.add(a.space, v)) {
            a.project(basis.storage.view().columns(basis.count - 1, 1));
        }
    }

    /// Of A, once the vectors that were added have their images too.
    Small projection() {
        const Index known = images.cols();
        images.rows = a.space.size();
        images.values.resize(images.rows * basis.count);
        a.apply_projected(basis.vectors().columns(known, basis.count - known),
                          images.view().columns(known, basis.count - known));
        return gram(a.space, inputs(basis.vectors()), inputs(images.view()));
    }

    /// Keeps these combinations alone.
    void restart(const Small& weights) {
        const Index count = weights.cols();
        combine(a.space, inputs(basis.vectors()), weights,
                outputs(basis.storage.view().columns(0, count)));
        combine(a.space, inputs(images.view()), weights, outputs(images.view().columns(0, count)));
        basis.count = count;
        images.values.resize(images.rows * count);
    }

    Hessian& a;
    Index capacity = 0;
    OrthonormalBasis basis;
    Columns images;
};

void SchurModes::decompose(const DenseOperator& dense, Index count) {
    Schur whole = checked_schur(dense.matrix);
    whole.order(count);
    count = whole.whole_pairs(count);
    const Small vectors = dense.basis * whole.vectors.leftCols(count);
    vectors_ = Columns(ConstBlock(vectors.data(), vectors.rows(), count));
    schur_ = {whole.form.topLeftCorner(count, count)};
    residual_norms_ = SmallVector::Zero(count);
}

void SchurModes::seed(Columns guesses) {
    vectors_ = std::move(guesses);
    schur_ = {};
}

bool SchurModes::iterate(Index count, const Preconditioner* m, const Goal& goal,
                         Index most_iterations, ConstBlock guesses) {
    count = std::min(count, a_.room());
    if (count == 0) {
        seed({});
        return true;
    }
    const Index kept = kept_per_mode * (count + 1);
    Subspace subspace{a_, std::min(a_.room(), most_per_mode * (count + 1))};
    Vector v(space_.size());
    for (const ConstBlock block : {guesses, vectors()}) {
        for (Index j = 0; j < block.cols; ++j) {
            space_.copy(block.col(j), v);
            subspace.add(v);
        }
    }
    for (Index draw = 0; subspace.basis.count < count && draw < subspace.capacity; ++draw) {
        a_.draw(v);
        subspace.add(v);
    }
    Columns residuals;
    for (Index round = 0;; ++round) {
        Schur projection = checked_schur(subspace.projection());
        projection.order(kept);
        extract(subspace, projection, projection.whole_pairs(count), residuals);
        std::vector<Index> open;
        for (Index i = 0; i < this->count(); i = schur_.whole_pairs(i + 1)) {
            const double residual =
                residual_norms_.segment(i, schur_.whole_pairs(i + 1) - i).maxCoeff();
            // Vectors from another state get one correction in any case.
            if (residual > std::max(round > 0 ? goal(i) : 0, noise_in_residuals * a_.noise)) {
                open.push_back(i);
            }
        }
        if (open.empty() || subspace.basis.count == a_.room() || round == most_iterations) {
            return open.empty() || subspace.basis.count == a_.room();
        }
        if (subspace.basis.count + this->count() > subspace.capacity &&
            subspace.capacity < a_.room()) {
            subspace.restart(projection.vectors.leftCols(projection.whole_pairs(kept)));
        }
        for (const Index i : open) {
            correct(subspace, i, residuals.view(), m,
                    first_correction_iterations + further_correction_iterations * round);
        }
    }
}

void SchurModes::extract(Subspace& subspace, const Schur& projection, Index count,
                         Columns& residuals) {
    const Small weights = projection.vectors.leftCols(count);
    schur_ = {projection.form.topLeftCorner(count, count)};
    residuals = vectors_ = Columns(space_.size(), count);
    combine(space_, inputs(subspace.basis.vectors()), weights, outputs(vectors_.view()));
    combine(space_, inputs(subspace.images.view()), weights, outputs(residuals.view()));
    subtract(space_, inputs(vectors()), schur_.form, residuals.view());
    residual_norms_.resize(count);
    for (Index j = 0; j < count; ++j) {
        residual_norms_[j] = space_.norm(residuals.col(j));
    }
}

/// Adds the solution t of P (A - value) P t = r, for the residual r of the block at i.
void SchurModes::correct(Subspace& subspace, Index i, ConstBlock residuals, const Preconditioner* m,
                         Index most_iterations) {
    const Index width = schur_.whole_pairs(i + 1) - i;
    const double residual = residual_norms_.segment(i, width).norm();
    const double size = std::max(std::abs(value(i)), std::abs(value(count() - 1) - value(0)));
    const Complex target =
        residual < trusted_residual * size ? value(i) : std::min(value(0).real(), 0.0);
    Columns b(residuals.columns(i, width));
    if (width == 2) {
        // The block's eigenvector is (1, i ratio).
        space_.scale(value(i).imag() / schur_.form(i, i + 1), b.col(1), b.col(1));
    }
    Columns t = b;
    const double norm = std::sqrt(gram(space_, inputs(b.view()), inputs(b.view())).trace());
    const GmresEnd end = deflated_gmres(a_, vectors(), -target, m, b.view(), t.view(),
                                        {correction_tolerance * norm, most_iterations});
    for (Index j = 0; j < width; ++j) {
        subspace.add(end.residual < norm ? t.col(j) : b.col(j));
    }
}

void SchurModes::archive(Archive& archive) { archive.block("schur.vectors", vectors_); }

}  // namespace phisd
