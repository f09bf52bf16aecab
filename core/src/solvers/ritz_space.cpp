#include "solvers/ritz_space.hpp"

namespace phisd {

namespace {

/// What a residual hides may be this many times softer than is typical.
constexpr double softest_share = 0.05;

}  // namespace

void RitzSpace::clear() {
    basis_.count = stiffness_count_ = 0;
    basis_.reserve(space_.size(), 0);
    images_ = Columns(space_.size(), 0);
    projection_ = Small();
    skew_squares_ = log_stiffness_ = 0;
}

bool RitzSpace::reproject() {
    constexpr double least_kept = 0.5;
    const Block vectors = basis_.reserve(space_.size(), size());
    a_.project(vectors);
    const Small overlaps = gram(space_, inputs(vectors), inputs(vectors));
    if (size() > a_.room() || !(decompose(overlaps).values.array() > least_kept).all()) {
        return false;
    }
    const Small white = triangular_whitening(overlaps);
    combine(space_, inputs(vectors), white, outputs(vectors));
    combine(space_, inputs(images_.view()), white, outputs(images_.view()));
    projection_ = white.transpose() * Small(projection_ * white);
    return true;
}

bool RitzSpace::add(In direction) {
    Vector fresh(direction.begin(), direction.end());
    const double whole = space_.norm(fresh);
    remove_known(fresh);
    remove_known(fresh);
    if (full() || !(space_.norm(fresh) > 1e-7 * whole)) {
        return false;
    }
    space_.scale(1 / space_.norm(fresh), fresh, fresh);
    Vector product(fresh.size());
    product_(fresh, product);
    basis_.add(space_, fresh);
    images_.values.insert(images_.values.end(), product.begin(), product.end());

    const SmallVector column = coordinates(product);
    last_row_ = gram(space_, inputs(images_.view()), inputs(fresh));
    skew_squares_ += (column - last_row_).squaredNorm() / 2;
    projection_ = appended(projection_, (column + last_row_) / 2);
    projection_.row(size() - 1) = projection_.col(size() - 1).transpose().eval();
    return true;
}

void RitzSpace::correct(const SmallVector& y, In better) {
    const SmallVector change = coordinates(better) - projection_ * y;
    const Small half = (change - y.dot(change) / 2 * y) * y.transpose();
    projection_ += half + half.transpose();
    Vector error(better.size());
    combine(space_, inputs(images_.view()), y, outputs(error));
    space_.add(1, error, -1, better, error);
    subtract(space_, inputs(error), y.transpose(), images_.view());
}

void RitzSpace::refine(const Preconditioner& m, Index count,
                       const std::function<double(double)>& tolerance, Index most_products) {
    Vector residual(space_.size());
    for (bool grown = true; grown && !full() && most_products-- > 0;) {
        const Decomposition ritz = decompose(projection_);
        grown = false;
        for (Index i = 0; i < std::min(count, ritz.values.size()) && !grown; ++i) {
            if (ritz_error(m, ritz.vectors.col(i)) > tolerance(ritz.values[i])) {
                image(ritz.vectors.col(i), residual);
                remove_known(residual);
                grown = add_preconditioned(m, residual);
            }
        }
    }
}

// The iteration keeps coordinates in which A - level is diagonal. A new row is taken from the
// earlier images alone, so that these stay exact products of one symmetric operator, whatever their
// errors; otherwise the residual would stop at those errors.
bool RitzSpace::probe(const Preconditioner& m, const std::function<void(Out)>& draw, double level,
                      double tolerance, Index most_size) {
    // A mode that is singular to rounding is held still.
    const auto usable = [&](double pivot) {
        return std::abs(pivot) > a_.rounding() ? pivot : infinity;
    };
    auto [pivots, conjugates] = decompose(projection_);
    pivots = (pivots.array() - level).unaryExpr(usable);
    Vector b(space_.size());
    Vector residual(space_.size());
    draw(b);
    while (!full()) {
        std::ranges::fill(residual, 0.0);
        if (size() > 0) {
            const SmallVector along = conjugates.transpose() * coordinates(b);
            image(conjugates * along.cwiseQuotient(pivots), residual);
        }
        space_.add(1, b, -1, residual, residual);
        remove_known(residual);
        if (space_.norm(residual) <= tolerance) {
            return true;
        }
        const Index known = size();
        if (known >= most_size) {
            return false;
        }
        if (!add_preconditioned(m, residual)) {
            throw Error(Status::diverged, "the Hessian is too large for floating point");
        }
        const SmallVector coupling = conjugates.transpose() * last_row_.head(known);
        const SmallVector response = coupling.cwiseQuotient(pivots);
        const double pivot = last_row_[known] - level - coupling.dot(response);
        if (!(pivot > a_.rounding())) {
            draw(b);
        }
        SmallVector next = SmallVector::Ones(known + 1);
        next.head(known) = -(conjugates * response);
        conjugates = appended(conjugates, next);
        pivots.conservativeResize(known + 1);
        pivots[known] = usable(pivot);
    }
    return true;
}

bool RitzSpace::add_preconditioned(const Preconditioner& m, In residual) {
    Vector direction(residual.size());
    m.solve(residual, direction);
    const double square = space_.dot(residual, direction);
    if (square < 0) {
        throw PluginError("metric " + m.name + ": solve is not positive definite");
    }
    if (!add(direction) && !add(residual)) {
        return false;
    }
    const SmallVector y = coordinates(direction);
    if (const double ratio = std::abs(y.dot(projection_ * y)) / square; std::isnormal(ratio)) {
        log_stiffness_ += std::log(ratio);
        ++stiffness_count_;
    }
    return true;
}

/// Zero until it has been seen.
double RitzSpace::stiffness() const {
    return stiffness_count_ == 0 ? 0 : std::exp(log_stiffness_ / stiffness_count_);
}

double RitzSpace::ritz_error(const Preconditioner& m, const SmallVector& y) {
    if (full()) {
        return 0;
    }
    Vector residual(space_.size());
    Vector correction(space_.size());
    image(y, residual);
    remove_known(residual);
    add_solution_outside(m, residual, correction);
    const double norm = space_.norm(residual);
    return stiffness() > 0 ? std::min(norm, space_.dot(residual, correction) / softest_share)
                           : norm;
}

void RitzSpace::add_solution_outside(const Preconditioner& m, In b, Out step) {
    if (!full() && stiffness() > 0) {
        Vector outside(b.begin(), b.end());
        Vector solution(b.size());
        remove_known(outside);
        m.solve(outside, solution);
        remove_known(solution);
        space_.add(1, step, 1 / stiffness(), solution, step);
    }
}

void RitzSpace::remove_known(Out v) {
    a_.project(v);
    project_out(space_, basis_.vectors(), v);
}

double RitzSpace::images_norm() const {
    double squares = 0;
    for (Index j = 0; j < size(); ++j) {
        squares += space_.dot(images_.col(j), images_.col(j));
    }
    return std::sqrt(squares);
}

SmallVector RitzSpace::coordinates(In v) {
    return gram(space_, inputs(basis_.vectors()), inputs(v));
}

void RitzSpace::expand(const Small& y, Block out) {
    combine(space_, inputs(basis_.vectors()), y, outputs(out));
}

void RitzSpace::image(const SmallVector& y, Out out) {
    combine(space_, inputs(images_.view()), y, outputs(out));
}

void RitzSpace::archive(Archive& archive) {
    Columns vectors(basis_.vectors());
    Vector entries(projection_.data(), projection_.data() + projection_.size());
    archive.block("ritz.vectors", vectors);
    archive.block("ritz.images", images_);
    archive.numbers("ritz.projection", entries);
    archive("ritz.skew", skew_squares_);
    archive("ritz.log_stiffness", log_stiffness_);
    archive("ritz.stiffness_count", stiffness_count_);
    if (archive.loading()) {
        const Index count = vectors.cols();
        require_intact(images_.cols() == count && std::ssize(entries) == count * count);
        basis_ = {std::move(vectors), count};
        projection_ = Small::Map(entries.data(), count, count);
    }
}

}  // namespace phisd
