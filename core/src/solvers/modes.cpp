// Modes: sizing the block, and the dense path. The iteration is in lobpcg.cpp.
#include "solvers/modes.hpp"

#include <algorithm>

namespace phisd {

namespace {

/// A metric near |H| damps strongly negative modes, so random vectors first take this many
/// iterations without it.
constexpr Index cold_plain_iterations = 2;

}  // namespace

void Modes::reserve(Index count) {
    for (Basis* basis : {&ritz_, &momentum_, &fresh_}) {
        for (Columns* columns : {&basis->vectors, &basis->images}) {
            columns->rows = space_.size();
            columns->values.resize(std::max(columns->cols(), count) * columns->rows);
        }
    }
}

void Modes::select(Index count, Index dense_size) {
    dense_size_ = dense_size;
    whole_ = {};
    momentum_count_ = 0;
    reserve(1);
    randomize(momentum_.vectors.col(0));
    a_.measure(momentum_.vectors.col(0), momentum_.images.col(0), fresh_.images.col(0));
    const Index guesses = std::min({count_, count, a_.room()});
    count_ = 0;
    values_ = residuals_ = SmallVector();
    if (guesses > 0 && space_.total() > std::max(dense_size_, 3 * count)) {
        std::swap(ritz_.vectors, fresh_.vectors);
        absorb(guesses, guesses, {});
    }
    widen(count);
}

void Modes::widen(Index count, In guess) {
    count = std::min(count, a_.room());
    reserve(count);
    const bool one_process = space_.total() == space_.size();
    if (one_process && space_.total() <= std::max(dense_size_, 3 * count)) {
        take_from_whole(count);
        return;
    }
    if (!guess.empty() && count_ < count) {
        space_.copy(guess, fresh_.vectors.col(0));
        absorb(1, count_ + 1, {});
    }
    fill(count);
}

void Modes::fill(Index count) {
    constexpr int most_tries = 8;  // Random vectors are independent, unless products overflow.
    for (int attempt = 0; count_ < count; ++attempt) {
        if (attempt == most_tries) {
            throw Error(Status::diverged, "the Hessian is too large for floating point");
        }
        const Index missing = count - count_;
        for (Index j = 0; j < missing; ++j) {
            randomize(fresh_.vectors.col(j));
        }
        absorb(missing, count, {});
        plain_iterations_ = cold_plain_iterations;
    }
}

double Modes::product_error(Index i) {
    if (exact() && a_.inexact()) {
        // The decomposition has the errors of products with the axes.
        const Out image = fresh_.images.col(0);
        a_.apply_projected(vectors().col(i), image);
        return a_.rounding() + space_.distance(image, images().col(i)) +
               a_.product_error(vectors().col(i), image, fresh_.vectors.col(0));
    }
    return a_.rounding() +
           a_.product_error(vectors().col(i), images().col(i), fresh_.vectors.col(0));
}

void Modes::take_from_whole(Index count) {
    if (count > 0 && !exact()) {
        whole_ = a_.decompose_whole();
        a_.norm = whole_.values.cwiseAbs().maxCoeff();
        a_.noise = std::max(a_.noise, a_.rounding());
    }
    count_ = count;
    values_ = whole_.values.head(count);
    residuals_ = SmallVector::Zero(count);
    for (Index j = 0; j < count; ++j) {
        const In vector(whole_.vectors.col(j).data(), space_.size());
        space_.copy(vector, ritz_.vectors.col(j));
        space_.scale(values_[j], vector, ritz_.images.col(j));
    }
}

void Modes::archive(Archive& archive) {
    Columns kept(vectors());
    archive.block("modes", kept);
    archive("modes.draws", random_.draws);
    archive("modes.plain_iterations", plain_iterations_);
    if (archive.loading()) {
        ritz_.vectors = std::move(kept);
        count_ = ritz_.vectors.cols();
        reserve(count_);
    }
}

}  // namespace phisd
