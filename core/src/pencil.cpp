#include "pencil.hpp"

namespace phisd {

namespace {

/// The frame relaxes slowly, so an error in it lasts; this is relative to the pencil's spread.
constexpr double pencil_tolerance = 1e-9;
constexpr Index most_expansions = 20000;

/// Block Lanczos in the M inner product, with thick restarts, written as a subspace expansion.
class PencilSolver {
public:
    PencilSolver(Session& session, Index wanted)
        : session_(session),
          space_(session.space),
          metric_(session.metric()),
          wanted_(wanted),
          capacity_(std::min(session.modes.room(), 16 + 4 * wanted)),
          basis_(space_.size(), capacity_ + wanted),
          hessian_images_(basis_),
          metric_images_(basis_) {}

    void solve(Block frame) {
        for (Index j = 0; j < wanted_; ++j) {
            session_.modes.randomize(basis_.col(j));
        }
        Index fresh = wanted_;
        for (Index round = 0; round < most_expansions && fresh > 0; ++round) {
            if (!append(fresh) || count_ == session_.modes.room()) {
                break;
            }
            if (count_ + wanted_ > capacity_ && capacity_ < session_.modes.room()) {
                restart(capacity_ / 2);
            }
            fresh = expand();
        }
        if (count_ < wanted_) {
            throw PluginError("metric " + metric_.name() + ": apply is not positive definite");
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
            separate_from_locked(session_, added);
            metric_.apply(added, images);
            const Small all = whitening(gram(space_, inputs(added), inputs(images)));
            fresh = std::min(all.cols(), capacity_ - count_);
            combine(space_, inputs(added), all.rightCols(fresh), outputs(added.columns(0, fresh)));
            combine(space_, inputs(images), all.rightCols(fresh),
                    outputs(images.columns(0, fresh)));
        }
        const Block images = next(hessian_images_, fresh);
        session_.problem.hessian_product(next(basis_, fresh), images);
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
        // What lies in the basis or the locked directions is noise that no expansion can remove.
        separate_from_locked(session_, fresh);
        const Small noise = gram(space_, inputs(used(basis_)), inputs(residuals));
        const double square =
            gram(space_, inputs(residuals), inputs(fresh)).trace() - noise.squaredNorm();
        spread_ = std::max(spread_, ritz_.values.cwiseAbs().maxCoeff());
        const double goal = std::max(pencil_tolerance * spread_, noise.norm());
        return square > goal * goal ? count : 0;
    }

    Session& session_;
    Space& space_;
    Metric& metric_;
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

void separate_from_locked(Session& session, Block block) {
    const ConstBlock locked = session.modes.locked().basis();
    if (locked.cols == 0) {
        return;
    }
    Small products(locked.cols, locked.cols + block.cols);
    for (Index j = 0; j < locked.cols; ++j) {
        const Out image = session.inner.scratch();
        session.metric().apply(locked.col(j), image);
        products.row(j) = gram(session.space, inputs(image), inputs(locked, block));
    }
    const Small white = whitening(products.leftCols(locked.cols));
    subtract(session.space, inputs(locked),
             white * white.transpose() * products.rightCols(block.cols), block);
}

void lowest_pencil_vectors(Session& session, Block frame) {
    if (frame.cols > session.modes.room()) {
        throw BadInput("index " + std::to_string(frame.cols) + " is out of range: only " +
                       std::to_string(session.modes.room()) + " directions are not zero modes");
    }
    if (frame.cols > 0) {
        PencilSolver(session, frame.cols).solve(frame);
    }
}

}  // namespace phisd
