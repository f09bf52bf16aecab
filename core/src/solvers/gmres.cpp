#include "solvers/gmres.hpp"

#include <Eigen/Jacobi>

namespace phisd {

namespace {

/// Restarts can stall the iteration, so the basis is as long as this many numbers allow, within
/// these limits on its vectors.
constexpr Index gmres_entries = 4'000'000;
constexpr Index least_gmres_vectors = 30;
constexpr Index most_gmres_vectors = 200;

/// A cycle that leaves more than this share of the residual has stalled.
constexpr double stalled_cycle = 0.95;

/// One cycle: an orthonormal basis of the Krylov space, and the least-squares problem on it.
class GmresCycle {
public:
    GmresCycle(Space& space, Index width, Index length)
        : space_(space), width_(width), storage_(space, width * (length + 1)) {}

    [[nodiscard]] Block vector(Index j) const {
        return storage_.view().columns(j * width_, width_);
    }
    [[nodiscard]] Index count() const { return std::ssize(rotations_); }
    [[nodiscard]] double residual() const { return std::abs(right_side_.back()); }

    /// From the residual in vector 0.
    void begin() {
        rotations_.clear();
        columns_.clear();
        right_side_ = {normalize(0)};
    }

    /// Takes in the image of the last vector, which is in the next. False if it adds nothing.
    bool extend() {
        const Index j = count();
        SmallVector column = SmallVector::Zero(j + 2);
        // Rounding calls for a second pass of Gram-Schmidt (Daniel et al. 1976).
        for (int pass = 0; pass < 2; ++pass) {
            SmallVector overlap = SmallVector::Zero(j + 1);
            for (Index part = 0; part < width_; ++part) {
                overlap += gram(space_, parts(part, j + 1), inputs(vector(j + 1).col(part)));
            }
            for (Index part = 0; part < width_; ++part) {
                subtract(space_, parts(part, j + 1), overlap, vector(j + 1).col(part));
            }
            column.head(j + 1) += overlap;
        }
        column[j + 1] = normalize(j + 1);
        const double size = column.norm();
        for (Index i = 0; i < j; ++i) {
            column.applyOnTheLeft(i, i + 1, rotations_[i].adjoint());
        }
        Eigen::JacobiRotation<double> rotation;
        rotation.makeGivens(column[j], column[j + 1]);
        column.applyOnTheLeft(j, j + 1, rotation.adjoint());
        if (!(std::abs(column[j]) > epsilon * size)) {
            return false;
        }
        Eigen::Vector2d ends(right_side_.back(), 0);
        ends.applyOnTheLeft(0, 1, rotation.adjoint());
        right_side_.back() = ends[0];
        right_side_.push_back(ends[1]);
        rotations_.push_back(rotation);
        columns_.push_back(std::move(column));
        return true;
    }

    /// The combination of the vectors that has the least residual.
    void solve(Block out) {
        SmallVector y = as_small(right_side_).head(count());
        for (Index j = count() - 1; j >= 0; --j) {
            y[j] /= columns_[j][j];
            y.head(j) -= y[j] * columns_[j].head(j);
        }
        for (Index part = 0; part < width_; ++part) {
            combine(space_, parts(part, count()), y, outputs(out.col(part)));
        }
    }

private:
    [[nodiscard]] std::vector<const double*> parts(Index part, Index count) const {
        std::vector<const double*> pointers(count);
        for (Index j = 0; j < count; ++j) {
            pointers[j] = vector(j).col(part).data();
        }
        return pointers;
    }

    double normalize(Index j) {
        double norm = 0;
        for (Index part = 0; part < width_; ++part) {
            norm = std::hypot(norm, space_.norm(vector(j).col(part)));
        }
        for (Index part = 0; part < width_ && std::isnormal(norm); ++part) {
            space_.scale(1 / norm, vector(j).col(part), vector(j).col(part));
        }
        return norm;
    }

    Space& space_;
    Index width_;
    Scratch storage_;
    std::vector<Eigen::JacobiRotation<double>> rotations_;
    std::vector<SmallVector> columns_;  ///< Of the Hessenberg matrix, after the rotations.
    Vector right_side_;
};

}  // namespace

GmresEnd gmres(Space& space, const LinearMap& a, const LinearMap& preconditioner, ConstBlock b,
               Block x, const GmresTask& task) {
    const Index length =
        std::min(task.most_iterations, std::clamp(gmres_entries / (space.total() * b.cols),
                                                  least_gmres_vectors, most_gmres_vectors));
    GmresCycle cycle(space, b.cols, length);
    const Scratch work(space, 2 * b.cols);
    const Block sum = work.view().columns(0, b.cols);
    const auto preconditioned = [&](Block v) {
        if (!preconditioner) {
            return v;
        }
        preconditioner(v, work.view().columns(b.cols, b.cols));
        return work.view().columns(b.cols, b.cols);
    };
    std::ranges::fill(x.flat(), 0.0);
    std::ranges::copy(b.flat(), cycle.vector(0).data);
    for (Index iterations = 0;;) {
        cycle.begin();
        const double first = cycle.residual();
        bool grows = true;
        for (; grows && cycle.residual() > task.tolerance && cycle.count() < length &&
               iterations < task.most_iterations;
             ++iterations) {
            a(preconditioned(cycle.vector(cycle.count())), cycle.vector(cycle.count() + 1));
            grows = cycle.extend();
        }
        if (cycle.count() > 0) {
            cycle.solve(sum);
            const Block change = preconditioned(sum);
            for (Index part = 0; part < b.cols; ++part) {
                space.add(1, x.col(part), 1, change.col(part), x.col(part));
            }
        }
        const double residual = cycle.residual();
        if (residual <= task.tolerance || iterations >= task.most_iterations ||
            !(residual < stalled_cycle * first)) {
            return {residual <= task.tolerance, residual};
        }
        a(x, sum);
        for (Index part = 0; part < b.cols; ++part) {
            space.add(1, b.col(part), -1, sum.col(part), cycle.vector(0).col(part));
        }
    }
}

GmresEnd deflated_gmres(SymmetricOperator& a, ConstBlock known, std::complex<double> shift,
                        const Preconditioner* m, ConstBlock b, Block x, const GmresTask& task) {
    Space& space = a.space;
    const auto project = [&](Block v) {
        a.project(v);
        project_out(space, known, v);
    };
    const LinearMap shifted = [&](ConstBlock v, Block out) {
        a.apply(v, out);
        for (Index part = 0; part < v.cols; ++part) {
            space.add(1, out.col(part), shift.real(), v.col(part), out.col(part));
        }
        if (shift.imag() != 0) {
            space.add(1, out.col(0), -shift.imag(), v.col(1), out.col(0));
            space.add(1, out.col(1), shift.imag(), v.col(0), out.col(1));
        }
        project(out);
    };
    const LinearMap preconditioner = [&](ConstBlock v, Block out) {
        m->solve(v, out);
        project(out);
    };
    const Scratch projected(space, b.cols);
    std::ranges::copy(b.flat(), projected.view().data);
    project(projected.view());
    const GmresEnd end =
        gmres(space, shifted, m != nullptr ? preconditioner : nullptr, projected.view(), x, task);
    project(x);
    return end;
}

}  // namespace phisd
