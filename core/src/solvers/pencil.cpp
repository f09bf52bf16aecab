#include "solvers/pencil.hpp"

#include <phisd/core/status.hpp>

namespace phisd {

namespace {

/// The frame relaxes slowly, so an error in it lasts; this is relative to the pencil's spread.
constexpr double pencil_tolerance = 1e-9;
constexpr Index most_expansions = 20000;

/// Block Lanczos in the M inner product, with thick restarts, written as a subspace expansion.
class PencilSolver {
public:
    PencilSolver(SymmetricOperator& a, const Preconditioner& m, Index wanted)
        : a_(a),
          space_(a.space),
          metric_(m),
          wanted_(wanted),
          capacity_(std::min(a.room(), 16 + 4 * wanted)),
          basis_(space_.size(), capacity_ + wanted),
          hessian_images_(basis_),
          metric_images_(basis_) {}

    void solve(RandomVectors& random, Block frame) {
        for (Index j = 0; j < wanted_; ++j) {
            random.next(space_, basis_.col(j));
        }
        Index fresh = wanted_;
        for (Index round = 0; round < most_expansions && fresh > 0; ++round) {
            if (!append(fresh) || count_ == a_.room()) {
                break;
            }
            if (count_ + wanted_ > capacity_ && capacity_ < a_.room()) {
                restart(capacity_ / 2);
            }
            fresh = expand();
        }
        if (count_ < wanted_) {
            throw PluginError("metric " + metric_.name + ": apply is not positive definite");
        }
        combine(space_, inputs(used(basis_)), ritz_.vectors.leftCols(wanted_), outputs(frame));
    }

private:
    Block used(Columns& columns) const { return columns.view().columns(0, count_); }
    Block next(Columns& columns, Index count) const {
        return columns.view().columns(count_, count);
    }

    /// Takes the vectors after the basis into it. Returns false if they hold nothing new.
    bool append(Index fresh) {
        for (int pass = 0; pass < 2 && fresh > 0; ++pass) {
            const Block added = next(basis_, fresh);
            const Block images = next(metric_images_, fresh);
            subtract(space_, inputs(used(basis_)),
                     gram(space_, inputs(used(metric_images_)), inputs(added)), added);
            restrict_to_pencil(a_, metric_, added);
            metric_.apply(added, images);
            const Small all = whitening(gram(space_, inputs(added), inputs(images)));
            fresh = std::min(all.cols(), capacity_ - count_);
            combine(space_, inputs(added), all.rightCols(fresh), outputs(added.columns(0, fresh)));
            combine(space_, inputs(images), all.rightCols(fresh),
                    outputs(images.columns(0, fresh)));
        }
        const Block images = next(hessian_images_, fresh);
        apply_between_projections(a_, next(basis_, fresh), images);
        count_ += fresh;
        const Small products = gram(space_, inputs(used(basis_)), inputs(images));
        projection_.conservativeResize(count_, count_);
        projection_.bottomRows(fresh) = products.transpose();
        projection_.rightCols(fresh) = products;
        ritz_ = decompose(projection_);
        return fresh > 0;
    }

    void restart(Index kept) {
        for (Columns* columns : {&basis_, &hessian_images_, &metric_images_}) {
            combine(space_, inputs(used(*columns)), ritz_.vectors.leftCols(kept),
                    outputs(used(*columns).columns(0, kept)));
        }
        count_ = kept;
        projection_ = ritz_.values.head(kept).asDiagonal();
        ritz_ = decompose(projection_);
    }

    /// Puts inverse(M) times the residuals after the basis. Returns 0 once all are small.
    Index expand() {
        const Index count = std::min(wanted_, count_);
        const Small rotation = ritz_.vectors.leftCols(count);
        Small weights(2 * count_, count);
        weights << rotation, -rotation * ritz_.values.head(count).asDiagonal();
        const Block residuals = next(hessian_images_, count);
        const Block fresh = next(basis_, count);
        combine(space_, inputs(used(hessian_images_), used(metric_images_)), weights,
                outputs(residuals));
        metric_.solve(residuals, fresh);
        // What lies in the basis is noise that no expansion can remove.
        const Small noise = gram(space_, inputs(used(basis_)), inputs(residuals));
        const double square =
            gram(space_, inputs(residuals), inputs(fresh)).trace() - noise.squaredNorm();
        spread_ = std::max(spread_, ritz_.values.cwiseAbs().maxCoeff());
        const double goal = std::max(pencil_tolerance * spread_, noise.norm());
        return square > goal * goal ? count : 0;
    }

    SymmetricOperator& a_;
    Space& space_;
    const Preconditioner& metric_;
    Index wanted_;
    Index capacity_;
    Columns basis_;
    Columns hessian_images_;
    Columns metric_images_;
    Index count_ = 0;
    Small projection_;
    Decomposition ritz_;
    double spread_ = 0;
};

}  // namespace

void restrict_to_pencil(SymmetricOperator& a, const Preconditioner& m, Block block) {
    if (a.room() < a.space.total()) {
        Columns images(block.rows, block.cols);
        m.apply(block, images.view());
        a.project(images.view());
        m.solve(images.view(), block);
    }
}

void apply_between_projections(SymmetricOperator& a, ConstBlock v, Block out) {
    Columns projected;
    if (a.room() < a.space.total()) {
        projected = Columns(v);
        a.project(projected.view());
        v = projected.view();
    }
    a.apply_projected(v, out);
}

void lowest_pencil_vectors(SymmetricOperator& a, const Preconditioner& m, RandomVectors& random,
                           Block frame) {
    if (frame.cols > 0) {
        PencilSolver(a, m, frame.cols).solve(random, frame);
    }
}

}  // namespace phisd
