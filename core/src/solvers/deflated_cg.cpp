#include "solvers/deflated_cg.hpp"

namespace phisd {

namespace {

/// Along negative curvature the model has no minimum. Go at most this many times as far as its
/// magnitude would suggest, so that a barely negative flat direction does not take the whole
/// radius.
constexpr double negative_curvature_stride = 4;

/// Below this, squares underflow and the sign of r' inverse(M) r means nothing.
constexpr double vanishing_residual = 1e-120;

}  // namespace

/// One solve. r, p, z and s are the residual, direction, preconditioned residual and step.
struct DeflatedCg::Iteration {
    DeflatedCg& cg;
    const RitzPairs& modes;
    const Task& task;
    Out r;
    Out s;

    Scratch work = Scratch(cg.space_, 2);
    Out p = work.col(0);
    Out image = work.col(1);  // z, and then H p.
    ConstBlock locked = cg.h_.locked.vectors();
    ConstBlock x = modes.vectors;
    Index held = locked.cols + x.cols;
    Block step = Block(s.data(), cg.space_.size(), s.empty() ? 0 : 1);

    double residual_norm = 0;
    double rz = 0;
    double ss = task.amplitudes.squaredNorm();
    double sp = 0;
    double pp = 0;
    SmallVector along_modes;  // X' p
    SmallVector image_overlap;

    /// s = X a, and r = b - H s outside the locked directions and the modes.
    void begin() {
        cg.h_.make_tangent(r);
        const Small overlap = gram(cg.space_, inputs(locked, x), inputs(r));
        Small weights = Small::Zero(held + x.cols + 1, 1 + step.cols);
        weights.col(0) << -overlap, -task.amplitudes, 1;
        weights.col(0).segment(locked.cols, x.cols) += modes.values.cwiseProduct(task.amplitudes);
        if (!s.empty()) {
            weights.col(1).segment(locked.cols, x.cols) = task.amplitudes;
        }
        update(inputs(locked, x, modes.images, r), weights);
        // The iteration cannot remove what is left along them: by rounding, when nearly all of b
        // lay there, or by differences, which make X' H X a little unsymmetric.
        if (residual_norm < 1e-6 * overlap.norm() || cg.h_.inexact()) {
            project_out(cg.space_, locked, r);
            project_out(cg.space_, x, r);
            residual_norm = cg.space_.norm(r);
        }
    }

    /// p = z + beta p, with the part along the modes that keeps A p orthogonal to them.
    void turn(const Preconditioner& m) {
        const Out z = image;
        m.solve_untested(r, z);
        cg.h_.make_tangent(z);
        const SmallVector overlap = gram(cg.space_, inputs(locked, x, modes.images, r), inputs(z));
        const double next_rz = overlap[held + x.cols];
        if (!std::isfinite(next_rz)) {
            m.test_solution(r, z);
        }
        if (!(next_rz > 0)) {
            throw PluginError("metric " + m.name + ": solve is not positive definite");
        }
        const bool first = rz == 0;
        const double beta = first ? 0 : next_rz / rz;
        rz = next_rz;
        const SmallVector xz = overlap.segment(locked.cols, x.cols);
        const SmallVector response = (modes.values.cwiseProduct(xz) - overlap.segment(held, x.cols))
                                         .cwiseQuotient(task.pivots);
        along_modes = first ? response : SmallVector(response + beta * along_modes);
        SmallVector weights(held + 2);
        weights << -overlap.head(locked.cols), response - xz, 1, beta;
        const Small products = combine_then_gram(cg.space_, inputs(locked, x, z, first ? z : p),
                                                 weights, outputs(p), inputs(p, step), inputs(p));
        pp = products(0, 0);
        sp = s.empty() ? 0 : products(1, 0);
    }

    /// p' A p.
    double curvature() {
        cg.h_.apply_untested(p, image);
        image_overlap = gram(cg.space_, inputs(locked, x, p), inputs(image));
        const double php = image_overlap[held];
        if (!std::isfinite(php)) {
            cg.h_.test_image(p, image);
        }
        image_overlap.segment(locked.cols, x.cols) -= task.shift * along_modes;
        return php - task.shift * pp - along_modes.dot(image_overlap.segment(locked.cols, x.cols));
    }

    /// The alpha that takes s + alpha p to the boundary.
    [[nodiscard]] double to_boundary() const {
        if (task.radius == infinity) {
            return infinity;
        }
        const double room =
            std::max(0.0, task.amplitudes.squaredNorm() + task.radius * task.radius - ss);
        return (std::sqrt(sp * sp + pp * room) - sp) / pp;
    }

    /// s += alpha p, and r -= alpha A p.
    void advance(double alpha) {
        Small weights = Small::Zero(held + 3 + step.cols, 1 + step.cols);
        weights.col(0).head(held + 3) << alpha * image_overlap.head(held), 1, -alpha,
            alpha * task.shift;
        if (!s.empty()) {
            weights.col(1).tail(2) << alpha, 1;
        }
        update(inputs(locked, x, r, image, p, step), weights);
        ss += alpha * (2 * sp + alpha * pp);
    }

    void update(Space::Inputs in, const Small& weights) {
        residual_norm = std::sqrt(combine_then_gram(cg.space_, in, weights, outputs(r, step),
                                                    inputs(r), inputs(r))(0, 0));
    }
};

DeflatedCg::Outcome DeflatedCg::solve(const RitzPairs& modes, const Preconditioner& m,
                                      const Task& task, Out b, Out step) {
    Iteration iteration{*this, modes, task, b, step};
    iteration.begin();
    if (modes.vectors.cols == h_.room()) {
        return Outcome::converged;
    }
    for (Index done = 0; iteration.residual_norm > std::max(task.tolerance, vanishing_residual);
         ++done) {
        if (done == task.most_iterations) {
            return Outcome::exhausted;
        }
        iteration.turn(m);
        const double curvature = iteration.curvature();
        const double limit = iteration.to_boundary();
        const double alpha = iteration.rz / std::abs(curvature);
        if (!(curvature > 0)) {
            if (limit < infinity) {
                iteration.advance(std::min(limit, negative_curvature_stride * alpha));
            }
            space_.copy(iteration.p, b);
            return Outcome::negative_curvature;
        }
        iteration.advance(std::min(alpha, limit));
        if (alpha >= limit) {
            return Outcome::boundary;
        }
    }
    return Outcome::converged;
}

}  // namespace phisd
